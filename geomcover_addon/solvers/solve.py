"""Runs the chosen method on a coverage matrix."""

from ..arrays import Array
from ..errors import GeomCoverError
from ..jobs import Job, now
from ..matrix import Matrix
from .gains import Gains
from .greedy import greedy, without_redundant
from .optimal import optimal
from .problem import need_of, reduce
from .question import Question, Solution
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
    if question.method == "EXHAUSTIVE":
        raise GeomCoverError("This version has no exhaustive search. Use Optimal or Greedy.")
    deadline = (now() if started is None else started) + question.time_limit
    problem = yield from reduce(matrix, need_of(required, matrix.binary), areas, coverable)
    search = Search(problem, question, deadline, referee)
    yield from search.start()
    if not search.goal_met:
        gains = Gains(problem)
        yield from greedy(search, gains)
        if question.method == "OPTIMAL":
            yield from optimal(search, gains)
            yield from search.offer((yield from without_redundant(search, [*search.best.sensors])))

    best, wanted = search.best, required > 0
    out_of_reach = float(areas[wanted & (problem.row_of < 0)].sum())
    bound = search.bound
    if search.goal_met and search.proven:
        bound = best.cost
    return Solution(
        selected=list(best.sensors),
        cost=best.cost,
        covered=_covered(search),
        uncoverable=100 * out_of_reach / (out_of_reach + problem.area) if out_of_reach else 0.0,
        lower_bound=bound,
        proven=search.proven,
        goal_met=search.goal_met,
        notes=tuple(search.notes),
    )


def _covered(search: Search) -> float:
    if not search.best.loss:
        return 100.0
    covered = 100 * (1 - search.best.loss / search.problem.area)
    # Rounding must not make a goal that is just met look missed.
    return max(covered, search.question.goal if search.goal_met else 0.0)
