"""Judges what a layout gives each sample. Solving and evaluating both end here."""

from dataclasses import replace

import numpy as np

from ..common.arrays import Array
from ..model.question import SolutionData
from ..model.results import CoverageData
from ..model.settings import Settings
from ..model.verdict import Verdict, broken_limits


def verdicts(
    coverage: CoverageData, levels: Array, satisfied: Array, goal: float
) -> tuple[Verdict, dict[str, Verdict]]:
    """On all the open area, and on that of each target."""
    samples, each = coverage.samples, {}
    open_areas = samples.areas * samples.is_open
    for name, rows in coverage.target_rows.items():
        missed, broken = rows[~satisfied[rows]], tuple[str, ...]()
        if (limits := coverage.snapshot.targets[samples.target[rows[0]]].limits).any:
            counted = rows[~samples.exempt[rows]]
            broken = broken_limits(limits, levels[counted], samples.areas[counted])
        areas = (rows, missed, missed[~coverage.coverable[missed]])
        whole, lost, unreached = (float(open_areas[some].sum()) for some in areas)
        each[name] = Verdict(whole, lost, unreached, goal, broken)
    figures = [(v.open_area, v.missed_area, v.unreached_area) for v in each.values()]
    whole, lost, unreached = np.sum(figures, axis=0).tolist()
    return Verdict(whole, lost, unreached, goal), each


def scored(
    solution: SolutionData,
    coverage: CoverageData,
    satisfied: Array,
    settings: Settings,
    each: dict[str, Verdict],
) -> SolutionData:
    """With its shares of the coverable area, and whether it meets the goal as the scope has it."""
    wanted = coverage.areas * (coverage.required > 0)
    reachable = wanted * coverage.coverable
    lost = float(reachable[~satisfied].sum())
    in_reach = Verdict(float(reachable.sum()), lost, 0, settings.goal)
    is_met = in_reach.passes and not solution.violations
    if settings.scope == "EACH":
        is_met = all(verdict.passes for verdict in each.values())
    uncoverable = float(100 * wanted[~coverage.coverable].sum() / (wanted.sum() or 1))
    return replace(solution, covered=in_reach.achieved, uncoverable=uncoverable, goal_met=is_met)
