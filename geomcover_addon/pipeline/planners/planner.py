"""What a planner does, and the steps that all three share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from ...common.arrays import Array
from ...common.errors import GeomCoverError, quoted
from ...common.jobs import Job, timed
from ...common.notes import Code, Note, has_code, texts_of
from ...coverage.verifier import RayVerifier
from ...model.question import Answer, Question, Score
from ...model.results import CoverageData, Judgement, PlanData
from ...model.snapshot import Snapshot
from ...placement.rules import Pose
from ...scene.write.candidates import CandidateMaker
from ...settings.scene import Settings
from ...solvers.solve import preloading_highs
from ...workers.crew import crew_at_hand
from ..judging import judge, judgement_notes, score_of
from ..measuring.crews import crew_for
from ..measuring.measure import Resources, measure
from ..measuring.prepare import prepare
from ..measuring.site import PreparedSite, SiteRules
from ..privacy import without_intruders
from ..questions import question_of
from .array_advice import with_advice_that_holds
from .array_overruling import overruling_notes


@dataclass(frozen=True)
class Generated:
    poses: list[Pose]
    notes: list[Note] = field(default_factory=list)


@dataclass(frozen=True)
class LastResult:
    """What refining starts from."""

    selected: set[str]
    time_ran_out: bool


@dataclass(frozen=True)
class Refined:
    plan: PlanData
    added: list[Pose] = field(default_factory=list)  # the new candidates, each already named


class Planner(ABC):
    """Generates candidates, chooses among them, and refines and judges the choice.

    Unless a subclass says otherwise, each target must meet the goal on its own open area.
    """

    # A building has so many candidates that they would bury the chosen ones.
    hides_candidates: ClassVar[bool] = True
    # Whether a banned candidate outlasts generating, and keeps new ones from its place.
    keeps_bans: ClassVar[bool] = True
    can_refine: ClassVar[bool] = True

    def __init__(self, settings: Settings, site_rules: SiteRules) -> None:
        self.settings = settings
        self._site_rules = site_rules

    @abstractmethod
    def generate(
        self, snapshot: Snapshot, site: PreparedSite, maker: CandidateMaker
    ) -> Job[Generated]:
        """New candidates for the site. It raises an error if it finds none."""

    @abstractmethod
    def _solve(self, coverage: CoverageData, question: Question) -> Job[PlanData]:
        """Chooses among the measured candidates, and judges the choice."""

    @abstractmethod
    def refine(self, snapshot: Snapshot, last: LastResult, maker: CandidateMaker) -> Job[Refined]:
        """A plan that starts from the last result, with any candidates that it adds."""

    def question(self, snapshot: Snapshot) -> Question:
        """What to ask of the solver. This checks the settings, so call it before the long work."""
        return question_of(snapshot, self.settings)

    def prepare(self, snapshot: Snapshot, seconds: dict[str, float]) -> Job[PreparedSite]:
        with crew_for(snapshot, self.settings):
            return (yield from prepare(snapshot, self.settings, self._site_rules, seconds))

    def permitted(self, snapshot: Snapshot, seconds: dict[str, float]) -> Job[Snapshot]:
        """The snapshot with only those candidates that may be chosen."""
        if not any(target.is_private for target in snapshot.targets):
            return snapshot
        site = yield from self.prepare(snapshot, seconds)
        with timed(seconds, "prepare"):
            return (yield from without_intruders(snapshot, site.privacy, self.settings.masks))

    def measure(self, snapshot: Snapshot, resources: Resources) -> Job[CoverageData]:
        with crew_for(snapshot, self.settings) as crew:
            return (yield from measure(snapshot, self.settings, self._site_rules, resources, crew))

    def preloading(self, question: Question) -> AbstractContextManager[None]:
        """Within the block, what its solves will need loads in the background."""
        return preloading_highs(question)

    def plan(self, snapshot: Snapshot, question: Question, resources: Resources) -> Job[PlanData]:
        """Measures and solves."""
        # HiGHS loads beside the sampling, which leaves a core free.
        with self.preloading(question), crew_at_hand() as crew:
            coverage = yield from self.measure(snapshot, resources)
            plan = yield from self._solve(coverage, question)
            return replace(plan, notes=(*plan.notes, *crew.take_notes()))

    def score(self, coverage: CoverageData, levels: dict[int, float]) -> Job[PlanData]:
        """Judges some of the candidates. `levels` has the level of each, by its column."""
        answer = given_answer(coverage, levels)
        seconds = dict(coverage.seconds)
        judgement = yield from judge(
            coverage, answer, self.settings.goal, verifier_of(coverage), seconds
        )
        score = score_by_target(coverage, judgement)
        return self._plan(coverage, answer, score, judgement, seconds, given=True)

    def evaluate(self, coverage: CoverageData, levels: dict[int, float]) -> Job[PlanData]:
        """As `score`, but nothing is out of reach: a layout cannot excuse its own gaps."""
        coverage = replace(coverage, coverable=np.ones(len(coverage.areas), bool))
        plan = yield from self.score(coverage, levels)
        return replace(plan, excuses_nothing=True)

    def _painted_requirement(self, coverage: CoverageData) -> Array:
        """(n,) what the vertex colours compare the levels with."""
        return np.where(coverage.requirements.exempt, 0, coverage.required)

    def _plan(
        self,
        coverage: CoverageData,
        answer: Answer,
        score: Score,
        judgement: Judgement,
        seconds: dict[str, float],
        *,
        planner_notes: Sequence[Note] = (),
        arrays: int = 0,
        given: bool = False,
    ) -> PlanData:
        judged = judgement_notes(coverage, answer, judgement)
        if has_code(judged, Code.PRIVACY_VIOLATED):
            score = replace(score, goal_met=False)
        measured = with_advice_that_holds(
            coverage.notes, judgement.verdicts, coverage.rooms_of_tasks
        )
        overruled = overruling_notes(coverage, answer)
        return PlanData(
            coverage=coverage,
            answer=answer,
            score=score,
            judgement=judgement,
            notes=(*measured, *answer.notes, *judged, *overruled, *planner_notes),
            seconds=seconds,
            painted_requirement=self._painted_requirement(coverage),
            hides_candidates=self.hides_candidates,
            can_be_refined=self.can_refine,
            arrays=arrays,
            given=given,
        )

    def _check_anything_is_reached(self, coverage: CoverageData) -> None:
        kind = self.settings.kind
        targets = target_names(coverage.snapshot)
        if not coverage.required.any():
            raise GeomCoverError(
                f"No part of {targets} needs covering. Raise {self._requirement_name}, or paint "
                "its requirement."
            )
        if len(coverage.matrix.blocks):
            return
        sentences = list(texts_of(coverage.notes))
        if not has_code(coverage.notes, Code.OUT_OF_REACH):  # general advice would bury the cause
            sentences.insert(0, f"{kind.advice}, and check the target's Side.")
        raise GeomCoverError(
            f"None of the {kind.plural} ({quoted(coverage.sensors)}) {kind.verb} any of {targets}. "
            + " ".join(sentences)
        )

    @property
    def _requirement_name(self) -> str:
        """The tag that says how much each point needs, as a message calls it."""
        return self.settings.kind.requirement_tag.replace("_", " ").title()


def verifier_of(coverage: CoverageData) -> RayVerifier:
    sensors = coverage.snapshot.sensors
    return RayVerifier(coverage.matrix, sensors, coverage.rays, coverage.exact)


def given_answer(coverage: CoverageData, levels: dict[int, float]) -> Answer:
    """The answer for a layout that no search found, so that nothing is known of better ones."""
    return Answer(
        selected=list(levels),
        levels=list(levels.values()),
        cost=math.fsum(coverage.snapshot.sensors[column].identity.cost for column in levels),
        lower_bound=0.0,
        proven=False,
        device="",
    )


def score_by_target(coverage: CoverageData, judgement: Judgement) -> Score:
    """The score where the goal is met only if every target passes."""
    all_pass = all(verdict.passes for verdict in judgement.verdicts.values())
    return score_of(coverage, judgement, goal_met=all_pass)


def check_anything_is_open(coverage: CoverageData) -> None:
    """Raises an error if all that is asked for is built over, as every target would then pass."""
    if coverage.required.any() and not coverage.requirements.is_open.any():
        sentences = [f"All of {target_names(coverage.snapshot)} is built over."]
        raise GeomCoverError(" ".join([*sentences, *texts_of(coverage.notes)]))


def target_names(snapshot: Snapshot) -> str:
    """The first few targets' names, for a message."""
    return quoted(target.name for target in snapshot.targets)


def with_note(plan: PlanData, note: Note) -> PlanData:
    return replace(plan, notes=(*plan.notes, note))
