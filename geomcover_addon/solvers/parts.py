"""Solves the independent parts of a problem with zones. Each holds all that it needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress, now, shown_as
from ..model.matrix import Matrix
from ..model.question import Method, Question, ScoredAnswer
from .devices.numpy_device import NumpyDevice
from .lighting.limits import Group, Limits
from .problem import Zones, need_of
from .search import AREA_SLACK
from .solve import Lighting, preloading_solver, solve_matrix

STAGE = "Solving room by room"
_FIRST_TURN_SECONDS = 1.5
_FEW_BYTES = 1 << 25  # a part this small is solved before OpenCL would have its kernels ready


@dataclass(frozen=True)
class ZonedTask:
    matrix: Matrix
    required: Array  # (n,) 0 where nothing is asked
    areas: Array
    zone_of: Array  # (n,) or -1 for a sample that takes no part
    groups: list[Group]  # limits on light, each within one zone
    powers: Array | None  # as in `Lighting`


@dataclass(frozen=True)
class Part:
    task: ZonedTask  # its rows come zone by zone
    question: Question


def solve_parts(parts: list[Part], seconds: float) -> Job[list[ScoredAnswer]]:
    """Every part gets a short turn. Those that are not proven then share the time that is left."""
    if not parts:
        return []
    found: dict[int, ScoredAnswer] = {}
    deadline, waiting, question = now() + seconds, list(range(len(parts))), parts[0].question
    with preloading_solver(question):
        for is_first in (True, False) if len(parts) > 1 else (False,):
            for place, index in enumerate(waiting):
                turn = max(deadline - now(), 0) / (len(waiting) - place)
                turn = min(turn, _FIRST_TURN_SECONDS) if is_first else turn
                if index in found and not turn:
                    break
                # A second turn starts afresh, as the end of the first depends on the clock.
                work = _solved(parts[index].task, replace(parts[index].question, time_limit=turn))
                progress = Progress(STAGE, place / len(waiting), f"{len(waiting) - place} to go")
                solution = yield from shown_as(work, progress)
                found[index] = _better(found.get(index, solution), solution)
            waiting = [
                n
                for n in waiting
                if not found[n].answer.is_settled and question.method is not Method.GREEDY
            ]
    return [found[index] for index in range(len(parts))]


def _solved(task: ZonedTask, question: Question) -> Job[ScoredAnswer]:
    matrix, required, areas, zone_of = task.matrix, task.required, task.areas, task.zone_of
    coverable = matrix.totals(range(matrix.sensor_count)) >= need_of(required, matrix.binary)
    wanted, within_reach = (
        np.bincount(zone_of, areas * (required > 0) * among) for among in (1, coverable)
    )
    # What is out of reach has used up its part of what a zone may miss.
    share = 1 - question.goal / 100 + AREA_SLACK * (question.goal < 100)
    allowances = np.maximum(wanted * share - (wanted - within_reach), 0)
    zones, goal = None, 100.0
    if len(allowances) > 1 and allowances.any():
        zones = Zones(zone_of, allowances)
    elif allowances.any() and within_reach[0]:
        goal = max(100 * (1 - allowances[0] / within_reach[0]), 0)
    is_small = matrix.data.nbytes <= _FEW_BYTES
    question = replace(question, goal=goal, device=question.device or NumpyDevice.name * is_small)
    lighting = None
    if task.groups or task.powers is not None:
        lighting = Lighting(
            Limits(task.groups, areas, coverable, _ExactMatrix(matrix)), task.powers
        )
    return (
        yield from solve_matrix(
            matrix, required, areas, question, coverable, lighting=lighting, zones=zones
        )
    )


def _better(old: ScoredAnswer, new: ScoredAnswer) -> ScoredAnswer:
    """Of two tries at one part, with the higher of their bounds."""

    def merit(found: ScoredAnswer) -> tuple[float, ...]:
        worst = max((violation.severity for violation in found.answer.violations), default=0)
        cost = found.answer.cost if found.score.goal_met else 0
        return found.score.goal_met, -cost, -worst, found.score.covered

    is_final = new.answer.proven and new.answer.is_settled
    best = new if is_final or merit(new) >= merit(old) else old
    bound = max(old.answer.lower_bound, new.answer.lower_bound)
    return ScoredAnswer(replace(best.answer, lower_bound=bound), best.score)


class _ExactMatrix:
    """A verifier for a matrix that is exact already."""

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
