"""Has a child process try the GPU context first, because Blender aborts where EGL is missing.

It imports no bpy, so the command line can start the child while its own bpy loads.
"""

import os
import subprocess
import sys
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .gpu_opener import OPENED

_SECONDS = 60
_SCRIPT = str(Path(__file__).with_name("gpu_opener.py"))

_child: subprocess.Popen[bytes] | None = None
_verdict: bool | None = None


@contextmanager
def probing() -> Iterator[None]:
    """Has the child run beside other work, for a `probe` within the block."""
    global _child
    bpy = sys.modules.get("bpy")
    if _child is not None or _verdict is not None or (bpy and not bpy.app.background):
        yield
        return
    with suppress(OSError):
        _child = _started()
    try:
        yield
    finally:
        if _child is not None:
            _child.kill()
            _child.wait()
        _child = None


def probe() -> Generator[None, None, bool]:
    """Whether a context opens. It yields while it waits."""
    global _verdict
    if _verdict is None:
        deadline = time.monotonic() + _SECONDS
        with probing():
            while _child is not None and _child.poll() is None and time.monotonic() < deadline:
                time.sleep(0.005)
                yield
            _verdict = _child is not None and _child.returncode == OPENED
    return _verdict


def _started() -> subprocess.Popen[bytes]:
    bpy, environment = sys.modules.get("bpy"), None
    if bpy and bpy.app.binary_path:
        command = [bpy.app.binary_path, "--background", "--factory-startup"]
        if "--gpu-backend" in sys.argv[:-1]:
            command += ["--gpu-backend", sys.argv[sys.argv.index("--gpu-backend") + 1]]
        command += ["--python", _SCRIPT]
    else:
        command = [sys.executable, "-P", _SCRIPT]
        # Importing bpy adds a folder with its Python half, which would shadow the real module.
        inner = bpy and Path(bpy.utils.__file__).parents[2]
        folders = (folder for folder in sys.path if Path(folder) != inner)
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(folders)}
    quiet = subprocess.DEVNULL
    return subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)
