"""Tells indoors from outdoors by where level rays end."""

import numpy as np

from ....common.arrays import Array
from ....coverage.rays.tracer import Tracer
from ...probing import distances_up, level_ring, opposites

_RAYS = 8
_SHORT_OF_WALL = 0.05  # metres
_SHARES_OF_THE_WAY = (0.25, 0.5, 0.75, 1.0)  # at which a ray must still have a roof over it


def ends_indoors(tracer: Tracer, starts: Array, directions: Array) -> Array:
    """(m,) whether each level ray meets something without leaving the roof."""
    distances = tracer.distances(starts, directions)
    rays = np.flatnonzero(np.isfinite(distances))
    for share in _SHARES_OF_THE_WAY:
        reaches = share * np.maximum(distances[rays] - _SHORT_OF_WALL, 0)
        on_the_way = starts[rays] + reaches[:, None] * directions[rays]
        rays = rays[np.isfinite(distances_up(tracer, on_the_way))]
    is_indoors = np.zeros(len(starts), bool)
    is_indoors[rays] = True
    return is_indoors


def walls_around(tracer: Tracer, points: Array) -> Array:
    """(m, directions) whether each of (m, 3) points has a wall that way, under the same roof."""
    starts = np.repeat(points, _RAYS, axis=0)
    directions = np.tile(level_ring(_RAYS), (len(points), 1))
    has_wall = ends_indoors(tracer, starts, directions)
    is_roofed = np.isfinite(distances_up(tracer, points))
    return has_wall.reshape(-1, _RAYS) & is_roofed[:, None]


def is_between_walls(tracer: Tracer, points: Array) -> Array:
    """(m,) whether each point is under a roof, with walls on two opposite sides."""
    has_wall = walls_around(tracer, points)
    return (has_wall & opposites(has_wall)).any(axis=1)
