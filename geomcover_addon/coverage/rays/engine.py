"""Exact visibility with Embree. It defines what is true; the render passes approach it."""

from collections.abc import Generator, Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ...common.arrays import Array, dot, lengths, padded, spans
from ...model.eye import Eye
from ...model.light import Spread
from ...model.matrix import BLOCK, Column, Columns, rows_of, summed_blocks
from ...model.samples import Samples
from ...model.sensor import Sensor
from ...model.snapshot import Parts
from ..views import may_frame, reachable
from .panes import Panes
from .tracer import Tracer

_RAYS_AT_ONCE = 1 << 14  # more would leave the cache, and wake the threads of BLAS
_THICKEST = 1.0  # metres, for a wall whose normals point inwards
_THICKEST_LAYER = 0.3  # metres: parallel faces that are closer belong to one wall
_RAYS_PER_STEP = 1 << 18
Pause = TypeVar("Pause")


def rows_per_step(sensor: Sensor) -> int:
    return max(BLOCK, _RAYS_PER_STEP // max(len(sensor.eyes), 1))


class RayEngine(Tracer):
    def __init__(
        self,
        triangles: Array,
        parts: Parts,
        samples: Samples,
        panes: Panes | None = None,
        spread: Spread | None = None,
    ) -> None:
        super().__init__(triangles)
        self.samples, self._parts, self.triangles = samples, parts, triangles
        self.panes, self.spread = panes, spread
        self.radius = float(max(lengths(triangles).max(), lengths(samples.points).max()))
        self._has_sideless = samples.sideless.any()

    def with_spread(self, spread: Spread | None) -> "RayEngine":
        """One that also adds bounced light. The two share their geometry."""
        twin = object.__new__(RayEngine)
        vars(twin).update(vars(self), spread=spread)
        return twin

    def portable(self) -> tuple[Array, Parts, Samples, Panes | None, Spread | None]:
        """The arguments from which another process makes the engine, and no more."""
        none: Any = np.zeros(0)
        unused = ("areas", "corner", "representatives")
        samples = replace(self.samples, **dict.fromkeys(unused, none))
        return self.triangles, self._parts, samples, self.panes, self.spread

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return RayEngine, self.portable()

    def columns(self, sensors: Iterable[Sensor]) -> Columns:
        for sensor in sensors:
            yield (yield from self.column(sensor, None))

    def column(self, sensor: Sensor, pause: Pause) -> Generator[Pause, None, Column]:
        rows = self.rows_in_reach(sensor)
        is_first = np.diff(rows // BLOCK, prepend=-1) > 0
        blocks, places = rows[is_first] // BLOCK, (np.cumsum(is_first) - 1) * BLOCK + rows % BLOCK
        levels = np.zeros((len(blocks), BLOCK), bool if sensor.counts else np.float32)
        for part in spans(len(rows), rows_per_step(sensor)):
            levels.reshape(-1)[places[part]] = self.direct(sensor, rows[part])
            yield pause
        return Column.rounded_up(*self.with_bounce(sensor, blocks, levels))

    def rows_in_reach(self, sensor: Sensor) -> Array:
        """Ascending: all the samples that it may serve directly."""
        if sensor.pieces is not None:
            boxes = self.samples.pieces.boxes[sensor.pieces]
            is_framed = may_frame(sensor.eyes[0], boxes[:, 0], boxes[:, 1]) | (len(sensor.eyes) > 1)
            return self.samples.pieces.rows(sensor.pieces[is_framed])
        reached = (
            reachable(eye, self.samples.blocks, not sensor.passes_walls) for eye in sensor.eyes
        )
        rows = rows_of(np.unique(np.concatenate([np.zeros(0, int), *reached])))
        return rows[: np.searchsorted(rows, len(self.samples))]

    def levels(self, sensor: Sensor, rows: Array) -> Array:
        """(m,) what the sensor gives the samples with these numbers."""
        levels = self.direct(sensor, rows)
        if sensor.bounced is not None and self.spread is not None:
            levels += self.spread.at(sensor.bounced.nodes, sensor.bounced.lux, rows)
        return levels

    def direct(self, sensor: Sensor, rows: Array) -> Array:
        """The same without bounced light."""
        if sensor.passes_walls:
            return sensor.through_walls(self, rows)
        if sensor.is_plain(self.samples):
            return self.sees(sensor.eyes[0], rows)
        levels = np.zeros(len(rows), bool if sensor.counts else np.float32)
        for index, eye in enumerate(sensor.eyes):
            given = sensor.response(index, self.samples, rows)
            reached = np.flatnonzero(given > 0)
            reached = reached[self.sees(eye, rows[reached])]
            if self.panes is not None:
                given[reached] *= self.through_panes(eye, rows[reached])
            levels[reached] += given[reached]
        return levels

    def with_bounce(self, sensor: Sensor, blocks: Array, levels: Array) -> tuple[Array, Array]:
        """Blocks of direct levels, with the sensor's bounced light added."""
        if sensor.bounced is None or self.spread is None:
            return blocks, levels
        lit = self.spread.blocks_of(sensor.bounced.nodes)
        rows = rows_of(lit)
        lux = self.spread.at(
            sensor.bounced.nodes, sensor.bounced.lux, rows[rows < len(self.samples)]
        )
        return summed_blocks(blocks, levels, lit, padded(lux, BLOCK).reshape(-1, BLOCK))

    def through_panes(self, eye: Eye, rows: Array) -> Array:
        """(m,) the share of the eye's light that glass lets through to each sample."""
        assert self.panes is not None
        origins = np.take(self.samples.ray_origins, rows, axis=0)
        return self.panes.passed(origins, *eye.sight_lines(origins)[1:])

    def transmitted(self, origins: Array, directions: Array, reach: Array) -> Array:
        clear = ~self.blocked(origins, directions, reach)
        return clear * (self.panes.passed(origins, directions, reach) if self.panes else 1.0)

    def wall_losses(self, rows: Array, origin: Array, most: Array) -> Array:
        """A solid's way in and way out are one wall. So is a lone face, and so are close layers."""
        starts, step = self.samples.ray_origins[rows].astype(float), 4 * self.samples.lift
        left = lengths(origin - starts)
        ways = (origin - starts) / np.maximum(left, 1e-30)[:, None]
        losses, counted = np.zeros((2, len(rows)))  # in all, and for the last wall
        entered, from_back = np.full(len(rows), -1), np.zeros(len(rows), bool)
        last_normals, going = np.zeros_like(ways), np.flatnonzero(most >= 0)
        while len(going):
            gaps, triangles, normals = self.hits(starts[going], ways[going])
            crossed = gaps < left[going] - step
            going, gaps, normals = going[crossed], gaps[crossed], normals[crossed]
            part, cosines = self._parts.of(triangles[crossed]), dot(normals, ways[going])
            back = cosines > 0
            leaves = (part == entered[going]) & (back != from_back[going])
            leaves &= back | (gaps < _THICKEST)
            is_layer = np.abs(dot(normals, last_normals[going])) > 0.99
            is_layer &= gaps * np.abs(cosines) < _THICKEST_LAYER
            # A wall of several layers loses as much as the worst of them.
            paid = counted[going] * (leaves | is_layer)
            counted[going] = np.maximum(self._parts.losses[part], paid)
            losses[going] += counted[going] - paid
            entered[going], from_back[going] = np.where(leaves, -1, part), back
            last_normals[going] = normals
            starts[going] += (gaps + step)[:, None] * ways[going]
            left[going] -= gaps + step
            going = going[losses[going] <= most[going]]
        return losses

    def sees(self, eye: Eye, rows: Array) -> Array:
        """(m,) whether each sample is framed by the eye, faces it and has a clear line to it."""
        seen = np.zeros(len(rows), bool)
        for part in spans(len(rows), _RAYS_AT_ONCE):
            origins = np.take(self.samples.ray_origins, rows[part], axis=0)
            normals = np.take(self.samples.normals, rows[part], axis=0)
            framed, towards, clear = eye.sight_lines(origins)
            facing = dot(normals, towards) > 0
            if self._has_sideless:
                # A curve may lie right in a wall, so its lines start a little on their way.
                sideless = self.samples.sideless[rows[part]]
                origins += (sideless * np.float32(2 * self.samples.lift))[:, None] * towards
                clear, facing = (
                    clear - sideless * np.float32(2 * self.samples.lift),
                    facing | sideless,
                )
            cast = np.flatnonzero(framed & facing)
            # Stopping short keeps the surface that a sensor is mounted on from hiding everything.
            reach = np.maximum(clear[cast] - np.float32(self.samples.lift), np.float32(0))
            origins, towards = np.take(origins, cast, axis=0), np.take(towards, cast, axis=0)
            seen[part][cast] = ~self.blocked(origins, towards, reach)
        return seen

    def sees_through_near_clip(self, eye: Eye, seen: Array) -> bool:
        """Whether any of the samples that the eye sees lies behind geometry clipped away."""
        return not self.sees(replace(eye, near=0.0), seen).all()
