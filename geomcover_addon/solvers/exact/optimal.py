"""Closes the gap between the best answer and the bound with HiGHS.

HiGHS solves a relaxation, the `Master`, below the best answer's cost. Its bound raises the
search's. Each solution that it proposes either is a better answer, or yields cuts that rule it out.
When it has none left to propose, the best answer is optimal. Local search runs meanwhile.
"""

import time

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, now, shown_as
from ...common.notes import Code, Note
from ...workers.child import ChildFailed
from ..heuristics.greedy import repair
from ..heuristics.local_search import LocalSearch
from ..search import ROUNDING_ERROR, Search
from .branching import Tree
from .enumeration import prove_by_enumeration
from .highs import PATIENCE, POLL_SECONDS, Highs, Reply, highs_process, is_one
from .master import Master

_STAGE = "Proving"
_MOST_LINEAR_ROUNDS = 60  # of cuts on the linear program, before any branching
_FIRST_STEPS = 200  # of local search, so that branching starts with a good cutoff
_QUICK_COVER_ROWS = 1 << 18  # a larger problem goes to HiGHS without a quick cover first
# Local search does this share of HiGHS's counted work, which can be several times too high. The
# head start spares a quick proof all of it.
_PACE = 0.2
_HEAD_START = 0.1
_GRACE_SECONDS = 0.2  # past the deadline, in which HiGHS's last reply may still come
# A wait this short is slept through, in naps. A longer one goes to the spare local search.
_SHORT_WAIT_SECONDS = 0.03
_NAP_SECONDS = 0.0002
_SPARE_SEED = 1000  # so that the spare local search does not retrace the main one
# Losses that differ by less than this share are beyond HiGHS's tolerances.
_LOSS_TOLERANCE = 1e-7


def optimal(search: Search) -> Job[None]:
    """Improve the search's answer and bound until they meet, or time runs out."""
    if search.proven or search.out_of_time:
        return
    local_search = LocalSearch(search)
    spare = _SpareSearch(search)
    try:
        # A proof that minimises loss ends once the goal is met. The next one minimises cost.
        while not search.proven and not search.out_of_time:
            with highs_process() as highs:
                yield from _Proof(search, highs, local_search, spare).run()
    except ChildFailed as death:
        text = (
            f"The HiGHS process stopped ({death}), so this is the best answer found before that. "
            "Solve again; if it repeats, reinstall GeomCover or lower Samples."
        )
        search.notes.append(Note(Code.SOLVER_FAILED, text))
    if not search.proven and search.is_improved_by(spare.search.best):
        search.depends_on_clock = search.out_of_time
        yield from repair(search, spare.search.best.sensors, search.costs)


class _SpareSearch:
    """A second local search, for while there is nothing to do but wait for HiGHS.

    How far it gets depends on the clock, so its answer is only taken once time has run out.
    """

    def __init__(self, main: Search) -> None:
        self._main = main
        self.search = main.unverified_copy()
        self._local_search = LocalSearch(self.search, seed=_SPARE_SEED)

    def step(self) -> Job[None]:
        if self.search.is_improved_by(self._main.best):
            self.search.best = self._main.best
        self.search.lower_bound = self._main.lower_bound
        if self.search.proven:
            time.sleep(POLL_SECONDS)
        else:
            yield from shown_as(self._local_search.run(1), self._main.progress(_STAGE))


class _Proof:
    """Minimises cost if the best answer meets the goal, and otherwise loss until it does."""

    def __init__(
        self, search: Search, highs: Highs, local_search: LocalSearch, spare: _SpareSearch
    ) -> None:
        self._search = search
        self._highs = highs
        self._local_search = local_search
        self._spare = spare
        self._minimises_cost = search.goal_met
        may_lose_area = search.may_lose_area or not self._minimises_cost
        self._master = Master(search, highs, may_lose_area)
        self._work_owed = -_HEAD_START  # that local search has yet to do
        self._loss_bound = 0.0  # in the master's unit

    def run(self) -> Job[None]:
        """Try the cheap ways to close the gap first, and HiGHS's integer program last."""
        search, master = self._search, self._master
        self._set_objective()
        if not master.has_loss_variables and len(search.problem.need) <= _QUICK_COVER_ROWS:
            yield from self._local_search.quick_cover()  # while the other process starts
        master.add_cuts(np.zeros(master.variable_count))
        if not master.is_complete:
            yield from self._cut_linear_program()
        if master.has_loss_variables and not self._is_finished:
            yield from self._local_search.run(_FIRST_STEPS)
        if self._is_finished:
            return

        yield search.progress(_STAGE)
        if master.has_loss_variables and search.problem.zones is None:
            yield from prove_by_enumeration(search)
        if not master.has_loss_variables and not master.is_complete:
            yield from self._branch()
        while not self._is_finished:
            solutions = yield from self._solve(integer=True)
            for values in solutions:
                yield from self._accept_or_cut_off(values)

    @property
    def _is_finished(self) -> bool:
        search = self._search
        has_wrong_objective = search.goal_met != self._minimises_cost
        return search.proven or search.out_of_time or has_wrong_objective

    @property
    def _cutoff(self) -> float:
        """Every choice that beats the best has an objective below this."""
        if self._minimises_cost:
            return self._search.cutoff / self._master.cost_unit
        return self._search.best.loss * (1 - _LOSS_TOLERANCE) / self._master.area_unit

    def _set_objective(self) -> None:
        if not self._master.is_complete:
            self._highs.only_prove()
        if self._minimises_cost:
            self._master.minimise_cost()
        else:
            self._master.minimise_loss()

    def _cut_linear_program(self) -> Job[None]:
        """Solve the linear program and cut its optimum off, until no cut does."""
        for _ in range(_MOST_LINEAR_ROUNDS):
            solutions = yield from self._solve(integer=False)
            if self._is_finished or not solutions:
                return
            cut_count = self._master.add_cuts(solutions[-1])
            if not cut_count:
                return

    def _branch(self) -> Job[None]:
        """Search a small tree of linear programs. If it ends, the best answer is proven."""
        search = self._search
        tree = Tree(search.question.fixed)
        for _ in range(tree.most_linear_programs):
            if self._is_finished:
                return
            node = tree.open_nodes[-1]
            self._highs.set_bounds(0, node.lower, node.upper)
            seconds = search.deadline - now()
            self._highs.start(integer=False, cutoff=np.inf, seconds=seconds, patience=np.inf)
            reply = yield from self._next_reply()
            if reply is None:
                return
            gap = search.linear_cutoff / self._master.cost_unit - reply.bound
            if gap < 0:
                tree.open_nodes.pop()
            elif reply.values is None or reply.reduced_costs is None:
                break
            elif not tree.split(reply.values, reply.reduced_costs, gap):
                # The node stays open, and is solved again with a new cutoff or new cuts.
                yield from self._accept_or_cut_off(reply.values)
            if not tree.open_nodes:
                search.raise_bound(search.best.cost)
        self._highs.set_bounds(0, tree.root.lower, tree.root.upper)

    def _solve(self, integer: bool) -> Job[list[Array]]:
        """Run HiGHS once, and record its bounds. Returns its distinct solutions, in order."""
        search, master = self._search, self._master
        patience = np.inf if master.is_complete else PATIENCE
        self._highs.start(integer, self._cutoff, search.deadline - now(), patience)
        solutions: dict[bytes, Array] = {}
        while reply := (yield from self._next_reply()):
            self._record_bound(reply.bound)
            if reply.values is not None:
                is_chosen = is_one(reply.values[: master.sensor_count])
                solutions[is_chosen.tobytes()] = reply.values
                if integer and master.is_complete:
                    yield from search.offer(np.flatnonzero(is_chosen))
            if reply.done:
                break
        return list(solutions.values())

    def _next_reply(self) -> Job[Reply | None]:
        """Waits for HiGHS's next reply. There is none if the search ends first.

        Local search keeps pace with the work that HiGHS counts, not with the clock. So the two
        meet at the same points in every run, however busy the machine is.
        """
        search = self._search
        waiting_since = now()
        while now() < search.deadline + _GRACE_SECONDS and not search.proven:
            if self._work_owed > 0 and not search.out_of_time:
                work_done = yield from self._local_search.run(1)
                self._work_owed -= work_done
            elif reply := self._highs.next_reply():
                self._work_owed += _PACE * reply.work
                return reply
            elif now() > waiting_since + _SHORT_WAIT_SECONDS and not search.out_of_time:
                yield from self._spare.step()
            else:
                time.sleep(_NAP_SECONDS)
            yield search.progress(_STAGE)
        return None

    def _record_bound(self, bound: float) -> None:
        """Pass a bound on HiGHS's objective on to the search."""
        search = self._search
        if self._minimises_cost:
            # Rounded up, so that a bound right at the cutoff is still there in the search's unit.
            cost = bound * self._master.cost_unit * (1 + ROUNDING_ERROR)
            search.raise_bound(min(cost, search.best.cost))
        else:
            self._loss_bound = max(self._loss_bound, bound)
            search.loss_is_minimal = self._loss_bound >= self._cutoff

    def _accept_or_cut_off(self, values: Array) -> Job[None]:
        """Offer a whole solution of the master. If it misses the goal, rule it out."""
        search, master = self._search, self._master
        sensors = slice(master.sensor_count)
        values[sensors] = np.round(values[sensors])
        choice = yield from search.offer(np.flatnonzero(values[sensors]))
        if choice.loss > search.allowed_loss and not search.out_of_time:
            master.add_cuts(values)
            master.exclude(choice.sensors)
            if self._minimises_cost:
                yield from repair(search, choice.sensors, search.costs)
