"""Chooses a target's parametric domain: its own UV map, or a private atlas."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, lengths
from .raster import signed_areas, texels_inside

_UV_SLACK = 1e-4
# The share of texels that may be hit twice: exporters round the UVs along seams.
_OVERLAP_SLACK = 1e-3
# Texels. Walls stand at round positions, and a row of samples must not lie right in one.
_OFF_ROUND = (0.0137, 0.0211)
_PROBE_SIDES = (64, 512)


@dataclass(frozen=True)
class Charts:
    flat: Array  # (t, 3, 2) from zero up to the extents
    extents: Array  # (t, 2)

    def in_texels(self, chosen: Array, texel: float) -> Array:
        """Whole texels fill the extents, so a rectangle's samples all stand for the same area."""
        extents = self.extents[chosen]
        counts = np.maximum(np.round(extents / texel), 1)
        return self.flat[chosen] * (counts / extents)[:, None] + _OFF_ROUND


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


def uv_charts(uvs: Array, corners: Array) -> Charts:
    """The UV map, as on an image of the shape that makes its texels square on average."""
    flat, edges = uvs[:, 1:] - uvs[:, :1], corners[:, 1:].astype(np.float64) - corners[:, :1]
    # Each is the surface's slope along U or V, times the triangle's area in the map.
    along_u = edges[:, 0] * flat[:, 1, 1:] - edges[:, 1] * flat[:, 0, 1:]
    along_v = edges[:, 1] * flat[:, 0, :1] - edges[:, 0] * flat[:, 1, :1]
    uvs = (uvs - uvs.min(axis=(0, 1))) * (lengths(along_u).sum() / lengths(along_v).sum(), 1)
    return Charts(uvs, np.broadcast_to(uvs.max(axis=(0, 1)), (len(uvs), 2)))


def private_charts(corners: Array, normals: Array) -> Charts:
    """Each triangle in metres, seen along the axis nearest its normal.

    Each triangle is a chart of its own, so none overlaps another and none needs packing.
    Neighbours still share one grid, which keeps the samples regular across their edges.
    """
    across = (np.abs(normals).argmax(axis=1)[:, None] + [1, 2]) % 3
    low = corners.min(axis=(0, 1))
    flat = np.take_along_axis(corners - low, across[:, None, :], axis=2)
    return Charts(flat, (corners.max(axis=(0, 1)) - low)[across])
