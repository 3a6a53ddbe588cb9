"""Runs the chosen method on a coverage matrix."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, now
from ..common.notes import Code, Note
from ..model.matrix import Matrix
from ..model.question import Alternative, Answer, Method, Question, Score, ScoredAnswer
from .devices.choice import numpy_instead, open_device
from .devices.failure import DeviceFailed
from .devices.numpy_device import NumpyDevice
from .exact.exhaustive import exhaustive
from .exact.highs import shared_highs
from .exact.optimal import optimal
from .heuristics.greedy import greedy, repair, without_redundant
from .heuristics.local_search import LocalSearch
from .lighting.limits import Limits
from .lighting.program import Layout, least_power, within_limits
from .problem import Problem, Zones, need_of, reduce
from .search import Search, Verifier

_UNVERIFIED_STEPS = 50  # of local search, before the first answer gets exact rays
_CONFLICT = Note(
    Code.REQUIREMENTS_CONFLICT,
    "The requirements conflict: no layout meets them all. This one comes closest.",
)
_NO_LAYOUT_IN_TIME = Note(
    Code.TIME_RAN_OUT_FOR_LIMITS,
    "Time ran out before a layout within the limits was found. Raise the time limit.",
)


@dataclass(frozen=True)
class Lighting:
    """What lamps add to a problem of covering: limits that more light can break, and dimming."""

    limits: Limits
    powers: Array | None  # (sensors,) at full level; None unless lamps may be dimmed


def solve_matrix(
    matrix: Matrix,
    required: Array,
    areas: Array,
    question: Question,
    coverable: Array | None = None,
    verifier: Verifier | None = None,
    lighting: Lighting | None = None,
    started: float | None = None,
    zones: Zones | None = None,
) -> Job[ScoredAnswer]:
    """Choose columns of the matrix that give enough of the samples' area what is required.

    `coverable` and `verifier` come with a matrix whose levels may be too high. The time limit
    counts from `started`, or from now. With `zones`, which are then per sample, the question's
    goal must be 100.
    """
    if lighting is not None:
        yield from lighting.limits.prepare(matrix.sensor_count)
    if started is None:
        started = now()
    deadline = started + question.time_limit
    need = need_of(required, matrix.binary)

    def solve_on(device: NumpyDevice, device_notes: list[Note]) -> Job[ScoredAnswer]:
        problem = yield from reduce(matrix, need, areas, coverable, device, zones)
        search = yield from _search_with_first_answer(problem, question, deadline, verifier)
        search.notes += device_notes
        counts = problem.row_of >= 0  # (samples,)
        if lighting is None:
            answer = yield from _run_method(search)
        else:
            answer = yield from _run_with_lighting(search, lighting, np.where(counts, need, 0))
        is_uncoverable = (required > 0) & ~counts
        uncoverable_area = float(np.einsum("i,i", areas, is_uncoverable))
        return ScoredAnswer(answer, _score(search, answer, uncoverable_area))

    with preloading_highs(question):
        try:
            device, notes = open_device(question.device)
            return (yield from solve_on(device, notes))
        except DeviceFailed as failure:
            if question.device:  # one that was asked for by name is not replaced
                raise
            device, notes = numpy_instead(failure)
            return (yield from solve_on(device, notes))


def solve_problem(problem: Problem, question: Question, deadline: float) -> Job[ScoredAnswer]:
    """Run the question's method on a problem that is reduced already, and whose levels are true."""
    with preloading_highs(question):
        search = yield from _search_with_first_answer(problem, question, deadline, verifier=None)
        answer = yield from _run_method(search)
    return ScoredAnswer(answer, _score(search, answer, uncoverable_area=0.0))


def preloading_highs(question: Question) -> AbstractContextManager[None]:
    """If the question's method needs HiGHS, its process loads while the block gets going."""
    return shared_highs() if question.method is Method.OPTIMAL else nullcontext()


def _search_with_first_answer(
    problem: Problem, question: Question, deadline: float, verifier: Verifier | None
) -> Job[Search]:
    """A new search that holds the greedy answer, on which every method builds."""
    search = Search(problem, question, deadline, verifier)
    yield from search.start()
    if verifier is None or question.method is Method.GREEDY or not search.allowed_loss:
        search.curve = yield from greedy(search)
        return search
    # The first answers are soon bettered, so only the last of them is worth exact rays.
    with search.unverified():
        search.curve = yield from greedy(search)
        if search.goal_met and not (search.proven or search.out_of_time):
            yield from LocalSearch(search).run(_UNVERIFIED_STEPS)
        unverified_best = search.best
    yield from repair(search, unverified_best.sensors, search.costs)
    return search


def _run_method(search: Search) -> Job[Answer]:
    """Go on from the greedy answer with the question's method."""
    question = search.question
    is_exhaustive = question.method is Method.EXHAUSTIVE
    # With no size given, the exhaustive search takes that of the cheapest answer.
    size_is_given = is_exhaustive and question.max_sensors > 0
    if question.method is not Method.GREEDY and not size_is_given:
        yield from optimal(search)
        trimmed = yield from without_redundant(search, list(search.best.sensors))
        yield from search.offer(trimmed)
    proven = search.proven
    bound = search.best.cost if proven and search.goal_met else search.lower_bound

    alternatives: list[Alternative] = []
    if is_exhaustive and search.problem.area:
        if not size_is_given:
            search.max_count = len(search.best.sensors)
        alternatives, finished = yield from exhaustive(search)
        proven = finished and (size_is_given or proven)

    any_subset_is_allowed = not question.ranking_rules.filters and question.mounts is None
    if proven and not search.goal_met and any_subset_is_allowed:
        # No choice of `max_count` sensors meets the goal, so it takes at least one more.
        bound = max(bound, float(search.cheapest_sums[search.max_free_count + 1]))
    return Answer(
        selected=list(search.best.sensors),
        levels=[1.0] * len(search.best.sensors),
        cost=search.best.cost,
        lower_bound=bound,
        proven=proven,
        device=search.device.name,
        is_settled=not search.depends_on_clock and (proven or not search.out_of_time),
        notes=tuple(search.notes),
        curve=tuple(search.curve),
        alternatives=tuple(alternatives),
    )


def _run_with_lighting(search: Search, lighting: Lighting, need: Array) -> Job[Answer]:
    """Go on from the greedy answer under limits on lux, or with dimming. `need` is per sample."""
    limits = lighting.limits
    layout, bound = yield from _cheapest_layout(search, lighting, need)
    if lighting.powers is not None and not layout.violations:
        layout = yield from least_power(search, limits, layout, lighting.powers)

    at_full_level = yield from search.verified(search.scored(np.flatnonzero(layout.chosen)))
    lux = yield from limits.totals(layout.levels)
    search.best = replace(at_full_level, loss=search.problem.loss_of_samples(lux < need))

    proven = layout.proven and not layout.violations
    if limits.groups and (layout.violations or not search.goal_met):
        proven = False
        search.notes.append(_CONFLICT if layout.proven else _NO_LAYOUT_IN_TIME)
    elif limits.groups and proven:
        if lighting.powers is not None:
            # With dimming every sample is held, and a goal below 100% might be met with less.
            holding_asks_no_more = not search.may_lose_area or limits.imply(need)
            proven = holding_asks_no_more or search.proven
        if proven:
            bound = search.best.cost
    return Answer(
        selected=list(search.best.sensors),
        levels=layout.levels[layout.chosen].tolist(),
        cost=search.best.cost,
        lower_bound=bound,
        proven=proven,
        device=search.device.name,
        is_settled=not search.out_of_time,
        notes=tuple(search.notes),
        curve=tuple(search.curve),
        violations=layout.violations,
    )


def _cheapest_layout(search: Search, lighting: Lighting, need: Array) -> Job[tuple[Layout, float]]:
    """The cheapest lamps and a lower bound on their cost. Sets what dimming must then hold."""
    limits = lighting.limits
    if limits.groups:
        held = None if lighting.powers is None else need
        layout = yield from within_limits(search, limits, held)
        return layout, search.lower_bound

    answer = yield from _run_method(search)
    layout = Layout.undimmed(search.mask_of(answer.selected), proven=answer.proven)
    lux = yield from limits.totals(layout.levels)
    limits.held = np.where(lux >= need, need, 0)  # what is satisfied must stay so
    return layout, answer.lower_bound


def _score(search: Search, answer: Answer, uncoverable_area: float) -> Score:
    """How well the search's best choice does. No choice satisfies the uncoverable area."""
    uncoverable_share = 0.0
    if uncoverable_area:
        uncoverable_share = uncoverable_area / (uncoverable_area + search.problem.area)
    return Score(
        covered=search.percent_covered(search.best.loss),
        uncoverable=100 * uncoverable_share,
        goal_met=search.goal_met and not answer.violations,
    )
