"""Child processes, which stand in for the threads that an add-on may not start."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO


@contextmanager
def python_child(
    script: Path, arguments: list[str], log: IO[bytes]
) -> Iterator[subprocess.Popen[bytes]]:
    """Runs a script with this process's libraries, and kills it on the way out."""
    # The threads of BLAS take long to start, and then spin on cores that others need.
    settings = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    child = subprocess.Popen(
        [sys.executable, "-P", script, *arguments],
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=log,
        env=os.environ | settings,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    try:
        yield child
    finally:
        child.kill()
        child.wait()
        assert child.stdin is not None
        with suppress(OSError):
            child.stdin.close()
