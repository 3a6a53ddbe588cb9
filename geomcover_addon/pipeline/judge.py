"""Scores a layout that is given, with exact rays."""

import math
from dataclasses import replace

import numpy as np

from ..coverage.referee import RayReferee
from ..jobs import Job
from ..results import Coverage, Plan
from ..settings import Settings
from ..solvers.problem import need_of
from ..solvers.question import Solution
from .choose import finished, lighting_of


def judge(
    coverage: Coverage,
    selected: list[int],
    settings: Settings,
    whole: bool,
    levels: list[float] | None = None,
) -> Job[Plan]:
    """With `whole`, nothing is out of reach: a layout cannot excuse its own gaps."""
    sensors, levels = coverage._snapshot.sensors, levels or [1.0] * len(selected)
    if whole:
        coverage = replace(coverage, coverable=np.ones(len(coverage.areas), bool))
    referee = RayReferee(coverage._matrix, sensors, coverage._rays)
    dimmers = np.bincount(np.array(selected, int), levels, len(sensors))
    totals, breaches = (yield from referee.dimmed_totals(dimmers)), []
    if (lighting := lighting_of(coverage, settings, referee)) is not None:
        yield from lighting.limits.prepare(len(sensors), selected)
        breaches = yield from lighting.limits.breaches(dimmers)

    wanted = coverage.areas * (coverage.required > 0)
    reachable = wanted * coverage.coverable
    lost = float(reachable[totals < need_of(coverage.required, coverage._matrix.binary)].sum())
    covered = 100 * (1 - lost / reachable.sum()) if lost else 100.0
    solution = Solution(
        selected=selected,
        levels=levels,
        cost=math.fsum(sensors[index].about.cost for index in selected),
        covered=covered,
        uncoverable=float(100 * wanted[~coverage.coverable].sum() / (wanted.sum() or 1)),
        lower_bound=0.0,
        proven=False,
        goal_met=bool(covered >= settings.goal - 1e-9 * (settings.goal < 100)) and not breaches,
        device="",
        notes=(),
        curve=[],
        alternatives=[],
        _breaches=tuple(breaches),
    )
    plan = yield from finished(coverage, solution, settings, referee, dict(coverage.seconds))
    return replace(plan, _given=True)
