"""Closes the gap between the best answer and the bound with HiGHS."""

import time

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, now
from ...workers.child import ChildFailed
from ..heuristics.greedy import repair
from ..heuristics.local_search import LocalSearch
from ..search import Search
from .branching import Tree
from .enumeration import prove_by_enumeration
from .highs import Highs, Reply, highs_process
from .master import Master

# With a solution in hand, a program that still lacks constraints is not worth solving longer.
_PATIENCE = 0.5
_LINEAR_ROUNDS = 60
_GRACE = 0.2
_FIRST_STEPS = 200
_QUICK_COVER_ROWS = 1 << 18
# Local search waits this long, so that a quick proof gives the same answer every time.
_LOCAL_SEARCH_DELAY = 1.0
# Losses that differ by less than this share are beyond HiGHS's tolerances.
_LOSS_SLACK = 1e-7


def optimal(search: Search) -> Job[None]:
    if search.proven or search.out_of_time:
        return
    improving = LocalSearch(search)
    try:
        while not search.proven and not search.out_of_time:
            with highs_process() as highs:
                yield from _Proof(search, highs, improving).run()
    except ChildFailed as death:
        search.notes.append(
            f"The HiGHS process stopped ({death}), so this is the best answer found before that. "
            "Solve again; if it repeats, reinstall GeomCover or lower Samples."
        )


class _Proof:
    """Minimises cost if the goal is within reach, and otherwise loss until it is."""

    def __init__(self, search: Search, highs: Highs, improving: LocalSearch) -> None:
        self._search, self._highs, self._improving = search, highs, improving
        self._by_cost = search.goal_met
        self._master = Master(search, highs, by_area=search.may_lose_area or not self._by_cost)
        self._started = now()
        self._loss_bound = 0.0

    def run(self) -> Job[None]:
        master = self._master
        if not master.is_complete:
            self._highs.only_prove()
        if self._by_cost:
            master.minimise_cost()
        else:
            master.minimise_loss()
        if not master.groups and len(self._search.problem.need) <= _QUICK_COVER_ROWS:
            yield from self._improving.quick_cover()  # while the other process starts
        master.cut(np.zeros(master.sensors + master.groups))
        for _ in range(0 if master.is_complete else _LINEAR_ROUNDS):
            solutions = yield from self._solve(integer=False)
            if self._finished or not solutions or not master.cut(solutions[-1]):
                break
        if master.groups and not self._finished:
            yield from self._improving.run(_FIRST_STEPS)
        if self._finished:
            return
        yield self._search.progress("Proving")
        if master.groups and self._search.problem.zones is None:
            yield from prove_by_enumeration(self._search)
        if not master.groups and not master.is_complete:
            yield from self._branch()
        while not self._finished:
            for values in (yield from self._solve(integer=True)):
                yield from self._examine(values)

    @property
    def _finished(self) -> bool:
        search = self._search
        return search.proven or search.out_of_time or search.goal_met != self._by_cost

    @property
    def _cutoff(self) -> float:
        if self._by_cost:
            return self._search.cutoff / self._master.cost_unit
        return self._search.best.loss * (1 - _LOSS_SLACK) / self._master.area_unit

    def _solve(self, integer: bool) -> Job[list[Array]]:
        patience = np.inf if self._master.is_complete else _PATIENCE
        self._highs.start(integer, self._cutoff, self._search.deadline - now(), patience)
        solutions: dict[bytes, Array] = {}
        while replies := (yield from self._replies()):
            for reply in replies:
                self._record(reply.bound)
                if reply.values is not None:
                    chosen = reply.values[: self._master.sensors] > 0.5
                    solutions[chosen.tobytes()] = reply.values
                    if integer and self._master.is_complete:
                        yield from self._search.offer(np.flatnonzero(chosen))
            if replies[-1].done:
                break
        return list(solutions.values())

    def _replies(self) -> Job[list[Reply]]:
        """Waits for the next ones. There are none if the search ends first."""
        search = self._search
        while now() < search.deadline + _GRACE and not search.proven:
            if replies := self._highs.replies():
                return replies
            if now() < self._started + _LOCAL_SEARCH_DELAY or search.out_of_time:
                time.sleep(0.0002)
            else:
                yield from self._improving.run(1)
            yield search.progress("Proving")
        return []

    def _branch(self) -> Job[None]:
        search, master, tree = self._search, self._master, Tree(self._search.question.fixed)
        for _ in range(tree.budget):
            if self._finished:
                return
            self._highs.set_bounds(0, *tree.nodes[-1])
            self._highs.start(False, np.inf, search.deadline - now(), np.inf)
            if not (replies := (yield from self._replies())):
                return
            reply = replies[0]
            room = search.ceiling / master.cost_unit - reply.bound
            if room < 0:
                tree.nodes.pop()
            elif reply.values is None or reply.reduced_costs is None:
                break
            elif not tree.split(reply.values, reply.reduced_costs, room):
                yield from self._examine(reply.values)
            if not tree.nodes:
                search.raise_bound(search.best.cost)
        self._highs.set_bounds(0, *tree.root)

    def _record(self, bound: float) -> None:
        search = self._search
        if self._by_cost:
            search.raise_bound(min(bound * self._master.cost_unit * (1 + 1e-12), search.best.cost))
        else:
            self._loss_bound = max(self._loss_bound, bound)
            search.covers_most = self._loss_bound >= self._cutoff

    def _examine(self, values: Array) -> Job[None]:
        search, master = self._search, self._master
        values[: master.sensors] = np.round(values[: master.sensors])
        choice = yield from search.offer(np.flatnonzero(values[: master.sensors]))
        if choice.loss > search.slack and not search.out_of_time:
            master.cut(values)
            master.exclude(choice.sensors)
            if self._by_cost:
                yield from repair(search, choice.sensors, search.costs)
