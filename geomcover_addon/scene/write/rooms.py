"""Makes targets of the rooms that were found, and keeps what the user did to earlier ones."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import bpy
import numpy as np
import shapely
from bpy.types import Collection, Object, Scene

from ...building import dimensions
from ...building.finding.building import FoundRooms, Room
from ...building.finding.missing_floors import slab_triangles
from ...building.outlines import FlatArea, opened
from ...common.arrays import Array, area_vectors, lengths, welded
from ...common.notes import Note
from ...model.snapshot import Frame
from ...settings.tags import Role
from ..bim.known_rooms import KnownRoom, keep_left_out, keep_rooms, known_rooms
from ..changes.digests import digest
from ..meshes import placed_mesh
from ..names import (
    ROOM_KEY,
    ROOMS_COLLECTION,
    STAIR_KEY,
    STAIRS_COLLECTION,
    STAND_IN_KEY,
    STAND_INS_COLLECTION,
    without_number,
)
from ..notes import keep_notes
from ..outputs import ensure_output, find_output, remove_with_data
from .areas import point_y_along

_MILLIMETRE_DECIMALS = 3
_DIGEST_LENGTH = 16  # hexadecimal digits
# Metres by which a room may differ and be unchanged. Its outline depends on where the grid lies.
_SAME_OUTLINE = 0.08
_SAME_HEIGHT = 0.005


@dataclass(frozen=True, kw_only=True)
class Renaming:
    """A room's names in the model."""

    old: str
    new: str
    object: str  # the name of its object, which may be the user's own


@dataclass(kw_only=True)
class WrittenRooms:
    """The names of the rooms and the stairs, and how they differ from those before."""

    names: list[str] = field(default_factory=list)
    stairs: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    renamed: list[Renaming] = field(default_factory=list)
    cut_from: dict[str, str] = field(default_factory=dict)  # the larger room, by the added one
    changed: list[str] = field(default_factory=list)


def write_rooms(scene: Scene, frame: Frame, found: FoundRooms, notes: list[Note]) -> WrittenRooms:
    """Brings the scene's room objects in line with those that were found.

    A room that was found before keeps its object, with its tags and any name that the user gave
    it. It also keeps its mesh, unless it is found in another shape. One that the user deleted
    stays deleted.
    """
    objects = room_objects(scene)
    # With every room deleted, the user wants to start again.
    if all(STAIR_KEY in obj for obj in objects.values()):
        remove_with_data(list(objects.values()))
        objects = {}
    earlier_rooms = known_rooms(scene) if objects else {}
    collection = ensure_output(scene, ROOMS_COLLECTION)
    earlier_of = _matched(found.rooms, frame, earlier_rooms)
    written = WrittenRooms()

    # First, so that their names are free.
    still_there = {earlier.key for earlier in earlier_of.values()}
    gone = [objects[key] for key in earlier_rooms if key in objects and key not in still_there]
    written.removed = [obj.name for obj in gone]
    remove_with_data(gone)

    now_known = []
    wholes = {}
    for room in found.rooms:
        earlier = earlier_of.get(room)
        known = _as_known(room, frame, earlier)
        triangles = frame.to_world(room.triangles)
        obj = objects.get(known.key)
        if obj is None and earlier is None:
            home = ensure_output(scene, STAIRS_COLLECTION) if room.is_stair else collection
            obj = _add_room_object(home, known, triangles)
            written.added.append(obj.name)
            wholes[obj.name] = _key_of_whole(known, earlier_of.values())
        elif obj is not None and earlier is not None:
            known = _update(obj, earlier, known, triangles, written)
        now_known.append(known)
        if obj is not None:
            (written.stairs if room.is_stair else written.names).append(obj.name)

    written.cut_from = {name: objects[key].name for name, key in wholes.items() if key in objects}
    keep_rooms(collection, now_known)
    keep_left_out(
        collection, [(floor, frame.to_world(place).tolist()) for floor, place in found.left_out]
    )
    keep_notes(collection, notes)
    _write_stand_ins(scene, frame, found.stand_in_slabs)
    return written


def room_objects(scene: Scene) -> dict[str, Object]:
    """By key. A user's copy has the key of its original, and then the first by name counts."""
    objects: dict[str, Object] = {}
    for obj in sorted(scene.objects, key=lambda obj: obj.name):
        if ROOM_KEY in obj:
            objects.setdefault(obj[ROOM_KEY], obj)
    return objects


def _matched(
    rooms: list[Room], frame: Frame, earlier_rooms: dict[str, KnownRoom]
) -> dict[Room, KnownRoom]:
    """The earlier room that each is: by its space, or else by its place."""
    free = dict(earlier_rooms)
    key_by_guid = {known.guid: key for key, known in reversed(free.items()) if known.guid}
    matches = {}
    for room in rooms:
        key = room.key if room.key in free else key_by_guid.get(room.key)
        if key in free:
            matches[room] = free.pop(key)
    for room in rooms:
        if room not in matches and (key := _key_by_place(room, frame, free)):
            matches[room] = free.pop(key)
    return matches


def _key_by_place(room: Room, frame: Frame, earlier_rooms: dict[str, KnownRoom]) -> str:
    """The key of the largest earlier room whose middle lies in this one. Empty if there is none."""
    alike = [known for known in earlier_rooms.values() if known.is_stair == room.is_stair]
    middles = frame.from_world(np.reshape([known.middle for known in alike], (-1, 3)))
    heights = room.triangles[..., 2]
    is_within = shapely.contains_xy(room.outline, middles[:, :2])
    is_within &= middles[:, 2] > heights.min() - dimensions.SAME_LEVEL
    is_within &= middles[:, 2] < heights.max() + dimensions.SAME_LEVEL
    within = [alike[index] for index in np.flatnonzero(is_within)]
    return max(within, key=lambda known: known.area).key if within else ""


def _key_of_whole(part: KnownRoom, earlier_rooms: Iterable[KnownRoom]) -> str:
    """The key of the earlier room that held most of a new one. Empty if there is none."""
    outline = shapely.make_valid(shapely.from_wkt(part.outline))
    for earlier in earlier_rooms:
        if not earlier.outline or earlier.is_stair or part.is_stair:
            continue
        shared = outline & shapely.make_valid(shapely.from_wkt(earlier.outline))
        is_level = abs(earlier.heights[1] - part.heights[1]) < dimensions.SAME_STOREY
        if is_level and shared.area > outline.area / 2:
            return earlier.key
    return ""


def _as_known(room: Room, frame: Frame, earlier: KnownRoom | None) -> KnownRoom:
    in_metres = frame.to_world(room.triangles) * frame.metres_per_unit
    shape = _shape_digest(in_metres)
    areas = lengths(area_vectors(in_metres))
    heights = in_metres[..., 2]
    origin = frame.origin[:2] * frame.metres_per_unit
    outline = shapely.transform(room.outline, lambda in_plan: in_plan + origin)
    return KnownRoom(
        key=(room.key or f"at {shape}") if earlier is None else earlier.key,
        middle=frame.to_world(room.middle).tolist(),
        shape=shape,
        name=room.name,
        storey=room.storey,
        guid="" if room.space is None else room.space.guid,
        is_stair=room.is_stair,
        area=round(float(areas.sum()), 1),
        outline=shapely.to_wkt(outline, rounding_precision=_MILLIMETRE_DECIMALS),
        heights=[heights.min(), np.average(heights.mean(axis=1), weights=areas), heights.max()],
    )


def _shape_digest(triangles: Array) -> str:
    """The same for (t, 3, 3) triangles, in metres, that round to the same millimetres."""
    # Adding zero turns -0.0 into 0.0, whose bytes differ.
    rounded = np.round(triangles, _MILLIMETRE_DECIMALS) + 0.0
    return digest(rounded)[:_DIGEST_LENGTH]


def _update(
    obj: Object, earlier: KnownRoom, known: KnownRoom, triangles: Array, written: WrittenRooms
) -> KnownRoom:
    """Gives a room's object what has changed in the model. Returns what to know it by."""
    has_found_name = without_number(obj.name) == without_number(earlier.name)
    is_named_by_space = bool(known.guid or earlier.guid)
    if not is_named_by_space and earlier.name:
        known = replace(known, name=earlier.name)  # or one new room would renumber the others
    elif earlier.name and without_number(earlier.name) != without_number(known.name):
        if has_found_name:
            obj.name = known.name
        written.renamed.append(Renaming(old=earlier.name, new=known.name, object=obj.name))
    if earlier.storey and obj.geomcover.storey == earlier.storey != known.storey:
        obj.geomcover.storey = known.storey
    if not _has_same_shape(earlier, known):
        _reshape(obj, triangles)
        written.changed.append(obj.name)
    return known


def _has_same_shape(earlier: KnownRoom, known: KnownRoom) -> bool:
    if earlier.shape == known.shape:
        return True
    if not earlier.outline or not np.allclose(earlier.heights, known.heights, 0, _SAME_HEIGHT):
        return False
    before, after = shapely.make_valid(shapely.from_wkt([earlier.outline, known.outline]))
    return opened(before ^ after, _SAME_OUTLINE).is_empty


def _add_room_object(collection: Collection, known: KnownRoom, triangles: Array) -> Object:
    """A new target with these (t, 3, 3) triangles in world space."""
    mesh, location = placed_mesh(known.name, *welded(triangles))
    obj = bpy.data.objects.new(known.name, mesh)
    obj.geomcover.role = Role.TARGET
    obj.geomcover.storey = known.storey
    obj.hide_render = True  # a tag outranks this, and the user's renders stay as they were
    obj[ROOM_KEY] = known.key
    if known.is_stair:
        obj[STAIR_KEY] = True
    collection.objects.link(obj)
    _reset_transform(obj, location)
    return obj


def _reshape(obj: Object, triangles: Array) -> None:
    """Gives an object a new mesh of these (t, 3, 3) triangles in world space."""
    old_mesh = obj.data
    x, y, _ = obj.matrix_world.col[1].xyz
    obj.data, location = placed_mesh(obj.name, *welded(triangles))
    if not old_mesh.users:
        bpy.data.batch_remove([old_mesh])
    _reset_transform(obj, location)
    if obj.geomcover.facing:  # people keep walking the same way
        point_y_along(obj, x, y)


def _reset_transform(obj: Object, location: list[float]) -> None:
    obj.location = location
    obj.rotation_euler = (0, 0, 0)
    obj.scale = (1, 1, 1)
    obj.matrix_world = obj.matrix_basis  # or scripts would read a stale one


def _write_stand_ins(scene: Scene, frame: Frame, slabs: list[FlatArea]) -> None:
    """An occluder for each slab. One that is there already stays as the user left it."""
    shapes = {}
    for slab in slabs:
        triangles = frame.to_world(slab_triangles(slab))
        shapes[_shape_digest(triangles * frame.metres_per_unit)] = triangles
    earlier = [obj for obj in scene.objects if STAND_IN_KEY in obj]
    kept = {obj[STAND_IN_KEY] for obj in earlier}
    remove_with_data([obj for obj in earlier if obj[STAND_IN_KEY] not in shapes])
    for shape, triangles in shapes.items():
        if shape not in kept:
            mesh, location = placed_mesh("IfcSlab/Stand-in Floor", *welded(triangles))
            obj = bpy.data.objects.new(mesh.name, mesh)
            obj.geomcover.role = Role.OCCLUDER
            obj[STAND_IN_KEY] = shape
            ensure_output(scene, STAND_INS_COLLECTION).objects.link(obj)
            _reset_transform(obj, location)
    collection = find_output(scene, STAND_INS_COLLECTION)
    if collection is not None and not collection.all_objects:
        bpy.data.collections.remove(collection)
