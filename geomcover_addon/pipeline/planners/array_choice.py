"""Chooses one of the generated arrays for each room."""

import math
from collections import defaultdict

import numpy as np

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, now
from ...common.notes import Code, Note, Remark
from ...coverage.verifier import RayVerifier
from ...model.question import Answer, Method, Question
from ...model.results import CoverageData
from ...placement.arrays.trials import brief_of
from ...settings.scene import Settings
from ...solvers.devices.numpy_device import NumpyDevice
from ...solvers.lighting.arrays import ArraySearch, Room
from ...solvers.lighting.brief import Brief
from ..glare import glare_readings, lamps_seen
from .array_offers import Offer, offer_of

_LEAST_SECONDS = 5.0  # with less, the search might not get to a first choice

_OUTDATED = Remark(
    Code.ARRAYS_OUTDATED,
    "The arrays of {names} were generated for another requirement, so better ones may exist. "
    "Generate again.",
)
_SITTING_OUT = Remark(Code.LAMPS_IN_NO_ARRAY, "In no array and not fixed, so sitting out: {names}.")
_OPTIMAL_RAN = Note(
    Code.OTHER_METHOD_RAN, "The method Optimal ran, because no other chooses among arrays."
)


def choose_arrays(
    coverage: CoverageData, question: Question, settings: Settings, verifier: RayVerifier
) -> Job[tuple[Answer, int]]:
    """The choice, and how many arrays it was made from."""
    sensors = coverage.snapshot.sensors
    offer = offer_of(coverage, settings)
    on_offer = {lamp for lamps in offer.options for lamp in lamps}
    fixed = [lamp for lamp in np.flatnonzero(question.fixed).tolist() if lamp not in on_offer]

    rooms = yield from _rooms(coverage, settings.goal, verifier, offer, fixed)
    search = ArraySearch(rooms, np.array([question.costs[lamps].sum() for lamps in offer.options]))
    choice = yield from search.best(now() + max(question.time_limit, _LEAST_SECONDS))
    dimmed = search.least_levels(choice.arrays) if settings.dimming else {}
    levels = dict.fromkeys(fixed, 1.0)
    for array in choice.arrays:
        levels |= dict.fromkeys(offer.options[array], dimmed.get(array, 1.0))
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
    return answer, offer.array_count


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
    coverage: CoverageData, goal: float, verifier: RayVerifier, offer: Offer, fixed: list[int]
) -> Job[list[Room]]:
    """The search's view of each room, by exact rays. The `fixed` lamps shine in any case."""
    groups = [*offer.options, fixed]
    fixed_group = len(offer.options)
    groups_of_lamp = defaultdict(list)
    for group, lamps in enumerate(groups):
        for lamp in lamps:
            groups_of_lamp[lamp].append(group)
    readings_by_room = _empty_readings(coverage, goal, list(offer.by_room))
    yield from _add_lux(coverage, verifier, groups_of_lamp, list(readings_by_room.values()))
    yield from _add_glare(coverage, groups_of_lamp, readings_by_room)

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
    groups_of_lamp: dict[int, list[int]],
    rooms: list[_Readings],
) -> Job[None]:
    """Adds each lamp's lux to its groups' readings, in every room that it reaches."""
    room_of_row = np.full(len(coverage.samples), -1)
    place_in_room = np.zeros(len(coverage.samples), int)
    for number, readings in enumerate(rooms):
        room_of_row[readings.rows] = number
        place_in_room[readings.rows] = np.arange(len(readings.rows))
    for done, (lamp, groups) in enumerate(groups_of_lamp.items()):
        rows = coverage.matrix.column(lamp).rows()
        rows = rows[room_of_row[rows] >= 0]
        lux = verifier.levels(lamp, rows)
        for number in np.unique(room_of_row[rows]):
            is_here = room_of_row[rows] == number
            for group in groups:
                rooms[number].of(group)[place_in_room[rows[is_here]]] += lux[is_here]
        yield Progress("Checking with exact rays", done / len(groups_of_lamp))


def _add_glare(
    coverage: CoverageData,
    groups_of_lamp: dict[int, list[int]],
    readings_by_room: dict[str, _Readings],
) -> Job[None]:
    """Adds each lamp's glare sums and backgrounds to its groups' readings, where it is seen."""
    seen = lamps_seen(coverage, list(groups_of_lamp))
    for done, (name, readings) in enumerate(readings_by_room.items()):
        if not readings.brief.view_count:
            continue
        after_the_lux = len(readings.brief.need)
        figures_by_lamp = np.hstack(glare_readings(coverage, name, seen[name]))
        for lamp, figures in zip(seen[name], figures_by_lamp, strict=True):
            for group in groups_of_lamp[lamp]:
                readings.of(group)[after_the_lux:] += figures
        yield Progress("Rating the glare", done / len(readings_by_room))
