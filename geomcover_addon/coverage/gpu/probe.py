"""Has a child process try the GPU context first, because Blender aborts where EGL is missing.

It imports no bpy, so the command line can start the child while its own bpy loads.
"""

import sys
import time
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress

from ...common.jobs import now
from ...workers.child import Child, ChildFailed

_TIMEOUT_SECONDS = 60
_POLL_SECONDS = 0.002

_child: Child | None = None  # while a `probing` block runs one
_opens: bool | None = None  # the answer, once it is known


@contextmanager
def probing() -> Iterator[None]:
    """Starts the child early, so that a `probe` within the block has less to wait for."""
    global _child
    bpy = sys.modules.get("bpy")
    has_window = bpy is not None and not bpy.app.background
    if _child is not None or _opens is not None or has_window:
        yield
        return
    with ExitStack() as stack:
        with suppress(ChildFailed):
            _child = stack.enter_context(Child("coverage.gpu.opener", needs_bpy=True))
        try:
            yield
        finally:
            _child = None


def probe() -> Generator[None, None, bool]:
    """Whether a context opens without a window. It yields while it waits."""
    global _opens
    deadline = now() + _TIMEOUT_SECONDS
    with probing():
        try:
            while _opens is None and _child is not None:
                if _child.replies():
                    _opens = True
                elif now() > deadline:
                    _opens = False
                else:
                    time.sleep(_POLL_SECONDS)
                    yield
        except ChildFailed:
            _opens = False
    return bool(_opens)
