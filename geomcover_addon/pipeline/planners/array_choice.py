"""Chooses one of the generated arrays for each room."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...building.array_labels import ArrayLabel, requirements_digest
from ...building.locating import rooms_of
from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, now
from ...common.notes import Code, Note, Remark
from ...coverage.verifier import RayVerifier
from ...model.question import Answer, Method, Question
from ...model.results import CoverageData
from ...model.sensor import Sensor, origins_of
from ...placement.arrays.trials import brief_of
from ...settings.scene import Settings
from ...solvers.devices.numpy_device import NumpyDevice
from ...solvers.lighting.arrays import ArraySearch, Room
from ...solvers.lighting.brief import Brief
from ..glare import glare_readings, lamps_seen

_LEAST_SECONDS = 5.0  # with less, the search might not get to a first choice
_SMALLEST_HOUSING = 0.1  # metres, for a lamp that is given as a point
_SAME_CEILING = 0.5  # metres. A lamp that is further below another is on a desk or a wall

_OUTDATED = Remark(
    Code.ARRAYS_OUTDATED,
    "The arrays of {names} were generated for another requirement, so better ones may exist. "
    "Generate again.",
)
_SITTING_OUT = Remark(Code.LAMPS_IN_NO_ARRAY, "In no array and not fixed, so sitting out: {names}.")
_OPTIMAL_RAN = Note(
    Code.OTHER_METHOD_RAN, "The method Optimal ran, because no other chooses among arrays."
)


@dataclass(frozen=True)
class _Offer:
    """The arrays that can be chosen."""

    arrays: list[list[int]]  # the columns of each one's lamps
    by_room: dict[str, list[int]]  # places in `arrays`
    outdated_rooms: list[str]


def choose_arrays(
    coverage: CoverageData, question: Question, settings: Settings, verifier: RayVerifier
) -> Job[tuple[Answer, int]]:
    """The choice, and how many arrays it was made from."""
    sensors = coverage.snapshot.sensors
    offer = _offer(coverage, settings)
    on_offer = {lamp for lamps in offer.arrays for lamp in lamps}
    fixed = [lamp for lamp in np.flatnonzero(question.fixed).tolist() if lamp not in on_offer]

    rooms = yield from _rooms(coverage, settings.goal, verifier, offer, fixed)
    search = ArraySearch(rooms, np.array([question.costs[lamps].sum() for lamps in offer.arrays]))
    choice = yield from search.best(now() + max(question.time_limit, _LEAST_SECONDS))
    dimmed = search.least_levels(choice.arrays) if settings.dimming else {}
    levels = dict.fromkeys(fixed, 1.0)
    for array in choice.arrays:
        levels |= dict.fromkeys(offer.arrays[array], dimmed.get(array, 1.0))
    selected = sorted(levels)
    if 0 < question.max_sensors < len(selected):
        raise GeomCoverError(
            f"The arrays take {len(selected)} lamps, but Max Sensors is {question.max_sensors}. "
            "Raise it, use a stronger lamp, or choose another layout."
        )

    notes = _OUTDATED.on(offer.outdated_rooms)
    loose = (sensor for sensor in sensors if not sensor.identity.array)
    notes += _SITTING_OUT.on(sensor.name for sensor in loose if not sensor.identity.fixed)
    if question.method is not Method.OPTIMAL:
        notes.append(_OPTIMAL_RAN)
    cost = math.fsum(question.costs[selected])
    bound = cost if choice.proven else min(cost, choice.bound + question.costs[fixed].sum())
    answer = Answer(
        selected=selected,
        levels=[levels[lamp] for lamp in selected],
        cost=cost,
        lower_bound=bound,
        proven=choice.proven,
        device=NumpyDevice.name,
        is_settled=choice.proven,
        notes=tuple(notes),
    )
    return answer, len(offer.arrays)


def _offer(coverage: CoverageData, settings: Settings) -> _Offer:
    """The arrays to choose among. A ban on a lamp rules out its array, and a pin all rivals."""
    sensors = coverage.snapshot.sensors
    members = defaultdict(list)  # by the label's text
    for column, sensor in enumerate(sensors):
        if sensor.identity.array:
            members[sensor.identity.array].append(column)
    labelled = [(ArrayLabel.read(text), lamps) for text, lamps in members.items()]
    # A banned lamp is not among the sensors, which leaves its array short.
    complete = [(label, lamps) for label, lamps in labelled if len(lamps) >= label.lamps]
    complete.sort(key=lambda entry: (entry[0].room, entry[0].rank))

    rivals = defaultdict(list)  # by room
    outdated_rooms = []
    firsts = [sensors[lamps[0]] for _, lamps in complete]
    loose = [sensor for sensor in sensors if sensor.identity.fixed and not sensor.identity.array]
    homes = rooms_of(coverage.snapshot, [*firsts, *loose])
    for (label, lamps), room in zip(complete, homes[: len(firsts)], strict=True):
        if room is None or room.name not in coverage.target_rows:
            continue
        rivals[room.name].append(lamps)
        if label.asked != requirements_digest(room, settings):
            outdated_rooms.append(room.name)

    rooms_with_loose = {room.name for room in homes[len(firsts) :] if room is not None}
    arrays: list[list[int]] = []
    by_room = {}
    for name, room_arrays in rivals.items():
        pinned = [
            lamps for lamps in room_arrays if any(sensors[lamp].identity.fixed for lamp in lamps)
        ]
        first = len(arrays)
        allowed = pinned or room_arrays
        if name in rooms_with_loose and not pinned:
            # The lamps that are there may do by themselves, and take the place of any they overlap.
            allowed = [[], *(_clear_of(loose, sensors, lamps) for lamps in allowed)]
        arrays += allowed
        by_room[name] = list(range(first, len(arrays)))
    return _Offer(arrays, by_room, outdated_rooms)


def _clear_of(others: list[Sensor], sensors: tuple[Sensor, ...], lamps: list[int]) -> list[int]:
    """Those of an array's lamps that overlap none of the others, seen along their own axis."""
    first = sensors[lamps[0]]
    offsets = origins_of([sensors[lamp] for lamp in lamps])[:, None] - origins_of(others)
    gaps = np.abs(offsets @ first.identity.axes)  # (lamps, others, 3)
    sizes = np.array([other.footprint.size for other in others])
    least_gaps = np.maximum((sizes + first.footprint.size) / 2, _SMALLEST_HOUSING)
    overlap = (gaps[..., :2] < least_gaps).all(axis=2) & (gaps[..., 2] < _SAME_CEILING)
    return np.compress(~overlap.any(axis=1), lamps).tolist()


class _Readings:
    """What each group of lamps gives one room. A group is an array, or all the fixed lamps."""

    def __init__(self, brief: Brief, rows: Array) -> None:
        self.brief = brief
        self.rows = rows  # of the room's samples that are judged
        # In the order that the brief reads: the lux at each of those samples, then each view's
        # glare sum, then each view's background.
        self.by_group: dict[int, Array] = {}

    def of(self, group: int) -> Array:
        """A group's readings, to add to. They start at zero."""
        size = len(self.brief.need) + 2 * self.brief.view_count
        return self.by_group.setdefault(group, np.zeros(size))


def _rooms(
    coverage: CoverageData, goal: float, verifier: RayVerifier, offer: _Offer, fixed: list[int]
) -> Job[list[Room]]:
    """The search's view of each room, by exact rays. The `fixed` lamps shine in any case."""
    groups = [*offer.arrays, fixed]
    fixed_group = len(offer.arrays)
    group_of_lamp = {lamp: group for group, lamps in enumerate(groups) for lamp in lamps}
    readings_by_room = _empty_readings(coverage, goal, list(offer.by_room))
    yield from _add_lux(coverage, verifier, group_of_lamp, list(readings_by_room.values()))
    yield from _add_glare(coverage, group_of_lamp, readings_by_room)

    rooms = []
    for name, readings in readings_by_room.items():
        from_fixed = readings.of(fixed_group)
        del readings.by_group[fixed_group]
        if len(readings.brief.need):
            rooms.append(Room(readings.brief, offer.by_room[name], from_fixed, readings.by_group))
    return rooms


def _empty_readings(coverage: CoverageData, goal: float, names: list[str]) -> dict[str, _Readings]:
    """For each of the named rooms: what it asks for, with no light in it yet."""
    requirements = coverage.requirements
    is_judged = (requirements.on_grid | (requirements.asked > 0)) & ~requirements.exempt
    readings_by_room = {}
    for name in names:
        target = coverage.target_named(name)
        rows = coverage.target_rows[name]
        # An upper limit holds between the grid's points too.
        rows = rows[~requirements.exempt[rows]] if target.limits.most else rows[is_judged[rows]]
        observers = coverage.observers.get(name)
        brief = brief_of(target, coverage.samples, requirements, rows, goal, observers)
        readings_by_room[name] = _Readings(brief, rows)
    return readings_by_room


def _add_lux(
    coverage: CoverageData,
    verifier: RayVerifier,
    group_of_lamp: dict[int, int],
    rooms: list[_Readings],
) -> Job[None]:
    """Adds each lamp's lux to its group's readings, in every room that it reaches."""
    room_of_row = np.full(len(coverage.samples), -1)
    place_in_room = np.zeros(len(coverage.samples), int)
    for number, readings in enumerate(rooms):
        room_of_row[readings.rows] = number
        place_in_room[readings.rows] = np.arange(len(readings.rows))
    for done, (lamp, group) in enumerate(group_of_lamp.items()):
        rows = coverage.matrix.column(lamp).rows()
        rows = rows[room_of_row[rows] >= 0]
        lux = verifier.levels(lamp, rows)
        for number in np.unique(room_of_row[rows]):
            is_here = room_of_row[rows] == number
            rooms[number].of(group)[place_in_room[rows[is_here]]] += lux[is_here]
        yield Progress("Checking with exact rays", done / len(group_of_lamp))


def _add_glare(
    coverage: CoverageData, group_of_lamp: dict[int, int], readings_by_room: dict[str, _Readings]
) -> Job[None]:
    """Adds each lamp's glare sums and backgrounds to its group's readings, where it is seen."""
    seen = lamps_seen(coverage, list(group_of_lamp))
    for done, (name, readings) in enumerate(readings_by_room.items()):
        if not readings.brief.view_count:
            continue
        after_the_lux = len(readings.brief.need)
        figures_by_lamp = np.hstack(glare_readings(coverage, name, seen[name]))
        for lamp, figures in zip(seen[name], figures_by_lamp, strict=True):
            readings.of(group_of_lamp[lamp])[after_the_lux:] += figures
        yield Progress("Rating the glare", done / len(readings_by_room))
