"""Moves arrays to and from the `gpu` module."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import gpu
import numpy as np

from ...common.arrays import Array


@dataclass
class Traffic:
    """What matters most on a real GPU, counted."""

    draws: int = 0
    reads: int = 0
    rays: int = 0  # doubtful pairs


def driver_name() -> str:
    about = gpu.platform
    return f"{about.backend_type_get()}, {about.renderer_get()}, {about.version_get()}"


def texture(texels: Array) -> gpu.types.GPUTexture:
    """A texture of (height, width) or (height, width, 4) floats."""
    height, width = texels.shape[:2]
    flat = np.ascontiguousarray(texels, np.float32).reshape(-1)
    data = gpu.types.Buffer("FLOAT", len(flat), flat)
    layout = "R32F" if texels.ndim == 2 else "RGBA32F"
    return gpu.types.GPUTexture((width, height), format=layout, data=data)


def triangle_batch(attribute: str, vertices: Array) -> gpu.types.GPUBatch:
    """Triangles from (3 t, 4) vertices."""
    layout = gpu.types.GPUVertFormat()
    layout.attr_add(id=attribute, comp_type="F32", len=4, fetch_mode="FLOAT")
    buffer = gpu.types.GPUVertBuf(layout, len(vertices))
    buffer.attr_fill(attribute, np.ascontiguousarray(vertices, np.float32))
    return gpu.types.GPUBatch(type="TRIS", buf=buffer)


class Canvas:
    """A render target."""

    def __init__(self, width: int, height: int, layout: str, depth: bool, count: int = 1) -> None:
        self.size, self.layout = (width, height), layout
        self.colours = tuple(gpu.types.GPUTexture(self.size, format=layout) for _ in range(count))
        self._depth = None
        if depth:
            self._depth = gpu.types.GPUTexture(self.size, format="DEPTH_COMPONENT32F")
        self._buffer = gpu.types.GPUFrameBuffer(color_slots=self.colours, depth_slot=self._depth)

    @contextmanager
    def drawing(
        self, width: int, height: int, margin: int = 0, least: float = 0.0
    ) -> Iterator[None]:
        """Draw into the lower left pixels. A window's own state comes back afterwards.

        Clip space reaches `margin` times their width and height beyond them on each side.
        The greatest value wins the depth test, and none up to `least` is drawn.
        """
        state, scale = gpu.state, 2 * margin + 1
        before = state.depth_test_get(), state.depth_mask_get(), state.blend_get()
        with self._buffer.bind():
            try:
                state.viewport_set(-margin * width, -margin * height, scale * width, scale * height)
                state.blend_set("NONE")
                state.face_culling_set("NONE")
                state.depth_test_set("NONE" if self._depth is None else "GREATER")
                state.depth_mask_set(self._depth is not None)
                if self._depth is not None:
                    state.scissor_set(0, 0, width, height)
                    state.scissor_test_set(True)
                    self._buffer.clear(color=(0.0, 0.0, 0.0, 0.0), depth=least)
                yield
            finally:
                # Blender would take a new shader at this one's address as already bound.
                gpu.shader.unbind()
                state.scissor_test_set(False)
                state.depth_test_set(before[0])
                state.depth_mask_set(before[1])
                state.blend_set(before[2])

    def clear_depth(self, least: float) -> None:
        """While drawing. All that is drawn afterwards covers what is there."""
        self._buffer.clear(depth=least)

    def clear(self) -> None:
        with self._buffer.bind():
            self._buffer.clear(color=(0.0, 0.0, 0.0, 0.0))

    def read(self, height: int) -> Array:
        """The lowest rows of R8 or RGBA32F pixels, as (height, width times channels)."""
        width = self.size[0]
        kind, name, channels = ("u1", "UBYTE", 1) if self.layout == "R8" else ("f4", "FLOAT", 4)
        # Older versions give shaped buffers wrong strides.
        pixels = np.empty(width * height * channels, kind)
        flat = gpu.types.Buffer(name, len(pixels), pixels)
        with self._buffer.bind():
            self._buffer.read_color(0, 0, width, height, channels, 0, name, data=flat)
        return pixels.reshape(height, -1)


class Flush:
    """The module has none, and a driver may only start drawing once the target changes."""

    def __init__(self) -> None:
        self._aside = Canvas(4, 4, "R8", depth=False)

    def __call__(self) -> None:
        self._aside.clear()
