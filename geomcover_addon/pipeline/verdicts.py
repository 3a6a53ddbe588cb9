"""Judges what a layout gives each sample. Solving and evaluating both end here."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress
from ..model.question import SolutionData
from ..model.results import CoverageData
from ..model.verdict import Verdict, broken_limits
from ..sensors.glare import glare_sums
from ..sensors.photometry.ugr import rating
from ..settings.scene import Settings


def verdicts(
    coverage: CoverageData, levels: Array, satisfied: Array, goal: float, glare: dict[str, float]
) -> tuple[Verdict, dict[str, Verdict]]:
    """On all the open area, and on that of each target."""
    samples, each = coverage.samples, {}
    open_areas = samples.areas * samples.is_open
    for name, rows in coverage.target_rows.items():
        target, counted = coverage.snapshot.targets[samples.target[rows[0]]], ~samples.exempt[rows]
        figures = (values[rows[counted]] for values in (levels, samples.areas, samples.on_grid))
        broken = broken_limits(target.limits, *figures) if target.limits.any else ()
        if 0 < target.max_glare < glare.get(name, 0):
            rating = np.ceil(10 * glare[name]) / 10
            broken += (f"its glare is UGR {rating:.1f}, over {target.max_glare:g}",)
        judged = rows[~samples.advisory[rows]]
        missed = judged[~satisfied[judged]]
        areas = (rows, judged, missed, missed[~coverage.coverable[missed]])
        whole, stood_for, lost, unreached = (float(open_areas[some].sum()) for some in areas)
        scale = whole / stood_for if stood_for else 1  # the grid's points stand for all
        each[name] = Verdict(whole, lost * scale, unreached * scale, goal, broken)
    sums = [(v.open_area, v.missed_area, v.unreached_area) for v in each.values()]
    whole, lost, unreached = np.sum(sums, axis=0).tolist()
    return Verdict(whole, lost, unreached, goal), each


def glare_of(coverage: CoverageData, solution: SolutionData) -> Job[dict[str, float]]:
    """The worst rating that an observer meets in each target, with the lamps as new."""
    levels, ratings = dict(zip(solution.selected, solution.levels, strict=True)), {}
    for name, lamps in lamps_seen(coverage, solution.selected).items():
        sums, backgrounds = glare_readings(coverage, name, lamps)
        factors = np.array([levels[lamp] for lamp in lamps])
        ratings[name] = float(rating(factors**2 @ sums, factors @ backgrounds).max())
        yield Progress("Rating the glare", len(ratings) / len(coverage.observers))
    return ratings


def lamps_seen(coverage: CoverageData, among: Sequence[int]) -> dict[str, list[int]]:
    """For each target with observers, the lamps whose light reaches them."""
    names = list(coverage.observers)
    firsts = [coverage.observers[name].nodes.min() for name in names]
    seen: dict[str, list[int]] = {name: [] for name in names}
    for lamp in among if names else ():
        if (bounced := coverage.snapshot.sensors[lamp].bounced) is not None:
            rooms = set(np.searchsorted(firsts, bounced.nodes, side="right").tolist()) - {0}
            # Among black walls nothing comes back, and the lamp still dazzles.
            for room in rooms or range(1, len(names) + 1):
                seen[names[room - 1]].append(lamp)
    return seen


def glare_readings(coverage: CoverageData, name: str, lamps: list[int]) -> tuple[Array, Array]:
    """(lamps, views) of sums, and of backgrounds."""
    observers, sensors = coverage.observers[name], [coverage.snapshot.sensors[n] for n in lamps]
    backgrounds = [observers.backgrounds(sensor.bounced) for sensor in sensors]
    sums = glare_sums(sensors, observers, coverage.rays)
    return sums, np.reshape(backgrounds, sums.shape)


def scored(
    solution: SolutionData,
    coverage: CoverageData,
    satisfied: Array,
    settings: Settings,
    each: dict[str, Verdict],
) -> SolutionData:
    """With its shares of the coverable area, and whether it meets the goal as the scope has it."""
    wanted = coverage.areas * (coverage.samples.asked > 0)
    reachable = wanted * coverage.coverable
    lost = float(reachable[~satisfied].sum())
    in_reach = Verdict(float(reachable.sum()), lost, 0, settings.goal)
    is_met = in_reach.passes and not solution.violations
    has_arrays = any(sensor.identity.array for sensor in coverage.snapshot.sensors)
    if settings.scope == "EACH" or has_arrays:
        is_met = all(verdict.passes for verdict in each.values())
    uncoverable = float(100 * wanted[~coverage.coverable].sum() / (wanted.sum() or 1))
    return replace(solution, covered=in_reach.achieved, uncoverable=uncoverable, goal_met=is_met)
