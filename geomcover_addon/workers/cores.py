"""Works on a batch with this process and with workers on the other cores.

This process never waits long for a worker: what is not delivered in time, it works out itself.
"""

import itertools
import os
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..common.jobs import Progress, now
from ..common.notes import Code, Note
from .batch import Batch, Claims, Finished, Posting, Steps
from .child import Child, ChildFailed
from .parcels import Parcels, remove

_MOST_WORKERS = 15
# One worker's memory, from the peaks that the benchmarks measure.
_BASE_BYTES = 1.2e8
_BYTES_PER_POSTED_BYTE = 2

_SETTLING_SECONDS = 0.1  # the first steps say little about the pace
_WORTHWHILE_SECONDS = 1.2  # with less work, done and to come, a worker would not repay its start
_MOST_BACKLOG = 3  # postings. A worker that is further behind gets none, or its pipe would fill
_PATIENCE = 2  # a worker's item may take this many times as long as the longest one here
_POLL_SECONDS = 0.0002

_WAITING = Progress("")


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)  # Windows and macOS have none
    if affinity is not None:
        return len(affinity(0))
    return os.cpu_count() or 1


@dataclass(eq=False)
class _Worker:
    child: Child
    backlog: int = 1  # messages that it is not yet through with


@dataclass(frozen=True)
class _Filed:
    value: Any  # kept, so that no other object gets its `id`
    path: Path


class Cores(ExitStack):
    """The workers on this machine. Closing it ends them."""

    def __init__(self, spare_bytes: float) -> None:
        super().__init__()
        self.spare_bytes = spare_bytes  # for all workers together
        self.notes: list[Note] = []
        self._workers: list[_Worker] = []
        self._has_started = False
        self._seconds_alone = 0.0  # on earlier batches
        self._folder: Path | None = None
        self._file_numbers = itertools.count()
        self._parcels = Parcels(self._new_path)
        self._shared: _Filed | None = None
        self._inboxes: dict[Posting, list[Finished]] = {}  # of the batches that are under way

    @property
    def worker_count(self) -> int:
        return len(self._workers)

    @property
    def possible_workers(self) -> int:
        """How many there are, or else how many would start."""
        if self._has_started:
            return self.worker_count
        return min(usable_cores() - 1, _MOST_WORKERS, self.affordable_workers(0))

    def affordable_workers(self, bytes_each: float) -> int:
        return max(0, int(self.spare_bytes / (_BASE_BYTES + bytes_each)))

    def start(self, modules: Sequence[str] = ()) -> None:
        """Starts the workers, once, and has them load these modules. A failure leaves a note."""
        if self._has_started:
            return
        count = self.possible_workers
        self._has_started = True
        try:
            for _ in range(count):
                child = self.enter_context(Child("workers.worker"))
                child.send(list(modules))
                self._workers.append(_Worker(child))
                # A worker's folder, as that is removed even if this process is killed.
                self._folder = self._workers[0].child.folder
        except ChildFailed as error:
            self._note(f"The run took longer, as a worker process did not start ({error}).")

    @contextmanager
    def ahead(self, batch: Batch[Any, Any, Any]) -> Iterator[None]:
        """Within the block, any workers that run do the items. Their results are dropped."""
        with ExitStack() as stack:
            if self._workers:
                with suppress(OSError):  # a batch that matters will report that
                    self._post(batch, 0, stack)
            yield

    def finished(self, batch: Batch[Any, Any, Any]) -> Steps:
        """Each item's result once, as it comes, and the progress of the steps between."""
        with ExitStack() as stack:
            yield from _Shift(self, batch, stack).steps()

    def is_worth_posting(self, seconds_spent: float, seconds_left: float) -> bool:
        """Whether to post a batch now, on which this process has so far worked alone."""
        if self._has_started:
            return bool(self._workers)
        is_long = self._seconds_alone + seconds_left > _WORTHWHILE_SECONDS
        return seconds_spent >= _SETTLING_SECONDS and is_long

    def count_time_alone(self, seconds: float) -> None:
        self._seconds_alone += seconds

    @contextmanager
    def posted(self, batch: Batch[Any, Any, Any], taken: int) -> Iterator["_Posted | None"]:
        """Offers the workers all but the first `taken` items. It gives None if it cannot."""
        self.start()
        with ExitStack() as stack:
            posted = None
            try:
                if self._workers:
                    posted = self._post(batch, taken, stack)
            except OSError as error:  # such as a full disk
                self._note(f"The run took longer, as work could not be handed over ({error}).")
                self._dismiss(self._workers.copy())
            yield posted

    def _post(self, batch: Batch[Any, Any, Any], taken: int, stack: ExitStack) -> "_Posted":
        if self._shared is None or self._shared.value is not batch.shared:
            if self._shared is not None:
                remove(self._shared.path)
            self._shared = _Filed(batch.shared, self._parcels.filed(batch.shared))
        posting = Posting(
            shared=self._shared.path,
            work_and_items=self._parcels.filed((batch.work, batch.items)),
            claims=self._new_path(),
        )
        stack.callback(remove, posting.work_and_items)
        stack.callback(remove, posting.claims)
        claims = Claims.create(posting.claims, len(batch.items), taken)
        stack.enter_context(closing(claims))
        stack.callback(claims.end)

        size = posting.shared.stat().st_size + posting.work_and_items.stat().st_size
        size += self._parcels.lasting_bytes
        affordable = self.affordable_workers(_BYTES_PER_POSTED_BYTE * size + batch.worker_bytes)
        self.collect()
        inbox = self._inboxes[posting] = []
        stack.callback(self._inboxes.pop, posting)
        for worker in self._workers[: min(affordable, len(batch.items) - taken)]:
            if not worker.backlog:
                worker.child.discard_replies()
            if worker.backlog < _MOST_BACKLOG:
                worker.backlog += 1
                with suppress(ChildFailed):  # collecting its replies reports that
                    worker.child.send(posting)
        return _Posted(claims, inbox)

    def collect(self) -> None:
        """Puts the results that have come in their inboxes, and drops any worker that has died."""
        for worker in self._workers.copy():
            try:
                replies = worker.child.replies()
            except ChildFailed as error:
                self._note(f"A worker process stopped ({error}), so others did its share.")
                self._dismiss([worker])
                continue
            for posting, finished in replies:
                if finished is None:
                    worker.backlog -= 1
                elif posting in self._inboxes:
                    self._inboxes[posting].append(finished)

    def _dismiss(self, workers: list[_Worker]) -> None:
        self._workers = [worker for worker in self._workers if worker not in workers]

    def _note(self, text: str) -> None:
        self.notes.append(Note(Code.WORKER_FAILED, text))

    def _new_path(self) -> Path:
        assert self._folder is not None
        return self._folder / f"batch-{next(self._file_numbers)}"


@dataclass(frozen=True)
class _Posted:
    claims: Claims
    inbox: list[Finished]


class _Shift:
    """This process's part in one batch."""

    def __init__(self, cores: Cores, batch: Batch[Any, Any, Any], stack: ExitStack) -> None:
        self._cores = cores
        self._batch = batch
        self._stack = stack
        self._missing = set(range(len(batch.items)))
        self._taken_alone = 0
        self._may_post = True
        self._posted: _Posted | None = None
        self._started = now()
        self._longest_seconds = 0.0

    def steps(self) -> Iterator[Finished | Progress]:
        while (number := self._take()) is not None:
            yield from self._work_on(number)
        deadline = now() + _PATIENCE * self._longest_seconds
        while self._missing and self._cores.worker_count and now() < deadline:
            time.sleep(_POLL_SECONDS)
            yield _WAITING
            yield from self._delivered()
        while self._missing:
            yield from self._work_on(max(self._missing))
        if self._posted is None:
            self._cores.count_time_alone(now() - self._started)

    def _take(self) -> int | None:
        if self._posted is not None:
            return self._posted.claims.take()
        number = self._taken_alone
        if number == len(self._batch.items):
            return None
        self._taken_alone += 1
        self._post_if_worthwhile()
        return number

    def _work_on(self, number: int) -> Iterator[Finished | Progress]:
        """It gives up the item if a worker delivers that meanwhile."""
        started = now()
        with closing(self._batch.job(number)) as job:
            while number in self._missing:
                try:
                    progress = next(job)
                except StopIteration as end:
                    self._missing.remove(number)
                    yield Finished(number, end.value)
                else:
                    yield progress
                self._post_if_worthwhile()
                yield from self._delivered()
        self._longest_seconds = max(self._longest_seconds, now() - started)

    def _post_if_worthwhile(self) -> None:
        items_left = len(self._batch.items) - self._taken_alone
        if not (self._may_post and items_left):
            return
        spent = now() - self._started
        if self._cores.is_worth_posting(spent, spent / self._taken_alone * items_left):
            self._may_post = False
            posting = self._cores.posted(self._batch, self._taken_alone)
            self._posted = self._stack.enter_context(posting)

    def _delivered(self) -> Generator[Finished, None, None]:
        if self._posted is None:
            return
        self._cores.collect()
        inbox = self._posted.inbox
        while inbox:
            finished = inbox.pop()
            if finished.number in self._missing:
                self._missing.remove(finished.number)
                yield finished
