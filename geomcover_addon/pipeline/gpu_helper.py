"""The life of `gpu_probe`'s child: it opens a context, says so, and may then help to measure."""

import shutil
from pathlib import Path

import bpy  # noqa: F401 - it makes `gpu` importable
import gpu

from ..scene.gpu_opener import open_now
from ..scene.gpu_probe import HARDWARE, SOFTWARE


def serve(folder: str) -> None:
    open_now()
    gpu.types.GPUTexture((4, 4), format="R32F")
    in_software = gpu.platform.device_type_get() == "SOFTWARE"
    (Path(folder) / (SOFTWARE if in_software else HARDWARE)).touch()
    if in_software:
        # Only now, or a missing library would pass for a missing driver.
        from ..coverage.helpers import helper
        from ..coverage.passes import GpuEngine

        helper.serve(GpuEngine)
        shutil.rmtree(folder, ignore_errors=True)
