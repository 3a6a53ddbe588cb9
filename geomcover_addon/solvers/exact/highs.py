"""The near end of `highs_worker`. HiGHS can overrun its time limit, but a process can be killed."""

from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...workers.child import Child, ChildFailed


@dataclass(frozen=True)
class Reply:
    bound: float  # on the objective
    values: Array | None  # a solution below the cutoff
    reduced_costs: Array | None  # with the optimum of a linear program
    done: bool
    work: float  # since the last reply: about seconds, but counted and so the same in every run


class Highs:
    def __init__(self, child: Child) -> None:
        self._child, self._is_solving = child, False
        self._unread = deque[Reply]()

    def reset(self) -> bool:
        """Ready it for another program. That fails while it is busy with the last."""
        if not self._is_solving:
            with suppress(ChildFailed):
                self._send("reset")
                return self._child.is_running
        return False

    def only_prove(self) -> None:
        self._send("only_prove")

    def add_columns(self, lower: Array, upper: Array, binary: bool = False) -> None:
        """The binary columns come first."""
        self._send("add_columns", lower.astype(float), upper.astype(float), binary)

    def add_rows(self, dense: Array, lower: Array | float, upper: Array | float = np.inf) -> None:
        """`dense` holds the coefficients of the first columns."""
        rows, columns = np.nonzero(dense)
        starts = np.searchsorted(rows, np.arange(len(dense))).astype(np.int32)
        lower, upper = (np.full(len(dense), limit, float) for limit in (lower, upper))
        values = dense[rows, columns].astype(float)
        self._send("add_rows", lower, upper, starts, columns.astype(np.int32), values)

    def set_bounds(self, first: int, lower: Array, upper: Array) -> None:
        self._send("set_bounds", first, lower.astype(float), upper.astype(float))

    def set_objective(self, costs: Array) -> None:
        self._send("set_objective", costs.astype(float))

    def start(self, integer: bool, cutoff: float, seconds: float, patience: float) -> None:
        """`patience` is the work after which it stops, if it has a solution in hand."""
        self._is_solving = True
        self._send("solve", integer, float(cutoff), max(seconds, 0.0), patience)

    def next_reply(self) -> Reply | None:
        """It never waits. Replies come one by one, so that their timing decides nothing."""
        if not self._unread:
            self._unread.extend(self._child.replies())
            self._is_solving &= not any(reply.done for reply in self._unread)
        return self._unread.popleft() if self._unread else None

    def _send(self, name: str, *arguments: object) -> None:
        self._child.send((name, arguments))


_WORKER = "solvers.exact.highs_worker"
# While `shared_highs` is open: the process that waits for work, if any does. Each thread of a Dask
# worker has its own.
_idle: ContextVar[list[Child] | None] = ContextVar("idle", default=None)


@contextmanager
def shared_highs() -> Iterator[None]:
    """Starts the process now, so that it loads meanwhile. The block's solves then share it."""
    if _idle.get() is not None:
        yield
        return
    _idle.set(waiting := [])
    try:
        with suppress(ChildFailed):  # the next try reports it
            waiting.append(Child(_WORKER))
        yield
    finally:
        _idle.set(None)
        for child in waiting:
            child.close()


@contextmanager
def highs_process() -> Iterator[Highs]:
    """Leaves no process and no file behind, once any `shared_highs` has ended."""
    with ExitStack() as stack:
        child = stack.enter_context(waiting.pop() if (waiting := _idle.get()) else Child(_WORKER))
        yield (highs := Highs(child))
        if (waiting := _idle.get()) is not None and highs.reset():
            stack.pop_all()
            waiting.append(child)
