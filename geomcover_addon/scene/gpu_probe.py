"""Has a child process try the GPU context first, because Blender aborts where EGL is missing.

It imports no bpy, so the command line can start the child while its own bpy loads. With software
rendering the child stays, ready to help with measuring.
"""

import sys
import tempfile
import time
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..children import Child, blender_helper

SOFTWARE, HARDWARE = "software", "hardware"  # the child makes a file of one of these names

_SECONDS = 60

_running: tuple[Child, Path] | None = None
_verdict: str | None = None


@contextmanager
def gpu_child() -> Iterator[tuple[Child, Path]]:
    """A child that opens a context, and the folder in which it says so."""
    with (
        tempfile.TemporaryDirectory(prefix="geomcover-", ignore_cleanup_errors=True) as folder,
        blender_helper("pipeline.gpu_helper", Path(folder)) as child,
    ):
        yield child, Path(folder)


@contextmanager
def probing() -> Iterator[None]:
    """Has the child run beside other work, for `probe` and `take_child` within the block."""
    global _running
    bpy = sys.modules.get("bpy")
    if _running is not None or _verdict is not None or (bpy and not bpy.app.background):
        yield
        return
    with ExitStack() as stack:
        with suppress(OSError):
            _running = stack.enter_context(gpu_child())
        try:
            yield
        finally:
            _running = None


def probe() -> Generator[None, None, str]:
    """The kind of context that opens without a window, or nothing. It yields while it waits."""
    global _verdict
    deadline = time.monotonic() + _SECONDS
    with probing():
        while _verdict is None and _running is not None:
            child, folder = _running
            ended = child.poll() is not None or time.monotonic() > deadline
            kind = next((kind for kind in (SOFTWARE, HARDWARE) if (folder / kind).exists()), "")
            if kind or ended:
                _verdict = kind
            else:
                time.sleep(0.002)
                yield
    return _verdict or ""


def found_software() -> bool:
    return _verdict == SOFTWARE


def take_child() -> Child | None:
    """The child, for the caller to give it work or to kill it. It is handed out once."""
    global _running
    running, _running = _running, None
    return None if running is None else running[0]


def dismiss_child() -> None:
    """For a run that renders nothing."""
    if (child := take_child()) is not None:
        child.kill()
