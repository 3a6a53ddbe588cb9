"""Generates the arrays of every room, and later chooses among them."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..building.array_labels import ArrayLabel, asked_of
from ..building.locating import rooms_of
from ..common.arrays import Array
from ..common.errors import GeomCoverError, quoted
from ..common.jobs import Job, Progress, now, shown_as
from ..coverage.verifier import RayVerifier
from ..model.question import Method, Question, SolutionData
from ..model.results import CoverageData, PlanData
from ..model.sensor import Sensor
from ..placement.arrays.lattices import Ceiling
from ..placement.arrays.trials import RoomTrials, brief_of
from ..placement.rules import Pose, Rules
from ..placement.space import Space
from ..sensors.lamp import Lamp
from ..settings.scene import Settings
from ..solvers.lighting.arrays import ArraySearch, Room
from .lighting import LitSite
from .verdicts import glare_readings, lamps_seen

_LEAST_SECONDS = 5.0
_OVERLIT = 1.5  # one step on the scale of EN 12464-1
_NEIGHBOURHOOD = (1.5, 1.5, 4.5)  # metres between rooms that may light each other much


def array_candidates(
    space: Space, rules: Rules, templates: list[Sensor], lit: LitSite, settings: Settings
) -> Job[tuple[list[Pose], list[str]]]:
    """The lamps of a few arrays for each room and template, and notes."""
    lamps = [lamp for lamp in templates if isinstance(lamp, Lamp) and lamp.lumens]
    if len(lamps) < len(templates):
        raise GeomCoverError(
            "Only lamps that shine go in arrays, and no suns. Choose other templates or another "
            "layout."
        )
    targets, samples = space.snapshot.targets, space.samples
    poses, bare, unroofed = list[Pose](), [], []
    areas = [area for area in lit.areas if samples.is_open[area.rows].any()]
    rooms, ceilings, guesses = [], [], []
    for done, area in enumerate(areas):
        observers = lit.observers.get(targets[area.target].name)
        rooms.append(RoomTrials(space, area, settings.goal, lit.bounce, observers))
        ceilings.append([Ceiling(space, rules, area, lamp) for lamp in lamps])
        guesses.append(rooms[-1].nominal(ceilings[-1][0], lamps[0]) if len(areas) > 1 else None)
        yield Progress("Fitting arrays", done / len(areas))
    points = [samples.points[area.rows] for area in areas]
    lows, highs = (
        np.reshape([f(own, axis=0) for own in points], (-1, 3)) for f in (np.min, np.max)
    )
    for done, area in enumerate(areas):
        target, found = targets[area.target], []
        gaps = np.maximum(lows - highs[done], lows[done] - highs)
        near = np.flatnonzero((gaps < _NEIGHBOURHOOD).all(axis=1))
        beside = [guess for other in near if other != done and (guess := guesses[other])]
        for number, (lamp, ceiling) in enumerate(zip(lamps, ceilings[done], strict=True)):
            progress = Progress("Trying arrays", done / len(areas), target.name)
            trials = yield from shown_as(rooms[done].short_list(ceiling, lamp, beside), progress)
            found += [(number, ceiling.axes, trial.lattice) for trial in trials]
            unroofed += [target.name] * ceiling.is_missing
        for rank, (number, axes, lattice) in enumerate(found):
            shape = list(lattice.counts), [round(step, 4) for step in lattice.spacing]
            label = ArrayLabel(
                target.name, rank, len(lattice.places), *shape, asked_of(target, settings)
            )
            model = replace(lamps[number].identity, axes=axes, array=str(label))
            identities = (replace(model, origin=place) for place in lattice.places)
            poses += [Pose(number, "", lamps[number].posed(identity)) for identity in identities]
        bare += [target.name] * (not found)
    level = {area.target for area in lit.areas}
    asking = np.unique(samples.target[samples.is_open])
    notes = {
        "Arrays are for flat, level floors, so none was made for {}.": [
            targets[index].name for index in asking if index not in level
        ],
        "No lamp fits under the ceiling of {}. Use a smaller one, or lower Lowest.": bare,
        "There is no ceiling over {}, so no light returns from above its lamps.": unroofed,
    }
    return poses, [note.format(quoted(names)) for note, names in notes.items() if names]


def solve_arrays(
    coverage: CoverageData, question: Question, settings: Settings, verifier: RayVerifier
) -> Job[tuple[SolutionData, int]]:
    """The choice, and how many arrays it was made from. The caller scores it."""
    sensors, notes = coverage.snapshot.sensors, list[str]()
    arrays, options = _whole_arrays(coverage, settings, notes)
    loose = [n for n, sensor in enumerate(sensors) if not sensor.identity.array]
    used = {lamp for lamps in arrays for lamp in lamps}
    fixed = [n for n, sensor in enumerate(sensors) if sensor.identity.fixed and n not in used]
    if idle := [sensors[n].name for n in loose if n not in fixed]:
        notes.append(f"In no array and not fixed, so sitting out: {quoted(idle)}.")
    rooms = yield from _rooms(coverage, settings, verifier, [*arrays, fixed], options)
    search = ArraySearch(rooms, np.array([question.costs[lamps].sum() for lamps in arrays]))
    choice = yield from search.best(now() + max(question.time_limit, _LEAST_SECONDS))
    dimmed = search.least_levels(choice.arrays) if settings.dimming else {}
    levels = dict.fromkeys(fixed, 1.0)
    levels |= {lamp: dimmed.get(array, 1.0) for array in choice.arrays for lamp in arrays[array]}
    selected = sorted(levels)
    if 0 < question.max_sensors < len(selected):
        raise GeomCoverError(
            f"The arrays take {len(selected)} lamps, but Max Sensors is {question.max_sensors}. "
            "Raise it, use a stronger lamp, or choose another layout."
        )
    if question.method is not Method.OPTIMAL:
        notes.append("The method Optimal ran, because no other chooses among arrays.")
    cost = math.fsum(question.costs[selected])
    solution = SolutionData(
        selected=selected,
        levels=[levels[lamp] for lamp in selected],
        cost=cost,
        covered=0.0,
        uncoverable=0.0,
        lower_bound=cost
        if choice.proven
        else min(cost, choice.bound + question.costs[fixed].sum()),
        proven=choice.proven,
        goal_met=False,
        device="NumPy",
        notes=tuple(notes),
        curve=[],
        alternatives=[],
        is_settled=choice.proven,
    )
    return solution, len(arrays)


def overlit_notes(plan: PlanData, settings: Settings) -> list[str]:
    samples, names = plan.coverage.samples, []
    for name, rows in plan.coverage.target_rows.items():
        asked = plan.coverage.snapshot.targets[samples.target[rows[0]]].limits.average
        grid = rows[samples.on_grid[rows]]
        if asked and len(grid) and plan.levels[grid].mean() > _OVERLIT * asked:
            names.append(name)
    note = (
        f"Over {_OVERLIT:g} times as bright as asked, because no sparser array passes: "
        f"{quoted(names)}. Turn on Dimming, or add a product with fewer lumens."
    )
    return [note] if names and not settings.dimming else []


def _whole_arrays(
    coverage: CoverageData, settings: Settings, notes: list[str]
) -> tuple[list[list[int]], dict[str, list[int]]]:
    """Each array's lamps, and each room's arrays. A ban rules one out, and a pin all its rivals."""
    snapshot, members = coverage.snapshot, defaultdict(list)
    for number, sensor in enumerate(snapshot.sensors):
        members[sensor.identity.array].append(number)
    labels = {text: ArrayLabel.read(text) for text in members if text}
    whole = [text for text, label in labels.items() if len(members[text]) >= label.lamps]
    whole.sort(key=lambda text: (labels[text].room, labels[text].rank))
    by_room, stale = defaultdict(list), []
    homes = rooms_of(snapshot, [snapshot.sensors[members[text][0]] for text in whole])
    for text, room in zip(whole, homes, strict=True):
        if room is not None and room.name in coverage.target_rows:
            by_room[room.name].append(members[text])
            stale += [room.name] * (labels[text].asked != asked_of(room, settings))
    if stale:
        notes.append(
            f"The arrays of {quoted(stale)} were generated for another requirement, so better "
            "ones may exist. Generate again."
        )
    arrays, options = list[list[int]](), {}
    for name, own in by_room.items():
        own = [
            lamps for lamps in own if any(snapshot.sensors[n].identity.fixed for n in lamps)
        ] or own
        options[name] = list(range(len(arrays), len(arrays) + len(own)))
        arrays += own
    return arrays, options


def _rooms(
    coverage: CoverageData,
    settings: Settings,
    verifier: RayVerifier,
    groups: list[list[int]],
    options: dict[str, list[int]],
) -> Job[list[Room]]:
    """The last of the groups of lamps is the fixed ones."""
    samples, targets = coverage.samples, {t.name: t for t in coverage.snapshot.targets}
    judged, rows_of = (samples.on_grid | (samples.asked > 0)) & ~samples.exempt, {}
    home, slot = np.full(len(samples), -1), np.zeros(len(samples), int)
    for number, name in enumerate(options):
        rows = coverage.target_rows[name]
        rows_of[name] = rows = rows[
            ~samples.exempt[rows] if targets[name].limits.most else judged[rows]
        ]
        home[rows], slot[rows] = number, np.arange(len(rows))
    briefs = [
        brief_of(targets[name], samples, rows, settings.goal, coverage.observers.get(name))
        for name, rows in rows_of.items()
    ]
    given: list[dict[int, Array]] = [{} for _ in briefs]

    def readings(room: int, group: int) -> Array:
        size = len(briefs[room].need) + 2 * briefs[room].views
        return given[room].setdefault(group, np.zeros(size))

    group_of = {lamp: group for group, lamps in enumerate(groups) for lamp in lamps}
    for done, (lamp, group) in enumerate(group_of.items()):
        rows = coverage.matrix.column(lamp).rows()
        rows = rows[home[rows] >= 0]
        lux = verifier.levels(lamp, rows)
        for room in np.unique(home[rows]):
            readings(room, group)[slot[rows[home[rows] == room]]] += lux[home[rows] == room]
        yield Progress("Checking with exact rays", done / len(group_of))
    seen = lamps_seen(coverage, list(group_of))
    for room, name in enumerate(options):
        if briefs[room].views:
            rated = np.hstack(glare_readings(coverage, name, seen[name]))
            for lamp, own in zip(seen[name], rated, strict=True):
                readings(room, group_of[lamp])[len(briefs[room].need) :] += own
            yield Progress("Rating the glare", room / len(options))
    bases = [readings(room, len(groups) - 1) for room in range(len(briefs))]
    for own in given:
        del own[len(groups) - 1]
    rooms = map(Room, briefs, options.values(), bases, given)
    return [room for room in rooms if len(room.brief.need)]
