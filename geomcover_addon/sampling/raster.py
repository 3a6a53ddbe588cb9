"""Scan conversion of many 2D triangles at once."""

import numpy as np

from ..common.arrays import Array, expand, lengths


def signed_areas(flat: Array) -> Array:
    """(t,) areas of (t, 3, 2) triangles, negative where they run clockwise."""
    first, second = flat[:, 1] - flat[:, 0], flat[:, 2] - flat[:, 0]
    return (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2


def widths(flat: Array) -> Array:
    """(t,) each triangle's shortest height."""
    longest = lengths(flat - np.roll(flat, 1, axis=1)).max(axis=1)
    return 2 * np.abs(signed_areas(flat)) / np.maximum(longest, 1e-300)


def texels_inside(flat: Array) -> tuple[Array, Array, Array]:
    """The triangle, column and row of each texel whose centre lies in a triangle.

    `flat` is (t, 3, 2) in texels. A centre on a shared edge goes to exactly one side, because
    both sides walk that edge from its lower end and so round alike.
    """
    upward = np.argsort(flat[:, :, 1], axis=1)
    # Coordinates first, because NumPy gathers short rows slowly.
    low, middle, high = np.take_along_axis(flat, upward[:, :, None], axis=1).transpose(1, 2, 0)
    first_row = np.ceil(low[1] - 0.5).astype(np.int64)
    triangle, rank = expand(np.ceil(high[1] - 0.5).astype(np.int64) - first_row)
    row = first_row[triangle] + rank
    y = row + 0.5

    low, middle, high = (corner.take(triangle, axis=1) for corner in (low, middle, high))
    below = y < middle[1]
    long_side = _crossing(low, high, y)
    short_side = _crossing(np.where(below, low, middle), np.where(below, middle, high), y)
    first = np.ceil(np.minimum(long_side, short_side) - 0.5).astype(np.int64)
    stop = np.ceil(np.maximum(long_side, short_side) - 0.5).astype(np.int64)
    span, rank = expand(stop - first)
    return triangle[span].astype(np.int32), first[span] + rank, row[span]


def _crossing(start: Array, end: Array, y: Array) -> Array:
    return start[0] + (y - start[1]) * (end[0] - start[0]) / (end[1] - start[1])


def barycentric(flat: Array, triangle: Array, x: Array, y: Array) -> Array:
    """(n, 2) weights of the second and third corner, for points in the given triangles."""
    first, second = flat[:, 1] - flat[:, 0], flat[:, 2] - flat[:, 0]
    doubled = 2 * signed_areas(flat)
    x, y = x - flat[:, 0, 0][triangle], y - flat[:, 0, 1][triangle]
    weights = np.empty((len(triangle), 2), np.float32)
    weights[:, 0] = x * (second[:, 1] / doubled)[triangle] - y * (second[:, 0] / doubled)[triangle]
    weights[:, 1] = y * (first[:, 0] / doubled)[triangle] - x * (first[:, 1] / doubled)[triangle]
    return weights


def interpolate(corners: Array, triangle: Array, weights: Array) -> Array:
    """(n, k) values at points given as in `barycentric`, from (t, 3, k) values at corners."""
    start = corners[:, 0]
    values = np.take(corners[:, 1] - start, triangle, axis=0) * weights[:, :1]
    values += np.take(corners[:, 2] - start, triangle, axis=0) * weights[:, 1:]
    values += np.take(start, triangle, axis=0)
    return values
