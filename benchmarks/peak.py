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
    for child in process.children(recursive=True):
        # Its libraries are its parent's too. Until it starts a program, so is all the rest.
        with suppress(OSError, IndexError, psutil.Error):
            if child.cmdline() != process.cmdline():
                total += _bytes(child.pid, "RssAnon") + _bytes(child.pid, "RssShmem")
    return total


def _bytes(process: int | str, field: str) -> int:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1024
