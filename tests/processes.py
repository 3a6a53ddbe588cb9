"""Finds and waits for child processes."""

import time
from contextlib import suppress

import psutil


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def children(module, of=None):
    """The living ones that run that module of the package."""
    found = []
    for child in filter(is_alive, (of or psutil.Process()).children(recursive=True)):
        with suppress(psutil.Error):
            found += [child] * (module in child.cmdline())
    return found


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.001)
    return value
