"""Paints a result onto the targets, or onto copies where their meshes cannot show it."""

from dataclasses import dataclass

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
_LEAST_AREA = 1e-300  # only keeps an area of zero from being divided by
_UNSHARED = Remark(
    Code.MESH_UNSHARED, "To show its own result, each now has its own mesh: {names}."
)
_COPIED = Remark(
    Code.PAINTED_ON_COPY,
    f'Linked, instanced or generated, so painted on a copy in "{PAINTED_COLLECTION}": {{names}}.',
)


@dataclass(frozen=True)
class _ShadedSurface:
    """A target as it was evaluated, with its result."""

    name: str
    triangles: Array  # (t, 3, 3) in the frame
    shades: Array  # (t, 2, 3) into the palette, for the front's corners and the back's


def paint(scene: Scene, snapshot: Snapshot, origins: list[Origin], shades: Array) -> list[Note]:
    """Replaces an earlier result's colours by (t, 2, 3) shades from `corner_shades`.

    `origins` has an entry for each of the snapshot's targets. Returns notes for the user.
    """
    objects = {obj.name_full: obj for obj in scene.objects}
    painted_meshes: set[Mesh] = set()
    unshared_names = []
    needing_copies = []
    for target, origin in zip(snapshot.targets, origins, strict=True):
        surface = _ShadedSurface(
            name=target.name,
            triangles=snapshot.triangles[target.triangles],
            shades=shades[target.triangles],
        )
        if target.is_curve or not len(surface.triangles):
            continue
        obj = objects[origin.owner]
        if origin.matrix is None or not _is_editable(obj) or not _is_editable(obj.data):
            needing_copies.append(surface)
            continue
        if _is_shared(obj.data):
            obj.data = obj.data.copy()
            unshared_names.append(obj.name)
        has_evaluated_faces = _paint_mesh(obj.data, origin, snapshot.frame, surface)
        painted_meshes.add(obj.data)
        if not has_evaluated_faces:
            needing_copies.append(surface)

    remove_painted(scene)
    _remove_old_colours(scene, spared=painted_meshes)
    for surface in needing_copies:
        _add_copy(scene, snapshot.frame, surface)
    return _UNSHARED.on(unshared_names) + _COPIED.on(surface.name for surface in needing_copies)


def _is_editable(data: Object | Mesh) -> bool:
    return data.library is None and data.override_library is None


def _is_shared(mesh: Mesh) -> bool:
    real_users = mesh.users - 1 if mesh.use_fake_user else mesh.users
    return real_users > 1


def _remove_old_colours(scene: Scene, spared: set[Mesh]) -> None:
    """Takes the result's colour attribute off all the scene's meshes but the `spared`."""
    meshes = {obj.data for obj in scene.objects if obj.type == "MESH"}
    for mesh in meshes - spared:
        if COLOUR_ATTRIBUTE in mesh.color_attributes and _is_editable(mesh):
            mesh.color_attributes.remove(mesh.color_attributes[COLOUR_ATTRIBUTE])


def _paint_mesh(mesh: Mesh, origin: Origin, frame: Frame, surface: _ShadedSurface) -> bool:
    """Paints the mesh under a target's modifiers. Returns whether it has the evaluated faces.

    If it has others, each of its corners takes the shade of the evaluated corner above or below.
    """
    # Where both sides count, the one with fewer views shows.
    shades = surface.shades.min(axis=1)  # (t, 3)
    shape = Triangulation.of(mesh)
    has_evaluated_faces = np.array_equal(shape.loop_vertices, origin.shape.loop_vertices)
    if has_evaluated_faces:
        shape = origin.shape  # split into triangles, and wound, as the shades are
    else:
        vertices = frame.from_world(shape.placed(np.array([origin.matrix])))
        nearest = nearest_corners(surface.triangles, shape.corners(vertices))
        shades = np.where(nearest < 0, NOT_REQUIRED, shades.ravel()[nearest]).astype(np.uint8)
    # A face's corner may belong to several triangles, and takes the lowest of their shades.
    loop_shades = np.full(len(shape.loop_vertices), NOT_REQUIRED, np.uint8)
    np.minimum.at(loop_shades, shape.loops.ravel(), shades.ravel())
    _set_colours(mesh, PALETTE[loop_shades])
    return has_evaluated_faces


def _add_copy(scene: Scene, frame: Frame, surface: _ShadedSurface) -> None:
    """Adds a painted copy of the surface, just off each side on which something is required."""
    triangles = surface.triangles
    vectors = area_vectors(triangles)
    normals = vectors / np.maximum(lengths(vectors), _LEAST_AREA)[:, None]
    size = np.ptp(triangles, axis=(0, 1)).max()
    lift = _COPY_LIFT * size * normals[:, None]  # (t, 1, 3)

    front_shades = surface.shades[:, 0]
    back_shades = surface.shades[:, 1]
    has_front = (front_shades != NOT_REQUIRED).any(axis=1)
    has_back = (back_shades != NOT_REQUIRED).any(axis=1)
    # The corners of a back are reversed, so that it faces away from the surface.
    faces = np.concatenate([(triangles + lift)[has_front], (triangles - lift)[has_back, ::-1]])
    shades = np.concatenate([front_shades[has_front], back_shades[has_back, ::-1]])
    add_painted(
        scene,
        name=f"{surface.name} Coverage",
        faces=faces / frame.metres_per_unit,
        location=frame.origin,
        corner_colours=PALETTE[shades.ravel()],
    )


def add_painted(
    scene: Scene, *, name: str, faces: Array, location: Array, corner_colours: Array
) -> Object:
    """Adds an object of our own, which takes no part in a run and goes with the next result.

    `faces` is (f, corners of each, 3) around `location`. `corner_colours` is (f × corners, 4).
    """
    mesh = mesh_from_faces(name, faces)
    _set_colours(mesh, corner_colours)
    obj = bpy.data.objects.new(name, mesh)
    obj.location = location
    obj.geomcover.role = Role.IGNORE
    obj[OUTPUT_KEY] = PAINTED_COLLECTION
    obj.hide_render = True
    ensure_output(scene, PAINTED_COLLECTION).objects.link(obj)
    return obj


def _set_colours(mesh: Mesh, colours: Array) -> None:
    """Writes (loops, 4) sRGB colours into the result's colour attribute."""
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
