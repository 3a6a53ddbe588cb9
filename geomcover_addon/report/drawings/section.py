"""Cuts a model level, as an architect's plan does."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array
from ...model.elements import Use
from ...model.snapshot import Snapshot

CUT_HEIGHT = 1.2031  # metres over the floor, and off the round heights of sills and tables
_SNAP, _THICKEST_WALL = 1e-3, 0.6


@dataclass(frozen=True)
class Section:
    walls: Geometry  # filled
    edges: Geometry  # lines: all that is cut and is none of the following
    doors: Geometry
    glass: Geometry
    furniture: Geometry  # outlines, also of what is below the cut


def section_of(snapshot: Snapshot, level: float, rooms: Geometry) -> Section:
    """`rooms` is floor that is known to hold no wall."""
    heights = snapshot.matter[..., 2] - (level + CUT_HEIGHT)
    cut = np.flatnonzero((heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0))
    lines = _crossings(snapshot.matter[cut].astype(float), heights[cut].astype(float))
    uses = snapshot.parts.uses[snapshot.parts.of(cut)]
    is_glass = (snapshot.glass[cut] & (uses != Use.DOOR)) | (uses == Use.WINDOW)
    edges, doors, glass = (
        shapely.line_merge(shapely.union_all(lines[some], grid_size=_SNAP)).simplify(2 * _SNAP)
        for some in ((uses == Use.OTHER) & ~is_glass, uses == Use.DOOR, is_glass)
    )
    # Normals and closed shells cannot be relied on, so a wall is any thin loop.
    loops = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.node(edges))))
    areas = shapely.area(loops)
    is_wall = 2 * areas < _THICKEST_WALL * shapely.length(loops)
    is_wall &= (areas < 0.5) | ~shapely.contains(rooms, shapely.point_on_surface(loops))
    is_wall &= (areas < 0.7) | shapely.is_empty(shapely.buffer(loops, -_THICKEST_WALL * 0.7))
    walls = shapely.union_all(loops[is_wall], grid_size=_SNAP)
    return Section(walls, edges, doors, glass, _furniture(snapshot, level))


def _crossings(corners: Array, heights: Array) -> Array:
    ends, later = np.roll(corners, -1, axis=1), np.roll(heights, -1, axis=1)
    crosses = (heights < 0) != (later < 0)
    shares = heights[crosses] / (heights - later)[crosses]
    points = corners[crosses] + shares[:, None] * (ends - corners)[crosses]
    pairs = points[:, :2].reshape(-1, 2, 2)
    return shapely.linestrings(pairs) if len(pairs) else np.zeros(0, object)


def _furniture(snapshot: Snapshot, level: float) -> Geometry:
    parts, hulls = snapshot.parts, []
    for part in np.flatnonzero(np.isin(parts.uses, (Use.FURNITURE, Use.STAIR))):
        corners = snapshot.triangles[slice(*parts.starts[part : part + 2])].reshape(-1, 3)
        if len(corners) and level - 0.3 < corners[:, 2].min() < level + CUT_HEIGHT:
            hulls.append(shapely.convex_hull(shapely.linestrings(corners[:, :2])).simplify(0.01))
    return shapely.GeometryCollection(hulls)
