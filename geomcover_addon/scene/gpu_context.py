"""Opens a GPU context where Blender has no window."""

from collections.abc import Iterator

import bpy
import gpu

from . import gpu_opener
from .gpu_probe import probe

_opened = False
_failure: str | None = None


def open_context() -> Iterator[None]:
    """Try to make the `gpu` module usable, yielding while it waits. Then ask `failure`."""
    global _failure
    if _opened or _failure or not bpy.app.background:
        return
    if (yield from probe()):
        open_now()
    else:
        _failure = (
            "no GPU context opens without a window here. Install a graphics driver, or on "
            "Linux Mesa's EGL (libegl1, libegl-mesa0 and libgl1-mesa-dri)"
        )


def open_now() -> None:
    """Without the probe, so it may abort the process."""
    global _opened
    gpu_opener.open_now()
    _opened = True


def is_software_without_window() -> bool:
    return _opened and gpu.platform.device_type_get() == "SOFTWARE"


def failure() -> str | None:
    """Why no context opened, or None if one did."""
    return _failure


def description() -> str:
    if not (_opened or not bpy.app.background):
        return _failure or "not opened"
    about = gpu.platform
    return f"{about.backend_type_get()}, {about.renderer_get()}, {about.version_get()}"
