"""Simulated annealing of a layout: drop a sensor, then move and turn the rest to close the gap."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, spans
from ...common.jobs import Job, Progress, now
from ...coverage.rays.engine import rows_per_step
from ..aiming import Aimer
from .moves import Member, Mover
from .viewpoints import Viewpoints, shortfall

_CAMERA_PROBES, _OTHER_PROBES, _NEW_PROBES = 16_000, 3000, 150
# It gives up after this many moves with no gain, and after more when it is near the goal.
_PATIENCE, _PATIENCE_PER_SENSOR, _NEAR_MISS = 60, 12, 8
_HEAT = 0.06  # of one sensor's share of the loss
_MOST_MISSES = 12
_SAVING_SHARE = 0.9  # of the time; the rest goes into covering more with the same sensors


@dataclass
class Clock:
    """Shared by all the work of one refinement."""

    ran_out: bool = False

    def is_past(self, deadline: float) -> bool:
        self.ran_out |= (is_past := now() >= deadline)
        return is_past


@dataclass(frozen=True)
class Goal:
    need: Array  # (n,) 0 where a sample does not count
    slack: float  # the area that may go unsatisfied
    deadline: float
    clock: Clock


@dataclass(frozen=True)
class Trial:
    """A layout, and what each member gives the probes."""

    members: list[Member]
    levels: list[Array]
    totals: Array

    @property
    def origins(self) -> Array:
        return np.reshape([member.sensor.identity.origin for member in self.members], (-1, 3))

    @property
    def movable(self) -> list[Member]:
        return [member for member in self.members if member.template is not None]

    def levels_of(self, member: Member) -> Array:
        return self.levels[self._place(member)]

    def plus(self, member: Member, levels: Array) -> "Trial":
        return Trial([*self.members, member], [*self.levels, levels], self.totals + levels)

    def minus(self, member: Member) -> "Trial":
        members, levels, place = list(self.members), list(self.levels), self._place(member)
        del members[place]
        totals = self.totals - levels.pop(place)
        return Trial(members, levels, totals)

    def _place(self, member: Member) -> int:
        return next(place for place, other in enumerate(self.members) if other is member)


class Annealer:
    def __init__(self, viewpoints: Viewpoints, aimers: list[Aimer], goal: Goal) -> None:
        self._viewpoints, self._mover, self._goal = viewpoints, Mover(viewpoints, aimers), goal
        self._space, self._random = viewpoints.space, viewpoints.space.random
        self._started = now()
        self._stop = self._started + _SAVING_SHARE * (goal.deadline - self._started)

    def improved(
        self, layout: list[Member], most_probes: int = _CAMERA_PROBES, polishes: bool = True
    ) -> Job[list[Member]]:
        """A layout that is cheaper or covers more, by exact rays on every sample; or the same.

        Unless it `polishes`, one that meets the goal changes only to get cheaper.
        """
        count = min(most_probes, _CAMERA_PROBES if self._mover.is_quick else _OTHER_PROBES)
        probes = self._space.probes(count, self._goal.need > 0)
        yield from self._viewpoints.watch(*probes, self._progress(""))
        best, (loss, _) = layout, (yield from self._true_loss(layout))
        while loss <= self._goal.slack and self._has_time:
            fewer = yield from self._meet_goal(
                self._without_weakest((yield from self._trial(best)))
            )
            if fewer is None:
                break
            best, loss = fewer
        if not polishes and loss <= self._goal.slack:
            return best
        self._stop = self._goal.deadline
        polished = (yield from self._anneal((yield from self._trial(best)), 0.0)).members
        return polished if (yield from self._true_loss(polished))[0] < loss else best

    @property
    def _has_time(self) -> bool:
        return not self._goal.clock.is_past(self._stop)

    def _meet_goal(self, trial: Trial | None) -> Job[tuple[list[Member], float] | None]:
        slack = self._goal.slack
        for _ in range(_MOST_MISSES if trial and trial.members else 0):
            assert trial is not None
            trial = yield from self._anneal(trial, slack)
            loss, failing = yield from self._true_loss(trial.members)
            if loss <= slack:
                return trial.members, loss
            if (estimate := self._loss(trial)) > slack:
                break
            # The probes missed these gaps. They now carry the area that was missed, and a bit.
            rows, areas = self._space.probes(_NEW_PROBES, failing)
            weights = areas * 1.2 * (loss - estimate) / areas.sum()
            yield from self._viewpoints.watch(rows, weights, self._progress("checking"))
            trial = yield from self._trial(trial.members)
        return None

    def _anneal(self, trial: Trial, enough: float) -> Job[Trial]:
        best, energy, idle = trial, self._energy(trial), 0
        patience = _PATIENCE + _PATIENCE_PER_SENSOR * len(trial.movable)
        while trial.movable and self._loss(best) > enough and self._has_time:
            idle += 1
            if idle > patience * (_NEAR_MISS if self._loss(best) < 1.3 * enough else 1):
                break
            moved = yield from self._moved(trial)
            tried, heat = self._energy(moved), _HEAT / (len(trial.members) + 1)
            if tried <= energy * (1 + heat * self._random.exponential()):
                trial, energy = moved, tried
                if self._loss(trial) < self._loss(best):
                    best, idle = trial, 0
        return best

    def _moved(self, trial: Trial) -> Job[Trial]:
        """Take out a sensor or two and place them anew, then adjust those that they affect."""
        random, progress = self._random, self._progress(f"trying {len(trial.members)}")
        taken = [trial.movable[random.integers(len(trial.movable))]]
        touched, rest = trial.levels_of(taken[0]) > 0, trial.minus(taken[0])
        if random.random() < 0.4:
            for partner in self._overlapping(rest, touched, 1):
                taken, touched = [*taken, partner], touched | (rest.levels_of(partner) > 0)
                rest = rest.minus(partner)
        for member in taken:
            moved = None
            if len(taken) > 1 or random.random() < 0.7:
                moved = self._mover.placed(member, rest.totals, rest.origins)
            if moved is None:
                if not self._viewpoints.is_free(member.sensor.identity.origin[None], rest.origins)[
                    0
                ]:
                    return trial
                moved = self._mover.polished(member, rest.totals, rest.origins)
            rest = self._with(rest, moved)
            touched = touched | (rest.levels[-1] > 0)
            yield progress
        newest = rest.members[-1]
        for member in self._overlapping(rest.minus(newest), touched, 2):
            rest = rest.minus(member)
            rest = self._with(rest, self._mover.polished(member, rest.totals, rest.origins))
            yield progress
        return rest

    def _overlapping(self, trial: Trial, touched: Array, count: int) -> list[Member]:
        """Movable members by lot, with the chances of how many of these probes they reach."""
        members, probes = trial.movable, np.flatnonzero(touched)
        shared = np.array([np.count_nonzero(trial.levels_of(m)[probes]) for m in members])
        order = np.argsort(-shared / self._random.exponential(size=len(members)))[:count]
        return [members[i] for i in order if shared[i]]

    def _without_weakest(self, trial: Trial) -> Trial | None:
        energy = self._energy(trial)
        spare = [
            m for m in trial.members if not m.sensor.identity.fixed and m.sensor.identity.cost > 0
        ]
        harms = [(self._energy(trial.minus(m)) - energy) / m.sensor.identity.cost for m in spare]
        return trial.minus(spare[np.argmin(harms)]) if spare else None

    def _trial(self, layout: list[Member]) -> Job[Trial]:
        trial = Trial([], [], np.zeros(len(self._viewpoints.rows)))
        for member in layout:
            trial = self._with(trial, member)
            yield self._progress("")
        return trial

    def _with(self, trial: Trial, member: Member) -> Trial:
        return trial.plus(member, self._space.rays.levels(member.sensor, self._viewpoints.rows))

    def _energy(self, trial: Trial) -> float:
        return float(self._viewpoints.weights @ shortfall(trial.totals, self._viewpoints.need))

    def _loss(self, trial: Trial) -> float:
        return float(self._viewpoints.weights @ (trial.totals < self._viewpoints.need))

    def _true_loss(self, layout: list[Member]) -> Job[tuple[float, Array]]:
        missing = self._goal.need.copy()
        for member in layout:
            rows = np.flatnonzero(missing > 0)
            for part in spans(len(rows), rows_per_step(member.sensor)):
                missing[rows[part]] -= self._space.rays.levels(member.sensor, rows[part])
                yield self._progress("checking")
        return float(self._space.samples.areas[missing > 0].sum()), missing > 0

    def _progress(self, detail: str) -> Progress:
        fraction = (now() - self._started) / max(self._goal.deadline - self._started, 1e-9)
        return Progress("Refining", min(fraction, 1), detail)
