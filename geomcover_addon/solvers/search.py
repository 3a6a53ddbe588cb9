"""The state that all methods share: the best checked answer so far, and the bound."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress, now
from ..common.notes import Note
from ..model.question import CurvePoint, Question
from .devices.numpy_device import NumpyDevice
from .problem import Problem

# Areas that differ by less than this share of the whole count as equal.
AREA_SLACK = 1e-11
# Costs with no common step count as equal within this share.
_COST_SLACK = 1e-7


class Verifier(Protocol):
    """Knows the true levels, where the matrix may be too high."""

    def totals(self, selected: Sequence[int]) -> Job[Array]: ...

    def rows(self, samples: Array) -> Job[Array]: ...

    def dimmed_totals(self, levels: Array) -> Job[Array]: ...

    def column(self, sensor: int) -> Job[tuple[Array, Array]]: ...


@dataclass(frozen=True)
class Choice:
    sensors: tuple[int, ...]  # ascending, fixed ones included
    cost: float
    loss: float  # coverable area left unsatisfied


class Search:
    def __init__(
        self,
        problem: Problem,
        question: Question,
        deadline: float,
        verifier: Verifier | None,
    ) -> None:
        self.problem, self.question = problem, question
        self.deadline = deadline
        self.shown_fraction = 0.0
        self.costs = question.costs
        self.fixed = tuple(np.flatnonzero(question.fixed).tolist())
        self.mounts = (
            np.arange(problem.sensor_count) if question.mounts is None else question.mounts
        )
        self.limit = min(question.max_sensors or problem.sensor_count, len(np.unique(self.mounts)))
        # The most area that may go unsatisfied.
        self.slack = problem.area * (1 - question.goal / 100 + AREA_SLACK * (question.goal < 100))
        self.cost_step = common_step(self.costs[~question.fixed])
        self.notes: list[Note] = []
        self.ran_out = False  # time did, so the answer depends on the clock
        self.curve: list[CurvePoint] = []
        self._verifier = verifier
        self.best = self.scored(())
        self._fixed_cost = self.best.cost
        self.bound = self._fixed_cost
        # Set once it is proven that no choice within the limit satisfies more.
        self.covers_most = False

    def start(self) -> Job[None]:
        self.best = yield from self.checked(self.best)
        for start in filter(None, (self.question.other_start, self.question.start)):
            yield from self.offer(start)

    @contextmanager
    def unverified(self) -> Iterator[None]:
        """Believes the matrix within the block, and then forgets each answer that it took."""
        kept, self._verifier = (self._verifier, self.best), None
        try:
            yield
        finally:
            self._verifier, self.best = kept

    def shadow(self) -> "Search":
        """A copy that believes the matrix, and whose answers change nothing here."""
        other = copy(self)
        other._verifier = None  # noqa: SLF001
        return other

    def free_beside(self, sensors: Iterable[int]) -> Array:
        """(sensors,) which can join these and the fixed ones: their mounts are still empty."""
        taken = np.zeros(self.mounts.max() + 1, bool)
        taken[self.mounts[[*sensors, *self.fixed]]] = True
        return ~taken[self.mounts]

    def fit_mounts(self, subsets: Array) -> Array:
        """(m,) whether each subset of free sensors has every one on a mount of its own."""
        if self.question.mounts is None:
            return np.ones(len(subsets), bool)
        apart = (np.diff(np.sort(self.mounts[subsets], axis=1), axis=1) > 0).all(axis=1)
        return apart & self.free_beside(())[subsets].all(axis=1)

    @property
    def device(self) -> NumpyDevice:
        return self.problem.device

    @property
    def may_lose_area(self) -> bool:
        """Whether the goal can be met with some rows unsatisfied."""
        return self.slack > 0 or self.problem.zones is not None

    @property
    def out_of_time(self) -> bool:
        return now() >= self.deadline

    @property
    def goal_met(self) -> bool:
        return self.best.loss <= self.slack

    @property
    def cutoff(self) -> float:
        return self.cutoff_for(self.best.cost)

    def cutoff_for(self, cost: float) -> float:
        """Every choice that is cheaper than `cost` costs less than this."""
        return float(cost - max(self.cost_step / 2, _COST_SLACK * cost, 1e-300))

    @property
    def ceiling(self) -> float:
        """As `cutoff`, but as low as the tolerances of a linear program allow."""
        dearest = self.best.cost * (1 + _COST_SLACK) - self.cost_step * (1 - 1e-3)
        return min(dearest, self.cutoff)

    @property
    def proven(self) -> bool:
        return self.bound >= self.cutoff if self.goal_met else self.covers_most

    @cached_property
    def area_tie(self) -> float:
        """Losses this close are equal. With whole numbers for areas, such ties abound."""
        step = common_step(self.problem.weights) if self._verifier is None else 0
        return max(step / 2, AREA_SLACK * self.problem.area)

    @cached_property
    def cheapest_sums(self) -> Array:
        """Entry k is the cost of the fixed sensors and the k cheapest others."""
        return np.cumsum([self._fixed_cost, *np.sort(self.costs[~self.question.fixed])])

    def progress(self, stage: str, fraction: float | None = None) -> Progress:
        if fraction is None:
            fraction = 1 - (self.deadline - now()) / max(self.question.time_limit, 1e-9)
        detail = f"best {self.best.cost:g}, at least {self.bound:.6g}" if self.goal_met else ""
        self.shown_fraction = 0.0 if math.isnan(fraction) else min(fraction, 1)
        return Progress(stage, self.shown_fraction, detail)

    def covered(self, loss: float) -> float:
        """A loss as the percent covered. Rounding never makes a goal just met look missed."""
        covered = 100 * (1 - loss / self.problem.area) if loss else 100.0
        return max(covered, self.question.goal if loss <= self.slack else 0.0)

    def raise_bound(self, bound: float) -> None:
        """Record that no choice that meets the goal costs less."""
        if self.cost_step and math.isfinite(bound):
            steps = (bound - self._fixed_cost) / self.cost_step
            bound = self._fixed_cost + math.ceil(steps - 1e-5 - 1e-7 * steps) * self.cost_step
        self.bound = max(self.bound, bound)

    def scored(self, sensors: Iterable[int]) -> Choice:
        """These sensors and the fixed ones, by the matrix."""
        chosen = sorted({*map(int, sensors), *self.fixed})
        loss = self.problem.loss(chosen)
        return Choice(tuple(chosen), math.fsum(self.costs[chosen]), loss)

    def checked(self, choice: Choice) -> Job[Choice]:
        """The choice with its true loss. Rows that the matrix had wrong are corrected."""
        if self._verifier is None:
            return choice
        problem = self.problem
        exact = yield from self._verifier.totals(choice.sensors)
        claimed = problem.totals(choice.sensors) >= problem.need
        # Row -1, which stands for the samples that do not count, needs nothing.
        wrong = np.flatnonzero(exact < np.append(problem.need * claimed, -np.inf)[problem.row_of])
        if not len(wrong):
            return self.scored(choice.sensors)
        problem.correct(wrong, (yield from self._verifier.rows(wrong)))
        return self.scored(choice.sensors)

    def offer(self, sensors: Iterable[int]) -> Job[Choice]:
        """Keep these sensors if they truly beat the best so far. Returns their score."""
        choice = self.scored(sensors)
        if self.improves(choice):
            choice = yield from self.checked(choice)
            if self.improves(choice):
                self.best = choice
        return choice

    def improves(self, choice: Choice) -> bool:
        if not len(set(self.mounts[[*choice.sensors]])) == len(choice.sensors) <= self.limit:
            return False
        same_cost = abs(choice.cost - self.best.cost) <= 1e-12 * self.best.cost
        if choice.loss <= self.slack:
            if not self.goal_met or not same_cost:
                return not self.goal_met or choice.cost < self.best.cost
        elif self.goal_met:
            return False
        gain = self.best.loss - choice.loss
        if abs(gain) > AREA_SLACK * self.problem.area:
            return gain > 0
        if same_cost:
            return len(choice.sensors) < len(self.best.sensors)
        return choice.cost < self.best.cost


def common_step(amounts: Array) -> float:
    """The largest amount that all are whole multiples of, or 0 if there is none."""
    largest = amounts.max(initial=0)
    for unit in (largest, 1, 0.01, 1e-4):
        if 0 < largest < 1e9 * unit:
            whole = np.round(amounts / unit)
            if (np.abs(amounts / unit - whole) <= 1e-12 * whole).all():
                return float(np.gcd.reduce(whole.astype(np.int64)) * unit)
    return 0.0
