"""Long work as a generator of small steps, which a script or a timer can drive."""

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Progress:
    """What a job yields after each step."""

    stage: str
    fraction: float = 0.0  # of the stage, from 0 to 1
    detail: str = ""


Job: TypeAlias = Generator[Progress, None, T]
Listener: TypeAlias = Callable[[Progress], object]

# Not `time.monotonic`, which ticks only every 15.6 ms on Windows before Python 3.13.
now = time.perf_counter


def run(job: Job[T], listener: Listener | None = None) -> T:
    """Step a job to its end. An exception from the listener cancels it."""
    with closing(job):
        while True:
            try:
                progress = next(job)
            except StopIteration as end:
                return end.value
            if listener is not None:
                listener(progress)


def shown_as(job: Job[T], progress: Progress) -> Job[T]:
    """The job, reporting `progress` at every step. A small job's own stages would flicker past."""
    with closing(job):
        while True:
            try:
                next(job)
            except StopIteration as end:
                return end.value
            yield progress


@contextmanager
def timed(seconds: dict[str, float], stage: str) -> Iterator[None]:
    """Add the block's wall time to `seconds[stage]`."""
    start = now()
    yield
    seconds[stage] = seconds.get(stage, 0.0) + now() - start
