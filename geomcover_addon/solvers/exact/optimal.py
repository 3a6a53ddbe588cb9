"""Closes the gap between the best answer and the bound with HiGHS."""

import time

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, now, shown_as
from ...common.notes import Code, Note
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
_GRACE, _SHORT_WAIT = 0.2, 0.03
_FIRST_STEPS = 200
_QUICK_COVER_ROWS = 1 << 18
# Local search does this share of HiGHS's counted work, which can be several times too high. The
# head start spares a quick proof all of it.
_PACE, _HEAD_START = 0.2, 0.1
# Losses that differ by less than this share are beyond HiGHS's tolerances.
_LOSS_SLACK = 1e-7


def optimal(search: Search) -> Job[None]:
    if search.proven or search.out_of_time:
        return
    improving, spare = LocalSearch(search), _SpareTime(search)
    try:
        while not search.proven and not search.out_of_time:
            with highs_process() as highs:
                yield from _Proof(search, highs, improving, spare).run()
    except ChildFailed as death:
        text = (
            f"The HiGHS process stopped ({death}), so this is the best answer found before that. "
            "Solve again; if it repeats, reinstall GeomCover or lower Samples."
        )
        search.notes.append(Note(Code.SOLVER_FAILED, text))
    if not search.proven and search.improves(spare.search.best):
        search.ran_out = search.out_of_time
        yield from repair(search, spare.search.best.sensors, search.costs)


class _SpareTime:
    """A second local search, for while there is nothing to do but wait for HiGHS.

    How far it gets depends on the clock, so its answer is only taken once time has run out.
    """

    def __init__(self, search: Search) -> None:
        self._main, self.search = search, search.shadow()
        self._improving = LocalSearch(self.search, seed=1000)

    def step(self) -> Job[None]:
        if self.search.improves(self._main.best):
            self.search.best = self._main.best
        self.search.bound = self._main.bound
        if self.search.proven:
            time.sleep(0.001)
        else:
            yield from shown_as(self._improving.run(1), self._main.progress("Proving"))


class _Proof:
    """Minimises cost if the goal is within reach, and otherwise loss until it is."""

    def __init__(
        self, search: Search, highs: Highs, improving: LocalSearch, spare: _SpareTime
    ) -> None:
        self._search, self._highs, self._improving, self._spare = search, highs, improving, spare
        self._by_cost = search.goal_met
        self._master = Master(search, highs, by_area=search.may_lose_area or not self._by_cost)
        self._owed = -_HEAD_START  # work that local search has yet to do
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
        while reply := (yield from self._reply()):
            self._record(reply.bound)
            if reply.values is not None:
                chosen = reply.values[: self._master.sensors] > 0.5
                solutions[chosen.tobytes()] = reply.values
                if integer and self._master.is_complete:
                    yield from self._search.offer(np.flatnonzero(chosen))
            if reply.done:
                break
        return list(solutions.values())

    def _reply(self) -> Job[Reply | None]:
        """Waits for the next one. There is none if the search ends first.

        Local search keeps pace with the work that HiGHS counts, not with the clock. So the two
        meet at the same points in every run, however busy the machine is.
        """
        search, asked = self._search, now()
        while now() < search.deadline + _GRACE and not search.proven:
            if self._owed > 0 and not search.out_of_time:
                self._owed -= yield from self._improving.run(1)
            elif reply := self._highs.next_reply():
                self._owed += _PACE * reply.work
                return reply
            elif now() > asked + _SHORT_WAIT and not search.out_of_time:
                yield from self._spare.step()
            else:
                time.sleep(0.0002)
            yield search.progress("Proving")
        return None

    def _branch(self) -> Job[None]:
        search, master, tree = self._search, self._master, Tree(self._search.question.fixed)
        for _ in range(tree.budget):
            if self._finished:
                return
            self._highs.set_bounds(0, *tree.nodes[-1])
            self._highs.start(False, np.inf, search.deadline - now(), np.inf)
            if not (reply := (yield from self._reply())):
                return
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
