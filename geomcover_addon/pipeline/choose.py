"""From a coverage to a plan."""

from collections import Counter
from dataclasses import astuple

import numpy as np

from ..arrays import Array
from ..coverage.helpers.crew import Crew
from ..coverage.referee import RayReferee
from ..errors import GeomCoverError, quoted
from ..jobs import Job, Progress, timed
from ..modes import MODES
from ..results import Coverage, Plan
from ..sensors.base import Identity
from ..sensors.camera import Camera
from ..sensors.lamp import Light
from ..settings import Settings
from ..snapshot import Snapshot
from ..solvers.limits import Breach, Group, Limits
from ..solvers.problem import need_of
from ..solvers.question import Question, Solution, Wishes
from ..solvers.solve import Lighting, solve_matrix
from ..solvers.zoned import ZonedTask, solve_zones
from .verdicts import scored, verdicts

_CLIP_PROBES = 4096


def question_of(snapshot: Snapshot, settings: Settings) -> Question:
    """Checked before the long work starts."""
    sensors = [sensor.about for sensor in snapshot.sensors]
    fixed = [about.name for about in sensors if about.fixed]
    if 0 < settings.max_sensors < len(fixed):
        raise GeomCoverError(
            f"{len(fixed)} sensors are fixed ({quoted(fixed)}), but Max Sensors is "
            f"{settings.max_sensors}. Raise it, or free some of them."
        )
    limited = [target.name for target in snapshot.targets if target.limits.any]
    if limited and settings.method != "OPTIMAL":
        raise GeomCoverError(
            f"{settings.method.title()} cannot honour the upper limit, average or uniformity of "
            f"{quoted(limited)}. Use the method Optimal, or set those to 0."
        )
    wishes = Wishes(
        count=settings.alternatives,
        rank=settings.rank,
        max_cost=settings.max_cost,
        min_spacing=settings.min_spacing * snapshot.frame.metres_per_unit,
        positions=np.array([about.origin for about in sensors]),
    )
    return Question(
        method=settings.method,
        costs=np.array([about.cost for about in sensors]),
        fixed=np.array([about.fixed for about in sensors]),
        goal=settings.goal,
        max_sensors=settings.max_sensors,
        time_limit=settings.time_limit,
        device=settings.device,
        mounts=_mount_numbers(sensors),
        wishes=wishes if settings.method == "EXHAUSTIVE" else Wishes(),
    )


def _mount_numbers(sensors: list[Identity]) -> Array | None:
    names = [about.mount or f"\0{index}" for index, about in enumerate(sensors)]
    installed = Counter(name for name, about in zip(names, sensors, strict=True) if about.fixed)
    if crowded := [name for name, count in installed.items() if count > 1]:
        raise GeomCoverError(
            f"Several fixed sensors share the mount {quoted(crowded)}. Free all but one, or clear "
            "their Mount."
        )
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return np.array([numbers[name] for name in names]) if len(numbers) < len(names) else None


def choose(
    coverage: Coverage, question: Question, settings: Settings, crew: Crew | None = None
) -> Job[Plan]:
    _check_reach(coverage, settings)
    matrix, samples, seconds = coverage._matrix, coverage._samples, dict(coverage.seconds)
    referee = RayReferee(matrix, coverage._snapshot.sensors, coverage._rays, crew)
    if settings.scope == "EACH":
        solution = yield from _for_each_target(coverage, question, settings, referee, seconds)
    else:
        lighting, coverable = lighting_of(coverage, settings, referee), coverage.coverable
        with timed(seconds, "solve"):
            solution = yield from solve_matrix(
                matrix, samples.required, samples.areas, question, coverable, referee, lighting
            )
    return (yield from finished(coverage, solution, settings, referee, seconds))


def _for_each_target(
    coverage: Coverage,
    question: Question,
    settings: Settings,
    referee: RayReferee,
    seconds: dict[str, float],
) -> Job[Solution]:
    samples, groups = coverage._samples, _limit_groups(coverage)
    counts = samples.is_open
    for group in groups:
        counts[group.samples] = True
    zone_of = np.full(len(samples), -1, np.int32)
    for zone, rows in enumerate(coverage._target_rows.values()):
        zone_of[rows[counts[rows]]] = zone
    with timed(seconds, "check"):
        # A sensor in a building reaches few samples, so all of them can have a ray.
        exact = yield from referee.exact_matrix(counts, coverage.engine == "RAYS")
    task = ZonedTask(
        exact,
        samples.required * counts,
        samples.areas,
        zone_of,
        groups,
        _powers(coverage, settings),
    )
    with timed(seconds, "solve"):
        return (yield from solve_zones(task, question))


def finished(
    coverage: Coverage,
    solution: Solution,
    settings: Settings,
    referee: RayReferee,
    seconds: dict[str, float],
    given: bool = False,
) -> Job[Plan]:
    """Adds what the chosen sensors give each sample, by exact rays, and the verdicts."""
    need, areas = need_of(coverage.required, coverage._matrix.binary), coverage.areas
    with timed(seconds, "check"):
        chosen = np.array(solution.selected, int)
        levels = yield from referee.dimmed_totals(np.bincount(chosen, solution.levels, 1))
        spare, alone = np.where(need > 0, levels - need, -1), []
        clipping = []
        reachable = float(areas[(need > 0) & coverage.coverable].sum()) or 1
        for sensor, level in zip(solution.selected, solution.levels, strict=True):
            rows, own = yield from referee.column(sensor)
            needed = (spare[rows] >= 0) & (spare[rows] < own * level)
            alone.append(100 * float(areas[rows[needed]].sum()) / reachable)
            if isinstance(camera := coverage._snapshot.sensors[sensor], Camera):
                seen = rows[own > 0]
                probes = seen[:: max(1, len(seen) // _CLIP_PROBES)]
                if coverage._rays.sees_through_near_clip(camera.eyes[0], probes):
                    clipping.append(camera.name)
            yield Progress("Checking with exact rays", len(alone) / len(chosen))
        notes = [*coverage.notes, *solution.notes, *_clip_notes(clipping)]
        if settings.scope != "EACH":  # where each target's verdict names its own
            notes += [_breach_note(coverage, breach) for breach in solution._breaches]
    satisfied = levels >= need
    whole, each = verdicts(coverage, levels, satisfied, settings.goal)
    if settings.scope == "EACH" or given:
        solution = scored(solution, coverage, satisfied, settings, each)
    return Plan(
        coverage, solution, tuple(notes), seconds, levels, satisfied, settings, alone, whole, each
    )


def lighting_of(coverage: Coverage, settings: Settings, referee: RayReferee) -> Lighting | None:
    groups, powers = _limit_groups(coverage), _powers(coverage, settings)
    if not groups and powers is None:
        return None
    return Lighting(Limits(groups, coverage.areas, coverage.coverable, referee), powers)


def _limit_groups(coverage: Coverage) -> list[Group]:
    limits = {t.name: t.limits for t in coverage._snapshot.targets if t.limits.any}
    groups = (
        Group(name, rows[~coverage._samples.exempt[rows]], *astuple(limits[name]))
        for name, rows in (coverage._target_rows.items() if limits else ())
        if name in limits
    )
    return [group for group in groups if len(group.samples)]


def _powers(coverage: Coverage, settings: Settings) -> Array | None:
    """Each lamp's at full level, or None unless lamps may be dimmed."""
    if not settings.dimming or settings.mode != "LAMPS":
        return None
    lamps = [lamp for lamp in coverage._snapshot.sensors if isinstance(lamp, Light)]
    by_watts = all(lamp.watts or lamp.about.fixed for lamp in lamps)
    return np.array([max(lamp.watts if by_watts else lamp.lumens, 1e-6) for lamp in lamps])


def _check_reach(coverage: Coverage, settings: Settings) -> None:
    mode, targets = MODES[settings.mode], coverage._snapshot.targets
    names, tag = quoted(target.name for target in targets), mode.tag.replace("_", " ").title()
    wanted = coverage.required > 0
    if not wanted.any():
        raise GeomCoverError(
            f"No part of {names} needs covering. Raise {tag}, or paint its requirement."
        )
    if settings.scope == "EACH" and not coverage._samples.is_open.any():
        raise GeomCoverError(f"All of {names} is built over. {' '.join(coverage.notes)}".strip())
    if not len(coverage._matrix.blocks):
        verb = "sees" if settings.mode == "CAMERAS" else "reaches"
        raise GeomCoverError(
            f"None of the {mode.plural} ({quoted(coverage.sensors)}) {verb} any of {names}. "
            f"{mode.advice}, and check the target's Side. {' '.join(coverage.notes)}".strip()
        )
    if not (wanted & coverage.coverable).any():
        raise GeomCoverError(
            f"All the {mode.plural} together give no part of {names} what it needs. "
            f"Add candidates, or lower {tag}."
        )


def _breach_note(coverage: Coverage, breach: Breach) -> str:
    place = ""
    if len(breach.samples):
        point = coverage._snapshot.frame.to_model(coverage._samples.points[breach.samples[0]])
        place = " at ({:.2f}, {:.2f}, {:.2f})".format(*point)
    found, limit, name = breach.value, breach.limit, breach.group
    return {
        "most": f'"{name}" gets {found:.0f} lx{place}, over its limit of {limit:g} lx.',
        "average": f'"{name}" averages {found:.0f} lx, under the {limit:g} lx that it needs.',
        "uniformity": f'"{name}" has a uniformity of {found:.2f}{place}, under {limit:g}.',
        "least": f"The point{place} gets {found:.0%} of what it needs.",
    }[breach.kind]


def _clip_notes(names: list[str]) -> list[str]:
    """Blender's camera sees through whatever is nearer than its clip start; hardware does not."""
    if not names:
        return []
    return [
        f"Seeing through geometry nearer than the Clip Start: {quoted(names)}. Lower Clip Start "
        "unless that is the camera's own housing."
    ]
