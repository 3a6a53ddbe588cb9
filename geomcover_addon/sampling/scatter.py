"""Spreads a number of samples over triangles so that their areas add up exactly."""

from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Array, lengths
from .atlas import Charts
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
    # (t,) for each triangle, a sample on it or the one that carries its area
    representatives: Array


def scatter(
    corners: Array, normals: Array, areas: Array, charts: Charts, kinds: Array, count: float
) -> Scatter:
    """About `count` samples: the texels of `charts`, and a strip for what the grid would miss.

    A sample never stands for triangles of two `kinds`.
    """
    chart_areas = np.abs(signed_areas(charts.flat))
    density = count / areas.sum()
    texel_area = chart_areas.sum() / count
    on_grid = widths(charts.flat) >= _LEAST_WIDTH * np.sqrt(texel_area)
    on_grid &= chart_areas * _MOST_STRETCH >= areas * density * texel_area
    parts = []
    if on_grid.any():
        chosen = np.flatnonzero(on_grid)
        texel = np.sqrt(chart_areas[chosen].sum() / (areas[chosen].sum() * density))
        flat = charts.in_texels(chosen, texel)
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


def along_edges(sizes: Array, count: float) -> Scatter:
    """Samples at even steps along edges of these lengths."""
    cut, along = _cut(sizes, count / sizes.sum())
    return replace(cut, weights=np.stack([along, 0 * along], axis=1).astype(np.float32))


def _cut(sizes: Array, density: float) -> tuple[Scatter, Array]:
    """Equal samples of pieces laid end to end, and how far along its piece each is."""
    ends = np.cumsum(sizes)
    count = max(1, round(ends[-1] * density))
    share = ends[-1] / count
    places = (np.arange(count) + 0.5) * share
    piece = np.searchsorted(ends, places)
    representatives = np.minimum(((ends - sizes / 2) / share).astype(np.int64), count - 1)
    along = 1 - (ends[piece] - places) / sizes[piece]
    return Scatter(piece, np.zeros(0), np.full(count, share), representatives), along


def _strip(corners: Array, areas: Array, density: float) -> Scatter:
    cut, along = _cut(areas, density)
    triangle, count, along = cut.triangle, len(along), np.clip(along, 0.01, 0.99)
    across = 0.01 + 0.98 * ((0.5 + np.arange(count) * _GOLDEN) % 1)

    # Sweeping from the sharpest corner spreads a sliver's samples over its length.
    opposite_edges = np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1)
    tip = lengths(opposite_edges).argmin(axis=1)[triangle]
    reach = np.sqrt(along)
    from_tip = np.stack([1 - reach, reach * (1 - across), reach * across], axis=1)
    weights = np.take_along_axis(from_tip, (np.array([1, 2]) - tip[:, None]) % 3, axis=1)
    return replace(cut, weights=weights.astype(np.float32))


def _joined(parts: list[tuple[Array, Scatter]], triangle_count: int) -> Scatter:
    representatives = np.zeros(triangle_count, np.int64)
    before = 0
    for chosen, part in parts:
        representatives[chosen] = part.representatives + before
        before += len(part.triangle)
    return Scatter(
        np.concatenate([chosen.astype(np.int32)[part.triangle] for chosen, part in parts]),
        np.concatenate([part.weights for _, part in parts]),
        np.concatenate([part.areas for _, part in parts]),
        representatives,
    )
