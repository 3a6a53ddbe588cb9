"""Pass II: works through the parametric domain, a page at a time."""

from dataclasses import dataclass

import gpu
import numpy as np

from ..arrays import Array, inverse, padded, spans
from ..matrix import BLOCK
from ..sampling.patches import Patches
from ..sampling.samples import CELL, Samples
from ..sensors.base import Shading
from .gpu_data import Canvas, Traffic, texture, triangle_batch
from .id_pass import IdPass
from .programs import ROW, SHADING_VALUES, shade_shader, sight_shader
from .views import View

CELLS_PER_BLOCK = BLOCK // CELL
SEEN = 255  # and 0 is unseen; all between is doubtful
Textures = dict[str, gpu.types.GPUTexture]


@dataclass(frozen=True)
class _Page:
    samples: Textures
    cells: Textures


class DomainPass:
    def __init__(self, samples: Samples, ids: IdPass, page_blocks: int, traffic: Traffic) -> None:
        self._lift, self._page_blocks, self._traffic = samples.lift, page_blocks, traffic
        self._sources = {"corners": ids.corners, "ids": ids.canvas.colour}
        self._shaders = {step: sight_shader(step) for step in ("cells", "samples")}
        self._tables: dict[int, tuple[Array, gpu.types.GPUTexture]] = {}
        self._pages = [_page(samples, rows) for rows in spans(len(samples), page_blocks * BLOCK)]
        self._height = height = -(-min(page_blocks, len(samples.blocks), 1024) // 4) * 4
        self._verdicts = Canvas(ROW, height, "R8", depth=False)
        self._levels = Canvas(ROW, height, "R32F", depth=False)
        whole = np.array([[-1, -1, 0, 1], [3, -1, 0, 1], [-1, 3, 0, 1]])
        self._cover = triangle_batch("corner", whole)

    def decide_cells(self, view: View) -> Array:
        """(blocks, CELLS_PER_BLOCK) verdicts on the view's blocks."""
        return self._decide("cells", view, view.blocks, CELLS_PER_BLOCK, self._page_blocks)

    def decide_samples(self, view: View, cells: Array) -> Array:
        """(cells, CELL) verdicts."""
        return self._decide("samples", view, cells, CELL, self._page_blocks * CELLS_PER_BLOCK)

    def compile(self, shading: Shading) -> None:
        if shading.shader not in self._shaders:
            self._shaders[shading.shader] = shade_shader(shading.shader, shading.table is not None)

    def shade(self, shading: Shading, blocks: Array) -> Array:
        """(blocks, BLOCK) levels if nothing is in the way."""
        sources = {}
        if (table := shading.table) is not None:
            if id(table) not in self._tables:
                self._tables[id(table)] = (table, texture(table))
            sources["table"] = self._tables[id(table)][1]
        values = padded(shading.values.astype(np.float32), SHADING_VALUES).tobytes()
        levels = np.empty((len(blocks), BLOCK), np.float32)
        self._run(shading.shader, ("sensor", values), sources, blocks, self._page_blocks, levels)
        return levels

    def _decide(self, step: str, view: View, runs: Array, length: int, per_page: int) -> Array:
        verdicts = np.empty((len(runs), length), np.uint8)
        self._run(step, ("view", self._view_data(view)), self._sources, runs, per_page, verdicts)
        return verdicts

    def _run(
        self,
        name: str,
        block: tuple[str, bytes],
        sources: Textures,
        runs: Array,
        per_page: int,
        results: Array,
    ) -> None:
        """Fill one row of `results` for each of the ascending `runs`."""
        shader, length = self._shaders[name], results.shape[1]
        canvas = self._verdicts if results.dtype == np.uint8 else self._levels
        uniforms = gpu.types.GPUUniformBuf(block[1])
        starts = np.searchsorted(runs, np.arange(len(self._pages) + 1) * per_page)
        for index, page in enumerate(self._pages):
            own = slice(starts[index], starts[index + 1])
            for part in spans(own.stop - own.start, self._height * ROW // length):
                wanted = runs[own][part] - index * per_page
                listed = {
                    "runs": texture(padded(padded(wanted, 4 * ROW // length), ROW).reshape(-1, ROW))
                }
                domain = page.cells if name == "cells" else page.samples
                height = -(-len(wanted) * length // (4 * ROW)) * 4
                with canvas.drawing(ROW, height):
                    shader.bind()
                    shader.uniform_block(block[0], uniforms)
                    for sampler, source in (listed | domain | sources).items():
                        shader.uniform_sampler(sampler, source)
                    self._cover.draw(shader)
                    pixels = canvas.read(height)
                if canvas is self._verdicts:
                    stamps = pixels.view(np.uint32).reshape(-1, 4, ROW // 4).swapaxes(1, 2)
                    pixels = np.ascontiguousarray(stamps).view(np.uint8)
                results[own][part] = pixels.reshape(-1, length)[: len(wanted)]
                self._traffic.draws += 1
                self._traffic.reads += 1

    def _view_data(self, view: View) -> bytes:
        """The `ViewData` struct of `programs`."""
        eye = view.eye
        to_view, from_view = np.eye(4), np.eye(4)
        to_view[:3, :3], from_view[:3, :3] = view.to_view, inverse(view.to_view)
        stretch = np.sqrt(np.abs(view.to_view @ view.to_view.T).sum(axis=1).max())
        frame = np.array(eye.window or view.window)
        left, right, bottom, top = view.window
        pixel = max((right - left) / view.pixels[0], (top - bottom) / view.pixels[1])
        rounding = 4 * float(np.spacing(np.float32(np.abs(eye.origin).max())))
        fields = [
            *to_view.T,
            *from_view.T,
            (*eye.origin, eye.parallel),
            (*eye.axes[:, 2], eye.window is None),
            frame,
            np.array([1, -1, 1, -1]) / (1 if eye.parallel else np.hypot(1, frame)),
            view.window,
            (eye.near, eye.far, self._lift, rounding),
            (*view.pixels, pixel, 1.001 * stretch),
        ]
        return np.array(fields, np.float32).tobytes()


def _page(samples: Samples, rows: slice) -> _Page:
    points, normals = samples.ray_origins[rows], samples.normals[rows]
    cells = Patches.of(points, normals, CELL)
    return _Page(
        {"points": _rows(points, samples.triangle[rows]), "normals": _rows(normals, 0)},
        {"points": _rows(cells.centres, cells.radii), "normals": _rows(cells.axes, cells.bends)},
    )


def _rows(vectors: Array, fourth: Array | float) -> gpu.types.GPUTexture:
    texels = np.zeros((-(-len(vectors) // ROW) * ROW, 4), np.float32)
    texels[: len(vectors), :3], texels[: len(vectors), 3] = vectors, fourth
    return texture(texels.reshape(-1, ROW, 4))
