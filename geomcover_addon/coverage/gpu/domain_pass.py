"""Pass II: works through the parametric domain, a page at a time.

Each step is asked about some blocks or cells, and draws a run of pixels for each of them. It only
starts the work, and returns a function that fetches the result.
"""

import math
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
from . import programs
from .id_pass import IdPass
from .programs import CELLS_PER_BLOCK, ROW
from .transfer import Canvas, Flush, PixelFormat, Traffic, texture, triangle_batch
from .view_values import view_values

# The verdicts on a cell. Any value between the two means doubtful.
UNSEEN = 0
SEEN = 255

_STAMP = 4  # pixels are shaded in squares this wide, so a draw fills whole bands this high
_MOST_SHADED_BLOCKS = 2048  # in one draw, which sets the size of a canvas
_COVERING_TRIANGLE = np.array([[-1, -1, 0, 1], [3, -1, 0, 1], [-1, 3, 0, 1]])  # in clip space

Textures = dict[str, gpu.types.GPUTexture]  # by their names in the shaders
Reader = Callable[[], Array]  # waits for the GPU, and works once


@dataclass(frozen=True, kw_only=True)
class _Step:
    """One of pass II's shaders, and the shape of what it reads and writes."""

    shader: gpu.types.GPUShader
    pixel_format: PixelFormat
    pixels_per_run: int
    runs_per_block: int = 1
    reads_cells: bool = False  # its points and normals are those of cells, and not of samples

    @property
    def values_per_run(self) -> int:
        return self.pixels_per_run * self.pixel_format.channels


@dataclass(frozen=True)
class _Page:
    """The points and normals of as many blocks as one texture holds."""

    samples: Textures
    cells: Textures


@dataclass(frozen=True)
class _Draw:
    """One draw that is still to be read."""

    canvas: Canvas
    height: int
    run_count: int
    inputs: object  # kept alive until then


class DomainPass:
    """Holds the samples on the GPU, and decides them against the picture that pass I drew last."""

    def __init__(self, samples: Samples, ids: IdPass, page_blocks: int, traffic: Traffic) -> None:
        self._lift = samples.lift
        self._ids = ids
        self._page_blocks = page_blocks
        self._traffic = traffic
        self._flush = Flush()
        self._cells_step = _Step(
            shader=programs.cells_shader(),
            pixel_format=PixelFormat.BYTE,
            pixels_per_run=CELLS_PER_BLOCK,
            reads_cells=True,
        )
        self._samples_step = _Step(
            shader=programs.samples_shader(),
            pixel_format=PixelFormat.BYTE,
            pixels_per_run=programs.PIXELS_PER_DOUBTFUL_CELL,
            runs_per_block=CELLS_PER_BLOCK,
        )
        self._shading_steps: dict[str, _Step] = {}  # by `Shading.shader`
        # By the table's `id`. The table is kept too, so that no other gets that id.
        self._tables: dict[int, tuple[Array, gpu.types.GPUTexture]] = {}
        self._pages = [_page(samples, rows) for rows in spans(len(samples), page_blocks * BLOCK)]
        shaded_blocks = min(page_blocks, len(samples.blocks), _MOST_SHADED_BLOCKS)
        self._canvas_height = _height_for(shaded_blocks * programs.PIXELS_PER_SHADED_BLOCK)
        self._spare_canvases: dict[PixelFormat, list[Canvas]] = {kind: [] for kind in PixelFormat}
        self._covering_triangle = triangle_batch("corner", _COVERING_TRIANGLE)

    def values_of(self, view: View) -> Array:
        """The view as `decide_cells` and `decide_samples` take it."""
        return np.array(view_values(view, self._lift, self._ids.side))

    def decide_cells(self, values: Array, blocks: Array) -> Reader:
        """Starts on (blocks, CELLS_PER_BLOCK) verdicts on the cells of these blocks."""
        ids = self._ids
        picture = {"corners": ids.corners, "ids": ids.id_buffer, "nearnesses": ids.nearness_buffer}
        return self._start(self._cells_step, values, picture, blocks)

    def decide_samples(self, values: Array, cells: Array) -> Reader:
        """Starts on (cells, 4) bytes, each with four bits for seen and then four for doubtful."""
        picture = {"corners": self._ids.corners, "ids": self._ids.id_buffer}
        return self._start(self._samples_step, values, picture, cells)

    def compile(self, shading: Shading) -> None:
        """Prepares for `shade` with this kind of sensor."""
        if shading.shader not in self._shading_steps:
            self._shading_steps[shading.shader] = _Step(
                shader=programs.shade_shader(shading.shader, has_table=shading.table is not None),
                pixel_format=PixelFormat.FOUR_FLOATS,
                pixels_per_run=programs.PIXELS_PER_SHADED_BLOCK,
            )

    def shade(self, shading: Shading, blocks: Array) -> Reader:
        """Starts on the (blocks, BLOCK) levels that a sensor gives if nothing is in the way."""
        textures = {}
        if shading.table is not None:
            textures["table"] = self._texture_of(shading.table)
        values = padded(shading.values, programs.SHADING_VALUES)
        return self._start(self._shading_steps[shading.shader], values, textures, blocks)

    def _texture_of(self, table: Array) -> gpu.types.GPUTexture:
        """Uploads each table once."""
        if id(table) not in self._tables:
            self._tables[id(table)] = (table, texture(table))
        _, uploaded = self._tables[id(table)]
        return uploaded

    def _start(self, step: _Step, values: Array, textures: Textures, runs: Array) -> Reader:
        """Gives out a step's draws. `runs` are the ascending numbers of its blocks or cells."""
        uniforms = gpu.types.GPUUniformBuf(values.astype(np.float32).tobytes())
        runs_per_page = self._page_blocks * step.runs_per_block
        runs_per_draw = self._canvas_height * ROW // step.pixels_per_run
        page_starts = np.searchsorted(runs, np.arange(len(self._pages) + 1) * runs_per_page)
        draws = []
        for number, page in enumerate(self._pages):
            in_page = runs[page_starts[number] : page_starts[number + 1]] - number * runs_per_page
            domain = page.cells if step.reads_cells else page.samples
            for part in spans(len(in_page), runs_per_draw):
                draws.append(self._draw(step, uniforms, domain | textures, in_page[part]))
        self._flush()

        def read() -> Array:
            results = [self._read(draw, step) for draw in draws]
            draws.clear()
            if not results:
                return np.zeros((0, step.values_per_run), step.pixel_format.dtype)
            return results[0] if len(results) == 1 else np.concatenate(results)

        return read

    def _draw(
        self, step: _Step, uniforms: gpu.types.GPUUniformBuf, textures: Textures, runs: Array
    ) -> _Draw:
        """Draws as many runs of one page as fit on a canvas."""
        runs_per_band = _STAMP * ROW // step.pixels_per_run
        in_whole_bands = padded(runs, runs_per_band)
        textures = {"runs": texture(padded(in_whole_bands, ROW).reshape(-1, ROW))} | textures
        height = _height_for(len(runs) * step.pixels_per_run)
        spare = self._spare_canvases[step.pixel_format]
        canvas = spare.pop() if spare else Canvas(ROW, self._canvas_height, step.pixel_format)
        with canvas.drawing(ROW, height):
            step.shader.bind()
            step.shader.uniform_block("given", uniforms)
            for name, source in textures.items():
                if name in programs.IMAGES:
                    step.shader.image(name, source)
                else:
                    step.shader.uniform_sampler(name, source)
            self._covering_triangle.draw(step.shader)
        self._traffic.draws += 1
        return _Draw(canvas, height, run_count=len(runs), inputs=(uniforms, textures))

    def _read(self, draw: _Draw, step: _Step) -> Array:
        """(runs, values for each) of one draw, whose canvas is then free for another."""
        pixels = draw.canvas.read(draw.height)
        if step.pixel_format is PixelFormat.BYTE:
            pixels = _stamp_by_stamp(pixels)
        self._spare_canvases[step.pixel_format].append(draw.canvas)
        self._traffic.reads += 1
        return pixels.reshape(-1, step.values_per_run)[: draw.run_count]


def _height_for(pixel_count: int) -> int:
    """The rows of a canvas that so many pixels take, in whole bands."""
    return math.ceil(pixel_count / (_STAMP * ROW)) * _STAMP


def _stamp_by_stamp(pixels: Array) -> Array:
    """Rows of bytes in the order that domain.glsl gives them with STAMPED: square after square."""
    stamp_rows = pixels.view(np.uint32).reshape(-1, _STAMP, ROW // _STAMP)  # four pixels each
    return np.ascontiguousarray(stamp_rows.swapaxes(1, 2)).view(np.uint8)


def _page(samples: Samples, rows: slice) -> _Page:
    points = samples.ray_origins[rows]
    normals = samples.normals[rows]
    cells = Discs.of(points, normals, CELL, rounding=samples.lift / 10)
    signed_bends = np.where(cells.stepped, -cells.bends, cells.bends)  # the sign is a flag
    return _Page(
        samples={
            "points": _vector_texture(points, samples.triangle[rows]),
            "normals": _vector_texture(normals, 0),
        },
        cells={
            "points": _vector_texture(cells.centres, cells.radii),
            "normals": _vector_texture(cells.axes, signed_bends),
        },
    )


def _vector_texture(vectors: Array, fourth: Array | float) -> gpu.types.GPUTexture:
    """A texture `ROW` wide, with one of the (m, 3) vectors and a fourth number in each texel."""
    count = len(vectors)
    texels = np.zeros((math.ceil(count / ROW) * ROW, 4), np.float32)
    texels[:count, :3] = vectors
    texels[:count, 3] = fourth
    return texture(texels.reshape(-1, ROW, 4))
