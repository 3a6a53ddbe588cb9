"""What a command says while it works. It goes to the error stream, apart from the result."""

import sys
from typing import TypeVar

from ..common import jobs

T = TypeVar("T")
_SECONDS_BETWEEN_LINES = 1


def print_note(text: str) -> None:
    print(f"Note: {text}", file=sys.stderr)


def run_with_progress(job: jobs.Job[T]) -> T:
    """Runs a job. It prints a line when a stage first begins, and then at most one a second."""
    begun: set[str] = set()
    next_line_at = 0.0

    def show(progress: jobs.Progress) -> None:
        nonlocal next_line_at
        if progress.stage in begun and jobs.now() < next_line_at:
            return
        begun.add(progress.stage)
        next_line_at = jobs.now() + _SECONDS_BETWEEN_LINES
        line = f"{progress.stage} {progress.fraction:.0%} {progress.detail}"
        print(line.rstrip(), file=sys.stderr, flush=True)

    return jobs.run(job, show)
