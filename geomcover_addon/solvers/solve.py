"""Runs the chosen method on a coverage matrix."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..jobs import Job, now
from ..matrix import Matrix
from .devices import open_device
from .exhaustive import exhaustive
from .greedy import greedy, without_redundant
from .optimal import optimal
from .problem import Problem, need_of, reduce
from .question import Alternative, Question, Solution
from .search import Referee, Search


def solve_matrix(
    matrix: Matrix,
    required: Array,
    areas: Array,
    question: Question,
    coverable: Array | None = None,
    referee: Referee | None = None,
    started: float | None = None,
) -> Job[Solution]:
    """`coverable` and `referee` come with a matrix whose levels may be too high."""
    deadline = (now() if started is None else started) + question.time_limit
    problem = yield from reduce(matrix, need_of(required, matrix.binary), areas, coverable)
    solution = yield from solve_problem(problem, question, deadline, referee)
    out_of_reach = float(np.einsum("i,i", areas, (required > 0) & (problem.row_of < 0)))
    share = out_of_reach / (out_of_reach + problem.area) if out_of_reach else 0.0
    return replace(solution, uncoverable=100 * share)


def solve_problem(
    problem: Problem, question: Question, deadline: float, referee: Referee | None = None
) -> Job[Solution]:
    notes: list[str] = []
    search = Search(problem, question, open_device(question.device, notes), deadline, referee)
    yield from search.start()
    curve = yield from greedy(search)
    # With no size given, the exhaustive search takes that of the cheapest answer.
    sized = question.method == "EXHAUSTIVE" and question.max_sensors > 0
    if question.method != "GREEDY" and not sized:
        yield from optimal(search)
        yield from search.offer((yield from without_redundant(search, [*search.best.sensors])))
    proven = search.proven
    bound = search.best.cost if proven and search.goal_met else search.bound

    alternatives: list[Alternative] = []
    if question.method == "EXHAUSTIVE" and problem.area:
        search.limit = search.limit if sized else len(search.best.sensors)
        alternatives, finished = yield from exhaustive(search)
        proven = finished and (sized or proven)
    if proven and not search.goal_met and not question.wishes.filters:
        # The goal then takes at least one sensor more than the limit.
        bound = max(bound, float(search.cheapest_sums[search.limit + 1 - len(search.fixed)]))
    return Solution(
        selected=list(search.best.sensors),
        cost=search.best.cost,
        covered=search.covered(search.best.loss),
        uncoverable=0.0,
        lower_bound=bound,
        proven=proven,
        goal_met=search.goal_met,
        device=search.device.name,
        notes=(*notes, *search.notes),
        curve=curve,
        alternatives=alternatives,
    )
