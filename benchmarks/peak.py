"""The peak memory of this process and its children together."""

import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil

_POLL_SECONDS = 0.05
_together = 0


def watch_children() -> None:
    threading.Thread(target=_watch, daemon=True).start()


def peak_gigabytes() -> float:
    """From Linux's own count, because `getrusage` starts at the parent's peak."""
    return max(_bytes("self", "VmHWM"), _together) / 1e9


def _watch() -> None:
    global _together
    while True:
        total = _bytes("self", "VmRSS")
        for child in psutil.Process().children(recursive=True):
            # Its libraries are this process's too. Until it starts a program, so is all the rest.
            with suppress(OSError, IndexError, psutil.Error):
                if child.cmdline() != psutil.Process().cmdline():
                    total += _bytes(child.pid, "RssAnon") + _bytes(child.pid, "RssShmem")
        _together = max(_together, total)
        time.sleep(_POLL_SECONDS)


def _bytes(process: int | str, field: str) -> int:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1024
