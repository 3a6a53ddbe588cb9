"""The band of ground around a building."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array
from ...coverage.rays.tracer import Tracer
from .. import dimensions
from ..outlines import FlatArea, cut_lines, polygons_of
from ..probing import UP, distances_down, distances_up
from .building import Building, Room
from .doors import door_names, entrances

_PROBES = 400
_CUT_HEIGHT = 1.2031  # over the floor, and off the round heights of sills
_LEAST_GROUND_SHARE = 0.5  # with less of the band over anything, the ground is not modelled
_FLAT_GROUND = 0.02  # metres by which its height may vary. A rougher band follows it
_OVER_GROUND = 0.02  # metres, so that the ground does not rise through it between two corners
_SILL_REACH = 0.35  # metres
_CELL = 1.0  # metres between the corners of a band that follows the ground
_MOST_CELLS = 20_000
_GROUND_SEARCH = 4.0  # the width of the band that tells which storey is at ground level


@dataclass(frozen=True)
class Perimeter:
    triangles: Array  # (t, 3, 3) facing up
    storey: str  # the one at ground level


def perimeter_of(
    building: Building, rooms: list[Room], width: float, zero_level: float
) -> Perimeter:
    """`zero_level` is the model's own, which is taken for the ground if nothing else tells it."""
    tracer = Tracer(building.triangles)
    rooms = [room for room in rooms if not room.is_stair] or rooms
    ground_room = _ground_room(building, rooms, tracer, zero_level)
    storey, level = ground_room.storey, ground_room.level
    on_ground = [room for room in rooms if abs(room.level - level) < dimensions.SAME_STOREY]
    outline = _building_outline(building, on_ground, level, tracer)
    band = FlatArea(outline.buffer(width, join_style="mitre", mitre_limit=2) - outline, level)

    grounds = _ground_levels(tracer, _off_the_walls(band.outline, band.probes(_PROBES)), level)
    is_found = np.isfinite(grounds)
    if is_found.mean() < _LEAST_GROUND_SHARE:
        return Perimeter(band.triangles(), storey)
    usual = float(np.median(grounds[is_found]))
    if np.ptp(grounds[is_found]) <= _FLAT_GROUND:
        return Perimeter(FlatArea(band.outline, usual + _OVER_GROUND).triangles(), storey)
    return Perimeter(_draped(FlatArea(band.outline, usual), tracer, level), storey)


def _ground_room(building: Building, rooms: list[Room], tracer: Tracer, zero_level: float) -> Room:
    """The room nearest to the terrain's level, or else to that of the outside doors."""
    all_rooms = shapely.union_all([room.outline for room in rooms])
    indoors = all_rooms.buffer(_GROUND_SEARCH / 2)
    over_all = float(building.triangles[..., 2].max()) + 1
    probes = FlatArea(indoors.buffer(_GROUND_SEARCH / 2) - indoors, over_all).probes(_PROBES)
    drops = distances_down(tracer, probes)
    ground = zero_level
    if np.isfinite(drops).mean() >= _LEAST_GROUND_SHARE:
        ground = over_all - float(np.median(drops[np.isfinite(drops)]))
    else:
        found = entrances(building, rooms, door_names(building))
        levels = [entrance.room.level for entrance in found if entrance.is_outside]
        if levels:
            # Those well above the lowest are likely to be the doors of balconies.
            highest = max(min(levels), zero_level) + dimensions.SAME_STOREY
            ground = float(np.median([level for level in levels if level < highest]))
    return min(rooms, key=lambda room: abs(room.level - ground))


def _building_outline(
    building: Building, rooms: list[Room], level: float, tracer: Tracer
) -> Geometry:
    """The rooms with their walls, and with all else that those walls and a roof enclose."""
    heights = building.triangles[..., 2].astype(float) - (level + _CUT_HEIGHT)
    is_cut = (heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0)
    lines = cut_lines(building.triangles[is_cut].astype(float), heights[is_cut])
    floor = shapely.union_all([room.outline for room in rooms])
    half_wall = dimensions.THICKEST_WALL / 2
    grown = shapely.buffer([floor, *lines], half_wall, cap_style="square", join_style="mitre")
    closed = shapely.union_all(grown).buffer(-half_wall, join_style="mitre")

    holes = shapely.get_parts(polygons_of(closed, largest_filled_hole=np.inf) - closed)
    roofed = [hole for hole in holes if not hole.is_empty and _is_roofed(hole, level, tracer)]
    solid = shapely.union_all([closed, *roofed])
    # This takes off garden walls and fences.
    solid = solid.buffer(-half_wall, join_style="mitre").buffer(half_wall, join_style="mitre")
    parts = shapely.get_parts(solid)
    return shapely.union_all([floor, *parts[shapely.intersects(parts, floor)]]).simplify(0.01)


def _is_roofed(outline: Geometry, level: float, tracer: Tracer) -> bool:
    probes = FlatArea(outline, level + _CUT_HEIGHT).probes(_PROBES // 10)
    return bool(np.isfinite(distances_up(tracer, probes)).mean() > 0.5)


def _ground_levels(tracer: Tracer, points: Array, floor: float) -> Array:
    """(m,) the Z of the ground at each point, or NaN. The ray starts under any porch roof."""
    starts = np.column_stack([points[:, :2], np.full(len(points), floor)])
    starts += dimensions.STANDING_HEADROOM * UP
    drops = distances_down(tracer, starts)
    return np.where(np.isfinite(drops), starts[:, 2] - drops, np.nan)


def _off_the_walls(band: Geometry, points: Array) -> Array:
    """(m, 2) the points, moved into the band far enough to miss sills and plinths."""
    inner = band.buffer(-_SILL_REACH)
    if inner.is_empty:
        inner = band
    return shapely.get_coordinates(shapely.shortest_line(inner, shapely.points(points)))[::2]


def _draped(band: FlatArea, tracer: Tracer, floor: float) -> Array:
    """(t, 3, 3) the band in small triangles on the ground. Where there is none, it stays level."""
    left, bottom, right, top = band.outline.bounds
    step = max(_CELL, np.sqrt((right - left) * (top - bottom) / _MOST_CELLS))
    x, y = np.meshgrid(np.arange(left, right, step), np.arange(bottom, top, step))
    cells = shapely.intersection(shapely.box(x, y, x + step, y + step).ravel(), band.outline)
    pieces = shapely.get_parts(cells)
    triangles = FlatArea(
        shapely.GeometryCollection(list(pieces[shapely.area(pieces) > 0])), band.level
    ).triangles()
    corners = triangles.reshape(-1, 3)
    grounds = _ground_levels(tracer, _off_the_walls(band.outline, corners), floor)
    corners[:, 2] = np.where(np.isfinite(grounds), grounds, band.level)
    return corners.reshape(-1, 3, 3) + _OVER_GROUND * UP
