"""A building's rooms, with their names and storeys: from its spaces, or from its triangles."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array
from ...common.errors import quoted
from ...common.jobs import Job, Progress
from ...common.notes import Code, Note
from ...coverage.rays.tracer import Tracer
from .. import dimensions
from ..outlines import Room, footprint
from ..probing import UP, distances_down, distances_up
from ..solids.buried import SurfacePoints, find_buried
from .enclosures import enclosed_rooms
from .naming import kind_of_non_room, named_rooms
from .unnamed_spaces import unnamed_spaces

_PROBES = 300  # over each room, for its floor and its ceiling. Each costs one ray
_SOLID_PROBES = 30  # fewer, as each of these costs a ring of rays
_OPEN_TO_SKY_SHARE = 0.9  # a space has no ceiling if more of its probes see the sky
_BURIED_SHARE = 0.8  # a room is the inside of a solid if so many of its probes are
_MOST_NAMES_IN_A_NOTE = 8


@dataclass(frozen=True)
class IfcSpace:
    """An IFC space."""

    name: str
    storey: str
    key: str
    is_outdoors: bool
    triangles: Array


@dataclass(frozen=True)
class Building:
    triangles: Array  # (T, 3, 3) metres: all its matter
    owners: Array  # (T,) the object of each
    names: list[str]  # of those objects; empty for one that cannot be tagged
    labels: list[str]  # the names of all those objects
    spaces: list[IfcSpace]
    storeys: list[tuple[float, str]]  # each one's elevation and name, where the model has them


def without_unnamed_spaces(building: Building) -> Job[tuple[Building, list[str]]]:
    """The building without the solids that are really spaces, and the names of those objects."""
    if building.spaces or not len(building.triangles):
        return building, []
    triangles, owners = building.triangles, building.owners
    space_owners = yield from unnamed_spaces(triangles, owners)
    taggable = [owner for owner in space_owners if building.names[owner]]
    is_matter = ~np.isin(owners, taggable)
    rest = replace(building, triangles=triangles[is_matter], owners=owners[is_matter])
    return rest, [building.names[owner] for owner in taggable]


def find_rooms(building: Building) -> Job[tuple[list[Room], list[Note]]]:
    """The rooms by storey, and notes on what was left out."""
    yield Progress("Finding rooms")
    tracer = Tracer(building.triangles) if len(building.triangles) else None
    if building.spaces:
        rooms, notes = yield from _rooms_from_spaces(building.spaces, tracer)
    elif tracer is not None:
        rooms, notes = yield from enclosed_rooms(tracer, building.triangles)
        rooms = yield from _without_insides_of_solids(rooms, building, tracer)
    else:
        return [], []
    if tracer is not None:
        rooms = [replace(room, level=_walking_level(room, tracer)) for room in rooms]
    return named_rooms(rooms, building.storeys), notes


def _rooms_from_spaces(
    spaces: list[IfcSpace], tracer: Tracer | None
) -> Job[tuple[list[Room], list[Note]]]:
    """A room for each space that is one, and notes on the others."""
    rooms = []
    left_out: defaultdict[str, list[str]] = defaultdict(list)  # names, by what a note calls them
    for done, space in enumerate(spaces):
        outline = footprint(space.triangles)
        kind = kind_of_non_room(space.name)
        if outline.is_empty:
            left_out["spaces with no floor area"].append(space.name)
        elif space.is_outdoors:
            left_out["outdoor spaces"].append(space.name)
        elif kind is not None:
            left_out[kind].append(space.name)
        else:
            level = float(space.triangles[..., 2].min())
            rooms.append(Room(outline, level, name=space.name, storey=space.storey, key=space.key))
        yield Progress("Finding rooms", done / len(spaces))

    if tracer is not None:
        roofed, unroofed = _roofed_and_unroofed(rooms, tracer)
        # Where a quarter or more have no ceiling, the model was made without its roof.
        if 0 < len(unroofed) < len(rooms) / 4:
            left_out["spaces open to the sky"] = [room.name for room in unroofed]
            rooms = roofed
    return rooms, [_left_out_note(kind, names) for kind, names in left_out.items()]


def _left_out_note(kind: str, names: list[str]) -> Note:
    text = f"Left out as {kind}: {quoted(names, _MOST_NAMES_IN_A_NOTE)}."
    return Note(Code.SPACES_LEFT_OUT, text, tuple(names))


def _roofed_and_unroofed(rooms: list[Room], tracer: Tracer) -> tuple[list[Room], list[Room]]:
    roofed = []
    unroofed = []
    for room in rooms:
        starts = room.probes(_PROBES) + dimensions.LOWEST_CEILING * UP
        sees_the_sky = np.isinf(distances_up(tracer, starts))
        if sees_the_sky.mean() > _OPEN_TO_SKY_SHARE:
            unroofed.append(room)
        else:
            roofed.append(room)
    return roofed, unroofed


def _without_insides_of_solids(
    rooms: list[Room], building: Building, tracer: Tracer
) -> Job[list[Room]]:
    """The rooms without those that are the inside of a large solid, as far as normals tell."""
    if not rooms:
        return rooms
    probes = [room.probes(_SOLID_PROBES) + dimensions.SOLID_TEST_HEIGHT * UP for room in rooms]
    probe_counts = [len(points) for points in probes]
    room_of_probe = np.repeat(np.arange(len(rooms)), probe_counts)
    points = np.vstack(probes)
    all_of_them = np.ones(len(points), bool)
    surface = SurfacePoints(
        points=points,
        normals=np.broadcast_to(UP, points.shape),
        areas=np.ones(len(points)),
        is_floor=all_of_them,
    )
    is_buried = yield from find_buried(
        tracer, building.triangles, building.owners, surface, is_suspect=all_of_them
    )
    buried_shares = np.bincount(room_of_probe[is_buried], minlength=len(rooms)) / probe_counts
    return [room for room, share in zip(rooms, buried_shares, strict=True) if share < _BURIED_SHARE]


def _walking_level(room: Room, tracer: Tracer) -> float:
    """The level on top of the room's finish and any rug, which would otherwise be built over it."""
    starts = room.probes(_PROBES) + dimensions.THICKEST_FINISH * UP
    drops = distances_down(tracer, starts)
    is_near_room_level = drops < 2 * dimensions.THICKEST_FINISH
    floors = (starts[:, 2] - drops)[is_near_room_level]
    if len(floors) < len(starts) / 10:  # too little of its floor is modelled to go by
        return room.level
    walked_on = floors[floors <= np.median(floors) + dimensions.THICKEST_RUG]
    top = np.quantile(walked_on, 1 - dimensions.LEAST_RUG_SHARE, method="higher")
    return float(top) + dimensions.ROOM_OVER_FLOOR
