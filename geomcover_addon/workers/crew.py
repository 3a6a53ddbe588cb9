"""Spreads independent work over this machine's cores, or over a cluster.

The work is a function of a module that needs no bpy. Its result must depend only on its item and
on what all items share, which it must not change. Any crew then gives the same results.
"""

import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

from ..common.jobs import Job, Progress
from ..common.notes import Note
from .batch import Batch, Finished, Item, Result, Shared, Steps
from .cluster import Cluster
from .cores import Cores

_USUAL_SPARE_BYTES = 2e9  # until a run says what its memory limit leaves


@dataclass
class Crew:
    cores: Cores = field(default_factory=lambda: Cores(_USUAL_SPARE_BYTES))
    cluster: Cluster | None = None  # which then does the work in place of the cores
    blocks: int = 0  # that use it. Jobs can overlap in a window, so the last to end closes it

    def finished(self, batch: Batch[Any, Any, Any]) -> Steps:
        if self.cluster is not None and batch.items:
            return self.cluster.finished(batch)
        return self.cores.finished(batch)

    def take_notes(self) -> list[Note]:
        """On the workers that have failed since the last call."""
        notes, self.cores.notes = self.cores.notes, []
        return notes

    def close(self) -> None:
        with self.cores:
            if self.cluster is not None:
                self.cluster.close()
        for note in self.take_notes():  # of a job with no result to carry them
            print(note.text, file=sys.stderr)


_crew: Crew | None = None


@contextmanager
def crew_at_hand(scheduler: str | None = None) -> Iterator[Crew]:
    """All work within the block has one crew, so workers that one stage starts serve the next.

    With the address of a Dask `scheduler`, that work goes to its cluster.
    """
    global _crew
    crew = _crew = _crew or Crew()
    crew.blocks += 1
    try:
        if scheduler is not None and crew.cluster is None:
            crew.cluster = Cluster(scheduler)
        yield crew
    finally:
        crew.blocks -= 1
        if not crew.blocks:
            _crew = None
            crew.close()


def mapped(
    work: Callable[[Shared, Item], Job[Result]],
    shared: Shared,
    items: Sequence[Item],
    stage: str,
    efforts: Sequence[float] | None = None,
) -> Job[list[Result]]:
    """The result of `work(shared, item)` for each item.

    Those with the greatest `efforts` go first, so that no process is left alone with a long one.
    """
    order = list(range(len(items)))
    if efforts is not None:
        order.sort(key=efforts.__getitem__, reverse=True)
    batch = Batch(work, shared, [items[number] for number in order])
    with crew_at_hand() as crew:
        results = yield from _collected(crew.finished(batch), len(items), stage)
    by_number = dict(zip(order, results, strict=True))
    return [by_number[number] for number in range(len(items))]


def mapped_here(
    work: Callable[[Shared, Item], Job[Result]],
    shared: Shared,
    items: Sequence[Item],
    stage: str,
    worker_bytes: float = 0.0,
) -> Job[list[Result]]:
    """As `mapped`, for work that needs this machine's files, or is too light to send away."""
    with crew_at_hand() as crew:
        steps = crew.cores.finished(Batch(work, shared, items, worker_bytes))
        return (yield from _collected(steps, len(items), stage))


def _collected(steps: Steps, count: int, stage: str) -> Job[list[Any]]:
    results = {}
    with closing(steps):
        for step in steps:
            if isinstance(step, Finished):
                results[step.number] = step.result
            else:
                yield Progress(stage, len(results) / count, step.detail)
    return [results[number] for number in range(count)]


def streamed(
    work: Callable[[Shared, Item], Job[Result]], shared: Shared, items: Sequence[Item]
) -> Generator[Result | Progress, None, None]:
    """As `mapped`, but it hands on each result in its turn, and the steps' progress between."""
    with crew_at_hand() as crew:
        yield from _in_turn(crew.finished(Batch(work, shared, items)))


def streamed_here(
    work: Callable[[Shared, Item], Job[Result]], shared: Shared, items: Sequence[Item]
) -> Generator[Result | Progress, None, None]:
    """As `streamed`, and never on a cluster."""
    with crew_at_hand() as crew:
        yield from _in_turn(crew.cores.finished(Batch(work, shared, items)))


def _in_turn(steps: Steps) -> Generator[Any, None, None]:
    early = {}
    due = 0
    with closing(steps):
        for step in steps:
            if not isinstance(step, Finished):
                yield step
                continue
            early[step.number] = step.result
            while due in early:
                yield early.pop(due)
                due += 1
