"""A batch of independent items, of which each process takes the next one that no other has."""

import mmap
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar

from ..common.jobs import Job, Progress

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")

_FREE = b"\0"
_TAKEN = b"\1"


@dataclass(frozen=True)
class Batch(Generic[Shared, Item, Result]):
    work: Callable[[Shared, Item], Job[Result]]
    shared: Shared
    items: Sequence[Item]
    worker_bytes: float = 0.0  # what a worker needs for it, beyond what it is sent

    def job(self, number: int) -> Job[Result]:
        return self.work(self.shared, self.items[number])


@dataclass(frozen=True)
class Finished:
    """The result of one item."""

    number: int
    result: Any


Steps: TypeAlias = Generator[Finished | Progress, None, None]  # each item once, in any order


@dataclass(frozen=True, kw_only=True)
class Posting:
    """Where workers find a batch. It goes in files, as a full pipe would block the sender."""

    shared: Path  # the same for batches that share the same, so that it is loaded once
    work_and_items: Path
    claims: Path


class Claims:
    """A byte for each item, and a last one for the batch's end, in a file that all processes map.

    There is no lock. If two processes take an item in the same instant, it is only done twice.
    """

    def __init__(self, path: Path) -> None:
        with path.open("r+b") as file:
            self._flags = mmap.mmap(file.fileno(), 0)
        self._count = len(self._flags) - 1
        self._first_free = 0

    @classmethod
    def create(cls, path: Path, count: int, taken: int) -> "Claims":
        """For `count` items, of which the first are `taken` already."""
        path.write_bytes(_TAKEN * taken + _FREE * (count - taken + 1))
        return cls(path)

    def take(self) -> int | None:
        """The number of an item that was free, or None if there is none."""
        number = self._flags.find(_FREE, self._first_free, self._count)
        if number < 0 or self.is_over:
            return None
        self._flags[number : number + 1] = _TAKEN
        self._first_free = number
        return number

    @property
    def is_over(self) -> bool:
        return self._flags[-1:] == _TAKEN

    def end(self) -> None:
        """Tells the workers that no more results are wanted."""
        self._flags[-1:] = _TAKEN

    def close(self) -> None:
        self._flags.close()
