"""Spreads a number of samples over triangles so that their areas add up exactly."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, lengths
from .order import facing_classes, surface_order
from .raster import barycentric, signed_areas, texels_inside, widths

# A triangle narrower than this many texels can slip between the rows of the grid.
_LEAST_WIDTH = 1.5
# A UV map may starve a large face of texels. Past this factor the face leaves the grid.
_MOST_STRETCH = 4.0
_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Scatter:
    triangle: Array  # (n,)
    weights: Array  # (n, 2) of the triangle's second and third corner
    areas: Array  # (n,)
    stand_ins: Array  # (t,) for each triangle, a sample on it or the one that carries its area


def scatter(
    corners: Array, normals: Array, areas: Array, charts: Array, kinds: Array, count: float
) -> Scatter:
    """About `count` samples: the texels of `charts`, and a strip for what the grid would miss.

    A sample never stands for triangles of two `kinds`.
    """
    chart_areas = np.abs(signed_areas(charts))
    density = count / areas.sum()
    texel_area = chart_areas.sum() / count
    on_grid = widths(charts) >= _LEAST_WIDTH * np.sqrt(texel_area)
    on_grid &= chart_areas * _MOST_STRETCH >= areas * density * texel_area
    parts = []
    if on_grid.any():
        chosen = np.flatnonzero(on_grid)
        texel = np.sqrt(chart_areas[chosen].sum() / (areas[chosen].sum() * density))
        flat = charts[chosen] / texel
        triangle, column, row = texels_inside(flat)
        hits = np.bincount(triangle, minlength=len(chosen))
        on_grid[chosen[hits == 0]] = False
        weights = barycentric(flat, triangle, column + 0.5, row + 0.5)
        shares = (areas[chosen] / np.maximum(hits, 1))[triangle]
        parts.append((chosen, Scatter(triangle, weights, shares, np.cumsum(hits) - hits)))
    for kind in np.unique(kinds[~on_grid]):
        chosen = np.flatnonzero(~on_grid & (kinds == kind))
        facing = facing_classes(normals[chosen])
        chosen = chosen[surface_order(corners[chosen].mean(axis=1), facing)]
        parts.append((chosen, _strip(corners[chosen], areas[chosen], density)))
    return _joined(parts, len(corners))


def _strip(corners: Array, areas: Array, density: float) -> Scatter:
    """Lay the triangles end to end by area, and cut that strip into equal samples."""
    ends = np.cumsum(areas)
    count = max(1, round(ends[-1] * density))
    share = ends[-1] / count
    places = (np.arange(count) + 0.5) * share
    triangle = np.searchsorted(ends, places)
    along = np.clip(1 - (ends[triangle] - places) / areas[triangle], 0.01, 0.99)
    across = 0.01 + 0.98 * ((0.5 + np.arange(count) * _GOLDEN) % 1)

    # Sweeping from the sharpest corner spreads a sliver's samples over its length.
    opposite_edges = np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1)
    tip = lengths(opposite_edges).argmin(axis=1)[triangle]
    reach = np.sqrt(along)
    from_tip = np.stack([1 - reach, reach * (1 - across), reach * across], axis=1)
    weights = np.take_along_axis(from_tip, (np.array([1, 2]) - tip[:, None]) % 3, axis=1)
    stand_ins = np.minimum(((ends - areas / 2) / share).astype(np.int64), count - 1)
    return Scatter(triangle, weights.astype(np.float32), np.full(count, share), stand_ins)


def _joined(parts: list[tuple[Array, Scatter]], triangle_count: int) -> Scatter:
    stand_ins = np.zeros(triangle_count, np.int64)
    before = 0
    for chosen, part in parts:
        stand_ins[chosen] = part.stand_ins + before
        before += len(part.triangle)
    return Scatter(
        np.concatenate([chosen.astype(np.int32)[part.triangle] for chosen, part in parts]),
        np.concatenate([part.weights for _, part in parts]),
        np.concatenate([part.areas for _, part in parts]),
        stand_ins,
    )
