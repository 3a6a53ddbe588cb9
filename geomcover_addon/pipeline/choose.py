"""From a coverage to a plan."""

from collections import Counter
from dataclasses import astuple, replace
from functools import partial

import numpy as np

from ..common.arrays import Array
from ..common.errors import GeomCoverError, quoted
from ..common.jobs import Job, Progress, timed
from ..coverage.parallel.cluster import Cluster
from ..coverage.parallel.pool import WorkerPool
from ..coverage.verifier import RayVerifier
from ..model.question import Method, Question, RankingRules, SolutionData, Violation
from ..model.results import CoverageData, PlanData
from ..model.sensor import Identity
from ..model.snapshot import Snapshot
from ..placement.causes import is_explained
from ..sensors.camera import Camera
from ..sensors.lamp import Light
from ..settings.scene import Settings
from ..solvers.lighting.limits import Group, Limits
from ..solvers.parts import STAGE, Part, ZonedTask, solve_parts
from ..solvers.problem import need_of
from ..solvers.solve import Lighting, solve_matrix
from ..solvers.zoned import solve_zones
from . import cache
from .arrays import overlit_notes, solve_arrays
from .verdicts import glare_of, scored, verdicts

_CLIP_PROBES = 4096
TIME_RAN_OUT = "Time ran out, so another run may give another layout. A higher time limit may help."


def question_of(snapshot: Snapshot, settings: Settings) -> Question:
    """Checked before the long work starts."""
    sensors = [sensor.identity for sensor in snapshot.sensors]
    fixed = [identity.name for identity in sensors if identity.fixed]
    if 0 < settings.max_sensors < len(fixed):
        raise GeomCoverError(
            f"{len(fixed)} sensors are fixed ({quoted(fixed)}), but Max Sensors is "
            f"{settings.max_sensors}. Raise it, or free some of them."
        )
    limited = [target.name for target in snapshot.targets if target.limits.any]
    if (
        limited
        and settings.method is not Method.OPTIMAL
        and not any(identity.array for identity in sensors)
    ):
        raise GeomCoverError(
            f"{settings.method.title()} cannot honour the upper limit, average or uniformity of "
            f"{quoted(limited)}. Use the method Optimal, or set those to 0."
        )
    ranking_rules = RankingRules(
        count=settings.alternatives,
        rank=settings.rank,
        max_cost=settings.max_cost,
        min_spacing=settings.min_spacing * snapshot.frame.metres_per_unit,
        positions=np.array([identity.origin for identity in sensors]),
    )
    return Question(
        method=settings.method,
        costs=np.array([identity.cost for identity in sensors]),
        fixed=np.array([identity.fixed for identity in sensors]),
        goal=settings.goal,
        max_sensors=settings.max_sensors,
        time_limit=settings.time_limit,
        device=settings.device,
        mounts=_mount_numbers(sensors),
        ranking_rules=ranking_rules if settings.method is Method.EXHAUSTIVE else RankingRules(),
    )


def _mount_numbers(sensors: list[Identity]) -> Array | None:
    names = [identity.mount or f"\0{index}" for index, identity in enumerate(sensors)]
    installed = Counter(
        name for name, identity in zip(names, sensors, strict=True) if identity.fixed
    )
    if crowded := [name for name, count in installed.items() if count > 1]:
        raise GeomCoverError(
            f"Several fixed sensors share the mount {quoted(crowded)}. Free all but one, or clear "
            "their Mount."
        )
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return np.array([numbers[name] for name in names]) if len(numbers) < len(names) else None


def choose(
    coverage: CoverageData,
    question: Question,
    settings: Settings,
    pool: WorkerPool | None = None,
    cluster: Cluster | None = None,
) -> Job[PlanData]:
    _check_reach(coverage, settings)
    matrix, samples, seconds = coverage.matrix, coverage.samples, dict(coverage.seconds)
    verifier = RayVerifier(matrix, coverage.snapshot.sensors, coverage.rays, pool, coverage.exact)
    if any(sensor.identity.array for sensor in coverage.snapshot.sensors):
        with timed(seconds, "solve"):
            solution, count = yield from solve_arrays(coverage, question, settings, verifier)
        plan = yield from finished(coverage, solution, settings, verifier, seconds, given=True)
        return replace(plan, arrays=count, notes=(*plan.notes, *overlit_notes(plan, settings)))
    if settings.scope == "EACH":
        solution = yield from _for_each_target(
            coverage, question, settings, verifier, seconds, cluster
        )
    else:
        lighting, coverable = lighting_of(coverage, settings, verifier), coverage.coverable
        with timed(seconds, "solve"):
            solution = yield from solve_matrix(
                matrix, samples.asked, samples.areas, question, coverable, verifier, lighting
            )
    return (yield from finished(coverage, solution, settings, verifier, seconds))


def _for_each_target(
    coverage: CoverageData,
    question: Question,
    settings: Settings,
    verifier: RayVerifier,
    seconds: dict[str, float],
    cluster: Cluster | None,
) -> Job[SolutionData]:
    samples, groups = coverage.samples, _limit_groups(coverage)
    counts = samples.is_open & ~samples.advisory
    for group in groups:
        counts[group.samples] = True
    zone_of = np.full(len(samples), -1, np.int32)
    for zone, rows in enumerate(coverage.target_rows.values()):
        zone_of[rows[counts[rows]]] = zone
    with timed(seconds, "check"):
        # A sensor in a building reaches few samples, so all of them can have a ray.
        exact = yield from verifier.exact_matrix(counts)
    task = ZonedTask(
        exact,
        samples.asked * counts,
        samples.areas,
        zone_of,
        groups,
        _powers(coverage, settings),
    )
    with timed(seconds, "solve"):
        return (yield from solve_zones(task, question, partial(_solved_anew, cluster)))


def _solved_anew(
    cluster: Cluster | None, parts: list[Part], seconds: float
) -> Job[list[SolutionData]]:
    """Only those that differ from the last solve's."""
    keys, known = list(map(cache.digest, parts)), cache.solved_parts
    new = {key: part for key, part in zip(keys, parts, strict=True) if key not in known}
    if cluster is None or len(new) < 2:
        found = yield from solve_parts(list(new.values()), seconds)
    else:
        found = yield from cluster.mapped(solve_parts, list(new.values()), seconds, STAGE)
    solutions = known | dict(zip(new, found, strict=True))
    known.clear()
    known.update({key: solutions[key] for key in keys if _is_final(solutions[key])})
    return [solutions[key] for key in keys]


def _is_final(solution: SolutionData) -> bool:
    """A note may tell of a mishap, which another try would not have."""
    return solution.is_settled and not solution.notes


def finished(
    coverage: CoverageData,
    solution: SolutionData,
    settings: Settings,
    verifier: RayVerifier,
    seconds: dict[str, float],
    given: bool = False,
) -> Job[PlanData]:
    """Adds what the chosen sensors give each sample, by exact rays, and the verdicts."""
    need, areas = need_of(coverage.required, coverage.matrix.binary), coverage.areas
    with timed(seconds, "check"):
        chosen = np.array(solution.selected, int)
        levels = yield from verifier.dimmed_totals(np.bincount(chosen, solution.levels, 1))
        spare, alone = np.where(need > 0, levels - need, -1), []
        clipping = []
        reachable = float(areas[(need > 0) & coverage.coverable].sum()) or 1
        for sensor, level in zip(solution.selected, solution.levels, strict=True):
            needing = yield from verifier.needing(sensor, level, spare)
            alone.append(100 * float(areas[needing].sum()) / reachable)
            if isinstance(camera := coverage.snapshot.sensors[sensor], Camera):
                probes = coverage.matrix.column(sensor).rows()
                probes = probes[:: max(1, len(probes) // _CLIP_PROBES)]
                probes = probes[verifier.levels(sensor, probes) > 0]
                if coverage.rays.sees_through_near_clip(camera.eyes[0], probes):
                    clipping.append(camera.name)
            yield Progress("Checking with exact rays", len(alone) / len(chosen))
        notes = [*coverage.notes, *solution.notes, *_clip_notes(clipping)]
        notes += [TIME_RAN_OUT] * (not solution.is_settled)
        if settings.scope != "EACH":  # where each target's verdict names its own
            notes += [_violation_note(coverage, violation) for violation in solution.violations]
    satisfied = levels >= need
    glare = yield from glare_of(coverage, solution)
    whole, each = verdicts(coverage, levels, satisfied, settings.goal, glare)
    limits = {t.name: t.max_glare for t in coverage.snapshot.targets if t.max_glare}
    if unrated := [name for name in limits if name not in glare and name in each]:
        notes.append(f"No one can stand on a level floor in {quoted(unrated)}, so it has no UGR.")
    dazzled = [name for name, most in limits.items() if glare.get(name, 0) > most]
    if dazzled and not given:
        notes.append(
            f"Glare is over the limit in {quoted(dazzled)}. Only the layout Array chooses by glare."
        )
    if settings.scope == "EACH" or given:
        solution = scored(solution, coverage, satisfied, settings, each)
    solution = replace(solution, goal_met=solution.goal_met and not dazzled)
    figures = levels, satisfied, alone, whole, each, glare
    return PlanData(coverage, solution, tuple(notes), seconds, *figures)


def lighting_of(
    coverage: CoverageData, settings: Settings, verifier: RayVerifier
) -> Lighting | None:
    groups, powers = _limit_groups(coverage), _powers(coverage, settings)
    if not groups and powers is None:
        return None
    return Lighting(Limits(groups, coverage.areas, coverage.coverable, verifier), powers)


def _limit_groups(coverage: CoverageData) -> list[Group]:
    limits = {t.name: t.limits for t in coverage.snapshot.targets if t.limits.any}
    samples, groups = coverage.samples, []
    for name in (name for name in coverage.target_rows if name in limits) if limits else ():
        rows = coverage.target_rows[name]
        grid = rows[samples.on_grid[rows]]
        held = rows[~samples.exempt[rows]] if limits[name].most else grid
        groups.append(Group(name, held, grid, *astuple(limits[name])))
    return [group for group in groups if len(group.samples)]


def _powers(coverage: CoverageData, settings: Settings) -> Array | None:
    """Each lamp's at full level, or None unless lamps may be dimmed."""
    if not settings.dimming or not settings.kind.is_light:
        return None
    lamps = [lamp for lamp in coverage.snapshot.sensors if isinstance(lamp, Light)]
    by_watts = all(lamp.watts or lamp.identity.fixed for lamp in lamps)
    return np.array([max(lamp.watts if by_watts else lamp.lumens, 1e-6) for lamp in lamps])


def _check_reach(coverage: CoverageData, settings: Settings) -> None:
    mode, targets = settings.kind, coverage.snapshot.targets
    names, tag = (
        quoted(target.name for target in targets),
        mode.requirement_tag.replace("_", " ").title(),
    )
    wanted = coverage.required > 0
    if not wanted.any():
        raise GeomCoverError(
            f"No part of {names} needs covering. Raise {tag}, or paint its requirement."
        )
    if settings.scope == "EACH" and not coverage.samples.is_open.any():
        raise GeomCoverError(f"All of {names} is built over. {' '.join(coverage.notes)}".strip())
    if not len(coverage.matrix.blocks):
        advice = f"{mode.advice}, and check the target's Side."
        verb = "sees" if settings.mode == "CAMERAS" else "reaches"
        raise GeomCoverError(
            f"None of the {mode.plural} ({quoted(coverage.sensors)}) {verb} any of {names}. "
            + " ".join(
                coverage.notes if is_explained(coverage.notes) else (advice, *coverage.notes)
            )
        )
    if not (settings.wants_arrays or (wanted & coverage.coverable).any()):
        raise GeomCoverError(
            f"All the {mode.plural} together give no part of {names} what it needs. "
            f"Add candidates, or lower {tag}."
        )


def _violation_note(coverage: CoverageData, violation: Violation) -> str:
    place = ""
    if len(violation.samples):
        point = coverage.snapshot.frame.to_model(coverage.samples.points[violation.samples[0]])
        place = " at ({:.2f}, {:.2f}, {:.2f})".format(*point)
    found, limit, name = violation.value, violation.limit, violation.group
    return {
        "most": f'"{name}" gets {found:.0f} lx{place}, over its limit of {limit:g} lx.',
        "average": f'"{name}" averages {found:.0f} lx, under the {limit:g} lx that it needs.',
        "uniformity": f'"{name}" has a uniformity of {found:.2f}{place}, under {limit:g}.',
        "least": f"The point{place} gets {found:.0%} of what it needs.",
    }[violation.kind]


def _clip_notes(names: list[str]) -> list[str]:
    """Blender's camera sees through whatever is nearer than its clip start; hardware does not."""
    if not names:
        return []
    return [
        f"Seeing through geometry nearer than the Clip Start: {quoted(names)}. Lower Clip Start "
        "unless that is the camera's own housing."
    ]
