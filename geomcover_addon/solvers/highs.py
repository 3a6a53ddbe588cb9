"""The near end of `highs_worker`. HiGHS can overrun its time limit, but a process can be killed."""

import json
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np

from ..arrays import Array
from ..children import Child, python_child


class SolverDied(Exception):
    """The process ended by itself. The message is the last thing that it said."""


@dataclass(frozen=True)
class Reply:
    bound: float  # on the objective
    values: Array | None  # a solution below the cutoff
    reduced_costs: Array | None  # with the optimum of a linear program
    done: bool


class Highs:
    def __init__(self, child: Child, replies: IO[bytes], log: Path) -> None:
        self._child, self._replies, self._log = child, replies, log
        self._unread = b""
        self._is_solving = False

    def reset(self) -> bool:
        """Ready it for another program. That fails while it is busy with the last."""
        if not self._is_solving:
            with suppress(SolverDied):
                self._send("reset")
                return self._child.poll() is None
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
        self._is_solving = True
        self._send("solve", integer, float(cutoff), max(seconds, 0.0), patience)

    def replies(self) -> list[Reply]:
        """What has come in since the last call. It never waits."""
        ended = self._child.poll() is not None
        *lines, self._unread = (self._unread + self._replies.read()).split(b"\n")
        if ended and not lines:
            raise self._death()
        replies = [
            Reply(said["bound"], _array(said["values"]), _array(said["reduced"]), said["done"])
            for said in map(json.loads, lines)
        ]
        self._is_solving &= not any(reply.done for reply in replies)
        return replies

    def _send(self, name: str, *arguments: object) -> None:
        assert self._child.stdin is not None
        try:
            pickle.dump((name, arguments), self._child.stdin)
            self._child.stdin.flush()
        except OSError as error:
            raise self._death() from error

    def _death(self) -> SolverDied:
        said = self._log.read_text(errors="replace").strip().splitlines()
        return SolverDied(said[-1] if said else f"exit status {self._child.wait()}")


def _array(listed: list[float] | None) -> Array | None:
    return None if listed is None else np.array(listed)


# While a `head_start` is open, this holds one list: of the process that waits for work, if any.
_pools: list[list[tuple[ExitStack, Highs]]] = []


@contextmanager
def head_start() -> Iterator[None]:
    """Starts the process now, so that it loads meanwhile. The block's solves then share it."""
    if _pools:
        yield
        return
    _pools.append([])
    try:
        with suppress(SolverDied):  # the next try reports it
            _pools[0].append(_started())
        yield
    finally:
        for owner, _ in _pools.pop():
            owner.close()


@contextmanager
def highs_process() -> Iterator[Highs]:
    """Leaves no process and no file behind, once any `head_start` has ended."""
    owner, highs = _pools[0].pop() if _pools and _pools[0] else _started()
    with owner:
        yield highs
        if _pools and highs.reset():
            _pools[0].append((owner.pop_all(), highs))


def _started() -> tuple[ExitStack, Highs]:
    """The process, and what ends it."""
    with ExitStack() as stack:
        try:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="geomcover-")))
            # A file, because Windows cannot poll a pipe and add-ons may not start threads.
            replies = stack.enter_context((folder / "replies").open("w+b", buffering=0))
            log = stack.enter_context((folder / "log").open("wb"))
            script = Path(__file__).with_name("highs_worker.py")
            child = stack.enter_context(python_child(script, [str(replies.name)], log))
        except OSError as error:
            raise SolverDied(str(error)) from error
        return stack.pop_all(), Highs(child, replies, folder / "log")
