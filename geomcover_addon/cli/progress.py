"""Shows how far a command has got. It goes to the error stream, apart from the result."""

import locale
import sys
from contextlib import closing
from typing import TypeVar

from ..common import jobs
from ..common.jobs import Job, Progress
from ..common.text_width import shortened, width_of
from .printing import print_aside, printable, terminal_width

T = TypeVar("T")

_SECONDS_BETWEEN_LINES = 1
_SECONDS_BETWEEN_BARS = 0.1
_MOST_CELLS = 24
_RUNNER_CELLS = 3  # of the piece that runs along the bar while a stage cannot tell how far it is
_RUNNER_CELLS_PER_SECOND = 10
_BLOCKS = ("█", "░")  # done, and still to do
_PLAIN_BLOCKS = ("#", "-")
# With these code pages, a Windows console may draw a block two columns wide.
_EAST_ASIAN_CODE_PAGES = ("cp932", "cp936", "cp949", "cp950")

_COMMAND_STARTED = jobs.now()


def run_with_progress(job: Job[T]) -> T:
    """Runs a job. However it ends, the terminal is left with an empty line for what comes next."""
    if terminal_width(sys.stderr) is None:
        return run_with_lines(job)
    with closing(_Bar()) as bar:
        return jobs.run(job, bar.show)


def run_with_lines(job: Job[T]) -> T:
    """Runs a job with no bar, as for a log. What the job itself prints would land on a bar."""
    return jobs.run(job, _Log().show)


class _Log:
    """Prints a line when a stage first begins, and then at most one a second."""

    def __init__(self) -> None:
        self._begun: set[str] = set()
        self._next_line_at = 0.0

    def show(self, progress: Progress) -> None:
        if progress.stage in self._begun and jobs.now() < self._next_line_at:
            return
        self._begun.add(progress.stage)
        self._next_line_at = jobs.now() + _SECONDS_BETWEEN_LINES
        line = f"{progress.stage} {progress.fraction:.0%} {progress.detail}"
        print_aside(printable(line.rstrip(), sys.stderr))


class _Bar:
    """One line that is drawn over and over, such as " 0:12 ██████░░░░  60% Measuring: Hall".

    It uses only spaces and carriage returns, since an older Windows console knows no escape codes.
    """

    def __init__(self) -> None:
        self._blocks = _blocks_for_this_terminal()
        self._stage: str | None = None
        self._next_bar_at = 0.0

    def show(self, progress: Progress) -> None:
        if progress.stage == self._stage and jobs.now() < self._next_bar_at:
            return
        self._stage = progress.stage
        self._next_bar_at = jobs.now() + _SECONDS_BETWEEN_BARS
        width = terminal_width(sys.stderr) or 0  # anew, since the window may be resized
        _draw(self._line(progress, width), width)

    def close(self) -> None:
        _draw("", terminal_width(sys.stderr) or 0)

    def _line(self, progress: Progress, width: int) -> str:
        elapsed = jobs.now() - _COMMAND_STARTED
        minutes, seconds = divmod(int(elapsed), 60)
        cell_count = min(_MOST_CELLS, width // 4)
        if progress.fraction > 0:
            fraction = min(progress.fraction, 1)
            filled = range(round(fraction * cell_count))
            share = f"{fraction:.0%}"
        else:
            head = int(elapsed * _RUNNER_CELLS_PER_SECOND) % (cell_count + _RUNNER_CELLS)
            filled = range(head - _RUNNER_CELLS, head)
            share = ""
        done, to_do = self._blocks
        cells = "".join(done if cell in filled else to_do for cell in range(cell_count))
        words = ": ".join(filter(None, [progress.stage, progress.detail]))
        return f"{minutes:2}:{seconds:02} {cells} {share:>4} {printable(words, sys.stderr)}"


def _blocks_for_this_terminal() -> tuple[str, str]:
    is_encodable = all(printable(block, sys.stderr) == block for block in _BLOCKS)
    if is_encodable and locale.getencoding() not in _EAST_ASIAN_CODE_PAGES:
        return _BLOCKS
    return _PLAIN_BLOCKS


def _draw(line: str, width: int) -> None:
    """Replaces the current line. The cursor goes back to its start, where "^C" cannot wrap it."""
    line = shortened(line, width)
    padding = " " * (width - width_of(line))
    print_aside(f"\r{line}{padding}\r", end="")
