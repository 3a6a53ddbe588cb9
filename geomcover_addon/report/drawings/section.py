"""Cuts a model level, as an architect's plan does. Lengths are in metres."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...building.outlines import cut_lines
from ...common.arrays import Array
from ...model.elements import Use
from ...model.snapshot import Snapshot

CUT_HEIGHT = 1.2031  # over the floor, and off the round heights of sills and tables
_SNAP = 1e-3  # ends this near to each other are joined
_THICKEST_WALL = 0.6
# Square metres. A smaller loop, such as a column, is a wall even in a room, or even if it is thick.
_LARGEST_WALL_IN_A_ROOM = 0.5
_LARGEST_THICK_WALL = 0.7
_WIDEST_JUNCTION = _THICKEST_WALL * 0.7  # about the radius that fits where two such walls cross
_LOWEST_FURNITURE = 0.3  # what starts further under the floor belongs to the storey below
_FURNITURE_DETAIL = 0.01


@dataclass(frozen=True)
class Section:
    walls: Geometry  # filled
    edges: Geometry  # lines: all that is cut and is none of the following
    doors: Geometry
    glass: Geometry
    furniture: Geometry  # outlines, also of what is below the cut


def section_of(snapshot: Snapshot, level: float, rooms: Geometry) -> Section:
    """The cut over the floor at this level. `rooms` is floor that is known to hold no wall."""
    heights = snapshot.matter[..., 2] - (level + CUT_HEIGHT)  # (t, 3) over the cut
    cut = np.flatnonzero((heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0))
    lines = cut_lines(snapshot.matter[cut].astype(float), heights[cut].astype(float))
    uses = snapshot.parts.uses[snapshot.parts.of(cut)]
    is_door = uses == Use.DOOR
    is_glass = (snapshot.glass[cut] & ~is_door) | (uses == Use.WINDOW)
    edges = _joined(lines[(uses == Use.OTHER) & ~is_glass])
    return Section(
        walls=_walls_within(edges, rooms),
        edges=edges,
        doors=_joined(lines[is_door]),
        glass=_joined(lines[is_glass]),
        furniture=_furniture(snapshot, level),
    )


def _joined(lines: Array) -> Geometry:
    return shapely.line_merge(shapely.union_all(lines, grid_size=_SNAP)).simplify(2 * _SNAP)


def _walls_within(edges: Geometry, rooms: Geometry) -> Geometry:
    """Normals and closed shells cannot be relied on, so a wall is any thin loop of the edges."""
    loops = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.node(edges))))
    areas = shapely.area(loops)
    # A long strip's width is twice its area over its perimeter.
    is_thin_on_average = 2 * areas < _THICKEST_WALL * shapely.length(loops)
    is_thin_everywhere = shapely.is_empty(shapely.buffer(loops, -_WIDEST_JUNCTION))
    is_in_a_room = shapely.contains(rooms, shapely.point_on_surface(loops))
    is_wall = (
        is_thin_on_average
        & (is_thin_everywhere | (areas < _LARGEST_THICK_WALL))
        & (~is_in_a_room | (areas < _LARGEST_WALL_IN_A_ROOM))
    )
    return shapely.union_all(loops[is_wall], grid_size=_SNAP)


def _furniture(snapshot: Snapshot, level: float) -> Geometry:
    """The convex outline of each stair and piece of furniture that stands on this floor."""
    parts = snapshot.parts
    hulls = []
    for part in np.flatnonzero(np.isin(parts.uses, (Use.FURNITURE, Use.STAIR))):
        corners = snapshot.triangles[parts.starts[part] : parts.starts[part + 1]].reshape(-1, 3)
        if len(corners) and level - _LOWEST_FURNITURE < corners[:, 2].min() < level + CUT_HEIGHT:
            hull = shapely.convex_hull(shapely.linestrings(corners[:, :2]))
            hulls.append(hull.simplify(_FURNITURE_DETAIL))
    return shapely.GeometryCollection(hulls)
