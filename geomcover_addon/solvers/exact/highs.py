"""The near end of `highs_worker`. HiGHS can overrun its time limit, but a process can be killed."""

from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...workers.child import Child, ChildFailed

# With a solution in hand, a program that still lacks constraints is not worth more work than this.
PATIENCE = 0.5
POLL_SECONDS = 0.001  # to sleep between two looks for a reply

_WORKER = "solvers.exact.highs_worker"
# While `shared_highs` is open: the process that waits for work, if any does. Each thread of a Dask
# worker has its own.
_idle_children: ContextVar[list[Child] | None] = ContextVar("idle", default=None)


@dataclass(frozen=True)
class Reply:
    """News from a running solve. The last is `done`."""

    bound: float  # no solution has a lower objective
    values: Array | None  # a solution below the cutoff
    reduced_costs: Array | None  # with the optimum of a linear program
    done: bool
    work: float  # since the last reply: about seconds, but counted and so the same in every run


def is_one(values: Array) -> Array:
    """Whether binary variables are 1. HiGHS gives them only within its tolerance."""
    return values > 0.5


class Highs:
    """A program to minimise, which lives in a child process. No method waits for a solve."""

    def __init__(self, child: Child) -> None:
        self._child = child
        self._is_solving = False
        self._unread: deque[Reply] = deque()

    def reset(self) -> bool:
        """Ready it for another program. That fails while it is busy with the last."""
        if self._is_solving:
            return False
        try:
            self._send("reset")
        except ChildFailed:
            return False
        return self._child.is_running

    def only_prove(self) -> None:
        """Turn off HiGHS's own search for good solutions."""
        self._send("only_prove")

    def add_columns(self, lower: Array, upper: Array, binary: bool = False) -> None:
        """Add variables with these bounds. The binary ones must come first, in one call."""
        self._send("add_columns", lower.astype(float), upper.astype(float), binary)

    def add_rows(self, dense: Array, lower: Array | float, upper: Array | float = np.inf) -> None:
        """Add the constraints lower <= dense @ x <= upper. Columns that `dense` lacks are 0."""
        rows, columns = np.nonzero(dense)
        row_starts = np.searchsorted(rows, np.arange(len(dense))).astype(np.int32)
        lowers = np.full(len(dense), lower, float)
        uppers = np.full(len(dense), upper, float)
        values = dense[rows, columns].astype(float)
        self._send("add_rows", lowers, uppers, row_starts, columns.astype(np.int32), values)

    def set_bounds(self, first: int, lower: Array, upper: Array) -> None:
        """Give new bounds to the variables from number `first` on."""
        self._send("set_bounds", first, lower.astype(float), upper.astype(float))

    def set_objective(self, costs: Array) -> None:
        self._send("set_objective", costs.astype(float))

    def start(self, integer: bool, cutoff: float, seconds: float, patience: float) -> None:
        """Start to solve the integer program, or else its linear relaxation.

        Only solutions below `cutoff` are reported. `patience` is the work after which it stops,
        if it has a solution in hand.
        """
        self._is_solving = True
        self._send("solve", integer, float(cutoff), max(seconds, 0.0), patience)

    def next_reply(self) -> Reply | None:
        """The oldest unread reply. They come one by one, so that their timing decides nothing."""
        if not self._unread:
            self._unread.extend(self._child.replies())
            if any(reply.done for reply in self._unread):
                self._is_solving = False
        return self._unread.popleft() if self._unread else None

    def _send(self, method_name: str, *arguments: object) -> None:
        self._child.send((method_name, arguments))


@contextmanager
def shared_highs() -> Iterator[None]:
    """Starts the process now, so that it loads meanwhile. The block's solves then share it."""
    if _idle_children.get() is not None:  # an outer block has done so
        yield
        return
    idle: list[Child] = []
    _idle_children.set(idle)
    try:
        with suppress(ChildFailed):  # the next try reports it
            idle.append(Child(_WORKER))
        yield
    finally:
        _idle_children.set(None)
        for child in idle:
            child.close()


@contextmanager
def highs_process() -> Iterator[Highs]:
    """An empty program. It leaves no process and no file behind, once any `shared_highs` ends."""
    with ExitStack() as cleanup:
        idle = _idle_children.get()
        child = cleanup.enter_context(idle.pop() if idle else Child(_WORKER))
        highs = Highs(child)
        yield highs
        idle = _idle_children.get()
        if idle is not None and highs.reset():
            cleanup.pop_all()  # the child lives on, for the next program
            idle.append(child)
