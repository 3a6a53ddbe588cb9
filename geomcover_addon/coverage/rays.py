"""Exact visibility with Embree. It defines what is true; the render passes approach it."""

from dataclasses import replace

import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene

from ..arrays import Array, area_vectors, dot, lengths, spans
from ..jobs import Job, Progress
from ..matrix import BLOCK, Column, rows_of
from ..sampling.samples import Samples
from ..sensors.base import Sensor
from ..sensors.eye import Eye
from ..snapshot import Parts
from .views import reachable

_RAYS_AT_ONCE = 1 << 16
_THICKEST = 1.0  # metres, for a wall whose normals point inwards
_RAYS_PER_STEP = 1 << 18


def rows_per_step(sensor: Sensor) -> int:
    return max(BLOCK, _RAYS_PER_STEP // max(len(sensor.eyes), 1))


class RayEngine:
    name = "RAYS"

    def __init__(self, triangles: Array, parts: Parts, samples: Samples) -> None:
        self.samples, self._parts = samples, parts
        self.radius = float(max(lengths(triangles).max(), lengths(samples.points).max()))
        self._scene, self._has_sideless = _scene_of(triangles), samples.sideless.any()

    def column(self, sensor: Sensor, progress: Progress) -> Job[Column]:
        reached = (
            reachable(eye, self.samples.blocks, not sensor.passes_walls) for eye in sensor.eyes
        )
        blocks = np.unique(np.concatenate([np.zeros(0, int), *reached]))
        levels = np.zeros((len(blocks), BLOCK), bool if sensor.counts else np.float32)
        for part in spans(len(blocks), rows_per_step(sensor) // BLOCK):
            rows = rows_of(blocks[part])
            rows = rows[rows < len(self.samples)]
            levels[part].reshape(-1)[: len(rows)] = self.levels(sensor, rows)
            yield progress
        return Column.rounded_up(blocks, levels)

    def levels(self, sensor: Sensor, rows: Array) -> Array:
        """(m,) what the sensor gives the samples with these numbers."""
        if sensor.passes_walls:
            return sensor.through_walls(self, rows)
        if sensor.is_plain(self.samples):
            return self.sees(sensor.eyes[0], rows)
        levels = np.zeros(len(rows), bool if sensor.counts else np.float32)
        for index, eye in enumerate(sensor.eyes):
            given = sensor.response(index, self.samples, rows)
            reached = np.flatnonzero(given > 0)
            levels[reached] += given[reached] * self.sees(eye, rows[reached])
        return levels

    def distances(self, origins: Array, directions: Array) -> Array:
        """(m,) how far each ray goes before it hits anything; 1e37 or more if it never does."""
        starts, ways = (np.ascontiguousarray(v, np.float32) for v in (origins, directions))
        return self._scene.run(starts, ways, query="DISTANCE") if len(starts) else np.zeros(0)

    def hits(self, origins: Array, directions: Array) -> tuple[Array, Array, Array]:
        """Each ray's distance, triangle and unit front normal; infinity, -1 and 0 for a miss."""
        if not len(origins):
            return np.zeros(0), np.zeros(0, int), np.zeros((0, 3))
        starts, ways = (np.ascontiguousarray(v, np.float32) for v in (origins, directions))
        found = self._scene.run(starts, ways, output=1)
        hit, normals = found["geomID"] >= 0, found["Ng"].astype(float)
        normals = np.where(hit[:, None], normals, 0)
        normals /= np.maximum(lengths(normals), 1e-300)[:, None]
        return np.where(hit, found["tfar"], np.inf), np.where(hit, found["primID"], -1), normals

    def wall_losses(self, rows: Array, origin: Array, most: Array) -> Array:
        """A solid's way in and way out are one wall, and so is a lone face."""
        starts, step = self.samples.ray_origins[rows].astype(float), 4 * self.samples.lift
        left = lengths(origin - starts)
        ways = (origin - starts) / np.maximum(left, 1e-30)[:, None]
        losses, entered, from_back = (
            np.zeros(len(rows)),
            np.full(len(rows), -1),
            np.zeros(len(rows), bool),
        )
        going = np.flatnonzero(most >= 0)
        while len(going):
            gaps, triangles, normals = self.hits(starts[going], ways[going])
            crossed = gaps < left[going] - step
            going, gaps = going[crossed], gaps[crossed]
            part, back = self._parts.of(triangles[crossed]), dot(normals[crossed], ways[going]) > 0
            leaves = (
                (part == entered[going]) & (back != from_back[going]) & (back | (gaps < _THICKEST))
            )
            losses[going] += self._parts.losses[part] * ~leaves
            entered[going], from_back[going] = np.where(leaves, -1, part), back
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
            seen[part][cast] = ~self._blocked(origins[cast], towards[cast], clear[cast])
        return seen

    def sees_through_near_clip(self, eye: Eye, seen: Array) -> bool:
        """Whether any of the samples that the eye sees lies behind geometry clipped away."""
        return not self.sees(replace(eye, near=0.0), seen).all()

    def _blocked(self, origins: Array, directions: Array, clear: Array) -> Array:
        if not len(origins):
            return np.zeros(0, bool)
        # Stopping short keeps the surface that a sensor is mounted on from hiding everything.
        reach = np.maximum(clear - np.float32(self.samples.lift), np.float32(0))
        return self._scene.run(origins, directions, dists=reach, query="OCCLUDED") != -1


def nearest_corners(surface: Array, triangles: Array) -> Array:
    """For each corner of (t, 3, 3) triangles, the corner of `surface` that lies above or below.

    Returns (t, 3) indices into the surface's flattened corners, or -1 where there is none.
    """
    nearest = np.full(3 * len(triangles), -1)
    if not len(triangles):
        return nearest.reshape(-1, 3)
    scene = _scene_of(surface)
    points = ((triangles + triangles.mean(axis=1, keepdims=True)) / 2).reshape(-1, 3)
    vectors = area_vectors(triangles)
    normals = np.repeat(vectors / np.maximum(lengths(vectors), 1e-300)[:, None], 3, axis=0)
    head_start = 1e-4 * np.abs(surface).max()
    distances = np.full(len(points), np.inf)
    for directions in (-normals, normals):
        starts = (points - head_start * directions).astype(np.float32)
        hits = scene.run(starts, directions.astype(np.float32), output=1)
        # The first way wins a tie, so a face finds itself and not its double.
        closer = (hits["geomID"] >= 0) & (hits["tfar"] < distances - head_start)
        corner = np.argmax([1 - hits["u"] - hits["v"], hits["u"], hits["v"]], axis=0)
        nearest[closer] = (3 * hits["primID"] + corner)[closer]
        distances[closer] = hits["tfar"][closer]
    return nearest.reshape(-1, 3)


def _scene_of(triangles: Array) -> EmbreeScene:
    # Robust mode lets no ray slip through the edge between two triangles.
    scene = EmbreeScene(robust=True)
    TriangleMesh(scene, np.ascontiguousarray(triangles, np.float32))
    return scene
