"""The GPU engine: the paper's Algorithm 1."""

import math
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import tee

import numpy as np

from ...model.matrix import BLOCK, Column, Columns, summed_blocks
from ...model.samples import Samples
from ...model.sensor import Sensor
from ..rays.engine import RayEngine
from ..views import View, frusta, reachable, room_of, tiles
from .domain_pass import DomainPass
from .id_pass import IdPass
from .sights import Sight, rendered
from .transfer import Traffic

# IDs travel as floats, which count exactly up to here.
MOST_TRIANGLES = (1 << 24) - 1
# The shaders' own rounding, beyond what each nudges up itself.
_ROUND_UP = 1 + 2e-5
_PIXELS_PER_SAMPLE, _MOST_DETAIL = 0.3, 1.4


# A view costs as much as this many rays, mostly in waiting for its two read-backs.
_FEW_SAMPLES, _VIEWS_ALL_ROUND = 50_000, 3
_FEW_SHARE = 0.1  # the passes also spend time on what walls hide, so a large site needs more


def is_worth_drawing(sensor: Sensor, samples: Samples) -> bool:
    """Not if walls leave it only a few of the samples, as in one room of a building."""
    left = len(samples)
    if sensor.pieces is not None:
        left = np.diff(samples.pieces.starts)[sensor.pieces].sum()
    is_confined = sensor.identity.array or left < len(samples) / 2
    views = 1 if sensor.eyes and sensor.eyes[0].window else _VIEWS_ALL_ROUND
    return bool(left > max(views * _FEW_SAMPLES, _FEW_SHARE * len(samples)) or not is_confined)


@dataclass(frozen=True)
class Tiling:
    detail: int = 800  # a frustum with fine geometry gets about this many pixels, squared
    id_side: int = 1408  # the widest tile of pass I
    page_blocks: int = 4096  # a tile of pass II holds this many blocks of samples


class GpuEngine:
    """Needs an open GPU context. Geometry and samples are uploaded once."""

    def __init__(
        self, rays: RayEngine, sensors: Sequence[Sensor], tiling: Tiling | None = None
    ) -> None:
        self._rays, self._samples = rays, rays.samples
        self._tiling = tiling = tiling or Tiling()
        self.traffic = Traffic()
        self._ids = IdPass(rays.triangles, tiling.id_side, self.traffic)
        self._domain = DomainPass(self._samples, self._ids, tiling.page_blocks, self.traffic)
        for sensor in (sensor for sensor in sensors if sensor.eyes):
            self._ids.compile(sensor.eyes[0].parallel)
            if (shading := sensor.shading(0)) is not None:
                self._domain.compile(shading)

    def columns(self, sensors: Iterable[Sensor]) -> Columns:
        leading, trailing = tee(sensors)
        drawn = (sensor for sensor in leading if is_worth_drawing(sensor, self._samples))
        sights = (self._sight(sensor, i) for sensor in drawn for i in range(len(sensor.eyes)))
        finished = rendered(sights, self._ids, self._domain, self._rays, self.traffic)
        for sensor in trailing:
            if is_worth_drawing(sensor, self._samples):
                yield (yield from self._column(sensor, finished))
            else:
                yield (yield from self._rays.column(sensor, None))

    def _sight(self, sensor: Sensor, index: int) -> Sight:
        eye, patches, tiling = sensor.eyes[index], self._samples.blocks, self._tiling
        blocks, shading = reachable(eye, patches), sensor.shading(index)
        if sensor.pieces is not None:
            pieces = self._samples.pieces
            blocks = np.intersect1d(blocks, pieces.order[pieces.starts[sensor.pieces]] // BLOCK)
        if not len(blocks):
            return Sight(eye, shading, blocks, [], sees_all=False)
        room = room_of(eye, patches, blocks, self._samples.lift)
        # As over the desks of an open office, where nothing casts a shadow.
        if shading is not None and eye.window is None and self._ids.is_empty(*room):
            return Sight(eye, shading, blocks, [], sees_all=True)
        wholes = frusta(eye, patches, blocks)
        views = [
            replace(tile, room=room)
            for whole in wholes
            for tile in tiles(whole, patches, self._detail(whole, len(wholes) > 1), tiling.id_side)
        ]
        return Sight(eye, shading, blocks, views, sees_all=False)

    def _detail(self, view: View, is_cube_face: bool) -> float:
        usual = self._tiling.detail * view.eye.detail
        # The six faces of a cube are each narrower than the one view that they stand in for.
        needed = self._ids.detail_needed(view, usual * (0.75 if is_cube_face else 1))
        # Beside many samples pixels are cheap, and they leave fewer in doubt.
        cheap = math.sqrt(_PIXELS_PER_SAMPLE * BLOCK * len(view.blocks)) * view.eye.detail
        return max(needed, min(cheap, _MOST_DETAIL * usual))

    def _column(
        self, sensor: Sensor, finished: Iterator[Sight | None]
    ) -> Generator[None, None, Column]:
        """Adds up the sensor's eyes as they come."""
        blocks, total = np.zeros(0, int), np.zeros((0, BLOCK), bool if sensor.counts else "f4")
        for index in range(len(sensor.eyes)):
            while (sight := next(finished)) is None:
                yield
            yield
            seen = sight.seen
            if sensor.is_plain(self._samples):
                return seen
            if sight.shading is not None:
                given = sight.levels
                given *= seen.levels()
            else:
                given = seen.levels().astype(total.dtype)
                given[given > 0] = sensor.response(index, self._samples, seen.rows())
            if self._rays.panes is not None:
                shares = self._rays.through_panes(sight.eye, seen.rows())
                given[seen.levels().view(bool)] *= shares
            blocks, total = summed_blocks(blocks, total, seen.blocks, given)
        return Column.rounded_up(*self._rays.with_bounce(sensor, blocks, total), _ROUND_UP)
