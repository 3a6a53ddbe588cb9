"""Scores a layout that is given, with exact rays."""

import math
from dataclasses import replace

import numpy as np

from ..coverage.referee import RayReferee
from ..jobs import Job
from ..results import Coverage, Plan
from ..settings import Settings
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
    breaches = []
    if (lighting := lighting_of(coverage, settings, referee)) is not None:
        yield from lighting.limits.prepare(len(sensors), selected)
        breaches = yield from lighting.limits.breaches(dimmers)
    solution = Solution(
        selected=selected,
        levels=levels,
        cost=math.fsum(sensors[index].about.cost for index in selected),
        covered=0.0,
        uncoverable=0.0,
        lower_bound=0.0,
        proven=False,
        goal_met=False,
        device="",
        notes=(),
        curve=[],
        alternatives=[],
        _breaches=tuple(breaches),
    )
    seconds = dict(coverage.seconds)
    plan = yield from finished(coverage, solution, settings, referee, seconds, given=True)
    if whole and settings.scope != "EACH":
        is_met = plan._verdict.passes and not breaches
        plan = replace(plan, solution=replace(plan.solution, goal_met=is_met))
    return replace(plan, _given=True)
