"""Chooses a target's parametric domain: its own UV map, or a private atlas."""

import numpy as np

from ..arrays import Array
from .raster import signed_areas, texels_inside

_UV_SLACK = 1e-4
# The share of texels that may be hit twice: exporters round the UVs along seams.
_OVERLAP_SLACK = 1e-3
_PROBE_SIDES = (64, 512)


def is_one_to_one(uvs: Array, areas: Array, texels: float) -> bool:
    """Whether (t, 3, 2) UVs stay in the unit square, give the surface room and never overlap.

    Overlap is probed on a grid of about `texels` cells.
    """
    if not np.isfinite(uvs).all() or uvs.min() < -_UV_SLACK or uvs.max() > 1 + _UV_SLACK:
        return False
    uv_areas = np.abs(signed_areas(uvs))
    if areas[uv_areas == 0].sum() > _OVERLAP_SLACK * areas.sum():
        return False
    low = uvs.min(axis=(0, 1))
    extent = uvs.max(axis=(0, 1)) - low
    if uv_areas.sum() > extent.prod() * (1 + _OVERLAP_SLACK):
        return False
    side = int(np.clip(np.sqrt(texels), *_PROBE_SIDES))
    _, column, row = texels_inside((uvs - low) / extent * side)
    hits = np.bincount(row * (side + 1) + column)
    return len(row) > 0 and (hits > 1).sum() <= _OVERLAP_SLACK * len(row)


def private_charts(corners: Array, normals: Array) -> Array:
    """(t, 3, 2) charts in metres: each triangle, seen along the axis nearest its normal.

    Each triangle is a chart of its own, so none overlaps another and none needs packing.
    Neighbours still share one grid, which keeps the samples regular across their edges.
    """
    along = np.abs(normals).argmax(axis=1)
    across = (along[:, None] + [1, 2]) % 3
    middle = (corners.min(axis=(0, 1)) + corners.max(axis=(0, 1))) / 2
    return np.take_along_axis(corners - middle, across[:, None, :], axis=2)
