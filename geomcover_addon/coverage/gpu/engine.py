"""The GPU engine: the paper's Algorithm 1."""

import math
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import tee

import numpy as np

from ...common.arrays import Array
from ...model.eye import Eye
from ...model.matrix import BLOCK, Column, Columns, summed_blocks
from ...model.samples import Samples
from ...model.sensor import Sensor
from ..rays.engine import RayEngine
from ..views import View, bounds_of_sight_lines, frusta, reachable_blocks, tiles
from .id_pass import IdPass
from .layers import DrawnLayer
from .sights import Sight, rendered
from .transfer import Traffic

# IDs travel as floats, which count exactly up to here.
MOST_TRIANGLES = (1 << 24) - 1
# Levels are raised by this factor for the shaders' own rounding, beyond what each nudges up itself.
_ROUND_UP = 1 + 2e-5

# Beside many samples pixels are cheap, and they leave fewer samples doubtful.
_CHEAP_PIXELS_PER_SAMPLE = 0.3
_MOST_DETAIL = 1.4  # times the usual, for that reason
# The six faces of a cube are each narrower than the one view that they stand in for.
_CUBE_FACE_DETAIL = 0.75

_RAYS_PER_VIEW = 50_000  # a view costs as much, mostly in waiting for its two read-backs
_VIEWS_ALL_ROUND = 3  # reckoned for an eye that has no window
# Of all samples. The passes also spend time on what walls hide, so a large site needs more.
_LEAST_SHARE_TO_DRAW = 0.1


def is_worth_drawing(sensor: Sensor, samples: Samples) -> bool:
    """Whether the passes should measure the sensor, and not rays.

    Rays are quicker if walls leave it only a few of the samples, as in one room of a building.
    """
    in_reach = len(samples)
    if sensor.pieces is not None:
        in_reach = np.diff(samples.pieces.starts)[sensor.pieces].sum()
    is_confined = bool(sensor.identity.array) or in_reach < len(samples) / 2
    if not is_confined:
        return True
    has_window = bool(sensor.eyes) and sensor.eyes[0].window is not None
    view_count = 1 if has_window else _VIEWS_ALL_ROUND
    return bool(in_reach > max(view_count * _RAYS_PER_VIEW, _LEAST_SHARE_TO_DRAW * len(samples)))


@dataclass(frozen=True)
class Tiling:
    """The sizes of the two passes' pictures."""

    detail: int = 800  # a frustum with fine geometry gets about this many pixels, squared
    id_side: int = 1408  # the widest tile of pass I
    page_blocks: int = 4096  # a tile of pass II holds this many blocks of samples


class GpuEngine:
    """Measures with the two render passes, in an open GPU context. It uploads the scene once."""

    def __init__(
        self, rays: RayEngine, sensors: Sequence[Sensor], tiling: Tiling | None = None
    ) -> None:
        """Compiles all shaders that the sensors need, so that a driver's refusal comes at once."""
        tiling = tiling or Tiling()
        self._rays = rays
        self._samples = rays.samples
        self._tiling = tiling
        self.traffic = Traffic()
        self._ids = IdPass(rays.triangles, tiling.id_side, self.traffic)
        self._layers = [
            DrawnLayer(rays, layer, self._ids, tiling.page_blocks, self.traffic)
            for layer in self._samples.layers
        ]
        for sensor in sensors:
            if not sensor.eyes:
                continue
            self._ids.compile(sensor.eyes[0].parallel)
            shading = sensor.shading(0)
            if shading is not None:
                self._layers[0].domain.compile(shading)

    def columns(self, sensors: Iterable[Sensor]) -> Columns:
        """Each sensor's column in order, with None for a pause between steps."""
        # Drawing runs a few views ahead of the columns, so each goes through the sensors itself.
        to_draw, to_collect = tee(sensors)
        planned = self._planned_sights(to_draw)
        finished = rendered(planned, self._ids)
        for sensor in to_collect:
            if is_worth_drawing(sensor, self._samples):
                column = yield from self._column(sensor, finished)
            else:
                column = yield from self._rays.column(sensor, None)
            yield column

    def _planned_sights(self, sensors: Iterable[Sensor]) -> Iterator[Sight]:
        """A sight for each layer and each eye of each sensor that is worth drawing."""
        for sensor in sensors:
            if is_worth_drawing(sensor, self._samples):
                for eye_number in range(len(sensor.eyes)):
                    for layer in self._layers:
                        yield self._planned_sight(sensor, eye_number, layer)

    def _planned_sight(self, sensor: Sensor, eye_number: int, layer: DrawnLayer) -> Sight:
        """The blocks that one eye may see, and the views that must be drawn to decide them."""
        eye = sensor.eyes[eye_number]
        shading = sensor.shading(eye_number)
        blocks = self._blocks_in_reach(sensor, eye)
        if not len(blocks):
            return Sight(layer, eye, shading, blocks, views=[], sees_all=False)

        patches = layer.sheet.blocks
        bounds = bounds_of_sight_lines(eye, patches, blocks, layer.sheet.lift)
        # As over the desks of an open office, where nothing casts a shadow.
        if shading is not None and eye.window is None and self._ids.is_empty(bounds):
            return Sight(layer, eye, shading, blocks, views=[], sees_all=True)

        whole_views = frusta(eye, patches, blocks)
        views = []
        for whole in whole_views:
            detail = self._detail_for(whole, is_cube_face=len(whole_views) > 1)
            for tile in tiles(whole, patches, detail, self._tiling.id_side):
                views.append(replace(tile, sight_bounds=bounds))
        return Sight(layer, eye, shading, blocks, views, sees_all=False)

    def _blocks_in_reach(self, sensor: Sensor, eye: Eye) -> Array:
        """The blocks that the eye may frame, and that occlusion culling has not ruled out."""
        blocks = reachable_blocks(eye, self._samples.blocks)
        if sensor.pieces is None:
            return blocks
        pieces = self._samples.pieces
        first_rows = pieces.order[pieces.starts[sensor.pieces]]  # a piece lies within one block
        return np.intersect1d(blocks, first_rows // BLOCK)

    def _detail_for(self, view: View, is_cube_face: bool) -> float:
        """The side in pixels of a square picture that has as many as the view should get."""
        usual = self._tiling.detail * view.eye.detail
        most_needed = usual * _CUBE_FACE_DETAIL if is_cube_face else usual
        needed = self._ids.probes.detail_needed(view, most_needed)
        cheap = math.sqrt(_CHEAP_PIXELS_PER_SAMPLE * BLOCK * len(view.blocks)) * view.eye.detail
        return max(needed, min(cheap, _MOST_DETAIL * usual))

    def _column(
        self, sensor: Sensor, finished: Iterator[Sight | None]
    ) -> Generator[None, None, Column]:
        """Adds up the sensor's eyes, whose sights are the next in `finished`."""
        blocks = np.zeros(0, int)
        total = np.zeros((0, BLOCK), bool if sensor.is_binary else np.float32)
        for eye_number in range(len(sensor.eyes)):
            sight = yield from _next_sight(finished)
            for _ in self._layers[1:]:
                other_layer = yield from _next_sight(finished)
                sight.seen = _seen_in_both(sight.seen, other_layer.seen)
            if sensor.is_plain(self._samples) and self._rays.masks is None:
                return sight.seen
            levels = self._levels_of(sensor, eye_number, sight)
            blocks, total = summed_blocks(blocks, total, sight.seen.blocks, levels)
        blocks, total = self._rays.with_bounce(sensor, blocks, total)
        return Column.rounded_up(blocks, total, _ROUND_UP)

    def _levels_of(self, sensor: Sensor, eye_number: int, sight: Sight) -> Array:
        """(m, BLOCK) what one eye gives the samples, in the blocks where it sees any."""
        seen = sight.seen
        if sight.shading is not None:
            levels = sight.unshadowed_levels
            one_where_seen = seen.levels()
            levels *= one_where_seen  # in place, as this runs over every pair
        else:
            levels = seen.levels().astype(bool if sensor.is_binary else np.float32)
            levels[levels > 0] = sensor.response(eye_number, self._samples, seen.rows())
        if self._rays.masks is not None:
            is_seen = seen.levels().view(bool)
            levels[is_seen] &= ~self._rays.is_masked(sight.eye, seen.rows())
        if self._rays.panes is not None:
            is_seen = seen.levels().view(bool)
            levels[is_seen] *= self._rays.through_panes(sight.eye, seen.rows())
        return levels


def _next_sight(finished: Iterator[Sight | None]) -> Generator[None, None, Sight]:
    while (sight := next(finished)) is None:
        yield
    yield
    return sight


def _seen_in_both(first: Column, second: Column) -> Column:
    blocks, in_first, in_second = np.intersect1d(first.blocks, second.blocks, return_indices=True)
    return Column.of(blocks, first.data[in_first] & second.data[in_second])
