"""The GPU engine: the paper's Algorithm 1."""

import math
from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import tee

import numpy as np

from ...common.arrays import Array
from ...model.eye import Eye
from ...model.matrix import BLOCK, Column, Columns, summed_blocks
from ...model.sensor import Sensor, Shading
from ..places import eye_for_all, has_room_ahead, is_wide, places_of, seen_by_one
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


@dataclass(frozen=True)
class Tiling:
    """The sizes of the two passes' pictures."""

    detail: int = 800  # a frustum with fine geometry gets about this many pixels, squared
    id_side: int = 1408  # the widest tile of pass I
    page_blocks: int = 4096  # a tile of pass II holds this many blocks of samples


@dataclass(frozen=True)
class _Drawing:
    """One sensor through its own eyes, or the cameras of one place through an eye for all."""

    sensors: dict[int, Sensor]  # by their numbers
    shared_eye: Eye | None = None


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

    def columns(self, sensors: Sequence[Sensor]) -> Columns:
        """Each sensor's column in order, with None for a pause between steps."""
        # Drawing runs a few views ahead of the columns, so each goes through the list itself.
        to_draw, to_collect = tee(self._drawings(sensors))
        finished = rendered(self._planned_sights(to_draw), self._ids)
        early: dict[int, Column] = {}
        for due in range(len(sensors)):
            while due not in early:
                early |= yield from self._columns_of(next(to_collect), finished)
            yield early.pop(due)

    def _drawings(self, sensors: Sequence[Sensor]) -> Iterator[_Drawing]:
        for place in places_of(sensors):
            shared = self._shared_drawing({number: sensors[number] for number in place})
            if shared is not None:
                yield shared
            for number in place:
                if shared is None or number not in shared.sensors:
                    yield _Drawing({number: sensors[number]})

    def _shared_drawing(self, place: dict[int, Sensor]) -> _Drawing | None:
        """For those cameras of a place that can share one, if that takes fewer views."""
        if len(place) < 2:
            return None
        wide = {number: camera for number, camera in place.items() if is_wide(camera.eyes[0])}
        if not wide:
            return None
        eye = eye_for_all([camera.eyes[0] for camera in wide.values()])
        sharing = {
            number: camera
            for number, camera in wide.items()
            if has_room_ahead(self._rays, camera.eyes[0], eye)
        }
        blocks = [self._blocks_in_reach(camera, camera.eyes[0]) for camera in sharing.values()]
        views_apart = sum(
            len(frusta(camera.eyes[0], self._samples.blocks, own_blocks))
            for camera, own_blocks in zip(sharing.values(), blocks, strict=True)
        )
        if len(frusta(eye, self._samples.blocks, _union(blocks))) >= views_apart:
            return None
        return _Drawing(sharing, eye)

    def _planned_sights(self, drawings: Iterable[_Drawing]) -> Iterator[Sight]:
        """A sight for each layer and each eye of each drawing."""
        for drawing in drawings:
            sensors = list(drawing.sensors.values())
            if drawing.shared_eye is not None:
                blocks = _union([self._blocks_in_reach(each, each.eyes[0]) for each in sensors])
                for layer in self._layers:
                    yield self._planned_sight(drawing.shared_eye, None, blocks, layer)
                continue
            (sensor,) = sensors
            for eye_number, eye in enumerate(sensor.eyes):
                blocks = self._blocks_in_reach(sensor, eye)
                for layer in self._layers:
                    yield self._planned_sight(eye, sensor.shading(eye_number), blocks, layer)

    def _planned_sight(
        self, eye: Eye, shading: Shading | None, blocks: Array, layer: DrawnLayer
    ) -> Sight:
        """The views that must be drawn to decide the blocks that one eye may see."""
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
        return np.intersect1d(blocks, self._samples.pieces.blocks(sensor.pieces))

    def _detail_for(self, view: View, is_cube_face: bool) -> float:
        """The side in pixels of a square picture that has as many as the view should get."""
        usual = self._tiling.detail * view.eye.detail
        most_needed = usual * _CUBE_FACE_DETAIL if is_cube_face else usual
        needed = self._ids.probes.detail_needed(view, most_needed)
        cheap = math.sqrt(_CHEAP_PIXELS_PER_SAMPLE * BLOCK * len(view.blocks)) * view.eye.detail
        return max(needed, min(cheap, _MOST_DETAIL * usual))

    def _columns_of(
        self, drawing: _Drawing, finished: Iterator[Sight | None]
    ) -> Generator[None, None, dict[int, Column]]:
        """The columns of a drawing, whose sights are the next in `finished`, by their numbers."""
        if drawing.shared_eye is None:
            ((number, sensor),) = drawing.sensors.items()
            return {number: (yield from self._column(sensor, finished))}
        sight = yield from self._seen_in_all_layers(finished)
        columns = {}
        for number, camera in drawing.sensors.items():
            eye = camera.eyes[0]
            blocks = self._blocks_in_reach(camera, eye)
            seen = seen_by_one(self._rays, eye, blocks, sight.eye, sight.seen)
            if not self._counts_all_seen(camera):
                seen = Column.of(seen.blocks, self._levels_of(camera, 0, seen, None))
            columns[number] = seen
            yield
        return columns

    def _column(
        self, sensor: Sensor, finished: Iterator[Sight | None]
    ) -> Generator[None, None, Column]:
        """Adds up the sensor's eyes, whose sights are the next in `finished`."""
        blocks = np.zeros(0, int)
        total = np.zeros((0, BLOCK), bool if sensor.is_binary else np.float32)
        for eye_number in range(len(sensor.eyes)):
            sight = yield from self._seen_in_all_layers(finished)
            if self._counts_all_seen(sensor):
                return sight.seen
            shaded = None if sight.shading is None else sight.unshadowed_levels
            levels = self._levels_of(sensor, eye_number, sight.seen, shaded)
            blocks, total = summed_blocks(blocks, total, sight.seen.blocks, levels)
        blocks, total = self._rays.with_bounce(sensor, blocks, total)
        return Column.rounded_up(blocks, total, _ROUND_UP)

    def _seen_in_all_layers(self, finished: Iterator[Sight | None]) -> Generator[None, None, Sight]:
        sight = yield from _next_sight(finished)
        for _ in self._layers[1:]:
            other_layer = yield from _next_sight(finished)
            sight.seen = _seen_in_both(sight.seen, other_layer.seen)
        return sight

    def _counts_all_seen(self, sensor: Sensor) -> bool:
        return sensor.is_plain(self._samples) and self._rays.masks is None

    def _levels_of(
        self, sensor: Sensor, eye_number: int, seen: Column, shaded: Array | None
    ) -> Array:
        """(m, BLOCK) what one eye gives the samples, in the blocks where it sees any.

        `shaded` is what pass II found for them with nothing in the way, if it was asked.
        """
        eye = sensor.eyes[eye_number]
        if shaded is not None:
            levels = shaded
            one_where_seen = seen.levels()
            levels *= one_where_seen  # in place, as this runs over every pair
        else:
            levels = seen.levels().astype(bool if sensor.is_binary else np.float32)
            levels[levels > 0] = sensor.response(eye_number, self._samples, seen.rows())
        if self._rays.masks is not None:
            is_seen = seen.levels().view(bool)
            levels[is_seen] &= ~self._rays.is_masked(eye, seen.rows())
        if self._rays.panes is not None:
            is_seen = seen.levels().view(bool)
            levels[is_seen] *= self._rays.through_panes(eye, seen.rows())
        return levels


def _next_sight(finished: Iterator[Sight | None]) -> Generator[None, None, Sight]:
    while (sight := next(finished)) is None:
        yield
    yield
    return sight


def _seen_in_both(first: Column, second: Column) -> Column:
    blocks, in_first, in_second = np.intersect1d(first.blocks, second.blocks, return_indices=True)
    return Column.of(blocks, first.data[in_first] & second.data[in_second])


def _union(block_lists: list[Array]) -> Array:
    return np.unique(np.concatenate([np.zeros(0, int), *block_lists]))
