"""Reads what it takes to find rooms: a scene's matter, and any IFC spaces and storeys."""

import re
from dataclasses import replace

import numpy as np
from bpy.types import Collection, Depsgraph, Object, Scene

from ...building.finding.rooms import Building, Space
from ...common.arrays import Array
from ...model.elements import STOREY_CLASS, Use, split_name, use_of
from ...model.snapshot import Frame
from ...settings.scene import Settings
from ...settings.tags import Role
from ..evaluation import object_mode, read_as_rendered
from ..members import instanced_members, scene_members, view_layer_of
from ..meshes import Triangulation
from ..names import GUID_KEY, OUTDOORS_KEY, SPACE_KEY
from .absences import check_libraries
from .placed import walk
from .snapshot import frame_of, split_by_role


def read_building(scene: Scene, settings: Settings) -> tuple[Building, Frame]:
    members = scene_members(scene)
    instanced = instanced_members(members)
    check_libraries(scene, (members, *instanced.values()))
    objects = [obj for group in (members, *instanced.values()) for obj in group.holders]

    def read(depsgraph: Depsgraph) -> tuple[Frame, list[Array], list[str]]:
        found = list(walk(depsgraph, members, instanced, with_materials=False))
        # Walls bound a room whether or not they are set to block.
        collector, _, _ = split_by_role(found, replace(settings, untagged_block=True))
        parts = [p for p in collector.sorted() if p.first.use != Use.SPACE and not p.shape.is_wire]
        frame = frame_of(scene, parts)
        sources = (part.first for part in parts)
        names = [
            s.name * (s.holder is None and not (s.is_instance or s.source.library)) for s in sources
        ]
        return frame, [part.triangles(frame) for part in parts], names

    frame, pieces, names = read_as_rendered(scene, read, objects, instanced[None].left_out)
    with object_mode():
        spaces = _spaces(scene, frame)
    storeys = [
        (float(frame.from_world(_world_matrix(obj)[:3, 3])[2]), _storey_name(obj))
        for obj in scene.objects
        if _storey_name(obj)
    ]
    triangles = np.concatenate([np.zeros((0, 3, 3), np.float32), *pieces])
    owners = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces])
    return Building(triangles, owners, names, spaces, storeys), frame


def mark_as_spaces(scene: Scene, names: list[str]) -> None:
    for obj in (scene.objects[name] for name in names):
        obj.geomcover.role, obj[SPACE_KEY] = Role.IGNORE, True
        obj.hide_set(True, view_layer=view_layer_of(scene))


def marked_spaces(scene: Scene) -> list[str]:
    """Until the user gives them another role."""
    marked = (
        obj for obj in scene.objects if SPACE_KEY in obj and obj.geomcover.role == Role.IGNORE
    )
    return sorted(obj.name for obj in marked)


def _spaces(scene: Scene, frame: Frame) -> list[Space]:
    """Hidden and excluded ones too, as that is how spaces are usually kept."""
    storeys = {
        obj: _storey_name(collection)
        for collection in scene.collection.children_recursive
        if _storey_name(collection)
        for obj in collection.all_objects
    }
    spaces, keys = [], set()
    for obj in sorted(scene.objects, key=lambda obj: obj.name):
        if obj.type == "MESH" and use_of(obj.name) == Use.SPACE and len(obj.data.polygons):
            shape = Triangulation.of(obj.data)
            triangles = shape.corners(frame.from_world(shape.placed(_world_matrix(obj)[None])))
            guid = obj.get(GUID_KEY)
            # A copy of a space has the same GlobalId.
            keys.add(key := guid if guid and guid not in keys else obj.name)
            name, is_outdoors = split_name(obj.name)[1], bool(obj.get(OUTDOORS_KEY))
            spaces.append(Space(name, storeys.get(obj, ""), key, is_outdoors, triangles))
    return spaces


def _storey_name(block: Collection | Object) -> str:
    """Or nothing if it is no storey. Blender numbers a name that is taken."""
    ifc_class, name = split_name(block.name)
    return re.sub(r"\.\d{3}$", "", name) if ifc_class == STOREY_CLASS else ""


def _world_matrix(obj: Object) -> Array:
    """Blender does not keep `matrix_world` up to date for what is hidden."""
    if obj.parent is None:
        return np.array(obj.matrix_basis, float)
    return _world_matrix(obj.parent) @ np.array(obj.matrix_parent_inverse @ obj.matrix_basis)
