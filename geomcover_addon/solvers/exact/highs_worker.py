"""Runs HiGHS in a child process. Each message is a method of `Worker` and its arguments."""

import math
from typing import Any

import highspy
import numpy as np

from ...workers.parent import Parent
from .highs import Reply

_Status = highspy.HighsModelStatus
_Callback = highspy.cb.HighsCallbackType

# Rough seconds for each entry of the matrix: in a simplex iteration, and between two callbacks at
# the root and in the tree. HiGHS tells no finer count while it runs.
_ITERATION_WORK, _ROOT_WORK, _NODE_WORK = 5e-9, 2e-6, 3e-7
_OVERHEAD_ENTRIES = 1000
_WORK_PER_REPLY = 0.05


class Worker:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self.reset()

    def reset(self) -> None:
        """Start on a new program."""
        self._binaries = np.zeros(0, np.int32)
        self._bound = -math.inf
        self._cutoff = math.inf
        self._patience = math.inf
        self._entries = 0
        self._work = self._reported = 0.0
        self._highs = highs = highspy.Highs()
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

    def add_columns(self, lower: Any, upper: Any, binary: bool) -> None:
        if binary:
            self._binaries = np.arange(len(lower), dtype=np.int32)
        self._highs.addVars(len(lower), lower, upper)

    def add_rows(self, lower: Any, upper: Any, starts: Any, columns: Any, values: Any) -> None:
        status = self._highs.addRows(len(lower), lower, upper, len(values), starts, columns, values)
        if status == highspy.HighsStatus.kError:
            raise ValueError("HiGHS refused a constraint")

    def set_bounds(self, first: int, lower: Any, upper: Any) -> None:
        columns = np.arange(first, first + len(lower), dtype=np.int32)
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_objective(self, costs: Any) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self, integer: bool, cutoff: float, seconds: float, patience: float) -> None:
        """Minimise, below `cutoff`. With a solution in hand, stop after `patience` of work."""
        highs, count = self._highs, len(self._binaries)
        highs.changeColsIntegrality(count, self._binaries, np.full(count, integer, np.uint8))
        highs.setOptionValue("objective_bound", cutoff if integer else math.inf)
        # The linear solver's clock runs on from earlier solves.
        highs.setOptionValue("time_limit", seconds + (0 if integer else highs.getRunTime()))
        self._bound, self._cutoff, self._patience = -math.inf, cutoff, patience
        self._work, self._reported, self._entries = 0.0, 0.0, highs.getNumNz() + _OVERHEAD_ENTRIES
        highs.run()

        status, info = highs.getModelStatus(), highs.getInfo()
        self._work = max(self._work, info.simplex_iteration_count * self._entries * _ITERATION_WORK)
        bound = -math.inf
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            bound = cutoff if integer else math.inf
        elif status == _Status.kOptimal:
            bound = min(info.objective_function_value, cutoff if integer else math.inf)
        elif status not in (_Status.kTimeLimit, _Status.kInterrupt):
            raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
        elif integer:
            bound = min(info.mip_dual_bound, cutoff)
        solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        useful = solved and info.objective_function_value < cutoff
        solution = highs.getSolution()
        priced = useful and not integer and status == _Status.kOptimal
        reduced = solution.col_dual if priced else None
        self._reply(bound, solution.col_value if useful else None, reduced, done=True)

    def _on_event(self, kind: int, _text: str, state: Any, control: Any, _data: None) -> None:
        self._parent.exit_if_gone()
        if kind == int(_Callback.kCallbackMipImprovingSolution):
            if state.objective_function_value < self._cutoff:
                self._reply(self._bound, state.mip_solution)
            return
        bound = min(state.mip_dual_bound, self._cutoff)
        self._work += self._entries * (_NODE_WORK if state.mip_node_count else _ROOT_WORK)
        if bound > self._bound + 1e-3 or self._work > self._reported + _WORK_PER_REPLY:
            self._bound = max(self._bound, bound)
            self._reply(bound, None)
        in_hand = state.mip_primal_bound < self._cutoff
        control.user_interrupt = in_hand and self._work > self._patience

    def _reply(self, bound: float, values: Any, reduced: Any = None, done: bool = False) -> None:
        values, reduced = (None if v is None else np.array(v) for v in (values, reduced))
        self._parent.reply(Reply(bound, values, reduced, done, self._work - self._reported))
        self._reported = self._work


def serve(parent: Parent) -> None:
    worker = Worker(parent)
    for name, arguments in parent.messages():
        getattr(worker, name)(*arguments)
