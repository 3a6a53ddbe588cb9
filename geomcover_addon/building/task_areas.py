"""A room's task area after EN 12464-1: its axes, its calculation grid, and where people look."""

from dataclasses import dataclass

import numpy as np
import shapely

from ..common.arrays import Array, area_vectors, grouped, lengths
from ..coverage.rays.tracer import Tracer
from ..model.elements import Use
from ..model.samples import Samples
from ..model.snapshot import Snapshot
from .open_area import ring
from .outlines import footprint

# Metres.
_SEATED, _STANDING, _HEADROOM = 1.2, 1.6, 1.8
_DESK_HEIGHTS = (0.5, 0.8)
_ELBOW_ROOM = 0.2  # no task is done closer to something that rises through the plane
_TOUCHING = 0.1  # the same for what only just does, as a high desk
_OBSERVER_SPACING, _MOST_OBSERVERS = 1.0, 7  # along each axis
_FLAT, _STRIP = 0.1, 0.8
_LEAST_BESIDE_STAIRS = 0.3  # of a room


@dataclass(frozen=True)
class TaskArea:
    target: int
    rows: Array  # all its samples
    outline: shapely.Geometry  # in plan, without any stair
    axes: Array  # (2, 2) rows: along the room, and across it
    floor: float
    grid: Array  # the samples that stand for the grid's points
    stands: Array  # (k, 3) on the floor
    eye_heights: tuple[float, ...]


def task_areas(
    snapshot: Snapshot, samples: Samples, exempt: Array, tracer: Tracer
) -> list[TaskArea]:
    """Of the targets that are flat and level. `exempt` marks the samples that do not count."""
    found, stairs = [], _stairs(snapshot)
    for index, rows in enumerate(grouped(samples.target, len(snapshot.targets))):
        target, usable = snapshot.targets[index], rows[~exempt[rows]]
        if target.is_curve or not len(usable):
            continue
        points = samples.points[usable]
        if samples.normals[usable, 2].min() < 0.99 or np.ptp(points[:, 2]) > _FLAT:
            continue
        axes = room_axes(outline := plan_of(snapshot, samples, index))
        floor = float(np.median(points[:, 2])) - target.offset
        grid = _grid(samples, exempt, rows, axes, target.offset, tracer)
        if target.storey:  # a room's space may take in a stairwell or the void beside a gallery
            grid = grid[_has_floor(tracer, samples.points[grid], floor)]
            points = points[_has_floor(tracer, points, floor)]
            here = [s for low, high, s in stairs if low - _HEADROOM < floor < high + _FLAT]
            outline = _beside_stairs(outline, here)
            grid = grid[_is_within(outline, samples.points[grid])]
            points = points[_is_within(outline, points)]
        stands = _stands(points, axes, floor, tracer)
        is_at_desks = _DESK_HEIGHTS[0] <= target.offset <= _DESK_HEIGHTS[1]
        eyes = (_SEATED,) if is_at_desks else (_SEATED, _STANDING)
        found.append(TaskArea(index, rows, outline, axes, floor, grid, stands, eyes))
    return found


def plan_of(snapshot: Snapshot, samples: Samples, target: int) -> shapely.Geometry:
    """The outline of the target's faces that count."""
    own = snapshot.targets[target].triangles
    return footprint(snapshot.triangles[own][(samples.representatives[own] >= 0).any(axis=1)])


def room_axes(outline: shapely.Geometry) -> Array:
    """Along the walls that most of its outline runs with, and the longer way first."""
    corners, rings = shapely.get_coordinates(outline.boundary, return_index=False), outline.boundary
    ends = np.cumsum(shapely.get_num_coordinates(shapely.get_parts(rings)))[:-1] - 1
    edges = np.delete(np.diff(corners, axis=0), ends, axis=0)
    quarters = np.exp(4j * np.arctan2(edges[:, 1], edges[:, 0]))
    bins = np.round(np.degrees(np.angle(quarters)) / 4).astype(int) % 90
    common = bins == np.bincount(bins, lengths(edges)).argmax()
    turn = np.round(np.angle(lengths(edges[common]) @ quarters[common]) / 4, 5)
    x, y = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    return np.array([x, y] if np.ptp(corners @ x) > np.ptp(corners @ y) - 1e-3 else [y, -x])


def widest_circle(triangles: Array) -> float:
    """The diameter of the largest that fits into their plan: the width, also of a bent corridor."""
    outline = footprint(triangles[np.abs(area_vectors(triangles)[:, 2]) > 0])
    return 0.0 if outline.is_empty else 2 * shapely.maximum_inscribed_circle(outline).length


def grid_counts(length: float, width: float) -> Array:
    """The points along and across an area. A long narrow one goes by its width."""
    longer, shorter = max(length, width, 1e-3), max(min(length, width), 1e-3)
    spacing = min(0.2 * 5 ** np.log10(longer if longer < 2 * shorter else shorter), 10)
    return np.maximum(np.ceil(np.array([length, width]) / spacing), 1).astype(int)


def _grid(
    samples: Samples, exempt: Array, rows: Array, axes: Array, offset: float, tracer: Tracer
) -> Array:
    """The sample nearest to each point. A point is left out if that one is no place for a task."""
    usable, step = ~exempt[rows], float(np.sqrt(np.median(samples.areas[rows])))
    flat = samples.points[rows, :2] @ axes.T
    low, extent = flat[usable].min(axis=0) - step / 2, np.ptp(flat[usable], axis=0) + step
    counts = grid_counts(*extent)
    # Arms of an L can be much narrower than the box around it.
    fill = samples.areas[rows[usable]].sum() / extent.prod()
    counts = np.ceil(counts / np.sqrt(2 * fill)).astype(int) if fill < 0.5 else counts
    places = (flat - low) / extent * counts
    inside = np.flatnonzero(((places >= 0) & (places < counts)).all(axis=1))
    cells = places[inside].astype(int) @ (counts[1], 1)
    gaps = lengths((places[inside] % 1 - 0.5) * extent / counts)
    order = np.lexsort((gaps, cells))
    nearest = order[np.diff(cells[order], prepend=-1) > 0]
    grid = rows[inside[nearest[usable[inside[nearest]] & (gaps[nearest] < 1.5 * step)]]]
    is_free = _has_room(tracer, samples.ray_origins[grid] + np.array([0, 0, 0.1]), _ELBOW_ROOM)
    is_free &= _has_room(tracer, samples.ray_origins[grid] + np.array([0, 0, 0.002]), _TOUCHING)
    is_free &= (
        tracer.distances(samples.ray_origins[grid], samples.normals[grid]) > _HEADROOM - offset
    )
    return np.sort(next(some for some in (grid[is_free], grid, rows[usable]) if len(some)))


def _stands(points: Array, axes: Array, floor: float, tracer: Tracer) -> Array:
    """From edge to edge, since the worst glare is met at the end of a room."""
    flat = points[:, :2] @ axes.T
    low, extent = flat.min(axis=0), np.maximum(np.ptp(flat, axis=0), 1e-6)
    gaps = np.clip(np.round(extent / _OBSERVER_SPACING), 1, _MOST_OBSERVERS - 1)
    places = (flat - low) / extent * gaps
    marks = np.round(places).astype(int) @ (_MOST_OBSERVERS, 1)
    order = np.lexsort((lengths(places - np.round(places)), marks))
    stands = points[order[np.diff(marks[order], prepend=-1) > 0]].astype(float)
    stands[:, 2] = floor
    ups = np.broadcast_to([0, 0, 1.0], stands.shape)
    is_tall = tracer.distances(stands + _SEATED * ups, ups) > _HEADROOM - _SEATED
    return stands[is_tall & _has_room(tracer, stands + _SEATED * ups, 0.1)]


def _has_floor(tracer: Tracer, points: Array, floor: float) -> Array:
    """(m,) whether something is underfoot; or all, if it is under too few to go by."""
    starts = np.column_stack([points[:, :2], np.full(len(points), floor + 0.05)])
    downs = np.broadcast_to([0, 0, -1.0], starts.shape)
    has_floor = tracer.blocked(starts, downs, np.full(len(points), 0.5))
    return has_floor | (has_floor.mean() < 0.4)


def _stairs(snapshot: Snapshot) -> list[tuple[float, float, shapely.Geometry]]:
    """Each one's lowest and highest point, and its hull in plan."""
    starts = snapshot.parts.starts
    parts = np.flatnonzero((snapshot.parts.uses == Use.STAIR) & (np.diff(starts) > 0))
    each = (snapshot.triangles[starts[part] : starts[part + 1]].reshape(-1, 3) for part in parts)
    return [(p[:, 2].min(), p[:, 2].max(), shapely.LineString(p[:, :2]).convex_hull) for p in each]


def _beside_stairs(outline: shapely.Geometry, stairs: list[shapely.Geometry]) -> shapely.Geometry:
    """Without the strips that are left around them. All of a room that is mostly stair."""
    rest = outline.difference(shapely.union_all([s for s in stairs if s.intersects(outline)]))
    if rest.is_empty or rest.area > 0.99 * outline.area:
        return outline
    rest = rest.buffer(-_STRIP / 2, join_style="mitre").buffer(_STRIP / 2, join_style="mitre")
    return (
        rest.intersection(outline) if rest.area > _LEAST_BESIDE_STAIRS * outline.area else outline
    )


def _is_within(outline: shapely.Geometry, points: Array) -> Array:
    """(m,) or all, if none is."""
    is_within = shapely.intersects_xy(outline.buffer(_FLAT / 10), points[:, :2])
    return is_within | ~is_within.any()


def _has_room(tracer: Tracer, points: Array, radius: float) -> Array:
    ways = np.tile(ring(np.array([[0, 0, 1.0]]), 8)[0], (len(points), 1))
    near = tracer.blocked(np.repeat(points, 8, axis=0), ways, np.full(len(ways), radius))
    return ~near.reshape(-1, 8).any(axis=1)
