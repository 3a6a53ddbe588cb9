"""The life of `gpu_probe`'s child: it opens a context, says so, and may then help to measure."""

from pathlib import Path

import bpy  # noqa: F401 - it makes `gpu` importable
import gpu

from ..scene import gpu_context
from ..scene.gpu_probe import OPENED


def serve(folder: str) -> None:
    gpu_context.open_now()
    gpu.types.GPUTexture((4, 4), format="R32F")
    (Path(folder) / OPENED).touch()
    if gpu_context.is_software_without_window():
        # Only now, or a missing library would pass for a missing driver.
        from ..coverage.passes import GpuEngine
        from ..coverage.team import serve

        serve(GpuEngine, gpu_context.description())
