"""Makes targets of the rooms that were found, and keeps what the user did to earlier ones."""

import json
from dataclasses import asdict, dataclass

import bpy
import numpy as np
import shapely
from bpy.types import Collection, Mesh, Object, Scene

from ...building.outlines import Room
from ...common.arrays import Array
from ...common.notes import Note
from ...model.snapshot import Frame
from ...settings.tags import Role
from ..changes.digests import digest
from ..meshes import placed_mesh
from ..names import ROOM_KEY, ROOMS_COLLECTION
from ..notes import keep_notes
from ..outputs import ensure_output, remove_with_data
from .areas import point_y_along

# Metres. An earlier room whose floor lay this much higher or lower is taken for another room.
_LEVEL_TOLERANCE = 0.5
_MILLIMETRE_DECIMALS = 3
_DIGEST_LENGTH = 16  # hexadecimal digits


@dataclass(frozen=True)
class _KnownRoom:
    """A room as it was last found. If it has no object, the user deleted it.

    Saved files hold these as JSON, under the names of the fields.
    """

    key: str
    middle: list[float]  # world space
    shape: str  # a digest


def write_rooms(scene: Scene, frame: Frame, rooms: list[Room], notes: list[Note]) -> list[str]:
    """Brings the scene's room objects in line with `rooms`, and returns their names.

    A room that was found before keeps its object, with its name and tags, and also its mesh unless
    it is found in another shape. One that the user deleted stays deleted.
    """
    collection = ensure_output(scene, ROOMS_COLLECTION)
    # Each room takes its entries out of these two, which leaves those of rooms that are gone.
    objects = _room_objects(scene)
    # With every room deleted, the user wants to start again.
    earlier_rooms = _known_rooms(collection) if objects else {}

    known_rooms = []
    names = []
    for room in rooms:
        triangles = frame.to_world(room.triangles())
        shape = _shape_digest(triangles * frame.metres_per_unit)
        earlier = earlier_rooms.pop(room.key or _key_by_place(room, frame, earlier_rooms), None)
        key = room.key or f"at {shape}"
        if earlier is not None:
            key = earlier.key
        middle = frame.to_world(room.middle).tolist()
        known_rooms.append(_KnownRoom(key=key, middle=middle, shape=shape))

        obj = objects.pop(key, None)
        if obj is None and earlier is not None:
            continue  # the user deleted it
        if obj is None:
            obj = _add_room_object(collection, room, key, triangles)
        elif earlier is not None and earlier.shape != shape:
            _reshape(obj, room, triangles)
        names.append(obj.name)

    remove_with_data([objects[key] for key in earlier_rooms if key in objects])
    collection[ROOM_KEY] = json.dumps([asdict(known) for known in known_rooms])
    keep_notes(collection, notes)
    return names


def _room_objects(scene: Scene) -> dict[str, Object]:
    """By key. A user's copy has the key of its original, and then the first by name counts."""
    objects: dict[str, Object] = {}
    for obj in sorted(scene.objects, key=lambda obj: obj.name):
        if ROOM_KEY in obj:
            objects.setdefault(obj[ROOM_KEY], obj)
    return objects


def _known_rooms(collection: Collection) -> dict[str, _KnownRoom]:
    """The rooms that were last found, by key."""
    entries = json.loads(collection.get(ROOM_KEY, "[]"))
    return {entry["key"]: _KnownRoom(**entry) for entry in entries}


def _shape_digest(triangles: Array) -> str:
    """The same for (t, 3, 3) triangles, in metres, that round to the same millimetres."""
    # Adding zero turns -0.0 into 0.0, whose bytes differ.
    rounded = np.round(triangles, _MILLIMETRE_DECIMALS) + 0.0
    return digest(rounded)[:_DIGEST_LENGTH]


def _key_by_place(room: Room, frame: Frame, earlier_rooms: dict[str, _KnownRoom]) -> str:
    """The key of the first earlier room whose middle lies in this one. Empty if there is none."""
    world_middles = np.reshape([known.middle for known in earlier_rooms.values()], (-1, 3))
    middles = frame.from_world(world_middles)
    is_in_outline = shapely.contains_xy(room.outline, middles[:, :2])
    is_on_level = np.abs(middles[:, 2] - room.level) < _LEVEL_TOLERANCE
    matches = np.flatnonzero(is_in_outline & is_on_level)
    return list(earlier_rooms)[matches[0]] if len(matches) else ""


def _add_room_object(collection: Collection, room: Room, key: str, triangles: Array) -> Object:
    """A new target with these (t, 3, 3) triangles in world space."""
    mesh, location = _floor_mesh(room, triangles)
    obj = bpy.data.objects.new(room.name, mesh)
    obj.geomcover.role = Role.TARGET
    obj.geomcover.storey = room.storey
    obj.hide_render = True  # a tag outranks this, and the user's renders stay as they were
    obj[ROOM_KEY] = key
    collection.objects.link(obj)
    _reset_transform(obj, location)
    return obj


def _reshape(obj: Object, room: Room, triangles: Array) -> None:
    """Gives a room's object a new mesh of these (t, 3, 3) triangles in world space."""
    old_mesh = obj.data
    x, y, _ = obj.matrix_world.col[1].xyz
    obj.data, location = _floor_mesh(room, triangles)
    if not old_mesh.users:
        bpy.data.batch_remove([old_mesh])
    _reset_transform(obj, location)
    if obj.geomcover.facing:  # people keep walking the same way
        point_y_along(obj, x, y)


def _floor_mesh(room: Room, triangles: Array) -> tuple[Mesh, list[float]]:
    """A mesh in which the triangles share their vertices, and the location for its object."""
    vertices, corner_vertices = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    return placed_mesh(room.name, vertices, corner_vertices.reshape(-1, 3))


def _reset_transform(obj: Object, location: list[float]) -> None:
    obj.location = location
    obj.rotation_euler = (0, 0, 0)
    obj.scale = (1, 1, 1)
    obj.matrix_world = obj.matrix_basis  # or scripts would read a stale one
