"""Scores a layout that is given, with exact rays."""

import math
from dataclasses import replace

import numpy as np

from ..common.jobs import Job
from ..coverage.verifier import RayVerifier
from ..model.question import SolutionData
from ..model.results import CoverageData, PlanData
from ..settings.scene import Settings
from .choose import finished, lighting_of


def score_layout(
    coverage: CoverageData,
    selected: list[int],
    settings: Settings,
    whole: bool,
    levels: list[float] | None = None,
) -> Job[PlanData]:
    """With `whole`, nothing is out of reach: a layout cannot excuse its own gaps."""
    sensors, levels = coverage.snapshot.sensors, levels or [1.0] * len(selected)
    if whole:
        coverage = replace(coverage, coverable=np.ones(len(coverage.areas), bool))
    verifier = RayVerifier(coverage.matrix, sensors, coverage.rays, exact=coverage.exact)
    dimmers = np.bincount(np.array(selected, int), levels, len(sensors))
    violations = []
    if (lighting := lighting_of(coverage, settings, verifier)) is not None:
        yield from lighting.limits.prepare(len(sensors), selected)
        violations = yield from lighting.limits.violations(dimmers)
    solution = SolutionData(
        selected=selected,
        levels=levels,
        cost=math.fsum(sensors[index].identity.cost for index in selected),
        covered=0.0,
        uncoverable=0.0,
        lower_bound=0.0,
        proven=False,
        goal_met=False,
        device="",
        notes=(),
        curve=[],
        alternatives=[],
        violations=tuple(violations),
    )
    seconds = dict(coverage.seconds)
    plan = yield from finished(coverage, solution, settings, verifier, seconds, given=True)
    if whole and settings.scope != "EACH":
        is_met = plan.verdict.passes and not any(own.broken for own in plan.verdicts.values())
        plan = replace(plan, solution=replace(plan.solution, goal_met=is_met))
    return replace(plan, given=True)
