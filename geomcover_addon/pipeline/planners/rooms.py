"""Plans room by room: each target must meet the goal on its own open area."""

from dataclasses import replace

import numpy as np

from ...common.jobs import Job, Progress, now, timed
from ...coverage.verifier import RayVerifier
from ...model.question import Answer, Question, ScoredAnswer
from ...model.results import CoverageData, PlanData
from ...model.sensor import Sensor
from ...model.snapshot import Snapshot
from ...placement.ceiling_units.candidates import ceiling_unit_candidates
from ...placement.ceiling_units.places import drawbacks_of
from ...placement.ceiling_units.spacing import asks_for_two
from ...placement.mounts.layouts import check_heights
from ...placement.refining.moves import Member
from ...placement.refining.rooms import GoalForEachRoom, refined_rooms
from ...placement.room_candidates import room_candidates, with_grid_scaled_to_floor
from ...placement.rules import Rules
from ...placement.space import Space
from ...settings.placement import Layout
from ...solvers.parts import Part, ZonedTask, spread_parts
from ...solvers.zoned import solve_zones, with_ties_broken
from ..judging import judge
from ..measuring import cache
from ..measuring.digests import digest
from ..measuring.site import PreparedSite
from ..questions import dimmable_powers, limit_groups
from .dense_cameras import as_an_installer_would
from .planner import Generated, check_anything_is_open, score_by_target, verifier_of
from .single_sensors import (
    COST_DECIMALS,
    Refinement,
    SingleSensorPlanner,
    checked_only_notes,
    no_mount_error,
)

_ANNEALING_SHARE = 0.5  # of the time limit. The rest is for the solve that follows
_SHORTFALL_DECIMALS = 6  # shortfalls that agree this far are equal, so that the cost decides


class RoomPlanner(SingleSensorPlanner):
    def _rules_for(self, rules: Rules, space: Space) -> Rules:
        return with_grid_scaled_to_floor(rules, space)

    def _candidates(
        self, space: Space, site: PreparedSite, rules: Rules, templates: list[Sensor]
    ) -> Job[Generated]:
        if rules.layout is not Layout.SURFACES:
            return (yield from self._on_spread_mounts(space, site, rules, templates))
        check_heights(rules)
        if all(template.belongs_on_ceiling for template in templates):
            job = ceiling_unit_candidates(space, rules, templates, self.settings.goal)
        else:
            job = room_candidates(space, rules, templates)
        poses, notes = yield from job
        if not poses:
            raise no_mount_error(space, site, rules, templates[0], found_places=False)
        return Generated(poses, notes)

    def _solve(self, coverage: CoverageData, question: Question) -> Job[PlanData]:
        check_anything_is_open(coverage)
        self._check_anything_is_coverable(coverage)
        seconds = dict(coverage.seconds)
        verifier = verifier_of(coverage)
        with timed(seconds, "check"):
            task = yield from self._zoned_task(coverage, verifier)
        with timed(seconds, "solve"):
            answer = yield from solve_zones(task, question, _solve_changed_parts)
            if coverage.samples.has_people:
                answer = yield from as_an_installer_would(coverage, task, question, answer)
            elif task.matrix.binary and coverage.snapshot.sensors[0].belongs_on_ceiling:
                answer = yield from with_ties_broken(task, question, answer, drawbacks_of(coverage))
        judgement = yield from judge(coverage, answer, self.settings.goal, verifier, seconds)
        score = score_by_target(coverage, judgement)
        notes = checked_only_notes(coverage, judgement, self.settings.method)
        return self._plan(coverage, answer, score, judgement, seconds, planner_notes=notes)

    def _zoned_task(self, coverage: CoverageData, verifier: RayVerifier) -> Job[ZonedTask]:
        """The problem for the solver, in which each target is a zone with a goal of its own."""
        requirements = coverage.requirements
        groups = yield from limit_groups(coverage, self.settings.method)
        counts = requirements.is_open & ~requirements.advisory
        for group in groups:
            counts[group.samples] = True
        zone_of = np.full(len(counts), -1, np.int32)
        for zone, rows in enumerate(coverage.target_rows.values()):
            zone_of[rows[counts[rows]]] = zone
        return ZonedTask(
            # A sensor in a building reaches few samples, so all of them can have a ray.
            matrix=(yield from verifier.exact_matrix(counts)),
            required=np.where(counts, requirements.asked, np.float32(0)),
            areas=coverage.areas,
            zone_of=zone_of,
            groups=groups,
            powers=dimmable_powers(coverage, self.settings),
        )

    def _improved(self, refinement: Refinement) -> Job[list[Member]]:
        coverage = refinement.coverage
        is_open = coverage.requirements.is_open
        if refinement.rules.layout is not Layout.SURFACES:  # its places belong to no one room
            return self._annealed_as_one(refinement, np.where(is_open, refinement.need, 0))
        are_ceiling_units = all(aimer.template.belongs_on_ceiling for aimer in refinement.aimers)
        if are_ceiling_units and asks_for_two(refinement.space):
            return _unmoved(refinement.layout)
        goal = GoalForEachRoom(
            need=refinement.need,
            slack_share=1 - self.settings.goal / 100,
            deadline=now() + _ANNEALING_SHARE * self.settings.time_limit,
            clock=refinement.clock,
        )
        rooms = [rows[is_open[rows]] for rows in coverage.target_rows.values()]
        return refined_rooms(
            refinement.space,
            refinement.rules,
            refinement.aimers,
            refinement.layout,
            coverage.matrix,
            rooms,
            goal,
        )

    def _question_after(self, before: PlanData, larger: Snapshot) -> Question:
        """A moved sensor may leave its neighbour short, which can then go back to its old ones."""
        return replace(self.question(larger), other_start=tuple(before.answer.selected))

    def _merit(self, plan: PlanData) -> tuple[float, ...]:
        """The number of rooms that pass comes first, then how far the others miss, then cost."""
        verdicts = plan.judgement.verdicts.values()
        passing = [verdict for verdict in verdicts if verdict.passes]
        shortfall = sum(
            verdict.open_area * max(verdict.goal - verdict.achieved, 0) for verdict in verdicts
        )
        cost = round(plan.answer.cost, COST_DECIMALS)
        return len(passing), -round(shortfall, _SHORTFALL_DECIMALS), -cost


def _unmoved(layout: list[Member]) -> Job[list[Member]]:
    """For candidates that keep their distance from each other, which a move would undo."""
    yield Progress("Refining")
    return layout


def _solve_changed_parts(parts: list[Part], seconds: float) -> Job[list[ScoredAnswer]]:
    """An answer for each part. Those that the last solve had too are not solved again."""
    known = cache.kept.solved_parts
    keys = [digest(part) for part in parts]
    new = {key: part for key, part in zip(keys, parts, strict=True) if key not in known}
    answers = yield from spread_parts(list(new.values()), seconds)
    solved = known | dict(zip(new, answers, strict=True))
    cache.kept.solved_parts = {key: solved[key] for key in keys if _is_final(solved[key].answer)}
    return [solved[key] for key in keys]


def _is_final(answer: Answer) -> bool:
    """Whether another try would give the same. Any note may tell of a mishap, so it may not."""
    return answer.is_settled and not answer.notes
