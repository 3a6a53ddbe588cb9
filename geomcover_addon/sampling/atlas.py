"""Chooses a target's parametric domain: its own UV map, or a private atlas."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, lengths
from .raster import signed_areas, texels_inside

_UV_SLACK = 1e-4  # how far a UV may lie outside the unit square
# The share of texels that may be hit twice: exporters round the UVs along seams.
_OVERLAP_SLACK = 1e-3
# Texels. Walls stand at round positions, and a row of samples must not lie right in one.
GRID_SHIFT = (0.0137, 0.0211)
# Texels along a side of the grid that probes for overlap. More find smaller ones, and take longer.
_LEAST_PROBE_SIDE = 64
_MOST_PROBE_SIDE = 512


@dataclass(frozen=True)
class Charts:
    """Triangles laid out flat, each within a rectangle that the grid of samples will fill."""

    flat: Array  # (t, 3, 2) corners, from zero up to the extents
    extents: Array  # (t, 2) the size of each one's rectangle

    def in_texels(self, chosen: Array, texel_size: float) -> Array:
        """(m, 3, 2) the corners of the chosen triangles, on a grid of about that texel size.

        Whole texels fill the extents, so a rectangle's samples all stand for the same area.
        """
        extents = self.extents[chosen]
        texel_counts = np.maximum(np.round(extents / texel_size), 1)
        return self.flat[chosen] * (texel_counts / extents)[:, None] + GRID_SHIFT


def is_one_to_one(uvs: Array, areas: Array, texel_count: float) -> bool:
    """Whether (t, 3, 2) UVs stay in the unit square, give the surface room and never overlap.

    `areas` are the triangles' true ones. Overlap is probed on a grid of about `texel_count` texels.
    """
    if not np.isfinite(uvs).all() or uvs.min() < -_UV_SLACK or uvs.max() > 1 + _UV_SLACK:
        return False
    uv_areas = np.abs(signed_areas(uvs))
    collapsed_area = areas[uv_areas == 0].sum()
    if collapsed_area > _OVERLAP_SLACK * areas.sum():
        return False
    low = uvs.min(axis=(0, 1))
    extent = uvs.max(axis=(0, 1)) - low
    if uv_areas.sum() > extent.prod() * (1 + _OVERLAP_SLACK):
        return False  # they cannot all fit in their bounding box
    side = int(np.clip(np.sqrt(texel_count), _LEAST_PROBE_SIDE, _MOST_PROBE_SIDE))
    texels = texels_inside((uvs - low) / extent * side)
    hits = np.bincount(texels.row * (side + 1) + texels.column)
    return len(texels) > 0 and (hits > 1).sum() <= _OVERLAP_SLACK * len(texels)


def uv_charts(uvs: Array, corners: Array) -> Charts:
    """The UV map, as on an image of the shape that makes its texels square on average."""
    uv_edges = uvs[:, 1:] - uvs[:, :1]  # (t, 2, 2) from the first corner to the other two
    edges = corners[:, 1:].astype(np.float64) - corners[:, :1]  # (t, 2, 3)
    # Each is the surface's slope along U or V, times the triangle's area in the map.
    along_u = edges[:, 0] * uv_edges[:, 1, 1:] - edges[:, 1] * uv_edges[:, 0, 1:]
    along_v = edges[:, 1] * uv_edges[:, 0, :1] - edges[:, 0] * uv_edges[:, 1, :1]
    aspect = lengths(along_u).sum() / lengths(along_v).sum()
    flat = (uvs - uvs.min(axis=(0, 1))) * (aspect, 1)
    return Charts(flat, extents=np.broadcast_to(flat.max(axis=(0, 1)), (len(flat), 2)))


def private_charts(corners: Array, normals: Array) -> Charts:
    """Each triangle in metres, seen along the axis nearest its normal.

    Each triangle is a chart of its own, so none overlaps another and none needs packing.
    Neighbours still share one grid, which keeps the samples regular across their edges.
    """
    nearest_axis = np.abs(normals).argmax(axis=1)
    other_axes = (nearest_axis[:, None] + [1, 2]) % 3  # (t, 2)
    low = corners.min(axis=(0, 1))
    size = corners.max(axis=(0, 1)) - low
    flat = np.take_along_axis(corners - low, other_axes[:, None, :], axis=2)
    return Charts(flat, extents=size[other_axes])
