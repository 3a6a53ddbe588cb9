"""Scan conversion of many 2D triangles at once. `flat` is always their (t, 3, 2) corners."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, expand, lengths


@dataclass(frozen=True)
class Texels:
    """(n,) each. Those of one triangle follow each other."""

    triangle: Array
    column: Array
    row: Array

    def __len__(self) -> int:
        return len(self.triangle)


def signed_areas(flat: Array) -> Array:
    """(t,) areas of (t, 3, 2) triangles, negative where they run clockwise."""
    to_second = flat[:, 1] - flat[:, 0]
    to_third = flat[:, 2] - flat[:, 0]
    return (to_second[:, 0] * to_third[:, 1] - to_second[:, 1] * to_third[:, 0]) / 2


def widths(flat: Array) -> Array:
    """(t,) each triangle's shortest height."""
    longest_edges = lengths(flat - np.roll(flat, 1, axis=1)).max(axis=1)
    return 2 * np.abs(signed_areas(flat)) / np.maximum(longest_edges, 1e-300)


def texels_inside(flat: Array) -> Texels:
    """The texels whose centres lie in the (t, 3, 2) triangles, which are measured in texels.

    A centre on a shared edge goes to exactly one side, because both sides walk that edge from its
    lower end and so round alike.
    """
    by_height = np.argsort(flat[:, :, 1], axis=1)[:, :, None]
    # (2, t) each. Coordinates come first, because NumPy gathers short rows slowly.
    low, middle, high = np.take_along_axis(flat, by_height, axis=1).transpose(1, 2, 0)

    # A scan line is one row of one triangle.
    first_rows = _first_texel_from(low[1])
    line_triangles, ranks = expand(_first_texel_from(high[1]) - first_rows)
    line_rows = first_rows[line_triangles] + ranks
    y = line_rows + 0.5

    low, middle, high = (corner.take(line_triangles, axis=1) for corner in (low, middle, high))
    is_below_middle = y < middle[1]
    on_long_edge = _edge_x_at(y, low, high)
    on_short_edge = _edge_x_at(
        y, np.where(is_below_middle, low, middle), np.where(is_below_middle, middle, high)
    )
    first_columns = _first_texel_from(np.minimum(on_long_edge, on_short_edge))
    stop_columns = _first_texel_from(np.maximum(on_long_edge, on_short_edge))
    lines, ranks = expand(stop_columns - first_columns)
    return Texels(
        triangle=line_triangles[lines].astype(np.int32),
        column=first_columns[lines] + ranks,
        row=line_rows[lines],
    )


def _first_texel_from(coordinates: Array) -> Array:
    """The first row or column whose centre is at or beyond each coordinate."""
    return np.ceil(coordinates - 0.5).astype(np.int64)


def _edge_x_at(y: Array, start: Array, end: Array) -> Array:
    """(m,) where the edges between (2, m) points reach these heights."""
    return start[0] + (y - start[1]) * (end[0] - start[0]) / (end[1] - start[1])


def barycentric(flat: Array, triangle: Array, x: Array, y: Array) -> Array:
    """(n, 2) weights of the second and third corner, for points in the given triangles."""
    doubled_areas = 2 * signed_areas(flat)
    # (t,) each: the edges from the first corner, over twice the area.
    second_x, second_y = (flat[:, 1] - flat[:, 0]).T / doubled_areas
    third_x, third_y = (flat[:, 2] - flat[:, 0]).T / doubled_areas
    x = x - flat[:, 0, 0][triangle]
    y = y - flat[:, 0, 1][triangle]
    weights = np.empty((len(triangle), 2), np.float32)
    weights[:, 0] = x * third_y[triangle] - y * third_x[triangle]
    weights[:, 1] = y * second_x[triangle] - x * second_y[triangle]
    return weights


def interpolate(corners: Array, triangle: Array, weights: Array) -> Array:
    """(n, k) values at points, from (t, 3, k) values at the triangles' corners.

    A point is given by its triangle, and the (n, 2) weights of the second and third corner.
    """
    at_first = corners[:, 0]
    values = np.take(corners[:, 1] - at_first, triangle, axis=0) * weights[:, :1]
    values += np.take(corners[:, 2] - at_first, triangle, axis=0) * weights[:, 1:]
    values += np.take(at_first, triangle, axis=0)
    return values
