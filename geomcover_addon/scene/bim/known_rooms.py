"""What the last search for rooms found. It is kept on the rooms' collection."""

import json
from dataclasses import asdict, dataclass, field

from bpy.types import Collection, Scene

from ...common.left_out import LEAST_LISTED_AREA, LeftOut
from ..names import LEFT_OUT_KEY, ROOM_KEY, ROOMS_COLLECTION
from ..outputs import find_output

_DELETED = "its target was deleted or switched off"


@dataclass(frozen=True, kw_only=True)
class KnownRoom:
    """A room as it was last found. If it has no object, the user deleted it.

    Saved files hold these as JSON, under the names of the fields. Version 0.1 had the first three.
    """

    key: str
    middle: list[float]  # on its floor, in world space
    shape: str  # a digest
    name: str = ""
    storey: str = ""
    guid: str = ""  # of its space
    is_stair: bool = False
    area: float = 0.0  # square metres
    outline: str = ""  # as well-known text, in metres along the world's axes
    heights: list[float] = field(default_factory=list)  # its lowest, mean and highest, likewise


def known_rooms(scene: Scene) -> dict[str, KnownRoom]:
    """By key."""
    collection = find_output(scene, ROOMS_COLLECTION)
    entries = [] if collection is None else json.loads(collection.get(ROOM_KEY, "[]"))
    return {entry["key"]: KnownRoom(**entry) for entry in entries}


def keep_rooms(collection: Collection, rooms: list[KnownRoom]) -> None:
    collection[ROOM_KEY] = json.dumps([asdict(room) for room in rooms])


def keep_left_out(collection: Collection, floors: list[tuple[LeftOut, list[float]]]) -> None:
    """Each floor comes with a point on it, in world space."""
    entries = [asdict(floor) | {"place": place} for floor, place in floors]
    collection[LEFT_OUT_KEY] = json.dumps(entries)


def floors_without_target(
    scene: Scene, target_names: set[str]
) -> list[tuple[LeftOut, list[float]]] | None:
    """What the search left out, and then the rooms that are not among these targets.

    None if no search has accounted for the floor.
    """
    collection = find_output(scene, ROOMS_COLLECTION)
    if collection is None or LEFT_OUT_KEY not in collection:
        return None
    floors = []
    for entry in json.loads(collection[LEFT_OUT_KEY]):
        place = entry.pop("place")
        floors.append((LeftOut(**entry), place))
    planned = {obj.get(ROOM_KEY) for obj in scene.objects if obj.name in target_names}
    for room in known_rooms(scene).values():
        if room.key not in planned and room.area >= LEAST_LISTED_AREA:
            floor = LeftOut(name=room.name, storey=room.storey, area=room.area, reason=_DELETED)
            floors.append((floor, room.middle))
    return floors
