"""Gives each zone, such as a room, a goal of its own. The matrix must be exact.

Zones that share no sensor and no mount are solved apart, and their bounds add up. Those that do
share are solved as one, so a sensor that serves two of them is paid for once.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Array, components, grouped
from ..common.jobs import Job, Progress, now, shown_as
from ..model.matrix import Matrix
from ..model.question import Question, RankingRules, SolutionData
from .devices.numpy_device import NumpyDevice
from .lighting.limits import Group, Limits
from .problem import Zones, need_of
from .search import AREA_SLACK
from .solve import Lighting, preloading_solver, solve_matrix

_FIRST_TURN_SECONDS = 1.5
_FEW_BYTES = 1 << 25  # a part this small is solved before OpenCL would have its kernels ready
_STAGE = "Solving room by room"


@dataclass(frozen=True)
class ZonedTask:
    matrix: Matrix
    required: Array  # (n,) 0 where nothing is asked
    areas: Array
    zone_of: Array  # (n,) or -1 for a sample that takes no part
    groups: list[Group]  # limits on light, each within one zone
    powers: Array | None  # as in `Lighting`


@dataclass(frozen=True)
class _Part:
    sensors: Array
    rows: Array  # zone by zone


def solve_zones(task: ZonedTask, question: Question) -> Job[SolutionData]:
    """A zone whose goal is out of reach gets the most that its sensors can give it.

    The caller works out `covered`, `uncoverable` and `goal_met`.
    """
    deadline, notes = now() + question.time_limit, list[str]()
    if question.method == "EXHAUSTIVE":
        question = replace(question, method="OPTIMAL", ranking_rules=RankingRules())
        notes.append(
            "The method Optimal ran, with no alternatives and no filters, because Exhaustive has "
            "one goal for all targets. To use it, set Scope to What Is in Reach."
        )
    with preloading_solver(question):
        parts = yield from _parts(task, question)
        unlimited = replace(question, max_sensors=0)
        until = deadline - question.time_limit / 2 * bool(question.max_sensors)
        solution = yield from _solved_apart(task, unlimited, parts, until)
        if 0 < question.max_sensors < len(solution.selected):
            # The parts now compete for the sensors that are allowed.
            whole = _Part(np.arange(len(question.costs)), _rows_by_zone(task.zone_of))
            limited = yield from _solved_apart(task, question, [whole], deadline)
            solution = replace(limited, lower_bound=max(limited.lower_bound, solution.lower_bound))
    return replace(solution, notes=(*notes, *solution.notes))


def _rows_by_zone(zone_of: Array) -> Array:
    return np.argsort(zone_of, kind="stable")[np.count_nonzero(zone_of < 0) :]


def _parts(task: ZonedTask, question: Question) -> Job[list[_Part]]:
    """Smallest first."""
    count = task.matrix.sensor_count
    mounts = np.arange(count) if question.mounts is None else question.mounts
    reached = []
    for sensor in range(count):
        zones = np.flatnonzero(np.bincount(task.zone_of[task.matrix.column(sensor).rows()] + 1)[1:])
        reached.append(zones)
        yield Progress(_STAGE)
    # The nodes are the mounts, and then the zones.
    firsts = np.repeat(mounts, [len(zones) for zones in reached])
    labels = components(count + task.zone_of.max() + 1, firsts, count + np.concatenate(reached))
    rows = _rows_by_zone(task.zone_of)
    sensors_of = grouped(labels[mounts], labels.max() + 1)
    rows_of = grouped(labels[count + task.zone_of[rows]], labels.max() + 1)
    parts = [
        _Part(sensors, rows[own])
        for sensors, own in zip(sensors_of, rows_of, strict=True)
        if len(sensors) and len(own)
    ]
    return sorted(parts, key=lambda part: len(part.sensors))


def _solved_apart(
    task: ZonedTask, question: Question, parts: list[_Part], deadline: float
) -> Job[SolutionData]:
    """Every part gets a short turn. Those that are not proven then share the time that is left."""
    found: dict[int, SolutionData] = {}
    waiting = list(range(len(parts)))
    for is_first in (True, False) if len(parts) > 1 else (False,):
        for place, index in enumerate(waiting):
            seconds = max(deadline - now(), 0) / (len(waiting) - place)
            seconds = min(seconds, _FIRST_TURN_SECONDS) if is_first else seconds
            if index in found and not seconds:
                break
            # A second turn starts afresh, as the end of the first depends on the clock.
            own = _question_for(parts[index], question, seconds)
            progress = Progress(_STAGE, place / len(waiting), f"{len(waiting) - place} to go")
            solution = yield from shown_as(_solved_part(task, parts[index], own), progress)
            found[index] = _better(found.get(index, solution), solution)
        waiting = [
            index
            for index in waiting
            if not found[index].is_settled and question.method != "GREEDY"
        ]
    return _joined(question, parts, [found[index] for index in range(len(parts))])


def _question_for(part: _Part, question: Question, seconds: float) -> Question:
    mounts = question.mounts
    if mounts is not None:
        mounts = np.unique(mounts[part.sensors], return_inverse=True)[1]
    start, other = (
        tuple(np.flatnonzero(np.isin(part.sensors, sensors)).tolist())
        for sensors in (question.start, question.other_start)
    )
    return replace(
        question,
        costs=question.costs[part.sensors],
        fixed=question.fixed[part.sensors],
        mounts=mounts,
        start=start,
        other_start=other,
        time_limit=seconds,
    )


def _solved_part(task: ZonedTask, part: _Part, question: Question) -> Job[SolutionData]:
    matrix = yield from task.matrix.take(part.rows)
    matrix = Matrix.from_columns(len(part.rows), map(matrix.column, part.sensors))
    required, areas = task.required[part.rows], task.areas[part.rows]
    zone_of = np.unique(task.zone_of[part.rows], return_inverse=True)[1]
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
    lighting = _lighting_for(task, part, matrix, coverable)
    solution = yield from solve_matrix(
        matrix, required, areas, question, coverable, lighting=lighting, zones=zones
    )
    violations = (
        replace(violation, samples=part.rows[violation.samples])
        for violation in solution.violations
    )
    return replace(solution, violations=tuple(violations))


def _lighting_for(
    task: ZonedTask, part: _Part, matrix: Matrix, coverable: Array
) -> Lighting | None:
    places = np.full(len(task.areas), -1, np.int32)
    places[part.rows] = np.arange(len(part.rows))
    groups = [
        replace(g, samples=places[g.samples], grid=places[g.grid])
        for g in task.groups
        if places[g.samples[0]] >= 0
    ]
    if not groups and task.powers is None:
        return None
    limits = Limits(groups, task.areas[part.rows], coverable, _ExactMatrix(matrix))
    return Lighting(limits, None if task.powers is None else task.powers[part.sensors])


def _better(old: SolutionData, new: SolutionData) -> SolutionData:
    def merit(solution: SolutionData) -> tuple[float, ...]:
        worst = max((violation.severity for violation in solution.violations), default=0)
        return (solution.goal_met, -solution.cost * solution.goal_met, -worst, solution.covered)

    best = new if (new.proven and new.is_settled) or merit(new) >= merit(old) else old
    return replace(best, lower_bound=max(old.lower_bound, new.lower_bound))


def _joined(question: Question, parts: list[_Part], solutions: list[SolutionData]) -> SolutionData:
    # A fixed sensor that serves nothing is in no part, and is still there.
    levels = dict.fromkeys(np.flatnonzero(question.fixed).tolist(), 1.0)
    for part, solution in zip(parts, solutions, strict=True):
        levels.update(zip(part.sensors[solution.selected].tolist(), solution.levels, strict=True))
    selected = sorted(levels)
    cost = math.fsum(question.costs[selected])
    gap = math.fsum(solution.cost - solution.lower_bound for solution in solutions)
    return SolutionData(
        selected=selected,
        levels=[levels[sensor] for sensor in selected],
        cost=cost,
        covered=0.0,
        uncoverable=0.0,
        lower_bound=cost - gap,
        proven=all(solution.proven for solution in solutions),
        goal_met=False,
        device=solutions[-1].device if solutions else "",
        notes=tuple(dict.fromkeys(note for solution in solutions for note in solution.notes)),
        curve=[],
        alternatives=[],
        violations=tuple(violation for solution in solutions for violation in solution.violations),
        is_settled=all(solution.is_settled for solution in solutions),
    )


class _ExactMatrix:
    """A verifier for a matrix that is exact already."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix

    def totals(self, selected: Sequence[int]) -> Job[Array]:
        yield Progress(_STAGE)
        return self._matrix.totals(selected)

    def rows(self, samples: Array) -> Job[Array]:
        yield Progress(_STAGE)
        return self._matrix.rows(samples)

    def dimmed_totals(self, levels: Array) -> Job[Array]:
        yield Progress(_STAGE)
        lit = np.flatnonzero(levels)
        return NumpyDevice().sums(self._matrix, lit, levels[lit])[: self._matrix.row_count]

    def column(self, sensor: int) -> Job[tuple[Array, Array]]:
        yield Progress(_STAGE)
        column = self._matrix.column(sensor)
        levels = column.levels()
        return column.rows(), levels[levels > 0]
