"""Paints a result onto the targets, or onto copies where their meshes cannot show it."""

import bpy
import numpy as np
from bpy.types import Mesh, Object, Scene

from ...common.arrays import Array, area_vectors, lengths
from ...common.notes import Code, Note, Remark
from ...coverage.rays.tracer import nearest_corners
from ...model.snapshot import Frame, Snapshot
from ...report.colours import NOT_REQUIRED, PALETTE
from ...settings.tags import Role
from ..meshes import Triangulation, mesh_from_faces
from ..names import COLOUR_ATTRIBUTE, OUTPUT_KEY, PAINTED_COLLECTION
from ..outputs import ensure_output, remove_painted
from ..read.snapshot import Origin

# A copy floats this share of its size off the surface, or the two would flicker.
_COPY_LIFT = 2e-4
_UNSHARED = Remark(
    Code.MESH_UNSHARED, "To show its own result, each now has its own mesh: {names}."
)
_COPIED = Remark(
    Code.PAINTED_ON_COPY,
    f'Linked, instanced or generated, so painted on a copy in "{PAINTED_COLLECTION}": {{names}}.',
)


def paint(scene: Scene, snapshot: Snapshot, origins: list[Origin], shades: Array) -> list[Note]:
    """Write (t, 2, 3) shades from `corner_shades`. Returns notes for the user."""
    objects = {obj.name_full: obj for obj in scene.objects}
    painted: set[Mesh] = set()
    unshared, copied = [], {}
    for target, origin in zip(snapshot.targets, origins, strict=True):
        obj, sided = objects[origin.owner], shades[target.triangles]
        corners = snapshot.triangles[target.triangles]
        if not len(corners) or target.is_curve:
            continue
        shows_all = False
        if origin.matrix is not None and _is_editable(obj) and _is_editable(obj.data):
            if obj.data.users - obj.data.use_fake_user > 1:
                obj.data = obj.data.copy()
                unshared.append(obj.name)
            # Where both sides count, the one with fewer views shows.
            shows_all = _paint_own(obj.data, origin, snapshot.frame, corners, sided.min(axis=1))
            painted.add(obj.data)
        if not shows_all:
            copied[target.triangles.start] = (target.name, corners, sided)

    remove_painted(scene)
    for mesh in {obj.data for obj in scene.objects if obj.type == "MESH"} - painted:
        if COLOUR_ATTRIBUTE in mesh.color_attributes and _is_editable(mesh):
            mesh.color_attributes.remove(mesh.color_attributes[COLOUR_ATTRIBUTE])
    for name, corners, sided in copied.values():
        _add_copy(scene, name, snapshot.frame, corners, sided)

    return _UNSHARED.on(unshared) + _COPIED.on(name for name, _, _ in copied.values())


def _is_editable(data: Object | Mesh) -> bool:
    return data.library is None and data.override_library is None


def _paint_own(mesh: Mesh, origin: Origin, frame: Frame, corners: Array, shades: Array) -> bool:
    """Paint the mesh under the modifiers. Returns whether its faces are the evaluated ones."""
    shape = Triangulation.of(mesh)
    same = np.array_equal(shape.loop_vertices, origin.shape.loop_vertices)
    if same:
        shape = origin.shape
    else:
        own = shape.corners(frame.from_world(shape.placed(np.array([origin.matrix]))))
        nearest = nearest_corners(corners, own)
        shades = np.where(nearest < 0, NOT_REQUIRED, shades.ravel()[nearest]).astype(np.uint8)
    loop_shades = np.full(len(shape.loop_vertices), NOT_REQUIRED, np.uint8)
    np.minimum.at(loop_shades, shape.loops.ravel(), shades.ravel())
    _set_colours(mesh, PALETTE[loop_shades])
    return same


def _add_copy(scene: Scene, name: str, frame: Frame, corners: Array, sided: Array) -> None:
    vectors = area_vectors(corners)
    normals = vectors / np.maximum(lengths(vectors), 1e-300)[:, None]
    lift = _COPY_LIFT * np.ptp(corners, axis=(0, 1)).max() * normals[:, None]
    front, back = (sided != NOT_REQUIRED).any(axis=2).T
    lifted = np.concatenate([(corners + lift)[front], (corners - lift)[back, ::-1]])
    shades = np.concatenate([sided[front, 0], sided[back, 1, ::-1]]).ravel()
    add_painted(
        scene, f"{name} Coverage", lifted / frame.metres_per_unit, frame.origin, PALETTE[shades]
    )


def add_painted(scene: Scene, name: str, faces: Array, origin: Array, colours: Array) -> Object:
    """An object of our own, which takes no part in a run and goes with the next result."""
    mesh = mesh_from_faces(name, faces)
    _set_colours(mesh, colours)
    obj = bpy.data.objects.new(name, mesh)
    obj.location, obj.geomcover.role, obj[OUTPUT_KEY] = origin, Role.IGNORE, PAINTED_COLLECTION
    obj.hide_render = True
    ensure_output(scene, PAINTED_COLLECTION).objects.link(obj)
    return obj


def _set_colours(mesh: Mesh, colours: Array) -> None:
    attribute = mesh.attributes.get(COLOUR_ATTRIBUTE)
    if attribute and (attribute.data_type, attribute.domain) != ("BYTE_COLOR", "CORNER"):
        mesh.attributes.remove(attribute)
        attribute = None
    if attribute is None:
        attribute = mesh.attributes.new(COLOUR_ATTRIBUTE, "BYTE_COLOR", "CORNER")
    attribute.data.foreach_set("color_srgb", colours.ravel())
    # The user's own colours stay the active ones.
    if not mesh.color_attributes.active_color_name:
        mesh.color_attributes.active_color_name = COLOUR_ATTRIBUTE
    if not mesh.color_attributes.default_color_name:
        mesh.color_attributes.default_color_name = COLOUR_ATTRIBUTE
    mesh.update()
