"""From a coverage to a plan."""

from collections import Counter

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
    lighting = lighting_of(coverage, settings, referee)
    with timed(seconds, "solve"):
        solution = yield from solve_matrix(
            matrix, samples.required, samples.areas, question, coverage.coverable, referee, lighting
        )
    return (yield from finished(coverage, solution, settings, referee, seconds))


def finished(
    coverage: Coverage,
    solution: Solution,
    settings: Settings,
    referee: RayReferee,
    seconds: dict[str, float],
) -> Job[Plan]:
    """Adds what the chosen sensors give each sample, by exact rays."""
    need, areas = need_of(coverage.required, coverage._matrix.binary), coverage.areas
    with timed(seconds, "check"):
        chosen = np.array(solution.selected, int)
        levels = yield from referee.dimmed_totals(np.bincount(chosen, solution.levels, 1))
        spare, alone = np.where(need > 0, levels - need, -1), []
        clipping = []
        whole = float(areas[(need > 0) & coverage.coverable].sum()) or 1
        for sensor, level in zip(solution.selected, solution.levels, strict=True):
            rows, given = yield from referee.column(sensor)
            needed = (spare[rows] >= 0) & (spare[rows] < given * level)
            alone.append(100 * float(areas[rows[needed]].sum()) / whole)
            if isinstance(camera := coverage._snapshot.sensors[sensor], Camera):
                seen = rows[given > 0]
                probes = seen[:: max(1, len(seen) // _CLIP_PROBES)]
                if coverage._rays.sees_through_near_clip(camera.eyes[0], probes):
                    clipping.append(camera.name)
            yield Progress("Checking with exact rays", len(alone) / len(chosen))
        notes = [*coverage.notes, *solution.notes, *_clip_notes(clipping)]
        notes += [_breach_note(coverage, breach) for breach in solution._breaches]
    return Plan(coverage, solution, tuple(notes), seconds, levels, levels >= need, settings, alone)


def lighting_of(coverage: Coverage, settings: Settings, referee: RayReferee) -> Lighting | None:
    snapshot = coverage._snapshot
    limits = {t.name: t.limits for t in snapshot.targets if t.limits.any}
    groups = [
        Group(name, rows, limits[name].most, limits[name].average, limits[name].uniformity)
        for name, rows in (coverage._target_rows.items() if limits else ())
        if name in limits
    ]
    powers: Array | None = None
    if settings.dimming and settings.mode == "LAMPS":
        lamps = [lamp for lamp in snapshot.sensors if isinstance(lamp, Light)]
        by_watts = all(lamp.watts or lamp.about.fixed for lamp in lamps)
        powers = np.array([max(lamp.watts if by_watts else lamp.lumens, 1e-6) for lamp in lamps])
    if not groups and powers is None:
        return None
    return Lighting(Limits(groups, coverage.areas, coverage.coverable, referee), powers)


def _check_reach(coverage: Coverage, settings: Settings) -> None:
    mode, targets = MODES[settings.mode], coverage._snapshot.targets
    names, tag = quoted(target.name for target in targets), mode.tag.replace("_", " ").title()
    wanted = coverage.required > 0
    if not wanted.any():
        raise GeomCoverError(
            f"No part of {names} needs covering. Raise {tag}, or paint its requirement."
        )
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
        point = coverage._snapshot.frame.to_world(coverage._samples.points[breach.samples[0]])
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
