"""A building's rooms, with their names and storeys: from its spaces, or from its triangles."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array
from ...common.errors import quoted
from ...common.jobs import Job, Progress
from ...common.notes import Code, Note
from ...coverage.rays.tracer import Tracer
from ..air import DOWN
from ..open_area import Sites, inside_solids
from ..outlines import Room, footprint
from .enclosures import enclosed_rooms
from .unnamed_spaces import unnamed_spaces

# Whole words, in English and German. A lift lobby is a room, and so is a "Dachboden".
_NO_ROOMS = {
    "roofs": "roof|rooftop|dach|flachdach|dachfläche",
    "shafts": r"shaft|riser|duct|lift|elevator|hoistway|\w*schacht|aufzug|fahrstuhl",
    "outdoor spaces": r"balcony|terrace|patio|porch|courtyard|balkon|\w*terrasse|innenhof",
}
_STILL_ROOMS = r"lobby|hall|room|office|space|access|stairs?|plant|motor|\w*raum|\w*flur|\w*halle"
_PROBES = 300
_FINISH_RISE = 0.2  # metres that the walking surface may lie above the bottom of a space
_RUG_RISE, _RUG_SHARE = 0.04, 0.02
_CLEARANCE = 0.001  # between a room and its floor, or the two would flicker
_STOREY_GAP = 1.5


@dataclass(frozen=True)
class Space:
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
    spaces: list[Space]
    storeys: list[tuple[float, str]]  # each one's elevation and name, where the model has them


def without_unnamed_spaces(building: Building) -> Job[tuple[Building, list[str]]]:
    """Without the solids that are really spaces, and the names of those objects."""
    if building.spaces or not len(building.triangles):
        return building, []
    triangles, owners = building.triangles, building.owners
    numbers = yield from unnamed_spaces(triangles, owners)
    numbers = [number for number in numbers if building.names[number]]
    matter = ~np.isin(owners, numbers)
    rest = replace(building, triangles=triangles[matter], owners=owners[matter])
    return rest, [building.names[number] for number in numbers]


def find_rooms(building: Building) -> Job[tuple[list[Room], list[Note]]]:
    """The rooms by storey, and notes on what was left out."""
    yield Progress("Finding rooms")
    tracer = Tracer(building.triangles) if len(building.triangles) else None
    if building.spaces:
        rooms, notes = yield from _from_spaces(building.spaces, tracer)
    elif tracer is not None:
        rooms, notes = yield from enclosed_rooms(tracer, building.triangles)
        rooms = yield from _hollow(rooms, building, tracer)
    else:
        return [], []
    if tracer is not None:
        rooms = [replace(room, level=_walking_level(room, tracer)) for room in rooms]
    return _named(rooms, building.storeys), notes


def _from_spaces(spaces: list[Space], tracer: Tracer | None) -> Job[tuple[list[Room], list[Note]]]:
    rooms, left_out = list[Room](), dict[str, list[str]]()
    for index, space in enumerate(spaces):
        outline = footprint(space.triangles)
        if outline.is_empty:
            left_out.setdefault("spaces with no floor area", []).append(space.name)
        elif kind := "outdoor spaces" if space.is_outdoors else _kind_by_name(space.name):
            left_out.setdefault(kind, []).append(space.name)
        else:
            level = float(space.triangles[..., 2].min())
            rooms.append(Room(outline, level, space.name, space.storey, space.key))
        yield Progress("Finding rooms", index / len(spaces))
    open_above = [tracer is not None and _sky_share(room, tracer) > 0.9 for room in rooms]
    # Where many have no ceiling, the model was made without its roof.
    if 0 < sum(open_above) < len(rooms) / 4:
        unroofed = [room for room, is_open in zip(rooms, open_above, strict=True) if is_open]
        left_out["spaces open to the sky"] = [room.name for room in unroofed]
        rooms = [room for room, is_open in zip(rooms, open_above, strict=True) if not is_open]
    return rooms, [
        Note(Code.SPACES_LEFT_OUT, f"Left out as {kind}: {quoted(names, 8)}.", tuple(names))
        for kind, names in left_out.items()
    ]


def _kind_by_name(name: str) -> str:
    def has(words: str) -> bool:
        return re.search(rf"(?<![^\W\d_])({words})(?![^\W\d_])", name, re.IGNORECASE) is not None

    kinds = (kind for kind, words in _NO_ROOMS.items() if has(words))
    return "" if has(_STILL_ROOMS) else next(kinds, "")


def _sky_share(room: Room, tracer: Tracer) -> float:
    starts = room.probes(_PROBES) - 1.3 * DOWN
    return float(np.isinf(tracer.distances(starts, np.broadcast_to(-DOWN, starts.shape))).mean())


def _hollow(rooms: list[Room], building: Building, tracer: Tracer) -> Job[list[Room]]:
    """Without those that are the inside of a large solid, where normals tell."""
    if not rooms:
        return rooms
    probes = [room.probes(_PROBES // 10) - 0.5 * DOWN for room in rooms]
    owners, points = np.repeat(range(len(rooms)), list(map(len, probes))), np.vstack(probes)
    every = np.ones(len(points), bool)
    sites = Sites(points, np.broadcast_to(-DOWN, points.shape), every * 1.0, every)
    inside = yield from inside_solids(tracer, building.triangles, building.owners, sites, every)
    shares = np.bincount(owners, inside) / np.bincount(owners)
    return [room for room, share in zip(rooms, shares, strict=True) if share < 0.8]


def _walking_level(room: Room, tracer: Tracer) -> float:
    """On top of the finish and any rug, which would otherwise count as built over."""
    starts = room.probes(_PROBES) - _FINISH_RISE * DOWN
    drops = tracer.distances(starts, np.broadcast_to(DOWN, starts.shape))
    floors = (starts[:, 2] - drops)[drops < 2 * _FINISH_RISE]
    if len(floors) < len(starts) / 10:
        return room.level
    near = floors[floors <= np.median(floors) + _RUG_RISE]
    return float(np.quantile(near, 1 - _RUG_SHARE, method="higher")) + _CLEARANCE


def _named(rooms: list[Room], storeys: list[tuple[float, str]]) -> list[Room]:
    """Those without a name are numbered on their storey, as a plan is read."""
    levels = list[float]()
    for level in sorted(room.level for room in rooms):
        if not levels or level > levels[-1] + _STOREY_GAP:
            levels.append(level)
    numbers = np.searchsorted(levels, [room.level for room in rooms], side="right").tolist()

    def place(item: tuple[int, Room]) -> tuple[object, ...]:
        number, room = item
        left, _, _, top = room.outline.bounds
        return number, room.name, -round(top), left

    named, counts = [], Counter[int]()
    for number, room in sorted(zip(numbers, rooms, strict=True), key=place):
        counts[number] += 1
        below = [name for elevation, name in sorted(storeys) if elevation <= room.level + 0.5]
        storey = room.storey or (below[-1] if below else f"Storey {number}")
        name = room.name or f"Room {number}.{counts[number]:02}"
        named.append(replace(room, name=name, storey=storey))
    return named
