"""The peak memory of a process and its children together."""

import subprocess
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

_POLL_SECONDS = 0.05
_own_peak = 0


@dataclass(frozen=True)
class WatchedRun:
    status: int
    errors: str  # all that it wrote to its error stream
    seconds: float
    peak_gigabytes: float


def run_watched(command: list[str], folder: Path) -> WatchedRun:
    started = time.perf_counter()
    peak = 0
    with tempfile.TemporaryFile("w+") as errors:
        process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)
        while process.poll() is None:
            with suppress(OSError, IndexError, psutil.Error):  # it has just ended
                peak = max(peak, _bytes_with_children(process), _bytes(process.pid, "VmHWM"))
            time.sleep(_POLL_SECONDS)
        seconds = time.perf_counter() - started
        errors.seek(0)
        return WatchedRun(process.returncode, errors.read(), seconds, peak / 1e9)


def watch_children() -> None:
    """From now on, `peak_gigabytes` counts this process's children too."""
    threading.Thread(target=_watch, daemon=True).start()


def peak_gigabytes() -> float:
    """Of this process. From Linux's own count, because `getrusage` starts at the parent's peak."""
    return max(_bytes("self", "VmHWM"), _own_peak) / 1e9


def _watch() -> None:
    global _own_peak
    while True:
        _own_peak = max(_own_peak, _bytes_with_children(psutil.Process()))
        time.sleep(_POLL_SECONDS)


def _bytes_with_children(process: psutil.Process) -> int:
    total = _bytes(process.pid, "VmRSS")
    for child in _descendants(process.pid):
        # Its libraries are its parent's too. Until it starts a program, so is all the rest.
        with suppress(OSError, IndexError):
            if _command_line(child) != _command_line(process.pid):
                total += _bytes(child, "RssAnon") + _bytes(child, "RssShmem")
    return total


def _descendants(process: int) -> list[int]:
    """psutil would read every process on the machine, which takes time from what is measured."""
    try:
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    except OSError:
        return []
    return [each for child in map(int, children) for each in (child, *_descendants(child))]


def _command_line(process: int) -> bytes:
    return Path(f"/proc/{process}/cmdline").read_bytes()


def _bytes(process: int | str, field: str) -> int:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1024
