"""Solves the independent parts of a problem with zones. Each holds all that it needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress, now, shown_as
from ..model.matrix import Matrix
from ..model.question import Method, Question, ScoredAnswer
from ..workers.crew import crew_at_hand, mapped
from .devices.numpy_device import NumpyDevice
from .lighting.limits import LimitGroup, Limits
from .problem import Zones, need_of
from .search import allowed_loss_share
from .solve import Lighting, preloading_highs, solve_matrix

STAGE = "Solving room by room"
_FIRST_TURN_SECONDS = 1.5  # so that a hard part does not hold up the easy ones
_FEW_BYTES = 1 << 25  # a part this small is solved before OpenCL would have its kernels ready


@dataclass(frozen=True)
class ZonedTask:
    """A covering problem with exact levels, in which each zone must meet the goal by itself."""

    matrix: Matrix
    required: Array  # (samples,) 0 where nothing is asked
    areas: Array  # (samples,)
    zone_of: Array  # (samples,) or -1 for a sample that takes no part
    groups: list[LimitGroup]  # limits on light, each within one zone
    powers: Array | None  # (sensors,) at full level; None unless lamps may be dimmed


@dataclass(frozen=True)
class Part:
    """Zones that share no sensor and no mount with any others, and what is asked of them."""

    task: ZonedTask  # its rows come zone by zone
    question: Question


def spread_parts(parts: list[Part], seconds: float) -> Job[list[ScoredAnswer]]:
    """As `solve_parts`. On a cluster the parts are dealt out in turn, a hand to each thread."""
    with crew_at_hand() as crew:
        if crew.cluster is None or len(parts) < 2:
            return (yield from solve_parts(parts, seconds))
        count = min(crew.cluster.thread_count, len(parts))
        hands = [parts[first::count] for first in range(count)]
        answers = yield from mapped(_solve_hand, seconds, hands, STAGE)
    return [answers[number % count][number // count] for number in range(len(parts))]


def _solve_hand(seconds: float, parts: list[Part]) -> Job[list[ScoredAnswer]]:
    return solve_parts(parts, seconds)


def solve_parts(parts: list[Part], seconds: float) -> Job[list[ScoredAnswer]]:
    """Every part gets a short turn. Those that are not proven then share the time that is left."""
    if not parts:
        return []
    deadline = now() + seconds
    question = parts[0].question
    longest_turns = [_FIRST_TURN_SECONDS, np.inf] if len(parts) > 1 else [np.inf]  # by round
    answers: dict[int, ScoredAnswer] = {}
    waiting = list(range(len(parts)))
    with preloading_highs(question):
        for longest_turn in longest_turns:
            for done, index in enumerate(waiting):
                to_go = len(waiting) - done
                turn_seconds = min(max(deadline - now(), 0) / to_go, longest_turn)
                if index in answers and not turn_seconds:
                    break
                # A second turn starts afresh, as the end of the first depends on the clock.
                part = parts[index]
                job = _solve_part(part.task, replace(part.question, time_limit=turn_seconds))
                progress = Progress(STAGE, done / len(waiting), f"{to_go} to go")
                latest = yield from shown_as(job, progress)
                answers[index] = _better(answers.get(index, latest), latest)
            if question.method is Method.GREEDY:
                break
            waiting = [index for index in waiting if not answers[index].answer.is_settled]
    return [answers[index] for index in range(len(parts))]


def _solve_part(task: ZonedTask, question: Question) -> Job[ScoredAnswer]:
    matrix = task.matrix
    most_possible = matrix.totals(range(matrix.sensor_count))
    coverable = most_possible >= need_of(task.required, matrix.binary)
    goal, zones = _goal_on_coverable_area(task, coverable, question.goal)
    question = replace(question, goal=goal)
    if not question.device and matrix.data.nbytes <= _FEW_BYTES:
        question = replace(question, device=NumpyDevice.name)

    lighting = None
    if task.groups or task.powers is not None:
        limits = Limits(task.groups, task.areas, coverable, _ExactMatrix(matrix))
        lighting = Lighting(limits, task.powers)
    return (
        yield from solve_matrix(
            matrix, task.required, task.areas, question, coverable, lighting=lighting, zones=zones
        )
    )


def _goal_on_coverable_area(
    task: ZonedTask, coverable: Array, goal: float
) -> tuple[float, Zones | None]:
    """Restate each zone's goal for `solve_matrix`, which counts only the coverable area.

    A single zone needs only another percentage. Several need an allowance each, unless none of
    them may lose anything.
    """
    asked_areas = np.where(task.required > 0, task.areas, 0)
    asked = np.bincount(task.zone_of, weights=asked_areas)  # (zones,)
    within_reach = np.bincount(task.zone_of, weights=np.where(coverable, asked_areas, 0))
    # What is out of reach has used up its part of what a zone may miss.
    allowances = np.maximum(asked * allowed_loss_share(goal) - (asked - within_reach), 0)
    if len(allowances) > 1 and allowances.any():
        return 100.0, Zones(task.zone_of, allowances)
    if allowances.any() and within_reach[0]:
        return max(100 * (1 - allowances[0] / within_reach[0]), 0), None
    return 100.0, None


def _better(old: ScoredAnswer, new: ScoredAnswer) -> ScoredAnswer:
    """The better of two tries at one part, with the higher of their bounds."""
    is_final = new.answer.proven and new.answer.is_settled
    best = new if is_final or _merit(new) >= _merit(old) else old
    bound = max(old.answer.lower_bound, new.answer.lower_bound)
    return ScoredAnswer(replace(best.answer, lower_bound=bound), best.score)


def _merit(scored: ScoredAnswer) -> tuple[float, ...]:
    """A sort key by which the better answer is the greater."""
    answer, score = scored.answer, scored.score
    worst_violation = max((violation.severity for violation in answer.violations), default=0)
    cost = answer.cost if score.goal_met else 0
    return score.goal_met, -cost, -worst_violation, score.covered


class _ExactMatrix:
    """A `Verifier` for a matrix that is exact already."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix

    def totals(self, selected: Sequence[int]) -> Job[Array]:
        yield Progress(STAGE)
        return self._matrix.totals(selected)

    def rows(self, samples: Array) -> Job[Array]:
        yield Progress(STAGE)
        return self._matrix.rows(samples)

    def dimmed_totals(self, levels: Array) -> Job[Array]:
        yield Progress(STAGE)
        lit = np.flatnonzero(levels)
        return NumpyDevice().sums(self._matrix, lit, levels[lit])[: self._matrix.row_count]

    def column(self, sensor: int) -> Job[tuple[Array, Array]]:
        yield Progress(STAGE)
        column = self._matrix.column(sensor)
        levels = column.levels()
        return column.rows(), levels[levels > 0]
