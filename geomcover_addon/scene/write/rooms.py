"""Makes targets of the rooms that were found, and keeps what the user did to earlier ones."""

import json
from dataclasses import asdict, dataclass

import bpy
import numpy as np
import shapely
from bpy.types import Collection, Object, Scene

from ...building.outlines import Room
from ...common.notes import Note
from ...model.snapshot import Frame
from ...settings.tags import Role
from ..changes.describe import digest
from ..meshes import placed_mesh
from ..names import ROOM_KEY, ROOMS_COLLECTION
from ..notes import keep_notes
from ..outputs import ensure_output


@dataclass(frozen=True)
class _Known:
    """A room as it was last found. If it has no object, the user deleted it."""

    key: str
    middle: list[float]  # world space
    shape: str  # a digest


def write_rooms(scene: Scene, frame: Frame, rooms: list[Room], notes: list[Note]) -> list[str]:
    """Returns the names of the rooms that the scene then has."""
    collection = ensure_output(scene, ROOMS_COLLECTION)
    objects = {
        obj[ROOM_KEY]: obj
        for obj in sorted(scene.objects, key=lambda obj: obj.name, reverse=True)
        if ROOM_KEY in obj
    }
    # With every room deleted, the user wants to start again.
    ledger = json.loads(collection.get(ROOM_KEY, "[]")) if objects else []
    earlier = {entry["key"]: _Known(**entry) for entry in ledger}
    found, names = [], []
    for room in rooms:
        triangles = frame.to_world(room.triangles())
        shape = digest(np.round(triangles * frame.metres_per_unit, 3) + 0.0)[:16]
        old = earlier.pop(room.key or _key_within(room, frame, earlier), None)
        key = old.key if old else room.key or f"at {shape}"
        found.append(_Known(key, frame.to_world(room.middle).tolist(), shape))
        obj = objects.pop(key, None)
        if obj is None and old is not None:
            continue
        if obj is None or (old is not None and old.shape != shape):
            obj = _shaped(obj, room, triangles, collection)
            obj[ROOM_KEY] = key
        names.append(obj.name)
    gone = [objects[key] for key in earlier if key in objects]
    bpy.data.batch_remove([*gone, *(obj.data for obj in gone if obj.data.users == 1)])
    collection[ROOM_KEY] = json.dumps([asdict(known) for known in found])
    keep_notes(collection, notes)
    return names


def _key_within(room: Room, frame: Frame, earlier: dict[str, _Known]) -> str:
    """Of an earlier room that lay where this one does, or nothing."""
    middles = frame.from_world(np.reshape([known.middle for known in earlier.values()], (-1, 3)))
    here = shapely.contains_xy(room.outline, middles[:, :2]) & (
        np.abs(middles[:, 2] - room.level) < 0.5
    )
    return list(earlier)[here.argmax()] if here.any() else ""


def _shaped(obj: Object | None, room: Room, triangles: np.ndarray, home: Collection) -> Object:
    vertices, corners = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    mesh, location = placed_mesh(room.name, vertices, corners.reshape(-1, 3))
    if obj is None:
        obj = bpy.data.objects.new(room.name, mesh)
        obj.geomcover.role, obj.geomcover.storey = Role.TARGET, room.storey
        obj.hide_render = True  # a tag outranks this, and the user's renders stay as they were
        home.objects.link(obj)
    else:
        old, obj.data = obj.data, mesh
        bpy.data.batch_remove([old] * (not old.users))
    obj.location, obj.rotation_euler, obj.scale = location, (0, 0, 0), (1, 1, 1)
    obj.matrix_world = obj.matrix_basis  # or scripts would read a stale one
    return obj
