"""Opens a GPU context where Blender has no window."""

from collections.abc import Iterator

import bpy

from ...common.terminal import quiet_errors
from .opener import open_now
from .probe import probe
from .transfer import driver_name

_opened = False
_failure: str | None = None


def open_context() -> Iterator[None]:
    """Try to make the `gpu` module usable, yielding while it waits. Then ask `failure`."""
    global _opened, _failure
    if _opened or _failure or not bpy.app.background:
        return
    if (yield from probe()):
        with quiet_errors():  # EGL reports each version that it tries in vain
            open_now()
        _opened = True
    else:
        _failure = (
            "no GPU context opens without a window here. Install a graphics driver, or on "
            "Linux Mesa's EGL (libegl1, libegl-mesa0 and libgl1-mesa-dri)"
        )


def failure() -> str | None:
    """Why no context opened, or None if one did."""
    return _failure


def description() -> str:
    """The graphics driver's name, or else why there is no context."""
    if _opened or not bpy.app.background:
        return driver_name()
    return _failure or "not opened"
