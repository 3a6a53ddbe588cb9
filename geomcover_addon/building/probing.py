"""The directions and the bundles of rays with which a building is probed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..common.arrays import Array, dot, lengths
from ..coverage.rays.tracer import Tracer

UP = np.array([0.0, 0.0, 1.0])
DOWN = np.array([0.0, 0.0, -1.0])


@dataclass(frozen=True, kw_only=True)
class RayHits:
    """Where some rays end. The three arrays have the same shape."""

    distances: Array  # infinite for a miss
    triangles: Array  # -1 for a miss
    on_back: Array  # whether the triangle is hit from behind; False for a miss


def distances_up(tracer: Tracer, starts: Array) -> Array:
    """(m,) how far it is from each of (m, 3) points to what is above it, or infinity."""
    return tracer.distances(starts, np.broadcast_to(UP, starts.shape))


def distances_down(tracer: Tracer, starts: Array) -> Array:
    """(m,) how far it is from each of (m, 3) points to what is below it, or infinity."""
    return tracer.distances(starts, np.broadcast_to(DOWN, starts.shape))


def hits_below(tracer: Tracer, starts: Array) -> tuple[Array, Array, Array]:
    """The distance, the triangle and the normal of what is below each of (m, 3) points."""
    return tracer.hits(starts, np.broadcast_to(DOWN, starts.shape))


def cast_fans(tracer: Tracer, starts: Array, directions: Array) -> RayHits:
    """(m, k) hits of the rays from each of (m, 3) points along its own (m, k, 3) directions."""
    shape = directions.shape[:2]
    directions = directions.reshape(-1, 3)
    distances, triangles, normals = tracer.hits(np.repeat(starts, shape[1], axis=0), directions)
    return RayHits(
        distances=distances.reshape(shape),
        triangles=triangles.reshape(shape),
        on_back=(dot(normals, directions) > 0).reshape(shape),
    )


def has_room_around(tracer: Tracer, points: Array, radius: float) -> Array:
    """(m,) whether nothing is within `radius` of each of (m, 3) points, at its own height."""
    count = 8  # the points of the compass
    starts = np.repeat(points, count, axis=0)
    directions = np.tile(level_ring(count), (len(points), 1))
    is_blocked = tracer.blocked(starts, directions, np.full(len(starts), radius))
    return ~is_blocked.reshape(-1, count).any(axis=1)


def ring(normals: Array, count: int) -> Array:
    """(m, count, 3) unit directions at even steps in the planes of (m, 3) normals."""
    least_aligned_axes = np.eye(3, dtype=np.float32)[np.abs(normals).argmin(axis=1)]
    tangents = np.cross(normals, least_aligned_axes)
    tangents /= lengths(tangents)[:, None]
    bitangents = np.cross(normals, tangents)
    angles = (np.arange(count, dtype=np.float32) * 2 * np.pi / count)[:, None]
    return np.cos(angles) * tangents[:, None] + np.sin(angles) * bitangents[:, None]


def level_ring(count: int) -> Array:
    """(count, 3) level unit directions at even steps."""
    return ring(UP[None], count)[0]


def opposites(values: Array) -> Array:
    """For (m, k) values along the directions of a ring, those along the opposite directions."""
    return np.roll(values, values.shape[1] // 2, axis=1)


def percentile_of_distances(distances: Array, percent: float) -> np.floating[Any]:
    """As `np.percentile`, which gives NaN where it interpolates towards a ray that missed."""
    next_higher = np.percentile(distances, percent, method="higher")
    if np.isinf(next_higher):
        return next_higher
    return np.percentile(np.minimum(distances, next_higher), percent)
