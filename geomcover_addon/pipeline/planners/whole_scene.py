"""Plans for one goal, over all that the candidates can cover."""

from dataclasses import replace

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, timed
from ...common.notes import Code, Note
from ...coverage.verifier import RayVerifier
from ...model.question import Answer, Limit, Question, Violation
from ...model.results import CoverageData, PlanData
from ...model.sensor import Sensor
from ...placement.refining.moves import Member
from ...placement.rules import Rules
from ...placement.space import Space
from ...solvers.parts import ZonedTask
from ...solvers.solve import solve_matrix
from ..judging import judge, levels_by_column, score_of, verdict_within_reach
from ..measuring.site import PreparedSite
from ..questions import lighting_of
from .dense_cameras import as_an_installer_would
from .planner import Generated, given_answer, verifier_of
from .single_sensors import COST_DECIMALS, Refinement, SingleSensorPlanner, checked_only_notes


class WholeScenePlanner(SingleSensorPlanner):
    hides_candidates = False
    keeps_bans = False

    def _rules_for(self, rules: Rules, space: Space) -> Rules:
        return replace(rules, banned=None)

    def _candidates(
        self, space: Space, site: PreparedSite, rules: Rules, templates: list[Sensor]
    ) -> Job[Generated]:
        return self._on_spread_mounts(space, site, rules, templates)

    def _solve(self, coverage: CoverageData, question: Question) -> Job[PlanData]:
        self._check_anything_is_coverable(coverage)
        seconds = dict(coverage.seconds)
        verifier = verifier_of(coverage)
        lighting = yield from lighting_of(coverage, self.settings, verifier)
        with timed(seconds, "solve"):
            solved = yield from solve_matrix(
                coverage.matrix,
                coverage.requirements.asked,
                coverage.areas,
                question,
                coverage.coverable,
                verifier,
                lighting,
            )
            answer = solved.answer
            # The exhaustive search has ranked its layouts itself.
            breaks_ties = coverage.samples.has_people and not answer.alternatives
            if breaks_ties:
                task = yield from _as_one_zone(coverage, verifier)
                answer = yield from as_an_installer_would(coverage, task, question, answer)
        judgement = yield from judge(coverage, answer, self.settings.goal, verifier, seconds)
        missed = checked_only_notes(coverage, judgement, self.settings.method)
        is_met = solved.score.goal_met and not missed
        score = replace(solved.score, goal_met=is_met)
        if breaks_ties:
            score = score_of(coverage, judgement, goal_met=is_met)
        notes = [_note_on(violation, coverage) for violation in answer.violations]
        notes += missed
        return self._plan(coverage, answer, score, judgement, seconds, planner_notes=notes)

    def score(self, coverage: CoverageData, levels: dict[int, float]) -> Job[PlanData]:
        answer = given_answer(coverage, levels)
        seconds = dict(coverage.seconds)
        verifier = verifier_of(coverage)
        violations = yield from self._violations(coverage, answer, verifier)
        judgement = yield from judge(coverage, answer, self.settings.goal, verifier, seconds)
        keeps_limits = not violations and not checked_only_notes(
            coverage, judgement, self.settings.method
        )
        is_met = verdict_within_reach(coverage, judgement).passes and keeps_limits
        score = score_of(coverage, judgement, goal_met=is_met)
        notes = [_note_on(violation, coverage) for violation in violations]
        return self._plan(
            coverage, answer, score, judgement, seconds, planner_notes=notes, given=True
        )

    def evaluate(self, coverage: CoverageData, levels: dict[int, float]) -> Job[PlanData]:
        """Here the goal is a share of the open area, as no sensor could reach under a wall."""
        plan = yield from super().evaluate(coverage, levels)
        keeps_limits = not any(verdict.broken for verdict in plan.judgement.verdicts.values())
        is_met = plan.judgement.verdict.passes and keeps_limits
        return replace(plan, score=replace(plan.score, goal_met=is_met))

    def _violations(
        self, coverage: CoverageData, answer: Answer, verifier: RayVerifier
    ) -> Job[list[Violation]]:
        lighting = yield from lighting_of(coverage, self.settings, verifier, answer.selected)
        if lighting is None:
            return []
        yield from lighting.limits.prepare(coverage.matrix.sensor_count, answer.selected)
        return (yield from lighting.limits.violations(levels_by_column(coverage, answer)))

    def _painted_requirement(self, coverage: CoverageData) -> Array:
        requirements = coverage.requirements
        return np.where(requirements.exempt & requirements.advisory, 0, coverage.required)

    def _improved(self, refinement: Refinement) -> Job[list[Member]]:
        return self._annealed_as_one(refinement, refinement.need)

    def _merit(self, plan: PlanData) -> tuple[float, ...]:
        """Meeting the goal comes first, then the cost if it is met, then the satisfied area."""
        satisfied_area = float(np.dot(plan.coverage.areas, plan.judgement.satisfied))
        cost = round(plan.answer.cost, COST_DECIMALS) if plan.score.goal_met else 0
        return plan.score.goal_met, -cost, satisfied_area


def _as_one_zone(coverage: CoverageData, verifier: RayVerifier) -> Job[ZonedTask]:
    """All that is asked for and within reach, with its exact levels."""
    counts = (coverage.requirements.asked > 0) & coverage.coverable
    return ZonedTask(
        matrix=(yield from verifier.exact_matrix(counts)),
        required=np.where(counts, coverage.requirements.asked, np.float32(0)),
        areas=coverage.areas,
        zone_of=np.where(counts, 0, -1),
        groups=[],
        powers=None,
    )


def _note_on(violation: Violation, coverage: CoverageData) -> Note:
    place = ""
    if len(violation.samples):
        worst = coverage.samples.points[violation.samples[0]]
        x, y, z = coverage.snapshot.frame.to_model(worst)
        place = f" at ({x:.2f}, {y:.2f}, {z:.2f})"
    value = violation.value
    limit = violation.limit
    name = violation.group
    if violation.kind is Limit.LEAST:
        return Note(Code.LIMIT_BROKEN, f"The point{place} gets {value:.0%} of what it needs.")
    if violation.surface is not None:
        light = violation.surface.light_name
        text = f'In "{name}", {light} averages {value:.0f} lx, under {limit:g} lx.'
        return Note(Code.LIMIT_BROKEN, text, (name,))
    texts = {
        Limit.MOST: f'"{name}" gets {value:.0f} lx{place}, over its limit of {limit:g} lx.',
        Limit.EXCESS: f'"{name}" gets {value:.1%} of the most that its reference allows{place}.',
        Limit.AVERAGE: f'"{name}" averages {value:.0f} lx, under the {limit:g} lx that it needs.',
        Limit.UNIFORMITY: f'"{name}" has a uniformity of {value:.2f}{place}, under {limit:g}.',
    }
    return Note(Code.LIMIT_BROKEN, texts[violation.kind], (name,))
