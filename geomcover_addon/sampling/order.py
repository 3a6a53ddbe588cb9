"""An order in which neighbours in the list are neighbours on the surface."""

from functools import cache

import numpy as np

from ..common.arrays import Array, spans

_BITS = 15  # per axis, taken three at a time


def facing_classes(normals: Array) -> Array:
    """(n,) which of the six axis directions each normal is nearest."""
    axis = np.abs(normals).argmax(axis=1)
    return (2 * axis + (normals[np.arange(len(axis)), axis] < 0)).astype(np.int8)


def surface_order(points: Array, facing: Array) -> Array:
    """Indices that sort points by facing class, then along a Hilbert curve.

    Facing comes first so that the two sides of a thin wall are never taken for neighbours.
    """
    low = [points[:, axis].min() for axis in range(3)]
    extent = max(float(points[:, axis].max() - low[axis]) for axis in range(3))
    scale = ((1 << _BITS) - 1) / max(extent, 1e-30)
    keys, steps = facing.astype(np.int64), _steps()
    for part in spans(len(keys), 1 << 15):
        x, y, z = (((points[part, axis] - low[axis]) * scale).astype(np.int16) for axis in range(3))
        pose = np.zeros(len(x), np.int16)
        for shift in range(_BITS - 3, -1, -3):
            step = steps.take(pose | (x >> shift & 7) << 6 | (y >> shift & 7) << 3 | z >> shift & 7)
            keys[part], pose = keys[part] << 9 | step & 511, step & ~511
    return np.argsort(keys, kind="stable")


@cache
def _steps() -> Array:
    """From a pose of the curve and a cell of an 8 x 8 x 8 cube, to the pose there and its rank.

    Both are packed as 512 poses plus the rest. A pose is the corner where the curve enters and how
    far its axes are rolled, as in Hamilton's "Compact Hilbert Indices".
    """
    roll, entry, x, y, z = np.indices((3, 8, 8, 8, 8), np.int16).reshape(5, -1)
    rank = np.zeros_like(x)
    for bit in (2, 1, 0):
        corner = (x >> bit & 1) << 2 | (y >> bit & 1) << 1 | z >> bit & 1
        gray = _rolled(corner ^ entry, 3 - (roll + 1) % 3)
        place = gray ^ gray >> 1 ^ gray >> 2
        entry = entry ^ _rolled(np.array([0, 0, 0, 3, 3, 6, 6, 5])[place], (roll + 1) % 3)
        roll = (roll + np.array([0, 1, 1, 2, 2, 1, 1, 0])[place] + 1) % 3
        rank = rank << 3 | place
    return ((8 * roll + entry) << 9 | rank).astype(np.int16)


def _rolled(corners: Array, by: Array) -> Array:
    return (corners << by | corners >> 3 - by) & 7
