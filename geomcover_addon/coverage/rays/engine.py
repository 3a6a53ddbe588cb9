"""Exact visibility with Embree. It defines what is true; the render passes approach it."""

import copy
from collections.abc import Generator, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from ...common.arrays import Array, dot, dot_by_axis, lengths, padded, spans
from ...model.eye import Eye
from ...model.lighting.light import NodeInterpolation
from ...model.matrix import BLOCK, Column, Columns, rows_of, summed_blocks
from ...model.radio.constructions import AssumedLoss
from ...model.samples import Samples
from ...model.sensor import Sensor
from ...model.snapshot import Parts
from ..views import may_frame, reachable_blocks
from .masks import Masks
from .materials import MaterialLosses
from .panes import Panes
from .tracer import Tracer
from .walls import losses_in_walls

_RAYS_AT_ONCE = 1 << 14  # more would leave the cache, and wake the threads of BLAS
_RAYS_PER_STEP = 1 << 18  # between two pauses, in which the interface can draw or cancel
_RUN = 64  # triangles that share a box
Pause = TypeVar("Pause")


def rows_per_step(sensor: Sensor) -> int:
    """For how many samples a job casts this sensor's rays before it pauses."""
    return max(BLOCK, _RAYS_PER_STEP // max(len(sensor.eyes), 1))


class RayEngine(Tracer):
    """Measures what sensors give samples, with one ray for each eye and sample.

    `rows` are always the numbers of some samples.
    """

    def __init__(
        self,
        triangles: Array,
        parts: Parts,
        samples: Samples,
        panes: Panes | None = None,
        interpolation: NodeInterpolation | None = None,
        masks: Masks | None = None,
    ) -> None:
        super().__init__(triangles)
        self.triangles = triangles
        self.parts = parts
        self.samples = samples
        self.panes = panes
        self.interpolation = interpolation
        self.masks = masks
        self.radius = float(max(lengths(triangles).max(), lengths(samples.points).max()))

    def with_interpolation(self, interpolation: NodeInterpolation | None) -> "RayEngine":
        """An engine that also adds bounced light. It shares this one's geometry."""
        return self._twin(interpolation=interpolation)

    def with_masks(self, masks: Masks | None) -> "RayEngine":
        """An engine that does not count what a privacy mask covers."""
        return self._twin(masks=masks)

    def _twin(self, **changes: object) -> "RayEngine":
        twin = copy.copy(self)
        vars(twin).update(changes)
        return twin

    def columns(self, sensors: Iterable[Sensor]) -> Columns:
        """Each sensor's column in order, with None for a pause between steps."""
        for sensor in sensors:
            column = yield from self.column(sensor, None)
            yield column

    def column(self, sensor: Sensor, pause: Pause) -> Generator[Pause, None, Column]:
        """Returns the sensor's column of the matrix, and yields `pause` after each step."""
        rows = self.rows_in_reach(sensor)
        starts_a_block = np.diff(rows // BLOCK, prepend=-1) > 0
        blocks = rows[starts_a_block] // BLOCK
        levels = np.zeros((len(blocks), BLOCK), bool if sensor.is_binary else np.float32)
        places = (np.cumsum(starts_a_block) - 1) * BLOCK + rows % BLOCK  # in `levels`, flattened
        for part in spans(len(rows), rows_per_step(sensor)):
            levels.reshape(-1)[places[part]] = self._direct_levels(sensor, rows[part])
            yield pause
        blocks, levels = self.with_bounce(sensor, blocks, levels)
        if sensor.identity.array:  # choosing arrays takes exact levels, and no solver's codes
            return Column.of(blocks, levels)
        return Column.rounded_up(blocks, levels)

    def rows_in_reach(self, sensor: Sensor) -> Array:
        """All the samples that the sensor may serve directly, ascending."""
        if sensor.pieces is not None:
            pieces = sensor.pieces
            middles, half_extents = self.samples.pieces.boxes[pieces].transpose(1, 0, 2)
            may_serve = ~sensor.turns_its_back_on(middles, half_extents)
            if len(sensor.eyes) == 1:
                may_serve &= may_frame(sensor.eyes[0], middles, half_extents)
            return self.samples.pieces.rows(pieces[may_serve])
        blocks_by_eye = [
            reachable_blocks(eye, self.samples.blocks, must_face=not sensor.passes_walls)
            for eye in sensor.eyes
        ]
        rows = rows_of(np.unique(np.concatenate([np.zeros(0, int), *blocks_by_eye])))
        return rows[: np.searchsorted(rows, len(self.samples))]  # the last block is padded

    def levels(self, sensor: Sensor, rows: Array) -> Array:
        """(m,) what the sensor gives the samples, its bounced light included."""
        levels = self._direct_levels(sensor, rows)
        if sensor.bounced is not None and self.interpolation is not None:
            levels += self.interpolation.at(sensor.bounced.nodes, sensor.bounced.lux, rows)
        return levels

    def _direct_levels(self, sensor: Sensor, rows: Array) -> Array:
        """(m,) what the sensor gives the samples without bounced light."""
        if sensor.passes_walls:
            return sensor.through_walls(self, rows)
        if sensor.is_plain(self.samples):
            return self.sees(sensor.eyes[0], rows)
        levels = np.zeros(len(rows), bool if sensor.is_binary else np.float32)
        for eye, response in zip(sensor.eyes, sensor.responses(self.samples, rows), strict=True):
            reached = np.flatnonzero(response > 0)
            if sensor.is_binary:
                levels[reached] |= self.sees(eye, rows[reached])
            else:
                levels[reached] += response[reached] * self._shares_seen(eye, rows[reached])
        return levels

    def _shares_seen(self, eye: Eye, rows: Array) -> Array:
        """(m,) the share of what the eye gives each sample that arrives there."""
        samples = self.samples
        if samples.has_people or self.masks is not None or samples.has_any_without_normal:
            shares = self.sees(eye, rows).astype(np.float32)
            if self.panes is not None:
                shares[shares > 0] = self.through_panes(eye, rows[shares > 0])
            return shares
        # The same, with one set of sight lines for the walls and the glass.
        shares = np.zeros(len(rows), np.float32)
        for part in spans(len(rows), _RAYS_AT_ONCE):
            origins = samples.ray_origins.take(rows[part], axis=0)
            is_seen, towards_eye, to_near_clip = eye.sight_lines(origins)
            is_seen &= dot_by_axis(samples.normals.take(rows[part], axis=0).T, towards_eye.T) > 0
            reach = np.maximum(to_near_clip - np.float32(samples.lift), np.float32(0))
            is_seen &= ~self.blocked(origins, towards_eye, reach)
            shares[part] = is_seen
            if self.panes is not None:
                to_near_clip[~is_seen] = 0
                shares[part] *= self.panes.transmitted(origins, towards_eye, to_near_clip)
        return shares

    def with_bounce(self, sensor: Sensor, blocks: Array, levels: Array) -> tuple[Array, Array]:
        """Some blocks and their (m, BLOCK) direct levels, with the sensor's bounced light added."""
        bounced = sensor.bounced
        if bounced is None or self.interpolation is None:
            return blocks, levels
        lit_blocks = self.interpolation.blocks_of(bounced.nodes)
        rows = rows_of(lit_blocks)
        lux = self.interpolation.at(bounced.nodes, bounced.lux, rows[rows < len(self.samples)])
        return summed_blocks(blocks, levels, lit_blocks, padded(lux, BLOCK).reshape(-1, BLOCK))

    def through_panes(self, eye: Eye, rows: Array) -> Array:
        """(m,) the share of the eye's light that glass lets through to each sample."""
        assert self.panes is not None
        origins = np.take(self.samples.ray_origins, rows, axis=0)
        _, towards_eye, to_near_clip = eye.sight_lines(origins)
        return self.panes.transmitted(origins, towards_eye, to_near_clip)

    def transmitted(self, origins: Array, directions: Array, reach: Array) -> Array:
        """(m,) the share of light that gets as far as `reach` along each ray."""
        is_clear = ~self.blocked(origins, directions, reach)
        if self.panes is None:
            return is_clear.astype(float)
        return is_clear * self.panes.transmitted(origins, directions, is_clear * reach)

    def wall_losses(self, rows: Array, origin: Array, most: Array, megahertz: float) -> Array:
        """(m,) the dB lost in walls between each sample and a point. Counting stops past `most`."""
        starts = self.samples.ray_origins[rows]
        step = 4 * self.samples.lift
        if self._materials is None:
            return losses_in_walls(self, self.parts, starts, origin, most, step)
        return self._materials.between(starts, origin, most, megahertz, step)

    def assumed_losses(self, megahertz: float) -> list[AssumedLoss]:
        """What each material takes of a signal. Empty unless the losses go by material."""
        return [] if self._materials is None else self._materials.assumed(megahertz)

    @cached_property
    def _materials(self) -> MaterialLosses | None:
        walls = self.parts.walls
        return None if walls is None else MaterialLosses(self.triangles, self.parts, walls)

    def sees(self, eye: Eye, rows: Array) -> Array:
        """(m,) whether the eye sees each sample in all its layers, and no mask is in the way."""
        faces, *other_layers = self.samples.layers
        is_seen = self.sees_layer(faces, eye, rows)
        for layer in other_layers:
            people = np.flatnonzero(is_seen & self.samples.is_person[rows])
            is_seen[people] = self.sees_layer(layer, eye, rows[people])
        if self.masks is not None:
            is_seen[is_seen] = ~self.is_masked(eye, rows[is_seen])
        return is_seen

    def sees_from(self, places: Array, rows: Array, layers: Sequence[Samples]) -> Array:
        """(m,) whether each sample is seen in these layers from its own of (m, 3) places."""
        samples = self.samples
        to_places = places - samples.faces.ray_origins.take(rows, axis=0)
        is_sideless = samples.faces.has_no_normal[rows]
        faces_place = dot(samples.faces.normals.take(rows, axis=0), to_places) > 0
        # These are shares of the way, which is about as long in every layer.
        lifts = np.float32(samples.lift) / np.maximum(lengths(to_places), np.float32(samples.lift))
        head_starts = np.where(is_sideless, 2 * lifts, np.float32(0))
        reaches = np.maximum(1 - lifts - head_starts, np.float32(0))
        nudges = head_starts[:, None] * to_places

        is_seen = faces_place | is_sideless
        is_person = samples.is_person[rows]
        for layer in layers:
            pairs = np.flatnonzero(is_seen if layer is samples.faces else is_seen & is_person)
            starts = layer.ray_origins.take(rows[pairs], axis=0)
            ends = places.take(pairs, axis=0)
            is_hidden = self.blocked(
                starts + nudges.take(pairs, axis=0), ends - starts, reaches[pairs]
            )
            if self.masks is not None:
                away = starts - ends
                is_hidden |= self.masks.cover(ends, away / np.maximum(lengths(away), 1e-9)[:, None])
            is_seen[pairs[is_hidden]] = False
        return is_seen

    def is_masked(self, eye: Eye, rows: Array) -> Array:
        """(m,) whether a privacy mask covers any layer of each sample in the eye's picture."""
        assert self.masks is not None
        is_masked = np.zeros(len(rows), bool)
        for layer in self.samples.layers:
            points = layer.ray_origins[rows]
            _, towards_eye, to_near_clip = eye.sight_lines(points)
            starts = points + to_near_clip[:, None] * towards_eye
            is_masked |= self.masks.cover(starts, -towards_eye)
        return is_masked

    def sees_layer(self, layer: Samples, eye: Eye, rows: Array) -> Array:
        """(m,) whether each point is framed by the eye, faces it and has a clear line to it."""
        lift = layer.lift
        is_seen = np.zeros(len(rows), bool)
        for part in spans(len(rows), _RAYS_AT_ONCE):
            origins = np.take(layer.ray_origins, rows[part], axis=0)
            normals = np.take(layer.normals, rows[part], axis=0)
            is_framed, towards_eye, to_near_clip = eye.sight_lines(origins)
            faces_eye = dot(normals, towards_eye) > 0
            is_sideless = layer.has_no_normal[rows[part]]
            if is_sideless.any():
                faces_eye |= is_sideless
                # A curve may lie right in a wall, so its lines start a little on their way.
                head_starts = np.where(is_sideless, np.float32(2 * lift), np.float32(0))
                origins += head_starts[:, None] * towards_eye
                to_near_clip = to_near_clip - head_starts
            to_cast = np.flatnonzero(is_framed & faces_eye)
            # Stopping short keeps the surface that a sensor is mounted on from hiding everything.
            reach = np.maximum(to_near_clip[to_cast] - np.float32(lift), np.float32(0))
            origins = np.take(origins, to_cast, axis=0)
            towards_eye = np.take(towards_eye, to_cast, axis=0)
            is_seen[part][to_cast] = ~self.blocked(origins, towards_eye, reach)
        return is_seen

    def has_room_for_near_clip(self, eye: Eye) -> bool:
        """Whether no triangle can reach into what the eye clips away. False says nothing."""
        if eye.parallel:
            return False
        widest_tangent = 0 if eye.window is None else np.abs(eye.window).max()
        radius = eye.near * np.sqrt(1 + 2 * widest_tangent**2) + 4 * self.samples.lift
        low, high = eye.origin - radius, eye.origin + radius
        run_lows, run_highs = self._boxes_of_runs
        near = np.flatnonzero(
            ((run_lows <= high[:, None]) & (run_highs >= low[:, None])).all(axis=0)
        )
        corners = self.triangles.take(near[:, None] * _RUN + np.arange(_RUN), axis=0, mode="clip")
        return not ((corners.min(axis=2) <= high) & (corners.max(axis=2) >= low)).all(axis=2).any()

    @cached_property
    def _boxes_of_runs(self) -> tuple[Array, Array]:
        """(3, k) the low and the high corners around each run of triangles."""
        corners = self.triangles.reshape(-1, 3)
        firsts = np.arange(0, len(corners), 3 * _RUN)
        lows, highs = np.minimum.reduceat(corners, firsts), np.maximum.reduceat(corners, firsts)
        return np.ascontiguousarray(lows.T), np.ascontiguousarray(highs.T)

    def sees_through_near_clip(self, eye: Eye, seen: Array) -> bool:
        """Whether any of the samples that the eye sees lies behind geometry clipped away."""
        return not self.sees(replace(eye, near=0.0), seen).all()
