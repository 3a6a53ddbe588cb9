"""Plans with lamps in regular arrays, of which each room gets one."""

from collections import defaultdict
from contextlib import AbstractContextManager, nullcontext

from ...building.locating import rooms_of
from ...common.errors import GeomCoverError
from ...common.jobs import Job, timed
from ...common.notes import Code, Note, Remark, texts_of
from ...model.question import Answer, Question
from ...model.results import CoverageData, Judgement, PlanData
from ...model.snapshot import Snapshot
from ...placement.mounts.layouts import check_heights
from ...scene.write.candidates import CandidateMaker
from ..glare import glare_by_lamp
from ..judging import dazzling_targets, judge
from ..measuring.measure import Resources
from ..measuring.site import PreparedSite
from .array_candidates import array_candidates
from .array_choice import choose_arrays
from .planner import (
    Generated,
    LastResult,
    Planner,
    Refined,
    check_anything_is_open,
    score_by_target,
    target_names,
    verifier_of,
    with_note,
)

_OVERLIT_FACTOR = 1.5  # one step on the scale of EN 12464-1
_OVERLIT = Remark(
    Code.OVERLIT,
    "Over {factor:g} times as bright as asked, and up to {most:.1f} times, because no sparser "
    "array passes: {names}. Turn on Dimming, or add a product with fewer lumens.",
)
_NEXT_DOOR = Remark(
    Code.GLARE_OVER_LIMIT,
    'Of the worst glare in {names}, {share:.0%} comes from the lamps of "{neighbour}". Give that '
    "room a product with less glare, or dim it.",
)
_NOT_REFINED = Note(Code.NOT_REFINED, "Arrays are not refined, as that would break their rows.")


class ArrayPlanner(Planner):
    can_refine = False

    def generate(
        self, snapshot: Snapshot, site: PreparedSite, maker: CandidateMaker
    ) -> Job[Generated]:
        rules = maker.rules
        check_heights(rules)
        space = site.space(snapshot, rules.seed)
        generated = yield from array_candidates(
            space, site.lit, rules, maker.template_sensors, self.settings
        )
        if not generated.poses:
            sentence = f"Found no array for {target_names(snapshot)}."
            raise GeomCoverError(" ".join([sentence, *texts_of(generated.notes)]))
        return generated

    def preloading(self, question: Question) -> AbstractContextManager[None]:
        return nullcontext()  # HiGHS is needed only where rooms depend on each other

    def _solve(self, coverage: CoverageData, question: Question) -> Job[PlanData]:
        check_anything_is_open(coverage)
        self._check_anything_is_reached(coverage)
        seconds = dict(coverage.seconds)
        verifier = verifier_of(coverage)
        with timed(seconds, "solve"):
            answer, count = yield from choose_arrays(coverage, question, self.settings, verifier)
        judgement = yield from judge(coverage, answer, self.settings.goal, verifier, seconds)
        score = score_by_target(coverage, judgement)
        notes = _glare_from_next_door(coverage, answer, judgement)
        if not self.settings.dimming:
            overlit = _overlit_rooms(coverage, judgement)
            most = max(overlit.values(), default=0)
            notes += _OVERLIT.on(overlit, factor=_OVERLIT_FACTOR, most=most)
        return self._plan(
            coverage, answer, score, judgement, seconds, planner_notes=notes, arrays=count
        )

    def refine(self, snapshot: Snapshot, last: LastResult, maker: CandidateMaker) -> Job[Refined]:
        plan = yield from self.plan(snapshot, self.question(snapshot), Resources())
        return Refined(with_note(plan, _NOT_REFINED))


def _glare_from_next_door(
    coverage: CoverageData, answer: Answer, judgement: Judgement
) -> list[Note]:
    """On the rooms whose glare would be within its limit without one neighbour's lamps."""
    notes = []
    for name in dazzling_targets(coverage, judgement):
        shares = glare_by_lamp(coverage, answer, name)
        homes = rooms_of(coverage.snapshot, [coverage.snapshot.sensors[lamp] for lamp in shares])
        by_neighbour: dict[str, float] = defaultdict(float)
        for home, share in zip(homes, shares.values(), strict=True):
            if home is not None and home.name not in (name, coverage.rooms_of_tasks.get(name)):
                by_neighbour[home.name] += share
        excess = judgement.glare[name] - coverage.target_named(name).max_glare
        share_too_much = 1 - 10 ** (-excess / 8)  # a UGR is 8 times a logarithm
        worst = max(by_neighbour, key=by_neighbour.__getitem__, default=None)
        if worst is not None and by_neighbour[worst] > share_too_much:
            notes += _NEXT_DOOR.on([name], neighbour=worst, share=by_neighbour[worst])
    return notes


def _overlit_rooms(coverage: CoverageData, judgement: Judgement) -> dict[str, float]:
    """Those whose average is far above any that is asked for in them, and how many times."""
    asked_in: dict[str, float] = defaultdict(float)
    for name in coverage.target_rows:
        room = coverage.rooms_of_tasks.get(name, name)
        asked_in[room] = max(asked_in[room], coverage.target_named(name).limits.average)
    times_asked = {}
    for name, asked in asked_in.items():
        rows = coverage.target_rows[name]
        grid = rows[coverage.requirements.on_grid[rows]]
        if asked and len(grid):
            times_asked[name] = float(judgement.levels[grid].mean()) / asked
    return {name: times for name, times in times_asked.items() if times > _OVERLIT_FACTOR}
