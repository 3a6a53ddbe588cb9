"""Reads what it takes to find rooms: a scene's matter, and any IFC spaces and storeys."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np
from bpy.types import Collection, Depsgraph, Object, Scene

from ...building.finding.rooms import Building, IfcSpace
from ...common.arrays import Array
from ...model.elements import STOREY_CLASS, Use, split_name, use_of
from ...model.snapshot import Frame
from ...settings.scene import Settings
from ...settings.tags import Role
from ..evaluation import object_mode, read_members_as_rendered
from ..members import AllMembers, all_members, view_layer_of
from ..meshes import Triangulation
from ..names import GUID_KEY, OUTDOORS_KEY, SPACE_KEY
from .absences import check_libraries
from .parts import frame_around
from .placed import Placed, walk
from .roles import split_by_role


@dataclass(frozen=True)
class _Matter:
    """The meshes that can bound a room."""

    frame: Frame
    triangles_by_part: list[Array]
    names: list[str]  # of each part's object; empty for one that cannot be tagged
    labels: list[str]  # the names of all of them


def read_building(scene: Scene, settings: Settings) -> tuple[Building, Frame]:
    """The building as it renders, and the frame that its coordinates are in."""
    members = all_members(scene)
    check_libraries(scene, members)
    read = partial(_read_matter, scene, settings, members)
    matter = read_members_as_rendered(scene, read, members)
    with object_mode():
        spaces = _spaces(scene, matter.frame)
    no_triangles = np.zeros((0, 3, 3), np.float32)  # so that an empty scene concatenates too
    counts = [len(triangles) for triangles in matter.triangles_by_part]
    building = Building(
        triangles=np.concatenate([no_triangles, *matter.triangles_by_part]),
        owners=np.repeat(np.arange(len(counts)), counts),
        names=matter.names,
        labels=matter.labels,
        spaces=spaces,
        storeys=_storeys(scene, matter.frame),
    )
    return building, matter.frame


def _read_matter(
    scene: Scene, settings: Settings, members: AllMembers, depsgraph: Depsgraph
) -> _Matter:
    appearances = list(walk(depsgraph, members, with_materials=False))
    # Walls bound a room whether or not they are set to block.
    by_role = split_by_role(appearances, settings.kind, untagged_block=True)
    parts = [
        part for part in by_role.parts if part.first.use != Use.SPACE and not part.shape.is_wire
    ]
    frame = frame_around(scene, parts)
    return _Matter(
        frame=frame,
        triangles_by_part=[part.triangles(frame) for part in parts],
        names=[part.first.name if _can_be_tagged(part.first) else "" for part in parts],
        labels=[part.first.name for part in parts],
    )


def _can_be_tagged(placed: Placed) -> bool:
    """Whether it is a local object of the scene that the user has given no role."""
    return placed.holder is None and not placed.is_instance and not placed.source.library


def mark_as_spaces(scene: Scene, names: list[str]) -> None:
    """Ignores and hides the named solids, which fill rooms and do not bound them."""
    for name in names:
        obj = scene.objects[name]
        obj.geomcover.role = Role.IGNORE
        obj[SPACE_KEY] = True
        obj.hide_set(True, view_layer=view_layer_of(scene))


def marked_spaces(scene: Scene) -> list[str]:
    """The names of the solids that were marked as spaces, and have no other role since."""
    marked = (
        obj for obj in scene.objects if SPACE_KEY in obj and obj.geomcover.role == Role.IGNORE
    )
    return sorted(obj.name for obj in marked)


def _spaces(scene: Scene, frame: Frame) -> list[IfcSpace]:
    """The IFC spaces, hidden and excluded ones too, as that is how spaces are usually kept."""
    storey_of_object = {}
    for collection in scene.collection.children_recursive:
        if storey := _storey_name(collection):
            storey_of_object.update(dict.fromkeys(collection.all_objects, storey))
    spaces = []
    taken_keys = set()
    for obj in sorted(scene.objects, key=lambda obj: obj.name):
        if obj.type != "MESH" or use_of(obj.name) != Use.SPACE or not len(obj.data.polygons):
            continue
        # A copy of a space has the same GlobalId, so it goes by its name.
        guid = obj.get(GUID_KEY)
        key = guid if guid and guid not in taken_keys else obj.name
        taken_keys.add(key)
        shape = Triangulation.of(obj.data)
        vertices = frame.from_world(shape.placed(_world_matrix(obj)[None]))
        _, name = split_name(obj.name)
        spaces.append(
            IfcSpace(
                name=name,
                storey=storey_of_object.get(obj, ""),
                key=key,
                is_outdoors=bool(obj.get(OUTDOORS_KEY)),
                triangles=shape.corners(vertices),
            )
        )
    return spaces


def _storeys(scene: Scene, frame: Frame) -> list[tuple[float, str]]:
    """The elevation and the name of each object that marks an IFC storey."""
    storeys = []
    for obj in scene.objects:
        if name := _storey_name(obj):
            location = frame.from_world(_world_matrix(obj)[:3, 3])
            storeys.append((float(location[2]), name))
    return storeys


def _storey_name(block: Collection | Object) -> str:
    """The name of the IFC storey that it stands for. Empty if it is no storey."""
    ifc_class, name = split_name(block.name)
    if ifc_class != STOREY_CLASS:
        return ""
    return re.sub(r"\.\d{3}$", "", name)  # Blender adds ".001" to a name that is taken


def _world_matrix(obj: Object) -> Array:
    """Blender does not keep `matrix_world` up to date for what is hidden."""
    if obj.parent is None:
        return np.array(obj.matrix_basis, float)
    return _world_matrix(obj.parent) @ np.array(obj.matrix_parent_inverse @ obj.matrix_basis)
