"""Runs a measurement in a fresh process, so that its peak memory is its own."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

_MARK = "FIGURES "


def isolated(function: Callable[..., dict[str, Any]], *arguments: object) -> dict[str, Any]:
    command = [sys.executable, "-m", __name__, function.__module__, function.__name__]
    done = subprocess.run(
        [*command, json.dumps(arguments)], capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout.rpartition(_MARK)[2])


def peak_gigabytes() -> float:
    """From Linux's own count, because `getrusage` starts at the parent's peak."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e9


if __name__ == "__main__":
    figures = getattr(import_module(sys.argv[1]), sys.argv[2])(*json.loads(sys.argv[3]))
    print(_MARK + json.dumps(figures), flush=True)
    os._exit(0)
