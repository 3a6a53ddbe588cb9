"""Chooses one of the generated arrays for each room."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...building.array_labels import ArrayLabel, asked_of
from ...building.locating import rooms_of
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
    """A banned lamp rules its array out, and a pinned one all the array's rivals."""
    sensors = coverage.snapshot.sensors
    members = defaultdict(list)  # by the label's text
    for column, sensor in enumerate(sensors):
        if sensor.identity.array:
            members[sensor.identity.array].append(column)
    labelled = [(ArrayLabel.read(text), lamps) for text, lamps in members.items()]
    complete = [(label, lamps) for label, lamps in labelled if len(lamps) >= label.lamps]
    complete.sort(key=lambda entry: (entry[0].room, entry[0].rank))

    rivals = defaultdict(list)  # by room
    outdated_rooms = []
    homes = rooms_of(coverage.snapshot, [sensors[lamps[0]] for _, lamps in complete])
    for (label, lamps), room in zip(complete, homes, strict=True):
        if room is None or room.name not in coverage.target_rows:
            continue
        rivals[room.name].append(lamps)
        if label.asked != asked_of(room, settings):
            outdated_rooms.append(room.name)

    arrays: list[list[int]] = []
    by_room = {}
    for name, own in rivals.items():
        pinned = [lamps for lamps in own if any(sensors[lamp].identity.fixed for lamp in lamps)]
        first = len(arrays)
        arrays += pinned or own
        by_room[name] = list(range(first, len(arrays)))
    return _Offer(arrays, by_room, outdated_rooms)


class _Readings:
    """What each group of lamps gives one room, in the order that its `Brief` reads."""

    def __init__(self, brief: Brief) -> None:
        self.brief = brief
        self.by_group: dict[int, Array] = {}

    def of(self, group: int) -> Array:
        """To add to: the lux at each sample, then each view's glare sum and background."""
        size = len(self.brief.need) + 2 * self.brief.views
        return self.by_group.setdefault(group, np.zeros(size))


def _rooms(
    coverage: CoverageData, goal: float, verifier: RayVerifier, offer: _Offer, fixed: list[int]
) -> Job[list[Room]]:
    """The search's view of each room, by exact rays. The `fixed` lamps shine in any case."""
    samples, requirements = coverage.samples, coverage.requirements
    is_judged = (requirements.on_grid | (requirements.asked > 0)) & ~requirements.exempt
    room_of_row = np.full(len(samples), -1)
    place_in_room = np.zeros(len(samples), int)
    readings: list[_Readings] = []
    for number, name in enumerate(offer.by_room):
        target = coverage.target_named(name)
        rows = coverage.target_rows[name]
        # An upper limit holds between the grid's points too.
        rows = rows[~requirements.exempt[rows]] if target.limits.most else rows[is_judged[rows]]
        room_of_row[rows] = number
        place_in_room[rows] = np.arange(len(rows))
        observers = coverage.observers.get(name)
        readings.append(_Readings(brief_of(target, samples, requirements, rows, goal, observers)))

    groups = [*offer.arrays, fixed]
    group_of = {lamp: group for group, lamps in enumerate(groups) for lamp in lamps}
    for done, (lamp, group) in enumerate(group_of.items()):
        rows = coverage.matrix.column(lamp).rows()
        rows = rows[room_of_row[rows] >= 0]
        lux = verifier.levels(lamp, rows)
        for number in np.unique(room_of_row[rows]):
            is_here = room_of_row[rows] == number
            readings[number].of(group)[place_in_room[rows[is_here]]] += lux[is_here]
        yield Progress("Checking with exact rays", done / len(group_of))

    seen = lamps_seen(coverage, list(group_of))
    for number, (name, own) in enumerate(zip(offer.by_room, readings, strict=True)):
        if own.brief.views:
            rated = np.hstack(glare_readings(coverage, name, seen[name]))
            for lamp, figures in zip(seen[name], rated, strict=True):
                own.of(group_of[lamp])[len(own.brief.need) :] += figures
            yield Progress("Rating the glare", number / len(readings))

    rooms = []
    fixed_group = len(offer.arrays)
    for options, own in zip(offer.by_room.values(), readings, strict=True):
        from_fixed = own.of(fixed_group)
        del own.by_group[fixed_group]
        if len(own.brief.need):
            rooms.append(Room(own.brief, options, from_fixed, own.by_group))
    return rooms
