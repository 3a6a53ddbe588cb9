"""Runs a measurement in a fresh process, so that its peak memory is its own."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

from .peak import watch_children

_MARK = "FIGURES "


def isolated(function: Callable[..., dict[str, Any]], *arguments: object) -> dict[str, Any]:
    command = [sys.executable, "-m", __name__, function.__module__, function.__name__]
    done = subprocess.run(
        [*command, json.dumps(arguments)], capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout.rpartition(_MARK)[2])


if __name__ == "__main__":
    watch_children()
    figures = getattr(import_module(sys.argv[1]), sys.argv[2])(*json.loads(sys.argv[3]))
    print(_MARK + json.dumps(figures), flush=True)
    os._exit(0)
