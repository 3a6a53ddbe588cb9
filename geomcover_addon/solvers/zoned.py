"""Gives each zone, such as a room, a goal of its own. The matrix must be exact.

Zones that share no sensor and no mount are solved apart, and their bounds add up. Those that do
share are solved as one, so a sensor that serves two of them is paid for once.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Array, components, grouped
from ..common.jobs import Job, Progress, now
from ..common.notes import Code, Note
from ..model.matrix import Matrix
from ..model.question import Answer, Method, Question, RankingRules, ScoredAnswer
from .lighting.limits import Group
from .parts import STAGE, Part, ZonedTask, solve_parts
from .solve import preloading_solver

Solver = Callable[[list[Part], float], Job[list[ScoredAnswer]]]  # as `solve_parts`


@dataclass(frozen=True)
class _Members:
    sensors: Array
    rows: Array  # zone by zone


def solve_zones(task: ZonedTask, question: Question, solver: Solver = solve_parts) -> Job[Answer]:
    """A zone whose goal is out of reach gets the most that its sensors can give it."""
    deadline, notes = now() + question.time_limit, list[Note]()
    if question.method is Method.EXHAUSTIVE:
        question = replace(question, method=Method.OPTIMAL, ranking_rules=RankingRules())
        text = (
            "The method Optimal ran, with no alternatives and no filters, because Exhaustive has "
            "one goal for all targets. To use it, set Scope to What Is in Reach."
        )
        notes.append(Note(Code.OTHER_METHOD_RAN, text))
    with preloading_solver(question):
        parts = yield from _parts(task, question)
        unlimited = replace(question, max_sensors=0)
        until = deadline - question.time_limit / 2 * bool(question.max_sensors)
        solution = yield from _solved_apart(task, unlimited, parts, until, solver)
        if 0 < question.max_sensors < len(solution.selected):
            # The parts now compete for the sensors that are allowed.
            whole = _Members(np.arange(len(question.costs)), _rows_by_zone(task.zone_of))
            limited = yield from _solved_apart(task, question, [whole], deadline, solver)
            solution = replace(limited, lower_bound=max(limited.lower_bound, solution.lower_bound))
    return replace(solution, notes=(*notes, *solution.notes))


def _rows_by_zone(zone_of: Array) -> Array:
    return np.argsort(zone_of, kind="stable")[np.count_nonzero(zone_of < 0) :]


def _parts(task: ZonedTask, question: Question) -> Job[list[_Members]]:
    """Smallest first."""
    count = task.matrix.sensor_count
    mounts = np.arange(count) if question.mounts is None else question.mounts
    reached = []
    for sensor in range(count):
        zones = np.flatnonzero(np.bincount(task.zone_of[task.matrix.column(sensor).rows()] + 1)[1:])
        reached.append(zones)
        yield Progress(STAGE)
    # The nodes are the mounts, and then the zones.
    firsts = np.repeat(mounts, [len(zones) for zones in reached])
    labels = components(count + task.zone_of.max() + 1, firsts, count + np.concatenate(reached))
    rows = _rows_by_zone(task.zone_of)
    sensors_of = grouped(labels[mounts], labels.max() + 1)
    rows_of = grouped(labels[count + task.zone_of[rows]], labels.max() + 1)
    parts = [
        _Members(sensors, rows[own])
        for sensors, own in zip(sensors_of, rows_of, strict=True)
        if len(sensors) and len(own)
    ]
    return sorted(parts, key=lambda part: len(part.sensors))


def _solved_apart(
    task: ZonedTask, question: Question, members: list[_Members], deadline: float, solver: Solver
) -> Job[Answer]:
    places, owners = np.full((2, len(task.areas)), -1, np.int32)
    for number, own in enumerate(members):
        places[own.rows], owners[own.rows] = np.arange(len(own.rows)), number
    groups: list[list[Group]] = [[] for _ in members]
    for group in (group for group in task.groups if owners[group.samples[0]] >= 0):
        moved = replace(group, samples=places[group.samples], grid=places[group.grid])
        groups[owners[group.samples[0]]].append(moved)
    parts = []
    for own, limits in zip(members, groups, strict=True):
        parts.append(Part(_task_for(own, task, limits, places), _question_for(own, question)))
        yield Progress(STAGE)
    found = yield from solver(parts, max(deadline - now(), 0))
    return _joined(question, members, [scored.answer for scored in found])


def _task_for(own: _Members, task: ZonedTask, groups: list[Group], places: Array) -> ZonedTask:
    """`places` is each sample's row in its own part."""
    columns = (task.matrix.column(sensor).moved(places) for sensor in own.sensors)
    return ZonedTask(
        Matrix.from_columns(len(own.rows), columns),
        task.required[own.rows],
        task.areas[own.rows],
        np.unique(task.zone_of[own.rows], return_inverse=True)[1],
        groups,
        None if task.powers is None else task.powers[own.sensors],
    )


def _question_for(part: _Members, question: Question) -> Question:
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
    )


def _joined(question: Question, parts: list[_Members], solutions: list[Answer]) -> Answer:
    # A fixed sensor that serves nothing is in no part, and is still there.
    levels = dict.fromkeys(np.flatnonzero(question.fixed).tolist(), 1.0)
    for part, solution in zip(parts, solutions, strict=True):
        levels.update(zip(part.sensors[solution.selected].tolist(), solution.levels, strict=True))
    selected = sorted(levels)
    cost = math.fsum(question.costs[selected])
    gap = math.fsum(solution.cost - solution.lower_bound for solution in solutions)
    return Answer(
        selected=selected,
        levels=[levels[sensor] for sensor in selected],
        cost=cost,
        lower_bound=cost - gap,
        proven=all(solution.proven for solution in solutions),
        device=solutions[-1].device if solutions else "",
        notes=tuple(dict.fromkeys(note for solution in solutions for note in solution.notes)),
        violations=tuple(
            replace(violation, samples=part.rows[violation.samples])
            for part, solution in zip(parts, solutions, strict=True)
            for violation in solution.violations
        ),
        is_settled=all(solution.is_settled for solution in solutions),
    )
