"""Opens a GPU context where Blender has no window.

Run as a script, this file is the probe: Blender aborts where EGL is missing, so a child
process tries first. It therefore imports nothing from the package.
"""

import os
import subprocess
import sys
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import bpy
import gpu

_PROBE_SECONDS = 60
_PROBE_PASSED = 73  # an exit status that no crash gives

_opened = False
_failure: str | None = None
_child: subprocess.Popen[bytes] | None = None


@contextmanager
def probing() -> Iterator[None]:
    """Has the probe run beside other work, for an `open_context` within the block."""
    global _child
    if _child is not None or _opened or _failure or not bpy.app.background:
        yield
        return
    with suppress(OSError):
        _child = _start_probe()
    try:
        yield
    finally:
        if _child is not None:
            _child.kill()
            _child.wait()
        _child = None


def open_context() -> Iterator[None]:
    """Try to make the `gpu` module usable, yielding while it waits. Then ask `failure`."""
    global _opened, _failure
    if _opened or _failure or not bpy.app.background:
        return
    if (yield from _probe()):
        _open()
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
    if not (_opened or not bpy.app.background):
        return _failure or "not opened"
    about = gpu.platform
    return f"{about.backend_type_get()}, {about.renderer_get()}, {about.version_get()}"


def _probe() -> Generator[None, None, bool]:
    deadline = time.monotonic() + _PROBE_SECONDS
    with probing():
        while _child is not None and _child.poll() is None and time.monotonic() < deadline:
            time.sleep(0.005)
            yield
        return _child is not None and _child.returncode == _PROBE_PASSED


def _start_probe() -> subprocess.Popen[bytes]:
    if bpy.app.binary_path:
        command = [bpy.app.binary_path, "--background", "--factory-startup"]
        if "--gpu-backend" in sys.argv[:-1]:
            command += ["--gpu-backend", sys.argv[sys.argv.index("--gpu-backend") + 1]]
        command += ["--python", __file__]
        environment = None
    else:
        command = [sys.executable, "-P", __file__]
        # Importing bpy adds a folder with its Python half, which would shadow the real module.
        inner = Path(bpy.utils.__file__).parents[2]
        folders = (folder for folder in sys.path if Path(folder) != inner)
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(folders)}
    quiet = subprocess.DEVNULL
    return subprocess.Popen(command, env=environment, stdin=quiet, stdout=quiet, stderr=quiet)


def _open() -> None:
    if hasattr(gpu, "init"):
        gpu.init()
        return
    # Before Blender 5.2 only a render opens the context, so render an empty scratch scene.
    images = set(bpy.data.images)
    scene = bpy.data.scenes.new("GeomCover Scratch")
    lens = bpy.data.cameras.new(scene.name)
    camera = bpy.data.objects.new(scene.name, lens)
    try:
        scene.collection.objects.link(camera)
        scene.camera = camera
        scene.render.engine = "BLENDER_WORKBENCH"
        scene.render.resolution_x = scene.render.resolution_y = 4
        scene.display.render_aa = "OFF"
        bpy.ops.render.render(scene=scene.name)
    finally:
        bpy.data.batch_remove([scene, camera, lens, *(set(bpy.data.images) - images)])


if __name__ == "__main__":
    _open()
    gpu.types.GPUTexture((4, 4), format="R32F")
    os._exit(_PROBE_PASSED)
