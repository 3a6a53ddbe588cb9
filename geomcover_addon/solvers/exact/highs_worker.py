"""Runs HiGHS in a child process. Each message is a method of `Worker` and its arguments."""

import math
from typing import Any

import highspy
import numpy as np

from ...common.arrays import Array
from ...workers.parent import Parent
from .highs import Reply

_Status = highspy.HighsModelStatus
_Callback = highspy.cb.HighsCallbackType

# Rough seconds for each entry of the matrix: in a simplex iteration, and between two callbacks at
# the root and in the tree. HiGHS tells no finer count while it runs.
_ITERATION_WORK = 5e-9
_ROOT_WORK = 2e-6
_NODE_WORK = 3e-7
_OVERHEAD_ENTRIES = 1000  # the work that does not depend on the matrix, counted as entries
# A running solve replies after so much work, or once its bound has risen by so much.
_WORK_PER_REPLY = 0.05
_RISE_PER_REPLY = 1e-3


class Worker:
    """The far end of `Highs`, whose methods of the same names say what each one takes."""

    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self.reset()

    def reset(self) -> None:
        """Start on a new program."""
        self._binaries = np.zeros(0, np.int32)
        self._reported_bound = -math.inf
        self._cutoff = math.inf
        self._patience = math.inf
        self._entries = 0
        self._work = 0.0
        self._reported_work = 0.0
        highs = highspy.Highs()
        self._highs = highs
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_abs_gap", 0.0)
        highs.setCallback(self._on_event, None)
        highs.startCallback(_Callback.kCallbackMipImprovingSolution)
        highs.startCallback(_Callback.kCallbackMipInterrupt)

    def only_prove(self) -> None:
        """Leave the finding to the caller's local search. That halves the time of a proof."""
        self._highs.setOptionValue("mip_heuristic_effort", 0.0)
        self._highs.setOptionValue("mip_pscost_minreliable", 0)
        for heuristic in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
            self._highs.setOptionValue(f"mip_heuristic_run_{heuristic}", False)

    def add_columns(self, lower: Array, upper: Array, binary: bool) -> None:
        if binary:
            self._binaries = np.arange(len(lower), dtype=np.int32)
        self._highs.addVars(len(lower), lower, upper)

    def add_rows(
        self, lower: Array, upper: Array, starts: Array, columns: Array, values: Array
    ) -> None:
        """The coefficients come as compressed sparse rows."""
        status = self._highs.addRows(len(lower), lower, upper, len(values), starts, columns, values)
        if status == highspy.HighsStatus.kError:
            raise ValueError("HiGHS refused a constraint")

    def set_bounds(self, first: int, lower: Array, upper: Array) -> None:
        columns = np.arange(first, first + len(lower), dtype=np.int32)
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_objective(self, costs: Array) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self, integer: bool, cutoff: float, seconds: float, patience: float) -> None:
        """Minimise, below `cutoff`. With a solution in hand, stop after `patience` of work."""
        highs = self._highs
        integrality = np.full(len(self._binaries), integer, np.uint8)
        highs.changeColsIntegrality(len(self._binaries), self._binaries, integrality)
        # A linear program is solved to its end, whatever the cutoff.
        objective_bound = cutoff if integer else math.inf
        highs.setOptionValue("objective_bound", objective_bound)
        # The linear solver's clock runs on from earlier solves.
        highs.setOptionValue("time_limit", seconds if integer else seconds + highs.getRunTime())
        self._cutoff = cutoff
        self._patience = patience
        self._reported_bound = -math.inf
        self._entries = highs.getNumNz() + _OVERHEAD_ENTRIES
        self._work = 0.0
        self._reported_work = 0.0
        highs.run()

        info = highs.getInfo()
        self._work = max(self._work, info.simplex_iteration_count * self._entries * _ITERATION_WORK)
        bound = min(self._final_bound(integer), objective_bound)
        is_feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = None
        reduced_costs = None
        if is_feasible and info.objective_function_value < cutoff:
            solution = highs.getSolution()
            values = np.array(solution.col_value)
            if not integer and highs.getModelStatus() == _Status.kOptimal:
                reduced_costs = np.array(solution.col_dual)
        self._reply(bound, values, reduced_costs, done=True)

    def _final_bound(self, integer: bool) -> float:
        """What the solve that just ended proves of the solutions below its objective bound."""
        status = self._highs.getModelStatus()
        info = self._highs.getInfo()
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            return math.inf  # there are none
        if status == _Status.kOptimal:
            return info.objective_function_value
        if status in (_Status.kTimeLimit, _Status.kInterrupt):
            return info.mip_dual_bound if integer else -math.inf
        raise RuntimeError(f"HiGHS ended with: {self._highs.modelStatusToString(status)}")

    def _on_event(self, kind: int, _text: str, state: Any, control: Any, _data: None) -> None:
        """HiGHS calls this with each better solution, and now and then to ask whether to stop."""
        self._parent.exit_if_gone()
        if kind == int(_Callback.kCallbackMipImprovingSolution):
            if state.objective_function_value < self._cutoff:
                self._reply(self._reported_bound, np.array(state.mip_solution))
            return
        # HiGHS prunes all that is above the cutoff, so its bound says nothing beyond that.
        bound = min(state.mip_dual_bound, self._cutoff)
        self._work += self._entries * (_NODE_WORK if state.mip_node_count else _ROOT_WORK)
        has_risen = bound > self._reported_bound + _RISE_PER_REPLY
        if has_risen or self._work > self._reported_work + _WORK_PER_REPLY:
            self._reported_bound = max(self._reported_bound, bound)
            self._reply(bound)
        has_solution = state.mip_primal_bound < self._cutoff
        control.user_interrupt = has_solution and self._work > self._patience

    def _reply(
        self,
        bound: float,
        values: Array | None = None,
        reduced_costs: Array | None = None,
        done: bool = False,
    ) -> None:
        work = self._work - self._reported_work
        self._parent.reply(
            Reply(bound=bound, values=values, reduced_costs=reduced_costs, done=done, work=work)
        )
        self._reported_work = self._work


def serve(parent: Parent) -> None:
    worker = Worker(parent)
    for method_name, arguments in parent.messages():
        getattr(worker, method_name)(*arguments)
