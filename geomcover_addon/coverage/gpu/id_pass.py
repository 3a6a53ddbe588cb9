"""Pass I: draws the triangles' numbers as an eye sees them."""

from dataclasses import dataclass

import gpu
import numpy as np
from mathutils import Matrix

from ...common.arrays import Array, lengths, padded
from ..views import Bounds, View
from .chunks import Chunks, chunk_order
from .programs import CORNER_ROW, id_shader
from .thin_geometry import ThinGeometryProbes
from .transfer import Canvas, Flush, PixelFormat, Traffic, texture, triangle_batch

# Clip space reaches so many pictures beyond each side of the picture, because software drivers
# take a slow path for all the neighbours of a triangle that needs clipping.
_GUARD_BAND = 1
_CLEAR_ROUNDING = 2.5e-7  # OpenGL may clear the depth with no more digits than it has near 1
# A depth buffer tells a carpet from its floor only up to this many times its near plane.
_SLICE_RATIO = 128
_SLICE_OVERLAP = 1.001  # so that nothing falls between two slices
_MOST_BOXED_TRIANGLES = 20_000  # `is_empty` tests each one, so it gives up on a larger scene


@dataclass(frozen=True)
class _Slice:
    """A range of depths that is drawn with a depth buffer of its own."""

    front: float
    value_at_back: float  # in the depth buffer
    has_chunk: Array  # (chunks,) which may reach into it


class IdPass:
    """Holds the triangles on the GPU, and one picture of them that is up to `side` pixels wide."""

    def __init__(self, triangles: Array, side: int, traffic: Traffic) -> None:
        self.side = side
        self._traffic = traffic
        self._shaders: dict[bool, gpu.types.GPUShader] = {}  # by `Eye.parallel`
        self._canvas = Canvas(side, side, PixelFormat.FLOAT, has_depth=True, colour_count=2)
        self.id_buffer, self.nearness_buffer = self._canvas.colours
        self._flush = Flush()

        corners = np.empty((len(triangles), 3, 4), np.float32)
        corners[..., :3] = triangles
        corners[..., 3] = np.arange(len(triangles))[:, None]
        # Pass II looks a triangle up by its number.
        self.corners = texture(
            padded(corners.reshape(-1, 4), CORNER_ROW).reshape(-1, CORNER_ROW, 4)
        )

        longest_edges = lengths(triangles - np.roll(triangles, 1, axis=1)).max(axis=1)
        middles = triangles.mean(axis=1)
        self.probes = ThinGeometryProbes(triangles, middles, longest_edges)
        order, chunk_starts = chunk_order(triangles, middles, longest_edges)
        corners = corners[order]
        vertices = corners.reshape(-1, 4)
        self._batch = triangle_batch("corner", vertices)
        self._chunks = Chunks.of(vertices[:, :3], chunk_starts)

        self._triangle_boxes: tuple[Array, Array] | None = None  # (t, 3) low and high corners
        if len(triangles) <= _MOST_BOXED_TRIANGLES:
            self._triangle_boxes = corners[..., :3].min(axis=1), corners[..., :3].max(axis=1)

    def compile(self, parallel: bool) -> None:
        """Prepares for `draw` with this kind of eye."""
        if parallel not in self._shaders:
            self._shaders[parallel] = id_shader(parallel)

    def is_empty(self, bounds: Bounds) -> bool:
        """Whether surely no triangle reaches into a box."""
        if self._triangle_boxes is None:
            return False
        lows, highs = self._triangle_boxes
        overlaps = ((lows < bounds.high) & (highs > bounds.low)).all(axis=1)
        return not overlaps.any()

    def draw(self, view: View) -> None:
        """Starts on the view's picture, which replaces the last one."""
        shader = self._shaders[view.eye.parallel]
        slices = self._slices_of(view)
        width, height = view.pixels
        left, right, bottom, top = view.window
        wider = _GUARD_BAND * (right - left)
        higher = _GUARD_BAND * (top - bottom)
        with self._canvas.drawing(width, height, _GUARD_BAND, slices[0].value_at_back):
            shader.bind()
            shader.uniform_float("to_view", Matrix(view.to_view.tolist()).to_4x4())
            shader.uniform_float("origin", (*view.eye.origin, 0.0))
            shader.uniform_float(
                "window", (left - wider, right + wider, bottom - higher, top + higher)
            )
            for number, depth_slice in enumerate(slices):
                if number > 0:
                    self._canvas.clear_depth(depth_slice.value_at_back)
                shader.uniform_float("range", (view.near, view.deepest, depth_slice.front, 0.0))
                for first, stop in self._chunks.vertex_ranges(depth_slice.has_chunk):
                    self._batch.draw_range(shader, elem_start=first, elem_count=stop - first)
                    self._traffic.draws += 1
        self._flush()

    def _slices_of(self, view: View) -> list[_Slice]:
        """One or more slices of the view, from far to near, so that each covers those before."""
        centres, half_extents = self._chunks.centres, self._chunks.half_extents
        has_chunk = view.may_be_shaded_by(centres, half_extents)
        if view.eye.parallel:  # its depths are evenly precise
            return [_Slice(front=view.near, value_at_back=0.0, has_chunk=has_chunk)]

        backwards = view.to_view[2]
        least_depths = (view.eye.origin - centres) @ backwards - half_extents @ np.abs(backwards)
        slices = []
        back = view.deepest
        while True:
            front = max(back / _SLICE_RATIO, view.near)
            value_at_back = 0.0005 + 0.9995 * front / back  # as ids.vert.glsl maps depths
            slices.append(_Slice(front, value_at_back - _CLEAR_ROUNDING, has_chunk))
            if front <= view.near:
                return slices
            back = _SLICE_OVERLAP * front
            has_chunk = has_chunk & (least_depths < back)
            if not has_chunk.any():
                return slices
