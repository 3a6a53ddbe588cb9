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

_UNVERIFIED_STEPS = 50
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
    """`coverable` and `verifier` come with a matrix whose levels may be too high.

    With `zones`, which are then per sample, the question's goal must be 100.
    """
    if lighting is not None:
        yield from lighting.limits.prepare(matrix.sensor_count)
    deadline = (now() if started is None else started) + question.time_limit
    need = need_of(required, matrix.binary)
    notes: list[Note] = []

    def attempt(device: NumpyDevice) -> Job[ScoredAnswer]:
        problem = yield from reduce(matrix, need, areas, coverable, device, zones)
        search = yield from _started(problem, question, deadline, verifier)
        search.notes += notes
        if lighting is None:
            answer = yield from _solved(search)
        else:
            answer = yield from _lit(search, lighting, need * (problem.row_of >= 0))
        out_of_reach = float(np.einsum("i,i", areas, (required > 0) & (problem.row_of < 0)))
        return ScoredAnswer(answer, _score(search, answer, out_of_reach))

    with preloading_solver(question):
        try:
            return (yield from attempt(open_device(question.device, notes)))
        except DeviceFailed as failure:
            if question.device:
                raise
            return (yield from attempt(numpy_instead(failure, notes)))


def solve_problem(problem: Problem, question: Question, deadline: float) -> Job[ScoredAnswer]:
    with preloading_solver(question):
        search = yield from _started(problem, question, deadline, None)
        answer = yield from _solved(search)
    return ScoredAnswer(answer, _score(search, answer, out_of_reach=0.0))


def preloading_solver(question: Question) -> AbstractContextManager[None]:
    return shared_highs() if question.method is Method.OPTIMAL else nullcontext()


def _started(
    problem: Problem, question: Question, deadline: float, verifier: Verifier | None
) -> Job[Search]:
    search = Search(problem, question, deadline, verifier)
    yield from search.start()
    if verifier is None or question.method is Method.GREEDY or not search.slack:
        search.curve = yield from greedy(search)
        return search
    # The first answers are soon bettered, so only the last of them is worth exact rays.
    with search.unverified():
        search.curve = yield from greedy(search)
        if search.goal_met and not (search.proven or search.out_of_time):
            yield from LocalSearch(search).run(_UNVERIFIED_STEPS)
        found = search.best
    yield from repair(search, found.sensors, search.costs)
    return search


def _solved(search: Search) -> Job[Answer]:
    problem, question = search.problem, search.question
    # With no size given, the exhaustive search takes that of the cheapest answer.
    sized = question.method is Method.EXHAUSTIVE and question.max_sensors > 0
    if question.method is not Method.GREEDY and not sized:
        yield from optimal(search)
        yield from search.offer((yield from without_redundant(search, [*search.best.sensors])))
    proven = search.proven
    bound = search.best.cost if proven and search.goal_met else search.bound

    alternatives: list[Alternative] = []
    if question.method is Method.EXHAUSTIVE and problem.area:
        search.limit = search.limit if sized else len(search.best.sensors)
        alternatives, finished = yield from exhaustive(search)
        proven = finished and (sized or proven)
    if (
        proven
        and not search.goal_met
        and not question.ranking_rules.filters
        and question.mounts is None
    ):
        # The goal then takes at least one sensor more than the limit.
        bound = max(bound, float(search.cheapest_sums[search.limit + 1 - len(search.fixed)]))
    return Answer(
        selected=list(search.best.sensors),
        levels=[1.0] * len(search.best.sensors),
        cost=search.best.cost,
        lower_bound=bound,
        proven=proven,
        device=search.device.name,
        is_settled=not search.ran_out and (proven or not search.out_of_time),
        notes=tuple(search.notes),
        curve=tuple(search.curve),
        alternatives=tuple(alternatives),
    )


def _lit(search: Search, lighting: Lighting, need: Array) -> Job[Answer]:
    limits, powers = lighting.limits, lighting.powers
    if limits.groups:
        layout = yield from within_limits(search, limits, None if powers is None else need)
        bound = search.bound
    else:
        plain = yield from _solved(search)
        chosen = np.isin(np.arange(len(search.costs)), plain.selected)
        layout, bound = Layout(chosen, chosen * 1.0, proven=plain.proven), plain.lower_bound
        limits.held = need * ((yield from limits.totals(layout.levels)) >= need)
    if powers is not None and not layout.violations:
        layout = yield from least_power(search, limits, layout, powers)

    search.best = yield from search.checked(search.scored(np.flatnonzero(layout.chosen)))
    loss = search.problem.loss_of_samples((yield from limits.totals(layout.levels)) < need)
    search.best = replace(search.best, loss=loss)
    proven = layout.proven and not layout.violations
    if limits.groups and (layout.violations or not search.goal_met):
        proven = False
        search.notes.append(_CONFLICT if layout.proven else _NO_LAYOUT_IN_TIME)
    elif limits.groups and proven:
        # With dimming every sample is held, and a goal below 100% might be met with less.
        holds_no_more = not search.may_lose_area or limits.hold_all(need)
        proven = powers is None or holds_no_more or search.proven
        bound = search.best.cost if proven else bound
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


def _score(search: Search, answer: Answer, out_of_reach: float) -> Score:
    """Of the search's best choice. `out_of_reach` is the area that no choice satisfies."""
    share = out_of_reach / (out_of_reach + search.problem.area) if out_of_reach else 0.0
    return Score(
        covered=search.covered(search.best.loss),
        uncoverable=100 * share,
        goal_met=search.goal_met and not answer.violations,
    )
