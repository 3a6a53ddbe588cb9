"""Simulated annealing of a layout: drop a sensor, then move and turn the rest to close the gap.

A layout's loss is the area that it leaves unsatisfied. Annealing lowers its energy instead, which
also falls as a probe comes nearer to being satisfied. Both are estimated on probes, and a layout is
only accepted by its true loss, which takes exact rays to every sample.
"""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, spans
from ...common.jobs import Job, Progress, now
from ...coverage.rays.engine import rows_per_step
from ..aiming import Aimer
from .moves import Member, Mover
from .viewpoints import Viewpoints, shortfall

_CAMERA_PROBES = 16_000
_OTHER_PROBES = 3000  # fewer, as other sensors need new rays for each heading
# Where exact rays find gaps that the probes missed, so many probes are added there...
_NEW_PROBES = 150
_NEW_PROBE_WEIGHT = 1.2  # ...which stand for the area that was missed, and a bit
_MOST_CHECKS = 12  # by exact rays, before it gives up on doing with one sensor fewer

# Annealing gives up after this many moves with no gain.
_BASE_PATIENCE = 60
_PATIENCE_PER_SENSOR = 12
# With a loss under this many times the slack, it has so many times the patience.
_NEAR_MISS = 1.3
_NEAR_MISS_PATIENCE = 8

_TEMPERATURE = 0.06  # of one sensor's share of the energy. A higher one accepts worse moves
_PAIR_CHANCE = 0.4  # that a move takes out two sensors, and not one
_NEW_PLACE_CHANCE = 0.7  # that a single sensor is placed anew, and not only polished
_POLISHED_NEIGHBOURS = 2  # after each move
_SAVING_SHARE = 0.9  # of the time; the rest goes into covering more with the same sensors
_LEAST_SECONDS = 1e-9  # so that progress can be divided by a time limit of 0


@dataclass
class Clock:
    """Remembers whether any part of one refinement ran into its deadline."""

    ran_out: bool = False

    def is_past(self, deadline: float) -> bool:
        is_past = now() >= deadline
        if is_past:
            self.ran_out = True
        return is_past


@dataclass(frozen=True)
class Goal:
    need: Array  # (n,) 0 where a sample does not count
    slack: float  # the square metres that may go unsatisfied
    deadline: float
    clock: Clock


@dataclass(frozen=True)
class Trial:
    """A layout, and what each member gives the probes."""

    members: list[Member]
    levels: list[Array]  # (probes,) for each member
    totals: Array  # (probes,) their sum

    @property
    def origins(self) -> Array:
        return np.reshape([member.sensor.identity.origin for member in self.members], (-1, 3))

    @property
    def movable(self) -> list[Member]:
        return [member for member in self.members if member.template is not None]

    def levels_of(self, member: Member) -> Array:
        return self.levels[self._position_of(member)]

    def plus(self, member: Member, levels: Array) -> "Trial":
        return Trial([*self.members, member], [*self.levels, levels], self.totals + levels)

    def minus(self, member: Member) -> "Trial":
        position = self._position_of(member)
        return Trial(
            members=self.members[:position] + self.members[position + 1 :],
            levels=self.levels[:position] + self.levels[position + 1 :],
            totals=self.totals - self.levels[position],
        )

    def _position_of(self, member: Member) -> int:
        # Not `list.index`, which would compare the sensors' arrays.
        return next(position for position, listed in enumerate(self.members) if listed is member)


class Annealer:
    """Improves one layout, among the given places and templates, until the goal's deadline."""

    def __init__(self, viewpoints: Viewpoints, aimers: list[Aimer], goal: Goal) -> None:
        self._viewpoints = viewpoints
        self._mover = Mover(viewpoints, aimers)
        self._goal = goal
        self._space = viewpoints.space
        self._random = viewpoints.space.random
        self._started = now()
        self._stage_deadline = self._started + _SAVING_SHARE * (goal.deadline - self._started)

    def improved(
        self, layout: list[Member], most_probes: int = _CAMERA_PROBES, polishes: bool = True
    ) -> Job[list[Member]]:
        """A layout that is cheaper or covers more, by exact rays on every sample; or the same.

        Unless it `polishes`, one that meets the goal changes only to get cheaper.
        """
        probe_count = min(most_probes, _CAMERA_PROBES if self._mover.is_quick else _OTHER_PROBES)
        rows, areas = self._space.probes(probe_count, self._goal.need > 0)
        yield from self._viewpoints.add_probes(rows, areas, self._progress())

        loss, _ = yield from self._true_loss(layout)
        while loss <= self._goal.slack and self._has_time():
            fewer = yield from self._with_one_fewer(layout)
            if fewer is None:
                break
            layout, loss = fewer
        if not polishes and loss <= self._goal.slack:
            return layout

        self._stage_deadline = self._goal.deadline
        trial = yield from self._trial_of(layout)
        polished = yield from self._annealed(trial, slack=0.0)
        polished_loss, _ = yield from self._true_loss(polished.members)
        return polished.members if polished_loss < loss else layout

    def _has_time(self) -> bool:
        return not self._goal.clock.is_past(self._stage_deadline)

    def _with_one_fewer(self, layout: list[Member]) -> Job[tuple[list[Member], float] | None]:
        """A layout that meets the goal with one sensor fewer, and its true loss; or None."""
        slack = self._goal.slack
        whole = yield from self._trial_of(layout)
        weakest = self._weakest(whole)
        if weakest is None or len(layout) == 1:
            return None
        trial = whole.minus(weakest)
        for _ in range(_MOST_CHECKS):
            trial = yield from self._annealed(trial, slack)
            true_loss, is_failing = yield from self._true_loss(trial.members)
            if true_loss <= slack:
                return trial.members, true_loss
            estimate = self._loss(trial)
            if estimate > slack:
                break
            # It met the goal on the probes, so they missed some gaps.
            rows, areas = self._space.probes(_NEW_PROBES, is_failing)
            weights = areas * _NEW_PROBE_WEIGHT * (true_loss - estimate) / areas.sum()
            yield from self._viewpoints.add_probes(rows, weights, self._progress("checking"))
            trial = yield from self._trial_of(trial.members)
        return None

    def _weakest(self, trial: Trial) -> Member | None:
        """The member that is missed least for what it costs. None if all are fixed or free."""
        spare = [
            member
            for member in trial.members
            if not member.sensor.identity.fixed and member.sensor.identity.cost > 0
        ]
        if not spare:
            return None
        energy = self._energy(trial)
        harm_per_cost = [
            (self._energy(trial.minus(member)) - energy) / member.sensor.identity.cost
            for member in spare
        ]
        return spare[np.argmin(harm_per_cost)]

    def _annealed(self, trial: Trial, slack: float) -> Job[Trial]:
        """The trial with the least loss that moves lead to. It stops at a loss of `slack`."""
        best = trial
        energy = self._energy(trial)
        patience = _BASE_PATIENCE + _PATIENCE_PER_SENSOR * len(trial.movable)
        idle_moves = 0
        while trial.movable and self._loss(best) > slack and self._has_time():
            is_near_miss = self._loss(best) < _NEAR_MISS * slack
            if idle_moves >= (_NEAR_MISS_PATIENCE * patience if is_near_miss else patience):
                break
            idle_moves += 1
            moved = yield from self._moved(trial)
            moved_energy = self._energy(moved)
            # Metropolis's rule: the chance of accepting a worse move falls exponentially.
            temperature = _TEMPERATURE / (len(trial.members) + 1)
            if moved_energy <= energy * (1 + temperature * self._random.exponential()):
                trial, energy = moved, moved_energy
                if self._loss(trial) < self._loss(best):
                    best = trial
                    idle_moves = 0
        return best

    def _moved(self, trial: Trial) -> Job[Trial]:
        """Takes out a sensor or two and places them anew, then adjusts those that they affect."""
        progress = self._progress(f"trying {len(trial.members)}")
        first = trial.movable[self._random.integers(len(trial.movable))]
        taken_out = [first]
        is_affected = trial.levels_of(first) > 0  # (probes,)
        rest = trial.minus(first)
        if self._random.random() < _PAIR_CHANCE:
            for partner in self._overlapping(rest, is_affected, count=1):
                taken_out.append(partner)
                is_affected |= rest.levels_of(partner) > 0
                rest = rest.minus(partner)

        for member in taken_out:
            moved = self._put_back(member, rest, is_one_of_a_pair=len(taken_out) > 1)
            if moved is None:
                return trial
            rest = self._with(rest, moved)
            is_affected |= rest.levels_of(moved) > 0
            yield progress

        newest = rest.members[-1]
        for member in self._overlapping(rest.minus(newest), is_affected, _POLISHED_NEIGHBOURS):
            rest = rest.minus(member)
            rest = self._with(rest, self._mover.polished(member, rest.totals, rest.origins))
            yield progress
        return rest

    def _put_back(self, member: Member, rest: Trial, *, is_one_of_a_pair: bool) -> Member | None:
        """The member at a new place, or else near its old one. None if that has been taken."""
        if is_one_of_a_pair or self._random.random() < _NEW_PLACE_CHANCE:
            moved = self._mover.placed_anew(member, rest.totals, rest.origins)
            if moved is not None:
                return moved
        (is_free,) = self._viewpoints.is_free(member.sensor.identity.origin[None], rest.origins)
        if not is_free:
            return None
        return self._mover.polished(member, rest.totals, rest.origins)

    def _overlapping(self, trial: Trial, is_affected: Array, count: int) -> list[Member]:
        """Up to `count` movable members, drawn by how many of the affected probes they reach."""
        members = trial.movable
        probes = np.flatnonzero(is_affected)
        reached = np.array([np.count_nonzero(trial.levels_of(each)[probes]) for each in members])
        # Sorting by weight over an exponential draw is drawing by weight without replacement.
        drawn = np.argsort(-reached / self._random.exponential(size=len(members)))[:count]
        return [members[position] for position in drawn if reached[position]]

    def _trial_of(self, layout: list[Member]) -> Job[Trial]:
        trial = Trial(members=[], levels=[], totals=np.zeros(len(self._viewpoints.rows)))
        for member in layout:
            trial = self._with(trial, member)
            yield self._progress()
        return trial

    def _with(self, trial: Trial, member: Member) -> Trial:
        """The trial with one more member, which is measured on the probes."""
        return trial.plus(member, self._space.rays.levels(member.sensor, self._viewpoints.rows))

    def _energy(self, trial: Trial) -> float:
        return float(self._viewpoints.weights @ shortfall(trial.totals, self._viewpoints.need))

    def _loss(self, trial: Trial) -> float:
        """The sum of the weights of the probes that fail."""
        is_failing = trial.totals < self._viewpoints.need
        return float(self._viewpoints.weights @ is_failing)

    def _true_loss(self, layout: list[Member]) -> Job[tuple[float, Array]]:
        """The area that fails by exact rays, and (n,) whether each sample does."""
        missing = self._goal.need.copy()
        for member in layout:
            rows = np.flatnonzero(missing > 0)
            for span in spans(len(rows), rows_per_step(member.sensor)):
                missing[rows[span]] -= self._space.rays.levels(member.sensor, rows[span])
                yield self._progress("checking")
        is_failing = missing > 0
        return float(self._space.samples.areas[is_failing].sum()), is_failing

    def _progress(self, detail: str = "") -> Progress:
        seconds = max(self._goal.deadline - self._started, _LEAST_SECONDS)
        return Progress("Refining", min((now() - self._started) / seconds, 1), detail)
