"""The GPU engine: pass I draws triangle IDs, and pass II decides each sample against them."""

from dataclasses import dataclass

import gpu
import numpy as np
from mathutils import Matrix

from ..arrays import Array, padded, spans
from ..jobs import Job, Progress
from ..matrix import BLOCK, Column, block_count
from ..sampling.samples import Samples
from ..sensors.base import Sensor
from .gpu_data import Canvas, texture, triangle_batch
from .programs import BLOCK_SIDE, CORNER_ROW, decide_shader, id_shader
from .rays import RayEngine
from .views import View, tiles

# IDs travel as floats, which count exactly up to here.
MOST_TRIANGLES = (1 << 24) - 1
_SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]])


@dataclass(frozen=True)
class Tiling:
    detail: int = 1024  # a frustum's ID buffer has about this many pixels, squared
    id_side: int = 1408  # the widest tile of pass I
    page_side: int = 64  # a tile of pass II is this many blocks wide and high


class GpuEngine:
    """Needs an open GPU context. Geometry and samples are uploaded once."""

    name = "GPU"

    def __init__(
        self, triangles: Array, samples: Samples, rays: RayEngine, tiling: Tiling | None = None
    ) -> None:
        self._samples = samples
        self._rays = rays
        self._tiling = tiling = tiling or Tiling()
        self._id_shader, self._decide_shader = id_shader(), decide_shader()

        corners = np.empty((3 * len(triangles), 4), np.float32)
        corners[:, :3] = triangles.reshape(-1, 3)
        corners[:, 3] = np.repeat(np.arange(len(triangles)), 3)
        self._scene = triangle_batch("corner", corners)
        self._corners = texture(padded(corners, CORNER_ROW).reshape(-1, CORNER_ROW, 4))
        self._pages = [
            self._page(rows) for rows in spans(len(samples), tiling.page_side**2 * BLOCK)
        ]
        self._ids = Canvas(tiling.id_side, tiling.id_side, depth=True)
        side = tiling.page_side * BLOCK_SIDE
        self._verdicts = Canvas(side, side, depth=False)

    def column(self, sensor: Sensor, progress: Progress) -> Job[Column]:
        tiling = self._tiling
        views = list(tiles(sensor.eye, self._samples.block_bounds, tiling.detail, tiling.id_side))
        used = np.zeros(block_count(len(self._samples)), bool)
        for view in views:
            used[view.blocks] = True
        blocks, slots = np.flatnonzero(used), np.cumsum(used) - 1
        seen = np.zeros((len(blocks), BLOCK), bool)
        doubtful = np.zeros_like(seen)
        for view in views:
            self._draw_ids(view)
            pages = view.blocks // tiling.page_side**2
            for page in np.unique(pages):
                wanted = view.blocks[pages == page]
                verdicts = self._decide(view, page, wanted % tiling.page_side**2)
                seen[slots[wanted]] |= verdicts > 0
                doubtful[slots[wanted]] |= verdicts < 0
                yield progress
        cells = np.flatnonzero(doubtful)
        rows = blocks[cells // BLOCK] * BLOCK + cells % BLOCK
        seen.reshape(-1)[cells] = self._rays.levels(sensor, rows)
        return Column.of(blocks, seen)

    def _page(self, rows: slice) -> tuple[gpu.types.GPUTexture, gpu.types.GPUTexture]:
        """A tile of the domain as textures of points and normals, one square per block."""
        samples, across = self._samples, self._tiling.page_side

        def upload(vectors: Array, fourth: Array | float) -> gpu.types.GPUTexture:
            texels = np.full((-(-len(vectors) // (across * BLOCK)) * across * BLOCK, 4), -1, "f4")
            texels[: len(vectors), :3], texels[: len(vectors), 3] = vectors, fourth
            squares = texels.reshape(-1, across, BLOCK_SIDE, BLOCK_SIDE, 4)
            return texture(squares.swapaxes(1, 2).reshape(-1, across * BLOCK_SIDE, 4))

        points = upload(samples.ray_origins[rows], samples.triangle[rows])
        return points, upload(samples.normals[rows], 0.0)

    def _draw_ids(self, view: View) -> None:
        eye, shader = view.eye, self._id_shader
        centres, halves = (bound[view.blocks] for bound in self._samples.block_bounds)
        back = view.to_view[2]
        deepest = float(((eye.origin - centres) @ back + halves @ np.abs(back)).max())
        deepest = 1.01 * max(deepest, view.near)
        near_radius = eye.near if eye.window is None else 0.0
        with self._ids.drawing(*view.pixels):
            shader.bind()
            shader.uniform_float("to_view", Matrix(view.to_view.tolist()).to_4x4())
            shader.uniform_float("origin", (*eye.origin, float(eye.parallel)))
            shader.uniform_float("window", view.window)
            shader.uniform_float("range", (view.near, deepest, near_radius, 0.0))
            self._scene.draw(shader)

    def _decide(self, view: View, page: int, blocks: Array) -> Array:
        """(m, BLOCK) verdicts on the given blocks of one page."""
        across, shader = self._tiling.page_side, self._decide_shader
        up = -(-len(blocks) // across)
        slots = np.arange(len(blocks))
        squares = np.empty((len(blocks), len(_SQUARE), 4), np.float32)
        places = np.stack([slots % across, slots // across], axis=1)
        squares[..., :2] = (places[:, None] + _SQUARE) / (across, up) * 2 - 1
        squares[..., 2:] = BLOCK_SIDE * np.stack([blocks % across, blocks // across], 1)[:, None]
        batch = triangle_batch("square", squares.reshape(-1, 4))
        uniforms = gpu.types.GPUUniformBuf(self._view_data(view))
        with self._verdicts.drawing(across * BLOCK_SIDE, up * BLOCK_SIDE):
            shader.bind()
            shader.uniform_block("view", uniforms)
            shader.uniform_sampler("points", self._pages[page][0])
            shader.uniform_sampler("normals", self._pages[page][1])
            shader.uniform_sampler("corners", self._corners)
            shader.uniform_sampler("ids", self._ids.colour)
            batch.draw(shader)
            pixels = self._verdicts.read(up * BLOCK_SIDE)
        by_block = pixels.reshape(up, BLOCK_SIDE, across, BLOCK_SIDE).swapaxes(1, 2)
        return by_block.reshape(-1, BLOCK)[: len(blocks)]

    def _view_data(self, view: View) -> bytes:
        """The `ViewData` struct of `programs`."""
        eye = view.eye
        to_view = np.eye(4)
        to_view[:3, :3] = view.to_view
        left, right, bottom, top = view.window
        pixel = max((right - left) / view.pixels[0], (top - bottom) / view.pixels[1])
        rounding = 4 * float(np.spacing(np.float32(np.abs(eye.origin).max())))
        fields = [
            *to_view.T,
            (*eye.origin, eye.parallel),
            (*eye.axes[:, 2], eye.window is None),
            eye.window or view.window,
            view.window,
            (eye.near, eye.far, self._samples.lift, rounding),
            (*view.pixels, pixel, 0),
        ]
        return np.array(fields, np.float32).tobytes()
