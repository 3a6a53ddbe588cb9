"""The one job that may be running in a window, stepped from a timer."""

from dataclasses import dataclass, field
from typing import Any

from ..common.jobs import Job, Progress, now

_SLICE = 0.05  # seconds of work between the interface's turns


@dataclass
class Run:
    job: Job[Any]
    progress: Progress = field(default_factory=lambda: Progress("Starting"))
    stopped: bool = False
    result: Any = None
    _stage_starts: dict[str, tuple[float, float]] = field(default_factory=dict)

    def advance(self) -> bool:
        """Work for a moment. Returns whether it is done."""
        until = now() + _SLICE
        while now() < until:
            try:
                self.progress = next(self.job)
            except StopIteration as end:
                self.result = end.value
                return True
            self._stage_starts.setdefault(self.progress.stage, (now(), self.progress.fraction))
        return False

    def stop(self) -> None:
        self.stopped = True
        self.job.close()

    @property
    def label(self) -> str:
        """The stage, and its time left once that can be told."""
        stage, fraction = self.progress.stage, self.progress.fraction
        start, first = self._stage_starts.get(stage, (now(), 0.0))
        if now() - start < 0.7 or fraction <= first:
            return stage
        left = (now() - start) * (1 - fraction) / (fraction - first)
        return f"{stage}, {left:.0f} s left" if left < 120 else f"{stage}, {left / 60:.0f} min left"


current: list[Run] = []


def stop_current() -> None:
    """Undo and loading a file free the data that a job refers to."""
    while current:
        current.pop().stop()
