"""Judges a layout by exact rays. Every planner's answers, and given layouts, end here."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress, timed
from ..common.notes import Code, Note, Remark
from ..coverage.verifier import RayVerifier
from ..model.lighting.calculation_surfaces import CalculationSurface
from ..model.question import Answer, Score
from ..model.radio.reception import Reception
from ..model.results import CoverageData, Intrusion, Judgement
from ..model.sensor import Sensor
from ..model.verdict import (
    Verdict,
    broken_limits,
    broken_reference_limit,
    broken_surface_limits,
    is_too_uneven,
    reference_shortfall,
)
from ..sensors.radio.antenna import antennas_among, with_antennas
from ..sensors.radio.shortfalls import needed_second, shortfall_words
from ..solvers.problem import need_of
from .glare import glare_of
from .measuring.surfaces import missing_surface_notes, surface_levels_of
from .people_notes import sliver_notes
from .privacy import intrusions_of, violation_notes, violations_of

_CLIP_PROBES = 4096  # about how many of a camera's sight lines are tried against its clip start

TIME_RAN_OUT = Note(
    Code.TIME_RAN_OUT,
    "Time ran out, so another run may give another layout. A higher time limit may help.",
)
# Blender's camera sees through whatever is nearer than its clip start; hardware does not.
_CLIPPING = Remark(
    Code.SEES_THROUGH_CLIP_START,
    "Seeing through geometry nearer than the Clip Start: {names}. Lower Clip Start unless that is "
    "the camera's own housing.",
)
_NOT_RATED = Remark(
    Code.GLARE_NOT_RATED, "No one can stand on a level floor in {names}, so it has no UGR."
)


def judge(
    coverage: CoverageData,
    answer: Answer,
    goal: float,
    verifier: RayVerifier,
    seconds: dict[str, float],
) -> Job[Judgement]:
    """What the answer's sensors give each sample, and the verdicts. It adds to `seconds`."""
    need = need_of(coverage.required, coverage.matrix.binary)
    with timed(seconds, "check"):
        levels = yield from verifier.dimmed_totals(levels_by_column(coverage, answer))
        alone = yield from _shares_served_alone(coverage, answer, verifier, levels, need)
        clipping = yield from _clipping_cameras(coverage, answer, verifier)
    satisfied = levels >= need
    worst_views = yield from glare_of(coverage, answer)
    glare = {name: view.rating for name, view in worst_views.items()}
    with timed(seconds, "check"):
        surface_levels = yield from surface_levels_of(coverage, answer)
    chosen = _chosen(coverage, answer)
    with timed(seconds, "check"):
        intrusions = yield from intrusions_of(coverage, chosen)
        reception = yield from _reception_of(coverage, chosen)
    verdicts = verdicts_on(
        coverage.target_rows,
        coverage,
        goal=goal,
        levels=levels,
        satisfied=satisfied,
        glare=glare,
        surface_levels=surface_levels,
        chosen=chosen,
        intrusions=intrusions,
        reception=reception,
    )
    return Judgement(
        levels=levels,
        satisfied=satisfied,
        alone=alone,
        verdict=overall_verdict(verdicts, goal),
        verdicts=verdicts,
        worst_views=worst_views,
        surface_levels=surface_levels,
        clipping=clipping,
        reception=reception,
        intrusions=intrusions,
    )


def verdicts_on(
    names: Iterable[str],
    coverage: CoverageData,
    *,
    goal: float,
    levels: Array,
    satisfied: Array,
    glare: dict[str, float],
    surface_levels: dict[CalculationSurface, Array],
    chosen: list[Sensor],
    intrusions: list[Intrusion],
    reception: Reception | None,
) -> dict[str, Verdict]:
    """The verdict on each of the named targets. See `Judgement` for the other arguments."""
    masks = coverage.rays.masks is not None
    verdicts = {}
    for name in names:
        verdict = _verdict_on(name, coverage, levels, satisfied, goal, glare.get(name, 0))
        target = coverage.target_named(name)
        for surface in coverage.surfaces.get(name, ()):
            broken = broken_surface_limits(target, surface, surface_levels[surface])
            verdict = replace(verdict, broken=verdict.broken + broken)
        if target.is_private:
            verdict = replace(verdict, broken=violations_of(name, chosen, intrusions, masks))
        if reception is not None:
            words = shortfall_words(target, reception, _missed_rows(name, coverage, satisfied))
            shortfall = "; ".join(filter(None, (verdict.out_of_reach_words, words)))
            verdict = replace(verdict, shortfall=shortfall)
        verdicts[name] = verdict
    return verdicts


def _missed_rows(name: str, coverage: CoverageData, satisfied: Array) -> Array:
    """A target's samples that are judged, and do not get what they need."""
    rows = coverage.target_rows[name]
    return rows[~satisfied[rows] & ~coverage.requirements.exempt[rows]]


def overall_verdict(verdicts: dict[str, Verdict], goal: float) -> Verdict:
    areas = [
        (verdict.open_area, verdict.missed_area, verdict.unreached_area)
        for verdict in verdicts.values()
    ]
    open_area, missed_area, unreached_area = np.sum(areas, axis=0).tolist()
    return Verdict(open_area, missed_area, unreached_area, goal)


def _chosen(coverage: CoverageData, answer: Answer) -> list[Sensor]:
    return [coverage.snapshot.sensors[column] for column in answer.selected]


def _reception_of(coverage: CoverageData, chosen: list[Sensor]) -> Job[Reception | None]:
    """None unless the sensors are antennas."""
    if not coverage.snapshot.sensors[0].passes_walls:
        return None
    count = len(coverage.samples)
    antennas = antennas_among(chosen)
    asks_for_two = any(map(needed_second, coverage.snapshot.targets))
    silence = Reception.silent(count, with_second=asks_for_two)
    return (yield from with_antennas(silence, antennas, coverage.rays, np.arange(count)))


def levels_by_column(coverage: CoverageData, answer: Answer) -> Array:
    """(sensors,) from 0 for one that is not chosen to 1 for one that is not dimmed."""
    levels = np.zeros(coverage.matrix.sensor_count)
    levels[answer.selected] = answer.levels
    return levels


def judgement_notes(coverage: CoverageData, answer: Answer, judgement: Judgement) -> list[Note]:
    notes = _CLIPPING.on(judgement.clipping)
    notes += violation_notes(coverage, _chosen(coverage, answer), judgement.intrusions)
    notes += sliver_notes(coverage, answer, judgement.levels)
    if not answer.is_settled:
        notes.append(TIME_RAN_OUT)
    with_limit = (target.name for target in coverage.snapshot.targets if target.max_glare)
    unrated = (
        name for name in with_limit if name in judgement.verdicts and name not in judgement.glare
    )
    return notes + _NOT_RATED.on(unrated) + missing_surface_notes(coverage)


def dazzling_targets(coverage: CoverageData, judgement: Judgement) -> list[str]:
    """The names of the targets whose glare is over their limit."""
    return [
        target.name
        for target in coverage.snapshot.targets
        if 0 < target.max_glare < judgement.glare.get(target.name, 0)
    ]


def targets_with_uneven_surfaces(coverage: CoverageData, judgement: Judgement) -> list[str]:
    """The names of those with a calculation surface that misses its uniformity."""
    names = []
    for name, surfaces in coverage.surfaces.items():
        target = coverage.target_named(name)
        for surface in surfaces:
            levels = judgement.surface_levels[surface]
            if is_too_uneven(target.limits_on(surface.type), surface, levels):
                names.append(name)
    return names


def targets_over_their_reference(coverage: CoverageData, judgement: Judgement) -> list[str]:
    """The names of those that exceed it by more than they may."""
    reference = coverage.requirements.reference
    if reference is None:
        return []
    return [
        name
        for name, rows in coverage.target_rows.items()
        if broken_reference_limit(
            reference, coverage.target_named(name).reference_excess, judgement.levels, rows
        )
    ]


def verdict_within_reach(coverage: CoverageData, judgement: Judgement) -> Verdict:
    """The verdict on all that is asked for and within the candidates' reach, even if built over."""
    is_within_reach = (coverage.requirements.asked > 0) & coverage.coverable
    areas = np.where(is_within_reach, coverage.areas, 0)
    missed = float(areas[~judgement.satisfied].sum())
    return Verdict(
        open_area=float(areas.sum()),
        missed_area=missed,
        unreached_area=0,
        goal=judgement.verdict.goal,
    )


def score_of(coverage: CoverageData, judgement: Judgement, *, goal_met: bool) -> Score:
    """The shares that a judged layout covers. Each planner has its own rule for `goal_met`."""
    asked = np.where(coverage.requirements.asked > 0, coverage.areas, 0)
    return Score(
        covered=verdict_within_reach(coverage, judgement).achieved,
        uncoverable=float(100 * asked[~coverage.coverable].sum() / (asked.sum() or 1)),
        goal_met=goal_met,
    )


def _shares_served_alone(
    coverage: CoverageData, answer: Answer, verifier: RayVerifier, levels: Array, need: Array
) -> Job[list[float]]:
    """For each chosen sensor, the percent of the area within reach that would fail without it."""
    spare = np.where(need > 0, levels - need, -1)
    within_reach = float(coverage.areas[(need > 0) & coverage.coverable].sum()) or 1
    shares = []
    for sensor, level in zip(answer.selected, answer.levels, strict=True):
        rows = yield from verifier.rows_that_need(sensor, level, spare)
        shares.append(100 * float(coverage.areas[rows].sum()) / within_reach)
        yield Progress("Checking with exact rays", len(shares) / len(answer.selected))
    return shares


def _clipping_cameras(
    coverage: CoverageData, answer: Answer, verifier: RayVerifier
) -> Job[list[str]]:
    """The names of the chosen cameras that see through something nearer than their clip start."""
    names = []
    for column in answer.selected:
        sensor = coverage.snapshot.sensors[column]
        if not sensor.has_clip_start or coverage.rays.has_room_for_near_clip(sensor.eyes[0]):
            continue
        probes = coverage.matrix.column(column).rows()
        probes = probes[:: max(1, len(probes) // _CLIP_PROBES)]
        seen = probes[verifier.levels(column, probes) > 0]
        if coverage.rays.sees_through_near_clip(sensor.eyes[0], seen):
            names.append(sensor.name)
        yield Progress("Checking with exact rays", 1)
    return names


def _verdict_on(
    name: str, coverage: CoverageData, levels: Array, satisfied: Array, goal: float, glare: float
) -> Verdict:
    requirements = coverage.requirements
    target = coverage.target_named(name)
    rows = coverage.target_rows[name]

    broken: tuple[str, ...] = ()
    if target.limits.is_set:
        counted = rows[~requirements.exempt[rows]]
        broken = broken_limits(
            target.limits, levels[counted], coverage.areas[counted], requirements.on_grid[counted]
        )
    broken += broken_reference_limit(requirements.reference, target.reference_excess, levels, rows)
    if 0 < target.max_glare < glare:
        rounded_up = np.ceil(10 * glare) / 10
        broken += (f"its glare is UGR {rounded_up:.1f}, over {target.max_glare:g}",)

    def open_area_of(samples: Array) -> float:
        is_open = (requirements.required[samples] > 0) & ~requirements.exempt[samples]
        return float(np.where(is_open, coverage.areas[samples], 0).sum())

    judged = rows[~requirements.advisory[rows]]
    missed = judged[~satisfied[judged]]
    unreached = missed[~coverage.coverable[missed]]
    open_area = open_area_of(rows)
    judged_area = open_area_of(judged)
    scale = open_area / judged_area if judged_area else 1  # the grid's points stand for all
    return Verdict(
        open_area=open_area,
        missed_area=open_area_of(missed) * scale,
        unreached_area=open_area_of(unreached) * scale,
        goal=goal,
        broken=broken,
        shortfall=reference_shortfall(requirements.reference, levels, missed),
    )
