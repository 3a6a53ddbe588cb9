"""An order in which neighbours in the list are neighbours on the surface.

It follows a Hilbert curve, as in Hamilton's "Compact Hilbert Indices". Within any cube the curve
has a pose: the corner where it enters, and how far its axes are rolled.
"""

from functools import cache

import numpy as np

from ..common.arrays import Array, spans

_COORDINATE_BITS = 15  # so that a coordinate fits an int16
# One step takes three bits of each coordinate, which pick a cell of an 8 x 8 x 8 cube.
_STEP_BITS = 3
_STEP_MASK = (1 << _STEP_BITS) - 1
_CELL_BITS = 3 * _STEP_BITS
_CELL_MASK = (1 << _CELL_BITS) - 1
_POINTS_AT_ONCE = 1 << 15

# For the eight octants of a cube in the curve's order: where it enters each, and its further roll.
_OCTANT_ENTRIES = np.array([0, 0, 0, 3, 3, 6, 6, 5])
_OCTANT_ROLLS = np.array([0, 1, 1, 2, 2, 1, 1, 0])


def facing_classes(normals: Array) -> Array:
    """(n,) the axis direction that each normal is nearest: 0 to 5 for +X, -X, +Y, -Y, +Z, -Z."""
    x, y, z = normals.T  # an `argmax` along their short axis would take far longer
    is_y = np.abs(y) > np.abs(x)
    level = np.where(is_y, y, x)
    is_z = np.abs(z) > np.abs(level)
    classes = np.where(is_z, np.int8(4), np.where(is_y, np.int8(2), np.int8(0)))
    return np.where(np.where(is_z, z, level) < 0, classes + np.int8(1), classes)


def surface_order(points: Array, facing: Array) -> Array:
    """Indices that sort points by facing class, then along a Hilbert curve.

    Facing comes first so that the two sides of a thin wall are never taken for neighbours.
    """
    low = [points[:, axis].min() for axis in range(3)]
    extent = max(float(points[:, axis].max() - low[axis]) for axis in range(3))
    scale = ((1 << _COORDINATE_BITS) - 1) / max(extent, 1e-30)
    keys = facing.astype(np.int64)
    for part in spans(len(keys), _POINTS_AT_ONCE):
        x, y, z = (((points[part, axis] - low[axis]) * scale).astype(np.int16) for axis in range(3))
        keys[part] = _with_hilbert_index(keys[part], x, y, z)
    return np.argsort(keys, kind="stable")


def _with_hilbert_index(keys: Array, x: Array, y: Array, z: Array) -> Array:
    """The keys, with each point's place along the curve appended as their lowest bits."""
    table = _step_table()
    pose = np.zeros(len(x), np.int16)
    for shift in reversed(range(0, _COORDINATE_BITS, _STEP_BITS)):
        cell_x, cell_y, cell_z = ((values >> shift) & _STEP_MASK for values in (x, y, z))
        cell = (cell_x << (2 * _STEP_BITS)) | (cell_y << _STEP_BITS) | cell_z
        pose_and_rank = table.take(pose | cell)
        keys = (keys << _CELL_BITS) | (pose_and_rank & _CELL_MASK)
        pose = pose_and_rank & ~_CELL_MASK
    return keys


@cache
def _step_table() -> Array:
    """From the curve's pose in an 8 x 8 x 8 cube and a cell, to its pose in that cell and its rank.

    The cell and the rank are the lowest `_CELL_BITS` of the index and of the value. The poses are
    the bits above.
    """
    roll, entry, x, y, z = np.indices((3, 8, 8, 8, 8), np.int16).reshape(5, -1)
    rank = np.zeros_like(x)
    for bit in reversed(range(_STEP_BITS)):
        bit_x, bit_y, bit_z = ((values >> bit) & 1 for values in (x, y, z))
        octant = (bit_x << 2) | (bit_y << 1) | bit_z
        turn = (roll + 1) % 3
        gray_code = _rotated_left(octant ^ entry, 3 - turn)
        octant_rank = gray_code ^ (gray_code >> 1) ^ (gray_code >> 2)
        entry = entry ^ _rotated_left(_OCTANT_ENTRIES[octant_rank], turn)
        roll = (roll + _OCTANT_ROLLS[octant_rank] + 1) % 3
        rank = (rank << 3) | octant_rank
    pose = 8 * roll + entry
    return ((pose << _CELL_BITS) | rank).astype(np.int16)


def _rotated_left(three_bits: Array, places: Array) -> Array:
    return ((three_bits << places) | (three_bits >> (3 - places))) & 0b111
