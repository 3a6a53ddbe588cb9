"""The optimal method under `limits`, and with dimming.

Adding a lamp can now break a layout, so greedy and local search have nothing to offer. HiGHS
proposes layouts, and each limit that one breaks becomes a constraint.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job, now
from ...common.notes import Code, Note
from ...model.question import Limit, Violation
from ...workers.child import ChildFailed
from ..exact.highs import Highs, highs_process
from ..exact.master import Master
from ..search import Search
from .limits import Limits

_PATIENCE = 0.5
# Dimmed levels end right on their constraints, so these are set a little beyond HiGHS's tolerance.
_HEADROOM = 1e-5
_POWER_GAP = 0.005
_CONFLICT_SECONDS = 10.0


@dataclass(frozen=True)
class Layout:
    chosen: Array  # (sensors,) bool
    levels: Array  # (sensors,) from 0 to 1
    violations: tuple[Violation, ...] = ()
    proven: bool = False  # to be the cheapest, or with violations, that none is without


def within_limits(search: Search, limits: Limits, need: Array | None) -> Job[Layout]:
    """The cheapest layout that meets the goal and the limits, or else the closest to them.

    With `need`, which is per sample, lamps may be dimmed and every sample is held to it.
    """
    limits.held = np.zeros(len(limits.held)) if need is None else need
    chosen = np.isin(np.arange(len(search.costs)), search.best.sensors)
    plain = Layout(chosen, chosen * 1.0)
    plain = replace(plain, violations=tuple((yield from limits.violations(plain.levels))))
    best = None if plain.violations or not search.goal_met else plain
    with _running(search, limits, need is not None) as program:
        for violation in plain.violations:
            yield from program.forbid(violation)
        best, finished = yield from program.cheapest(best)
        if best is None and finished:
            search.deadline = min(search.deadline, now() + _CONFLICT_SECONDS)
            best = yield from program.closest()
    return replace(best or plain, proven=finished)


def least_power(search: Search, limits: Limits, start: Layout, powers: Array) -> Job[Layout]:
    """The levels, and the choice at no more cost, that keep `limits.held` with the least power."""
    with _running(search, limits, dimming=True) as program:
        best, finished = yield from program.least_power(start, powers / powers.max())
    if not finished:
        text = "Time ran out while dimming, so other lamps may need less power."
        search.notes.append(Note(Code.TIME_RAN_OUT_FOR_DIMMING, text))
    return replace(best, proven=start.proven)


@contextmanager
def _running(search: Search, limits: Limits, dimming: bool) -> Iterator["_Program"]:
    try:
        with highs_process() as highs:
            yield _Program(highs, search, limits, dimming)
    except ChildFailed as death:
        raise GeomCoverError(
            f"The HiGHS process stopped ({death}), and nothing else can honour limits or dim. "
            "Solve again; if it repeats, reinstall GeomCover or lower Samples."
        ) from death


class _Program:
    """The columns are the master's, then the levels if lamps dim, then the worst violation."""

    def __init__(self, highs: Highs, search: Search, limits: Limits, dimming: bool) -> None:
        self._highs, self._search, self._limits, self._dimming = highs, search, limits, dimming
        self._master = master = Master(search, highs, by_area=search.may_lose_area and not dimming)
        count, first = master.sensors, master.sensors + master.groups
        self._levels = slice(first, first + count) if dimming else slice(0, count)
        self._width = first + count * dimming + 1
        if dimming:
            highs.add_columns(search.question.fixed, np.ones(count))
            highs.add_rows(np.hstack([np.eye(count), -np.eye(count)]), 0)
        highs.add_columns(np.zeros(1), np.zeros(1))
        master.minimise_cost()
        self._stated: set[tuple[str, Limit, int]] = set()
        # One solve can give several layouts, and none knew what was stated against the others.
        self._stated_at_solve = self._stated.copy()

    def cheapest(self, best: Layout | None) -> Job[tuple[Layout | None, bool]]:
        search, unit = self._search, self._master.cost_unit
        # Holding every sample asks more than the goal, so its bound says nothing about the goal.
        bounds_goal = not self._dimming or not search.may_lose_area
        while not search.out_of_time:
            cutoff = (
                np.inf if best is None else search.cutoff_for(float(search.costs @ best.chosen))
            )
            bound, solutions = yield from self._solve(cutoff / unit, "Meeting the limits")
            if bounds_goal and np.isfinite(bound):
                search.raise_bound(bound * unit)
            for values in solutions:
                layout = yield from self._examined(values)
                if layout is not None and not layout.violations:
                    best = layout
            if bound >= cutoff / unit:
                return best, True
        return best, False

    def closest(self) -> Job[Layout | None]:
        self._highs.set_bounds(self._width - 1, np.zeros(1), np.full(1, np.inf))
        self._highs.set_objective(np.eye(self._width)[-1])
        best, least = None, np.inf
        while not self._search.out_of_time:
            _, solutions = yield from self._solve(np.inf, "Finding the conflict", np.inf)
            stated = len(self._stated)
            layout = (yield from self._examined(solutions[-1], False)) if solutions else None
            if layout is not None:
                worst = max((violation.severity for violation in layout.violations), default=0)
                best, least = (layout, worst) if worst < least else (best, least)
            if not solutions or (layout is not None and stated == len(self._stated)):
                break
        return best

    def least_power(self, best: Layout, powers: Array) -> Job[tuple[Layout, bool]]:
        search, highs, count = self._search, self._highs, len(powers)
        highs.set_objective(np.concatenate([np.zeros(count), powers, [0]]))
        unit = self._master.cost_unit
        highs.add_rows(search.costs[None] / unit, -np.inf, search.costs @ best.chosen / unit + 1e-7)
        # First the chosen lamps alone, which is quick and always gets its turn.
        for box, grace in (((best.chosen,) * 2, 1.0), ((search.question.fixed, np.ones(count)), 0)):
            highs.set_bounds(0, *box)
            search.deadline = max(search.deadline, now() + grace)
            while True:
                cutoff = float(powers @ best.levels) * (1 - (1e-6 if grace else _POWER_GAP))
                bound, solutions = yield from self._solve(cutoff, "Dimming")
                for values in solutions[-1:]:
                    layout = yield from self._examined(values)
                    best = layout if layout is not None and not layout.violations else best
                if bound >= cutoff or search.out_of_time:
                    break
        return best, bound >= cutoff

    def forbid(self, violation: Violation) -> Job[bool]:
        """Returns whether that tells HiGHS anything that its last solve did not know."""
        keys = [
            (violation.group, violation.kind, sample)
            for sample in violation.samples.tolist() or [-1]
        ]
        fresh = np.array([key not in self._stated for key in keys])
        self._stated.update(keys)
        rows, bound = yield from self._limits.constraints(violation)
        rows = rows[fresh]
        dense = np.zeros((len(rows), self._width))
        dense[:, self._levels], dense[:, -1] = rows, violation.kind is not Limit.LEAST
        lower = np.minimum(bound + _HEADROOM * self._dimming, np.maximum(rows, 0).sum(axis=1))
        self._highs.add_rows(dense, np.maximum(lower, bound))
        return not self._stated_at_solve.issuperset(keys)

    def _examined(self, values: Array, strict: bool = True) -> Job[Layout | None]:
        """The layout, or None if it misses the goal. All that it breaks is forbidden."""
        search, master = self._search, self._master
        chosen = values[: master.sensors] > 0.5
        values[: master.sensors] = chosen
        levels = np.clip(values[self._levels], 0, 1) * chosen
        short = False
        if not self._dimming:
            choice = search.scored(np.flatnonzero(chosen))
            short = (
                choice.loss > search.slack
                or (yield from search.checked(choice)).loss > search.slack
            )
            if short:
                master.cut(values[: master.sensors + master.groups])
                master.exclude(choice.sensors)
        violations = yield from self._limits.violations(levels)
        news = False
        for violation in violations:
            news |= yield from self.forbid(violation)
        if violations and not news and strict:
            # It got through on HiGHS's tolerance alone.
            self._highs.add_rows(np.where(chosen, -1, 1)[None], 1 - chosen.sum())
        short |= any(violation.kind is Limit.LEAST for violation in violations)
        return None if short else Layout(chosen, levels, tuple(violations))

    def _solve(
        self, cutoff: float, stage: str, patience: float = _PATIENCE
    ) -> Job[tuple[float, list[Array]]]:
        search, bound, solutions = self._search, -np.inf, dict[bytes, Array]()
        self._stated_at_solve = self._stated.copy()
        self._highs.start(True, cutoff, search.deadline - now(), patience)
        while now() < search.deadline + _PATIENCE:
            while reply := self._highs.next_reply():
                bound = max(bound, reply.bound)
                if reply.values is not None:
                    solutions[(reply.values[: self._master.sensors] > 0.5).tobytes()] = reply.values
                if reply.done:
                    return bound, list(solutions.values())
            time.sleep(0.001)
            yield replace(search.progress(stage), detail="")
        return bound, list(solutions.values())
