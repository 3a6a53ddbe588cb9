"""Has a child process try the GPU context first, because Blender aborts where EGL is missing.

It imports no bpy, so the command line can start the child while its own bpy loads.
"""

import sys
import time
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager, suppress

from ...common.jobs import now
from ...workers.child import Child, ChildFailed

_SECONDS = 60

_child: Child | None = None
_opens: bool | None = None


@contextmanager
def probing() -> Iterator[None]:
    """Has the child run beside other work, for a `probe` within the block."""
    global _child
    bpy = sys.modules.get("bpy")
    if _child is not None or _opens is not None or (bpy and not bpy.app.background):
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
    deadline = now() + _SECONDS
    with probing():
        try:
            while _opens is None and _child is not None:
                if (replies := _child.replies()) or now() > deadline:
                    _opens = bool(replies)
                else:
                    time.sleep(0.002)
                    yield
        except ChildFailed:
            _opens = False
    return bool(_opens)
