"""Cuts a model level, as an architect's plan does. Lengths are in metres."""

from dataclasses import dataclass, fields

import numpy as np
import shapely
from shapely import Geometry

from ...building.outlines import cut_lines, footprint, polygons_of
from ...common.arrays import Array, area_vectors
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
_SAME_CUT = 0.9  # a room that is further above or below its storey is cut at its own height
_LOWEST_STEP = 0.05
_LEVEL_TREAD = 0.02  # its corners differ by less in height
_SMALL_FURNITURE = 1.0  # square metres. Its convex hull will do, which is much quicker
_FURNITURE_FACES = 200  # so many of the largest give the outline of a larger piece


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
        doors=_strung(lines[is_door]),
        glass=_strung(lines[is_glass]),
        furniture=_furniture(snapshot, level),
    )


def stepped_section(
    snapshot: Snapshot, level: float, rooms: list[tuple[Geometry, float]]
) -> Section:
    """The cut over a storey at this level, which steps up or down for rooms that lie well off it.

    `rooms` holds each one's outline and the Z of its highest floor.
    """
    outlines_by_level: dict[float, list[Geometry]] = {}
    for outline, top in rooms:
        own_level = level if abs(top - level) < _SAME_CUT else round(top, 1)
        outlines_by_level.setdefault(own_level, []).append(outline)
    floor = shapely.union_all([outline for outline, _ in rooms])
    whole = section_of(snapshot, level, floor)
    at_level = shapely.union_all(outlines_by_level.pop(level, []))
    for own_level, outlines in outlines_by_level.items():
        around = shapely.union_all(outlines).buffer(_THICKEST_WALL, join_style="mitre")
        whole = _patched(whole, section_of(snapshot, own_level, floor), around - at_level)
    return whole


def _patched(section: Section, patch: Section, area: Geometry) -> Section:
    """The first section, with the second in its place within an area."""

    def merged(name: str) -> Geometry:
        outside = shapely.difference(shapely.get_parts(getattr(section, name)), area)
        inside = shapely.intersection(shapely.get_parts(getattr(patch, name)), area)
        parts = shapely.get_parts([*outside, *inside])
        parts = parts[~shapely.is_empty(parts)]
        if name == "walls":
            return polygons_of(shapely.union_all(parts, grid_size=_SNAP), 0)
        return shapely.GeometryCollection(list(parts[shapely.get_dimensions(parts) > 0]))

    return Section(**{field.name: merged(field.name) for field in fields(Section)})


def step_lines(triangles: Array) -> Geometry:
    """The edges of the steps in a floor of (t, 3, 3) triangles, and its outline. Empty if level."""
    if not len(triangles) or np.ptp(triangles[..., 2]) < _LOWEST_STEP:
        return shapely.MultiLineString()
    # By outlines and not by the mesh's open edges, some of which run across a level floor.
    is_level = np.ptp(triangles[..., 2], axis=1) < _LEVEL_TREAD
    levels = np.round(triangles[:, 0, 2] / _LEVEL_TREAD)
    surfaces = [triangles[is_level & (levels == level)] for level in np.unique(levels[is_level])]
    surfaces.append(triangles[~is_level])
    outlines = shapely.get_parts([footprint(surface) for surface in surfaces])
    return _joined(shapely.get_rings(outlines))


def _joined(lines: Array) -> Geometry:
    return shapely.line_merge(shapely.union_all(lines, grid_size=_SNAP)).simplify(2 * _SNAP)


def _strung(segments: Array) -> Geometry:
    """As `_joined`, but not cut where they cross, which is slow and only matters for walls."""
    ends = np.round(shapely.get_coordinates(segments) / _SNAP).reshape(-1, 2, 2) * _SNAP
    ends = ends[(ends[:, 0] != ends[:, 1]).any(axis=1)]
    if not len(ends):
        return shapely.MultiLineString()
    lines = shapely.line_merge(shapely.multilinestrings(ends))
    return lines.simplify(2 * _SNAP, preserve_topology=False)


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
    """The outline of each stair and piece of furniture that stands on this floor."""
    parts = snapshot.parts
    outlines = []
    for part in np.flatnonzero(np.isin(parts.uses, (Use.FURNITURE, Use.STAIR))):
        faces = snapshot.triangles[parts.starts[part] : parts.starts[part + 1]]
        if len(faces) and level - _LOWEST_FURNITURE < faces[..., 2].min() < level + CUT_HEIGHT:
            outlines.append(_outline_of(faces).simplify(_FURNITURE_DETAIL))
    return shapely.GeometryCollection(outlines)


def _outline_of(triangles: Array) -> Geometry:
    """The hull of a large piece, such as a corner kitchen, would draw a line across the room."""
    hull = shapely.convex_hull(shapely.linestrings(triangles[..., :2].reshape(-1, 2)))
    if hull.area < _SMALL_FURNITURE:
        return hull
    largest_first = np.argsort(-np.abs(area_vectors(triangles)[:, 2]))
    return polygons_of(footprint(triangles[largest_first[:_FURNITURE_FACES]]), _SMALL_FURNITURE)
