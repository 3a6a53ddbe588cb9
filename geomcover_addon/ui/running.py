"""The job that is running in a window, stepped from a timer."""

from dataclasses import dataclass, field
from typing import Any

from ..common.jobs import Job, Progress, now

_SLICE_SECONDS = 0.05  # of work between the interface's turns
_SECONDS_BEFORE_ESTIMATE = 0.7  # of a stage. Its time left would jump about if told any sooner
_MOST_SECONDS_SHOWN = 120  # more are shown as minutes


@dataclass(frozen=True)
class _StageStart:
    time: float
    fraction: float  # of the stage that was done when it first reported


@dataclass
class Run:
    """A job that is worked on in slices, so that the interface stays alive."""

    job: Job[Any]
    progress: Progress = field(default_factory=lambda: Progress("Starting"))
    stopped: bool = False
    result: Any = None
    _stage_starts: dict[str, _StageStart] = field(default_factory=dict)

    def advance(self) -> bool:
        """Work for a moment. Returns whether it is done."""
        until = now() + _SLICE_SECONDS
        while now() < until:
            try:
                self.progress = next(self.job)
            except StopIteration as end:
                self.result = end.value
                return True
            if self.progress.stage not in self._stage_starts:
                self._stage_starts[self.progress.stage] = _StageStart(now(), self.progress.fraction)
        return False

    def stop(self) -> None:
        self.stopped = True
        self.job.close()

    @property
    def label(self) -> str:
        """The stage, and its time left once that can be told."""
        stage = self.progress.stage
        seconds = self._seconds_left_in_stage()
        if seconds is None:
            return stage
        if seconds < _MOST_SECONDS_SHOWN:
            return f"{stage}, {seconds:.0f} s left"
        return f"{stage}, {seconds / 60:.0f} min left"

    def _seconds_left_in_stage(self) -> float | None:
        """An estimate from the stage's pace so far, or None if it is too early to tell."""
        start = self._stage_starts.get(self.progress.stage)
        if start is None:
            return None
        elapsed = now() - start.time
        done_since = self.progress.fraction - start.fraction
        if elapsed < _SECONDS_BEFORE_ESTIMATE or done_since <= 0:
            return None
        return elapsed * (1 - self.progress.fraction) / done_since


current: list[Run] = []  # empty while nothing runs. No button starts a second run


def stop_current() -> None:
    """Stops whatever runs. Undo and loading a file must, as they free the data that it uses."""
    while current:
        current.pop().stop()
