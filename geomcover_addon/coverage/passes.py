"""The GPU engine: the paper's Algorithm 1."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..jobs import Job, Progress
from ..matrix import BLOCK, Column
from ..sampling.samples import CELL
from ..sensors.base import Sensor
from ..sensors.eye import Eye
from ..snapshot import Snapshot
from .domain_pass import CELLS_PER_BLOCK, SEEN, DomainPass
from .gpu_data import Traffic
from .id_pass import IdPass
from .rays import RayEngine
from .views import View, frusta, reachable, tiles

# IDs travel as floats, which count exactly up to here.
MOST_TRIANGLES = (1 << 24) - 1
# The shaders' own rounding, beyond what each nudges up itself.
_ROUND_UP = 1 + 2e-5
_SPOT_CHECKS = 256


@dataclass(frozen=True)
class Tiling:
    detail: int = 1024  # a frustum's ID buffer has at most about this many pixels, squared
    id_side: int = 1408  # the widest tile of pass I
    page_blocks: int = 4096  # a tile of pass II holds this many blocks of samples


class GpuEngine:
    """Needs an open GPU context. Geometry and samples are uploaded once."""

    name = "GPU"

    def __init__(self, snapshot: Snapshot, rays: RayEngine, tiling: Tiling | None = None) -> None:
        self._rays, self._samples = rays, rays.samples
        self._tiling = tiling = tiling or Tiling()
        self.traffic, self._random = Traffic(), np.random.default_rng(0)
        self.distrusted: list[str] = []  # sensors whose column had to be cast with rays
        self._ids = IdPass(snapshot.triangles, tiling.id_side, self.traffic)
        self._domain = DomainPass(self._samples, self._ids, tiling.page_blocks, self.traffic)
        for sensor in snapshot.sensors:
            if sensor.eyes and (shading := sensor.shading(0)) is not None:
                self._domain.compile(shading)

    def column(self, sensor: Sensor, progress: Progress) -> Job[Column]:
        """Proofs rest on no level being too low, so a few rays check the driver for that."""
        column = yield from self._rendered(sensor, progress)
        count = len(self._samples)
        probes = np.unique(self._random.integers(count, size=_SPOT_CHECKS))
        if (self._rays.levels(sensor, probes) > column.at(probes)).any():
            self.distrusted.append(sensor.name)
            return (yield from self._rays.column(sensor, progress))
        return column

    def _rendered(self, sensor: Sensor, progress: Progress) -> Job[Column]:
        reached = [reachable(eye, self._samples.blocks) for eye in sensor.eyes]
        blocks = np.unique(np.concatenate([np.zeros(0, int), *reached]))
        if sensor.is_plain(self._samples):
            return (yield from self._seen(sensor.eyes[0], blocks, progress))
        levels = np.zeros((len(blocks), BLOCK), bool if sensor.counts else np.float32)
        for index, eye in enumerate(sensor.eyes):
            shading = sensor.shading(index)
            if shading is not None and self._is_in_the_open(eye, reached[index]):
                seen = self._all_of(reached[index])
            else:
                seen = yield from self._seen(eye, reached[index], progress)
            if shading is not None:
                given = self._domain.shade(shading, seen.blocks)
                given *= seen.levels()
            else:
                given = seen.levels().astype(levels.dtype)
                given[given > 0] = sensor.response(index, self._samples, seen.rows())
            if len(sensor.eyes) == 1:
                return Column.rounded_up(seen.blocks, given, _ROUND_UP)
            levels[np.searchsorted(blocks, seen.blocks)] += given
            yield progress
        return Column.rounded_up(blocks, levels, _ROUND_UP)

    def _is_in_the_open(self, eye: Eye, blocks: Array) -> bool:
        """Whether nothing casts a shadow, as over the desks of an open office."""
        if eye.window is not None or not len(blocks):
            return False
        patches, lift = self._samples.blocks, self._samples.lift
        centres, halves = patches.centres[blocks], patches.halves[blocks] - lift / 2
        low = np.minimum((centres - halves).min(axis=0), eye.origin)
        return self._ids.is_empty(low, np.maximum((centres + halves).max(axis=0), eye.origin))

    def _all_of(self, blocks: Array) -> Column:
        words = np.full((len(blocks), CELLS_PER_BLOCK), 0xFFFF, "<u2")
        self._clear_padding(blocks, words)
        return Column.of(blocks, words.view(np.uint8))

    def _seen(self, eye: Eye, blocks: Array, progress: Progress) -> Job[Column]:
        patches, tiling = self._samples.blocks, self._tiling
        # A cell's sixteen samples are the bits of one word.
        seen, doubtful = np.zeros((2, len(blocks), CELLS_PER_BLOCK), "<u2")
        views = frusta(eye, patches, blocks)
        # The six faces of a cube are each narrower than the one view that they stand in for.
        most = tiling.detail * eye.detail * (0.75 if len(views) > 1 else 1)
        for view in views:
            for tile in tiles(view, patches, self._ids.detail_needed(view, most), tiling.id_side):
                slots = np.searchsorted(blocks, tile.blocks)
                sure, unsure = self._decide(tile)
                seen[slots] |= sure
                doubtful[slots] |= unsure
                yield progress

        self._clear_padding(blocks, seen, doubtful)
        cells = np.flatnonzero(doubtful != 0)
        asked = _bits(doubtful.reshape(-1)[cells])
        cell, member = np.nonzero(asked)
        firsts = blocks[cells // CELLS_PER_BLOCK] * BLOCK + cells % CELLS_PER_BLOCK * CELL
        asked[cell, member] = self._rays.sees(eye, firsts[cell] + member)
        self.traffic.rays += len(cell)
        seen &= ~doubtful
        seen.reshape(-1)[cells] |= _words(asked)
        return Column.of(blocks, seen.view(np.uint8))

    def _decide(self, view: View) -> tuple[Array, Array]:
        """(blocks, CELLS_PER_BLOCK) words of the samples that are seen, and that are doubtful."""
        self._ids.draw(view, self._samples.blocks)
        verdicts = self._domain.decide_cells(view)
        seen = (verdicts == SEEN) * np.uint16(0xFFFF)
        doubtful = np.zeros_like(seen)
        block, cell = np.nonzero((verdicts != SEEN) & (verdicts != 0))
        verdicts = self._domain.decide_samples(view, view.blocks[block] * CELLS_PER_BLOCK + cell)
        seen[block, cell] = words = _words(verdicts == SEEN)
        doubtful[block, cell] = _words(verdicts != 0) & ~words
        return seen, doubtful

    def _clear_padding(self, blocks: Array, *words: Array) -> None:
        if len(blocks) and blocks[-1] == len(self._samples.blocks) - 1:
            real = _words(blocks[-1] * BLOCK + np.arange(BLOCK) < len(self._samples))
            for table in words:
                table[-1] &= real


def _words(flags: Array) -> Array:
    return np.packbits(flags.reshape(-1), bitorder="little").view("<u2")


def _bits(words: Array) -> Array:
    return np.unpackbits(words.view(np.uint8), bitorder="little").view(bool).reshape(-1, CELL)
