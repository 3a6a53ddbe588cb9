"""Moves arrays to and from the `gpu` module."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum

import gpu
import numpy as np

from ...common.arrays import Array

_EMPTY = (0.0, 0.0, 0.0, 0.0)


@dataclass
class Traffic:
    """What matters most on a real GPU, counted."""

    draws: int = 0
    reads: int = 0
    rays: int = 0  # doubtful pairs


class PixelFormat(Enum):
    """The values are the `gpu` module's names."""

    BYTE = "R8"
    FLOAT = "R32F"
    FOUR_FLOATS = "RGBA32F"

    @property
    def channels(self) -> int:
        return 4 if self is PixelFormat.FOUR_FLOATS else 1

    @property
    def dtype(self) -> type:
        return np.uint8 if self is PixelFormat.BYTE else np.float32

    @property
    def buffer_type(self) -> str:
        return "UBYTE" if self is PixelFormat.BYTE else "FLOAT"


def driver_name() -> str:
    platform = gpu.platform
    return f"{platform.backend_type_get()}, {platform.renderer_get()}, {platform.version_get()}"


def texture(texels: Array) -> gpu.types.GPUTexture:
    """A texture of (height, width) or (height, width, 4) floats."""
    height, width = texels.shape[:2]
    flat = np.ascontiguousarray(texels, np.float32).reshape(-1)
    data = gpu.types.Buffer("FLOAT", len(flat), flat)
    pixel_format = PixelFormat.FLOAT if texels.ndim == 2 else PixelFormat.FOUR_FLOATS
    return gpu.types.GPUTexture((width, height), format=pixel_format.value, data=data)


def triangle_batch(attribute: str, vertices: Array) -> gpu.types.GPUBatch:
    """Triangles from (3 t, 4) vertices, which a shader reads as the input named `attribute`."""
    layout = gpu.types.GPUVertFormat()
    layout.attr_add(id=attribute, comp_type="F32", len=4, fetch_mode="FLOAT")
    buffer = gpu.types.GPUVertBuf(layout, len(vertices))
    buffer.attr_fill(attribute, np.ascontiguousarray(vertices, np.float32))
    return gpu.types.GPUBatch(type="TRIS", buf=buffer)


class Canvas:
    """A render target: one or more colour textures, and perhaps a depth buffer."""

    def __init__(
        self,
        width: int,
        height: int,
        pixel_format: PixelFormat,
        has_depth: bool = False,
        colour_count: int = 1,
    ) -> None:
        self.width = width
        self.pixel_format = pixel_format
        size = (width, height)
        self.colours = tuple(
            gpu.types.GPUTexture(size, format=pixel_format.value) for _ in range(colour_count)
        )
        self._depth = None
        if has_depth:
            self._depth = gpu.types.GPUTexture(size, format="DEPTH_COMPONENT32F")
        self._buffer = gpu.types.GPUFrameBuffer(color_slots=self.colours, depth_slot=self._depth)

    @contextmanager
    def drawing(
        self, width: int, height: int, margin: int = 0, least_depth: float = 0.0
    ) -> Iterator[None]:
        """Draw into the lower left pixels. A window's own state comes back afterwards.

        Clip space reaches `margin` times their width and height beyond them on each side.
        The greatest value wins the depth test, and none up to `least_depth` is drawn.
        """
        state = gpu.state
        earlier_depth_test = state.depth_test_get()
        earlier_depth_mask = state.depth_mask_get()
        earlier_blend = state.blend_get()
        scale = 2 * margin + 1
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
                    self._buffer.clear(color=_EMPTY, depth=least_depth)
                yield
            finally:
                # Blender would take a new shader at this one's address as already bound.
                gpu.shader.unbind()
                state.scissor_test_set(False)
                state.depth_test_set(earlier_depth_test)
                state.depth_mask_set(earlier_depth_mask)
                state.blend_set(earlier_blend)

    def clear_depth(self, least_depth: float) -> None:
        """Resets the depth buffer within `drawing`, so that what follows covers what is there."""
        self._buffer.clear(depth=least_depth)

    def clear(self) -> None:
        with self._buffer.bind():
            self._buffer.clear(color=_EMPTY)

    def read(self, height: int) -> Array:
        """The lowest rows of the first colour texture, as (height, width times channels)."""
        channels = self.pixel_format.channels
        buffer_type = self.pixel_format.buffer_type
        # It is flat, because older versions give shaped buffers wrong strides.
        pixels = np.empty(self.width * height * channels, self.pixel_format.dtype)
        buffer = gpu.types.Buffer(buffer_type, len(pixels), pixels)
        with self._buffer.bind():
            self._buffer.read_color(0, 0, self.width, height, channels, 0, buffer_type, data=buffer)
        return pixels.reshape(height, -1)


class Flush:
    """Calling it makes the driver start on what it was given.

    The `gpu` module has no flush, and a driver may only start drawing once the target changes.
    """

    def __init__(self) -> None:
        self._other_target = Canvas(4, 4, PixelFormat.BYTE)

    def __call__(self) -> None:
        self._other_target.clear()
