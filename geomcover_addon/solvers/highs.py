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
        self._send("solve", integer, float(cutoff), max(seconds, 0.0), patience)

    def replies(self) -> list[Reply]:
        """What has come in since the last call. It never waits."""
        ended = self._child.poll() is not None
        *lines, self._unread = (self._unread + self._replies.read()).split(b"\n")
        if ended and not lines:
            raise self._death()
        return [
            Reply(said["bound"], _array(said["values"]), _array(said["reduced"]), said["done"])
            for said in map(json.loads, lines)
        ]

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


_waiting: list[tuple[ExitStack, Highs]] = []


def _array(listed: list[float] | None) -> Array | None:
    return None if listed is None else np.array(listed)


@contextmanager
def head_start() -> Iterator[None]:
    """Starts the process now, so that it loads while the block works towards `highs_process`."""
    with ExitStack() as stack:
        if not _waiting:
            with suppress(SolverDied):  # the next try reports it
                _waiting.append((stack, stack.enter_context(highs_process())))
                stack.callback(_waiting.clear)
        yield


@contextmanager
def highs_process() -> Iterator[Highs]:
    """Leaves no process and no file behind."""
    if _waiting:
        owner, highs = _waiting.pop()
        with owner:
            yield highs
        return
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
        yield Highs(child, replies, folder / "log")
