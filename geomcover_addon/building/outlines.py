"""Outlines on the plan, as shapely has them, and the triangles that fill them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely
from shapely import Geometry

from ..common.arrays import Array, area_vectors, lengths

SNAP = 1e-4  # metres. Unions round their corners to this, which closes hairline gaps
_MOST_REMEMBERED_TRIANGLES = 500
_ANGLE_DECIMALS = 5  # of a room's axes in radians, so that noise does not turn a straight room
_SQUARE_TOLERANCE = 1e-3  # metres, so that noise does not pick the longer side of a square room


@dataclass(frozen=True)
class FlatArea:
    outline: Geometry  # one polygon or several
    level: float

    def triangles(self) -> Array:
        """(t, 3, 3) triangles that fill the outline at its level, facing up."""
        valid = shapely.make_valid(self.outline, method="structure", keep_collapsed=False)
        pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(valid))
        # A shapely triangle repeats its first corner at the end.
        in_plan = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]
        corners = np.dstack([in_plan, np.full(in_plan.shape[:2], self.level)])
        faces_down = area_vectors(corners)[:, 2] < 0
        return np.where(faces_down[:, None, None], corners[:, ::-1], corners)

    def probes(self, count: int) -> Array:
        """About `count` (m, 3) points on it, evenly spread. There is always one."""
        left, bottom, right, top = self.outline.bounds
        step = np.sqrt(self.outline.area / count)
        x = np.arange(left + step / 2, right, step)
        y = np.arange(bottom + step / 2, top, step)
        grid = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        in_plan = np.vstack([grid[shapely.contains_xy(self.outline, grid)], self.middle[:2]])
        return np.column_stack([in_plan, np.full(len(in_plan), self.level)])

    @property
    def middle(self) -> Array:
        """A point on it that is inside the outline, whatever its shape."""
        return np.append(shapely.get_coordinates(self.outline.point_on_surface())[0], self.level)


def sides_of(outline: Geometry, bottom: float, top: float) -> Array:
    """(t, 3, 3) upright faces on all edges of the outline."""
    corners, rings = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(outline)), return_index=True
    )
    low = np.column_stack([corners, np.full(len(corners), bottom)])
    high = np.column_stack([corners, np.full(len(corners), top)])
    starts = np.flatnonzero(rings[:-1] == rings[1:])
    ends = starts + 1
    lower_halves = np.stack([low[starts], low[ends], high[ends]], axis=1)
    upper_halves = np.stack([low[starts], high[ends], high[starts]], axis=1)
    return np.concatenate([lower_halves, upper_halves])


def prism(outline: Geometry, bottom: float, top: float) -> Array:
    """(t, 3, 3) the faces of the outline as a solid between two levels, all facing out."""
    outline = shapely.orient_polygons(outline)
    underside = FlatArea(outline, bottom).triangles()[:, ::-1]
    lid = FlatArea(outline, top).triangles()
    return np.concatenate([underside, sides_of(outline, bottom, top), lid])


def opened(shape: Geometry, width: float) -> Geometry:
    """The shape without its parts that are narrower than `width`. Corners stay sharp."""
    core = shape.buffer(-width / 2, join_style="mitre")
    return core.buffer(width / 2, join_style="mitre").intersection(shape)


def closed(shape: Geometry, width: float) -> Geometry:
    """The shape with its gaps filled that are narrower than `width`. Corners stay sharp."""
    return shape.buffer(width / 2, join_style="mitre").buffer(-width / 2, join_style="mitre")


def footprint(triangles: Array) -> Geometry:
    """What (t, 3, 3) triangles cover, seen from above."""
    areas_in_plan = np.abs(area_vectors(triangles)[:, 2])
    in_plan = triangles[areas_in_plan > SNAP**2][..., :2]
    cover = _remembered_cover if len(in_plan) <= _MOST_REMEMBERED_TRIANGLES else _cover
    return cover(in_plan.astype(float).tobytes())


def _cover(corners: bytes) -> Geometry:
    in_plan = np.frombuffer(corners).reshape(-1, 3, 2)
    union = shapely.union_all(shapely.polygons(in_plan), grid_size=SNAP)
    return polygons_of(union.simplify(2 * SNAP), largest_filled_hole=0)


# Storeys repeat, and every stage asks for the rooms' outlines again.
_remembered_cover = lru_cache(maxsize=4096)(_cover)


def polygons_of(shape: Geometry, largest_filled_hole: float) -> Geometry:
    """The shape without the lines and points that a union can leave, and with small holes filled.

    `largest_filled_hole` is in square metres.
    """
    polygons = []
    for part in [shape] if isinstance(shape, shapely.Polygon) else shapely.get_parts(shape):
        if part.geom_type != "Polygon" or part.is_empty:
            continue
        holes = [
            hole for hole in part.interiors if shapely.Polygon(hole).area > largest_filled_hole
        ]
        polygons.append(shapely.Polygon(part.exterior, holes))
    return shapely.union_all(polygons) if polygons else shapely.Polygon()


def cut_lines(corners: Array, heights: Array) -> Array:
    """(t,) the line in which each triangle is cut, from its corners and their heights over it."""
    next_corners = np.roll(corners, -1, axis=1)
    next_heights = np.roll(heights, -1, axis=1)
    is_crossing = (heights < 0) != (next_heights < 0)  # two of each triangle's three edges are
    along_edge = heights[is_crossing] / (heights - next_heights)[is_crossing]
    crossings = corners[is_crossing] + along_edge[:, None] * (next_corners - corners)[is_crossing]
    ends = crossings[:, :2].reshape(-1, 2, 2)
    return shapely.linestrings(ends) if len(ends) else np.zeros(0, object)


def room_axes(outline: Geometry) -> Array:
    """(2, 2) unit rows along the walls that most of the outline runs with, the longer way first."""
    rings = outline.boundary
    corners = shapely.get_coordinates(rings)
    # The step from the last corner of one ring to the first of the next is no edge.
    ring_ends = np.cumsum(shapely.get_num_coordinates(shapely.get_parts(rings)))[:-1] - 1
    edges = np.delete(np.diff(corners, axis=0), ring_ends, axis=0)

    # At four times their angle, walls at right angles agree. As complex numbers they can be added.
    fourfold = np.exp(4j * np.arctan2(edges[:, 1], edges[:, 0]))
    whole_degrees = np.round(np.degrees(np.angle(fourfold)) / 4).astype(int) % 90
    is_commonest = whole_degrees == np.bincount(whole_degrees, lengths(edges)).argmax()
    # By their squares, so that the short pieces of a curved wall hardly count.
    weighted_sum = lengths(edges[is_commonest]) ** 2 @ fourfold[is_commonest]
    angle = np.round(np.angle(weighted_sum) / 4, _ANGLE_DECIMALS)

    x = np.array([np.cos(angle), np.sin(angle)])
    y = np.array([-np.sin(angle), np.cos(angle)])
    if np.ptp(corners @ x) > np.ptp(corners @ y) - _SQUARE_TOLERANCE:
        return np.array([x, y])
    return np.array([y, -x])


def widest_circle(triangles: Array) -> float:
    """The diameter of the largest circle that fits into the plan of (t, 3, 3) triangles.

    That is a room's width, even if it is a bent corridor.
    """
    shows_in_plan = np.abs(area_vectors(triangles)[:, 2]) > 0
    outline = footprint(triangles[shows_in_plan])
    if outline.is_empty:
        return 0.0
    radius = shapely.maximum_inscribed_circle(outline).length
    return 2 * radius
