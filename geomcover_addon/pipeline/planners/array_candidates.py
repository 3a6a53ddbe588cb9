"""Generates a few arrays for each room and each kind of lamp."""

from collections import defaultdict

import numpy as np

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job
from ...common.notes import Code, Note, Remark
from ...model.sensor import Sensor
from ...placement.arrays.trials import LitArray
from ...placement.rules import Rules
from ...placement.space import Space
from ...sensors.lamp import Lamp
from ...settings.scene import Settings
from ...workers.crew import mapped
from ..measuring.lighting import LitSite
from .array_advice import advice_notes
from .array_rooms import ArraySite, Guesses, RoomArrays
from .planner import Generated

# Metres along X, Y and Z between rooms that may light each other much: through a doorway, or
# from a gallery one storey up.
_NEIGHBOURHOOD = (1.5, 1.5, 4.5)

_NOT_LEVEL = Remark(
    Code.FLOOR_NOT_LEVEL,
    "Arrays are for rooms and for flat, level targets, so none was made for {names}.",
)
_NONE_FITS = Remark(
    Code.NO_LAMP_FITS,
    "No lamp fits under the ceiling of {names}. Use a smaller one or a shorter Suspension, or "
    "lower Lowest.",
)
_NO_CEILING = Remark(
    Code.NO_CEILING, "There is no ceiling over {names}, so no light returns from above its lamps."
)
_HUNG_LOW = Remark(
    Code.HUNG_LOW,
    "Arrays hang {lamps:g} m over the floor, well under the ceiling at {ceiling:g} m, in {names}. "
    "Highest holds them there: raise it under Placement, or with --height-max, and generate again.",
)


def array_candidates(
    space: Space, lit: LitSite, rules: Rules, templates: list[Sensor], settings: Settings
) -> Job[Generated]:
    """The lamps of a few arrays for each room, and notes on the rooms that got none."""
    lamps = [lamp for lamp in templates if isinstance(lamp, Lamp) and lamp.lumens]
    if len(lamps) < len(templates):
        raise GeomCoverError(
            "Only lamps that shine go in arrays, and no suns. Check that Maintenance Factor is "
            "above 0, or choose other templates or another layout."
        )
    is_open = space.requirements.is_open
    asking = [area for area in lit.areas if is_open[area.rows].any()]
    to_light = {area.target if area.room is None else area.room for area in asking}
    numbers = [number for number, area in enumerate(lit.areas) if area.target in to_light]
    site = ArraySite(space=space, lit=lit, rules=rules, lamps=lamps, settings=settings)
    rooms = yield from _tried(site, numbers)

    level_targets = {area.target for area in lit.areas}
    open_targets = np.unique(space.samples.target[is_open])
    not_level = [index for index in open_targets if index not in level_targets]
    notes = _NOT_LEVEL.on(space.snapshot.targets[index].name for index in not_level)
    notes += _NONE_FITS.on(room.name for room in rooms if not room.poses)
    notes += _NO_CEILING.on(room.name for room in rooms if room.lacks_a_ceiling)
    notes += _height_notes(rooms)
    notes += advice_notes([room.advice for room in rooms if room.advice is not None])
    return Generated([pose for room in rooms for pose in room.poses], notes)


def _tried(site: ArraySite, numbers: list[int]) -> Job[list[RoomArrays]]:
    for number in numbers:
        site.check_overruling(number)
    areas = [site.lit.areas[number] for number in numbers]
    likely: list[LitArray | None] = [None] * len(numbers)
    if len(numbers) > 1:
        likely = yield from mapped(ArraySite.likely_lighting, site, numbers, "Fitting arrays")
    neighbours = _neighbours([site.space.samples.points[area.rows] for area in areas])
    items = [
        Guesses(
            number=number, own=own, beside=[each for other in others if (each := likely[other])]
        )
        for number, own, others in zip(numbers, likely, neighbours, strict=True)
    ]
    efforts = [area.outline.area for area in areas]
    return (yield from mapped(ArraySite.arrays, site, items, "Trying arrays", efforts))


def _neighbours(points_by_room: list[Array]) -> list[Array]:
    """For each room, the numbers of those beside it, by the boxes around their samples."""
    lows = np.array([points.min(axis=0) for points in points_by_room])
    highs = np.array([points.max(axis=0) for points in points_by_room])
    neighbours = []
    for number, (low, high) in enumerate(zip(lows, highs, strict=True)):
        is_beside = (np.maximum(lows - high, low - highs) < _NEIGHBOURHOOD).all(axis=1)
        is_beside[number] = False
        neighbours.append(np.flatnonzero(is_beside))
    return neighbours


def _height_notes(rooms: list[RoomArrays]) -> list[Note]:
    """On those whose lamps Highest keeps well under the ceiling. Rooms of one height share one."""
    names_by_heights = defaultdict(list)
    for room in rooms:
        if room.poses and room.hung_low is not None:
            names_by_heights[room.hung_low].append(room.name)
    notes = []
    for (of_lamps, of_ceiling), names in names_by_heights.items():
        notes += _HUNG_LOW.on(names, lamps=of_lamps, ceiling=of_ceiling)
    return notes
