"""An order in which neighbours in the list are neighbours on the surface."""

import numpy as np

from ..arrays import Array

_BITS = 15
_CELLS = np.arange(1 << _BITS, dtype=np.int64)
_INTERLEAVED = np.bitwise_or.reduce([(_CELLS >> bit & 1) << 3 * bit for bit in range(_BITS)])


def facing_classes(normals: Array) -> Array:
    """(n,) which of the six axis directions each normal is nearest."""
    axis = np.abs(normals).argmax(axis=1)
    return (2 * axis + (normals[np.arange(len(axis)), axis] < 0)).astype(np.int8)


def surface_order(points: Array, facing: Array) -> Array:
    """Indices that sort points by facing class, then along a Morton curve.

    Facing comes first so that the two sides of a thin wall are never taken for neighbours.
    """
    low = [points[:, axis].min() for axis in range(3)]
    extent = max(float(points[:, axis].max() - low[axis]) for axis in range(3))
    scale = ((1 << _BITS) - 1) / max(extent, 1e-30)
    keys = facing.astype(np.int64) << 3 * _BITS
    for axis in range(3):
        keys |= (_INTERLEAVED << axis)[((points[:, axis] - low[axis]) * scale).astype(np.int32)]
    return np.argsort(keys, kind="stable")
