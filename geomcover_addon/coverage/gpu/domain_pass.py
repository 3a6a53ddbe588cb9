"""Pass II: works through the parametric domain, a page at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import gpu
import numpy as np

from ...common.arrays import Array, padded, spans
from ...model.matrix import BLOCK
from ...model.patches import Discs
from ...model.samples import CELL, Samples
from ...model.sensor import Shading
from ..views import View
from .id_pass import IdPass
from .programs import IMAGES, ROW, SHADING_VALUES, shade_shader, sight_shader
from .transfer import Canvas, Flush, Traffic, texture, triangle_batch
from .view_values import view_values

CELLS_PER_BLOCK = BLOCK // CELL
SEEN = 255  # and 0 is unseen; all between is doubtful
Textures = dict[str, gpu.types.GPUTexture]
Reader = Callable[[], Array]  # waits for the GPU, and works once


@dataclass(frozen=True)
class _Page:
    samples: Textures
    cells: Textures


@dataclass(frozen=True)
class _Part:
    """One draw that is still to be read."""

    canvas: Canvas
    height: int
    runs: int
    inputs: object  # kept alive until then


class DomainPass:
    def __init__(self, samples: Samples, ids: IdPass, page_blocks: int, traffic: Traffic) -> None:
        self._lift, self._page_blocks, self._traffic = samples.lift, page_blocks, traffic
        self._flush, self._picture_side = Flush(), ids.canvas.size[0]
        self._picture = {"corners": ids.corners, "ids": ids.canvas.colours[0]}
        self._nearnesses = {"nearnesses": ids.canvas.colours[1]}
        self._shaders = {step: sight_shader(step) for step in ("cells", "samples")}
        self._tables: dict[int, tuple[Array, gpu.types.GPUTexture]] = {}
        self._pages = [_page(samples, rows) for rows in spans(len(samples), page_blocks * BLOCK)]
        self._height = -(-min(page_blocks, len(samples.blocks), 2048) // 16) * 4
        self._spare: dict[str, list[Canvas]] = {"R8": [], "RGBA32F": []}
        whole = np.array([[-1, -1, 0, 1], [3, -1, 0, 1], [-1, 3, 0, 1]])
        self._cover = triangle_batch("corner", whole)

    def values_of(self, view: View) -> Array:
        return np.array(view_values(view, self._lift, self._picture_side))

    def decide_cells(self, values: Array, blocks: Array) -> Reader:
        """Starts on (blocks, CELLS_PER_BLOCK) verdicts, from the picture that pass I drew last."""
        picture = self._picture | self._nearnesses
        return self._start("cells", values, picture, blocks, CELLS_PER_BLOCK, "R8")

    def decide_samples(self, values: Array, cells: Array) -> Reader:
        """Starts on (cells, 4) bytes, each with four bits for seen and four for doubtful."""
        return self._start("samples", values, self._picture, cells, CELL // 4, "R8")

    def compile(self, shading: Shading) -> None:
        if shading.shader not in self._shaders:
            self._shaders[shading.shader] = shade_shader(shading.shader, shading.table is not None)

    def shade(self, shading: Shading, blocks: Array) -> Reader:
        """Starts on (blocks, BLOCK) levels if nothing is in the way."""
        sources = {}
        if (table := shading.table) is not None:
            if id(table) not in self._tables:
                self._tables[id(table)] = (table, texture(table))
            sources["table"] = self._tables[id(table)][1]
        values = padded(shading.values, SHADING_VALUES)
        return self._start(shading.shader, values, sources, blocks, BLOCK // 4, "RGBA32F")

    def _start(
        self, name: str, values: Array, sources: Textures, runs: Array, length: int, layout: str
    ) -> Reader:
        """Draw `length` pixels for each of the ascending `runs`."""
        shader, spare = self._shaders[name], self._spare[layout]
        per_page = self._page_blocks * (CELLS_PER_BLOCK if name == "samples" else 1)
        uniforms = gpu.types.GPUUniformBuf(values.astype(np.float32).tobytes())
        starts = np.searchsorted(runs, np.arange(len(self._pages) + 1) * per_page)
        parts = []
        for index, page in enumerate(self._pages):
            own = runs[starts[index] : starts[index + 1]] - index * per_page
            for part in spans(len(own), self._height * ROW // length):
                listed = padded(padded(own[part], 4 * ROW // length), ROW).reshape(-1, ROW)
                domain = page.cells if name == "cells" else page.samples
                textures = {"runs": texture(listed)} | domain | sources
                height = -(-len(own[part]) * length // (4 * ROW)) * 4
                canvas = spare.pop() if spare else Canvas(ROW, self._height, layout, depth=False)
                with canvas.drawing(ROW, height):
                    shader.bind()
                    shader.uniform_block("given", uniforms)
                    for slot, source in textures.items():
                        (shader.image if slot in IMAGES else shader.uniform_sampler)(slot, source)
                    self._cover.draw(shader)
                self._traffic.draws += 1
                parts.append(_Part(canvas, height, len(own[part]), (uniforms, textures)))
        self._flush()
        none = np.zeros((0, length), np.uint8) if layout == "R8" else np.zeros((0, BLOCK), "f4")

        def read() -> Array:
            pieces = [self._read(part, none.shape[1]) for part in parts]
            parts.clear()
            return pieces[0] if len(pieces) == 1 else np.concatenate([none, *pieces])

        return read

    def _read(self, part: _Part, width: int) -> Array:
        pixels = part.canvas.read(part.height)
        if pixels.dtype == np.uint8:
            stamps = pixels.view(np.uint32).reshape(-1, 4, ROW // 4).swapaxes(1, 2)
            pixels = np.ascontiguousarray(stamps).view(np.uint8)
        self._spare[part.canvas.layout].append(part.canvas)
        self._traffic.reads += 1
        return pixels.reshape(-1, width)[: part.runs]


def _page(samples: Samples, rows: slice) -> _Page:
    points, normals = samples.ray_origins[rows], samples.normals[rows]
    cells = Discs.of(points, normals, CELL, samples.lift / 10)
    bends = np.where(cells.stepped, -cells.bends, cells.bends)
    return _Page(
        {"points": _rows(points, samples.triangle[rows]), "normals": _rows(normals, 0)},
        {"points": _rows(cells.centres, cells.radii), "normals": _rows(cells.axes, bends)},
    )


def _rows(vectors: Array, fourth: Array | float) -> gpu.types.GPUTexture:
    texels = np.zeros((-(-len(vectors) // ROW) * ROW, 4), np.float32)
    texels[: len(vectors), :3], texels[: len(vectors), 3] = vectors, fourth
    return texture(texels.reshape(-1, ROW, 4))
