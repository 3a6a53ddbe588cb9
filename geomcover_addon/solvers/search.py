"""The state that all methods share: the best verified answer so far, and the lower bound."""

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
_AREA_TOLERANCE = 1e-11
# Costs with no common step count as equal within this share.
_COST_TOLERANCE = 1e-7
# Two ways to work out one number in double precision agree within this share.
ROUNDING_ERROR = 1e-12
# Keeps the cutoff below a cost of 0, so that nothing counts as cheaper than free.
_LEAST_SAVING = 1e-300
# The cost of a linear program may be too high by this share of a cost step.
_LINEAR_STEP_TOLERANCE = 1e-3
# A bound at most this many cost steps above a whole number of them is not rounded up to the next.
_WHOLE_STEP_TOLERANCE = 1e-5
# The units, beside the largest amount, in which `common_step` looks for whole numbers.
_DECIMAL_UNITS = (1, 0.01, 1e-4)
_MOST_UNITS = 1e9  # with many more, every amount would be whole within the rounding error


class Verifier(Protocol):
    """Knows the true levels, where the matrix may be too high."""

    def totals(self, selected: Sequence[int]) -> Job[Array]:
        """(samples,) what these sensors give together."""

    def rows(self, samples: Array) -> Job[Array]:
        """(m, sensors) what each sensor gives these samples."""

    def dimmed_totals(self, levels: Array) -> Job[Array]:
        """(samples,) what all sensors give together, dimmed to these (sensors,) levels."""

    def column(self, sensor: int) -> Job[tuple[Array, Array]]:
        """The samples that a sensor may reach, and what it gives them."""


@dataclass(frozen=True)
class Choice:
    sensors: tuple[int, ...]  # ascending, fixed ones included
    cost: float
    loss: float  # coverable area left unsatisfied


class Search:
    """Holds the incumbent, `best`, and what has been proven. Each method improves one or both.

    A choice that meets the goal beats one that does not. Of two that meet it the cheaper is
    better, and of two that miss it the one that loses less.
    """

    def __init__(
        self,
        problem: Problem,
        question: Question,
        deadline: float,
        verifier: Verifier | None,
    ) -> None:
        self.problem = problem
        self.question = question
        self.deadline = deadline
        self._verifier = verifier

        self.costs = question.costs
        self.cost_step = common_step(self.costs[~question.fixed])
        self.fixed = tuple(np.flatnonzero(question.fixed).tolist())
        self.mounts = (
            np.arange(problem.sensor_count) if question.mounts is None else question.mounts
        )
        mount_count = len(np.unique(self.mounts))
        # The most sensors in a choice, fixed ones included.
        self.max_count = min(question.max_sensors or problem.sensor_count, mount_count)
        self.allowed_loss = problem.area * allowed_loss_share(question.goal)

        self.best = self.scored(())
        self.fixed_cost = self.best.cost
        self.lower_bound = self.fixed_cost  # no choice that meets the goal costs less
        # Set once it is proven that no choice of `max_count` sensors loses less than the best.
        self.loss_is_minimal = False

        self.notes: list[Note] = []
        self.curve: list[CurvePoint] = []
        self.depends_on_clock = False  # time ran out, and another run may answer otherwise
        self.shown_fraction = 0.0  # of the last `progress`

    def start(self) -> Job[None]:
        """Verify the fixed sensors alone, and offer the choices that the question brings along."""
        self.best = yield from self.verified(self.best)
        for start in (self.question.other_start, self.question.start):
            if start:
                yield from self.offer(start)

    @contextmanager
    def unverified(self) -> Iterator[None]:
        """Believes the matrix within the block, and then forgets each answer that it took."""
        verifier, best = self._verifier, self.best
        self._verifier = None
        try:
            yield
        finally:
            self._verifier = verifier
            self.best = best

    def unverified_copy(self) -> "Search":
        """A copy that believes the matrix, and whose answers change nothing here."""
        duplicate = copy(self)
        duplicate._verifier = None  # noqa: SLF001
        return duplicate

    def mask_of(self, sensors: Sequence[int]) -> Array:
        """(sensors,) whether each is one of these."""
        return np.isin(np.arange(self.problem.sensor_count), sensors)

    def can_join(self, sensors: Iterable[int]) -> Array:
        """(sensors,) which can join these and the fixed ones: their mounts are still empty."""
        is_taken = np.zeros(self.mounts.max() + 1, bool)
        is_taken[self.mounts[[*sensors, *self.fixed]]] = True
        return ~is_taken[self.mounts]

    def have_own_mounts(self, subsets: Array) -> Array:
        """(m,) whether each subset of free sensors has every one on a mount of its own."""
        if self.question.mounts is None:
            return np.ones(len(subsets), bool)
        sorted_mounts = np.sort(self.mounts[subsets], axis=1)
        all_differ = (np.diff(sorted_mounts, axis=1) > 0).all(axis=1)
        avoid_fixed = self.can_join(())[subsets].all(axis=1)
        return all_differ & avoid_fixed

    @property
    def device(self) -> NumpyDevice:
        return self.problem.device

    @property
    def max_free_count(self) -> int:
        """The most sensors that a choice may have beside the fixed ones."""
        return self.max_count - len(self.fixed)

    @property
    def may_lose_area(self) -> bool:
        """Whether the goal can be met with some rows unsatisfied."""
        return self.allowed_loss > 0 or self.problem.zones is not None

    @property
    def out_of_time(self) -> bool:
        return now() >= self.deadline

    @property
    def goal_met(self) -> bool:
        return self.best.loss <= self.allowed_loss

    @property
    def cutoff(self) -> float:
        """Every choice that is cheaper than the best costs less than this."""
        return self.cutoff_for(self.best.cost)

    def cutoff_for(self, cost: float) -> float:
        """Every choice that is cheaper than `cost` costs less than this.

        A cheaper one saves a whole cost step, so half a step leaves room for rounding either way.
        """
        return float(cost - max(self.cost_step / 2, _COST_TOLERANCE * cost, _LEAST_SAVING))

    @property
    def linear_cutoff(self) -> float:
        """A node whose linear program costs more than this holds no choice cheaper than the best.

        It is nearly a whole cost step below the best, and so prunes more than `cutoff`.
        """
        least_saving = self.cost_step * (1 - _LINEAR_STEP_TOLERANCE)
        next_cheaper = self.best.cost * (1 + _COST_TOLERANCE) - least_saving
        return min(next_cheaper, self.cutoff)

    @property
    def proven(self) -> bool:
        """Whether it is known that no choice beats the best."""
        if self.goal_met:
            return self.lower_bound >= self.cutoff
        return self.loss_is_minimal

    @cached_property
    def loss_tolerance(self) -> float:
        """Losses this close are equal. With whole numbers for areas, such ties abound."""
        # A verifier splits rows, after which their weights may have another step.
        step = common_step(self.problem.weights) if self._verifier is None else 0
        return max(step / 2, _AREA_TOLERANCE * self.problem.area)

    @cached_property
    def cheapest_sums(self) -> Array:
        """Entry k is the cost of the fixed sensors and the k cheapest others."""
        return np.cumsum([self.fixed_cost, *np.sort(self.costs[~self.question.fixed])])

    def progress(self, stage: str, fraction: float | None = None) -> Progress:
        """A step to yield. Without a fraction, it shows how much of the time limit is used."""
        if fraction is None:
            time_limit = max(self.question.time_limit, 1e-9)  # it may be 0, or infinite
            fraction = 1 - (self.deadline - now()) / time_limit
        self.shown_fraction = 0.0 if math.isnan(fraction) else min(fraction, 1)
        detail = ""
        if self.goal_met:
            detail = f"best {self.best.cost:g}, at least {self.lower_bound:.6g}"
        return Progress(stage, self.shown_fraction, detail)

    def percent_covered(self, loss: float) -> float:
        """A loss as the percent covered. Rounding never makes a goal just met look missed."""
        covered = 100 * (1 - loss / self.problem.area) if loss else 100.0
        at_least = self.question.goal if loss <= self.allowed_loss else 0.0
        return max(covered, at_least)

    def raise_bound(self, bound: float) -> None:
        """Record that no choice that meets the goal costs less.

        Every choice costs the fixed sensors plus whole cost steps, so the bound is rounded up.
        """
        if self.cost_step and math.isfinite(bound):
            steps = (bound - self.fixed_cost) / self.cost_step
            whole_steps = math.ceil(steps - _WHOLE_STEP_TOLERANCE - _COST_TOLERANCE * steps)
            bound = self.fixed_cost + whole_steps * self.cost_step
        self.lower_bound = max(self.lower_bound, bound)

    def scored(self, sensors: Iterable[int]) -> Choice:
        """These sensors and the fixed ones, with the loss that the matrix gives them."""
        chosen = sorted({*map(int, sensors), *self.fixed})
        return Choice(
            sensors=tuple(chosen),
            cost=math.fsum(self.costs[chosen]),
            loss=self.problem.loss(chosen),
        )

    def verified(self, choice: Choice) -> Job[Choice]:
        """The choice with its true loss. Rows that the matrix had wrong are corrected."""
        if self._verifier is None:
            return choice
        problem = self.problem
        true_totals = yield from self._verifier.totals(choice.sensors)  # (samples,)
        seems_satisfied = problem.totals(choice.sensors) >= problem.need  # (rows,)
        promised = np.where(seems_satisfied, problem.need, 0)
        # Row -1, which stands for the samples that do not count, is promised nothing.
        promised = np.append(promised, -np.inf)
        wrong_samples = np.flatnonzero(true_totals < promised[problem.row_of])
        if len(wrong_samples):
            exact_levels = yield from self._verifier.rows(wrong_samples)
            problem.correct(wrong_samples, exact_levels)
        return self.scored(choice.sensors)

    def offer(self, sensors: Iterable[int]) -> Job[Choice]:
        """Keep these sensors if they truly beat the best so far. Returns their score."""
        choice = self.scored(sensors)
        if self.is_improved_by(choice):
            choice = yield from self.verified(choice)
            if self.is_improved_by(choice):
                self.best = choice
        return choice

    def is_improved_by(self, choice: Choice) -> bool:
        """Whether the choice is allowed, and better than the best."""
        count = len(choice.sensors)
        shares_a_mount = len(set(self.mounts[[*choice.sensors]])) < count
        if shares_a_mount or count > self.max_count:
            return False

        meets_goal = choice.loss <= self.allowed_loss
        if meets_goal != self.goal_met:
            return meets_goal
        same_cost = abs(choice.cost - self.best.cost) <= ROUNDING_ERROR * self.best.cost
        if meets_goal and not same_cost:
            return choice.cost < self.best.cost
        area_gained = self.best.loss - choice.loss
        if abs(area_gained) > _AREA_TOLERANCE * self.problem.area:
            return area_gained > 0
        if same_cost:
            return count < len(self.best.sensors)
        return choice.cost < self.best.cost


def allowed_loss_share(goal: float) -> float:
    """The share of the area that a goal in percent lets go unsatisfied. At 100 it is exactly 0."""
    share = 1 - goal / 100
    if goal < 100:
        return share + _AREA_TOLERANCE  # so that a goal that is exactly met counts
    return share


def common_step(amounts: Array) -> float:
    """The largest amount that all are whole multiples of, or 0 if there is none."""
    largest = amounts.max(initial=0)
    for unit in (largest, *_DECIMAL_UNITS):
        if 0 < largest < _MOST_UNITS * unit:
            in_units = amounts / unit
            whole = np.round(in_units)
            if (np.abs(in_units - whole) <= ROUNDING_ERROR * whole).all():
                return float(np.gcd.reduce(whole.astype(np.int64)) * unit)
    return 0.0
