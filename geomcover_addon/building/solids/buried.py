"""Which points on a surface are buried in a solid, as the floor under a wall is.

Each point casts a ring of rays just over its surface, and one along its normal.
"""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, dot, spans
from ...common.jobs import Job, Progress
from ...coverage.rays.tracer import Tracer
from ...workers.crew import mapped_here
from .. import dimensions
from ..probing import RayHits, cast_fans, opposites, ring
from .rules import is_inside, is_majority, may_be_inside, solid_bodies
from .shells import Shells

FINDING_OPEN_AREA = Progress("Finding the open area")
_RING_RAYS = 6  # few, as every point of a floor casts them. Even, so that each has an opposite
_FINE_RING_RAYS = 12  # for the few points that the first ring leaves undecided
_RING_SLOPE = 0.08  # which lifts the rays off the surface
_MOST_LAYERS = 12  # of other objects, between a point and the top of the solid that it is in
_POINTS_PER_STEP = 1 << 15
_MOST_SURVEY_POINTS = 1 << 15  # whose rings tell which shells are solids


@dataclass(frozen=True, kw_only=True)
class SurfacePoints:
    points: Array  # (n, 3) just off the surface
    normals: Array  # (n, 3) zero on a curve, which is never buried
    areas: Array  # (n,) that each stands for
    is_floor: Array  # (n,)


@dataclass(frozen=True, kw_only=True)
class _ShutIn:
    """The m points that have something on every side, and some sign of being in a solid."""

    rows: Array  # (m,) into the surface points
    lids: Array  # (m,) the triangle along the normal if its back is hit, or else -1
    triangles: Array  # (m, rays) that the ring hits
    on_back: Array  # (m, rays)
    is_narrow: Array  # (m, rays) whether a ray and its opposite span no more than a wall

    @staticmethod
    def joined(batches: list["_ShutIn"]) -> "_ShutIn":
        return _ShutIn(
            rows=np.concatenate([batch.rows for batch in batches]),
            lids=np.concatenate([batch.lids for batch in batches]),
            triangles=np.concatenate([batch.triangles for batch in batches]),
            on_back=np.concatenate([batch.on_back for batch in batches]),
            is_narrow=np.concatenate([batch.is_narrow for batch in batches]),
        )


def find_buried(
    tracer: Tracer, triangles: Array, owners: Array, surface: SurfacePoints, is_suspect: Array
) -> Job[Array]:
    """(n,) which of the surface points are inside a solid. Only the suspects are tested.

    `tracer` holds the (T, 3, 3) `triangles`, and `owners` says which object each belongs to.
    """
    is_buried = np.zeros(len(is_suspect), bool)
    suspects = np.flatnonzero(is_suspect)
    steps = [suspects[span] for span in spans(len(suspects), _POINTS_PER_STEP)]
    batches = yield from mapped_here(
        _shut_in, (tracer, owners, surface), steps, FINDING_OPEN_AREA.stage
    )
    if not any(len(batch.rows) for batch in batches):
        return is_buried
    shut_in = _ShutIn.joined(batches)

    shells = Shells.of(triangles, owners)
    yield FINDING_OPEN_AREA
    is_solid = _solid_shells(tracer, surface, shells)
    on_solid = is_solid[shells.of_triangle[shut_in.triangles]]
    is_buried[shut_in.rows] = is_inside(shut_in.on_back, on_solid) | _is_in_a_wall(shut_in, shells)

    # Where solids touch, a ray may hit either one. A solid's top and any of its sides then decide.
    lid_shells = shells.of_triangle[shut_in.lids]
    is_undecided = ~is_buried[shut_in.rows] & (shut_in.lids >= 0) & is_solid[lid_shells]
    rows = shut_in.rows[is_undecided]
    lid_shells = lid_shells[is_undecided]
    for span in spans(len(rows), _POINTS_PER_STEP // 2):
        hits = _cast_rings(tracer, surface, rows[span], _FINE_RING_RAYS)
        on_lid_shell = shells.of_triangle[hits.triangles] == lid_shells[span, None]
        is_buried[rows[span]] = (hits.on_back & on_lid_shell).any(axis=1)
        yield FINDING_OPEN_AREA
    return is_buried


def _shut_in(shared: tuple[Tracer, Array, SurfacePoints], rows: Array) -> Job[_ShutIn]:
    yield FINDING_OPEN_AREA
    tracer, owners, surface = shared
    hits = _cast_rings(tracer, surface, rows, _RING_RAYS)
    widths = hits.distances + opposites(hits.distances)
    is_narrow = (widths < dimensions.THICKEST_WALL) & surface.is_floor[rows, None]
    lids = _lids_over(tracer, surface, rows)
    lacks_lid = np.flatnonzero((lids < 0) & hits.on_back.any(axis=1))
    sides = np.where(hits.on_back[lacks_lid], owners[hits.triangles[lacks_lid]], -1)
    lids[lacks_lid] = _lids_beyond(tracer, owners, surface, rows[lacks_lid], sides)
    has_a_sign = may_be_inside(hits.on_back) | is_narrow.any(axis=1) | (lids >= 0)
    is_shut_in = has_a_sign & (hits.triangles >= 0).all(axis=1)
    return _ShutIn(
        rows=rows[is_shut_in],
        lids=lids[is_shut_in],
        triangles=hits.triangles[is_shut_in],
        on_back=hits.on_back[is_shut_in],
        is_narrow=is_narrow[is_shut_in],
    )


def _lids_over(tracer: Tracer, surface: SurfacePoints, rows: Array) -> Array:
    """(m,) the triangle along each point's normal if its back is hit, or else -1."""
    directions = surface.normals[rows]
    _, triangles, normals = tracer.hits(surface.points[rows], directions)
    return np.where(dot(normals, directions) > 0, triangles, -1)


def _lids_beyond(
    tracer: Tracer, owners: Array, surface: SurfacePoints, rows: Array, sides: Array
) -> Array:
    """(m,) the same past other objects, as where a column runs on through the ceiling.

    It must be the first that the ray meets of one of the (m, rays) objects in `sides`.
    """
    lids = np.full(len(rows), -1)
    going = np.arange(len(rows))
    starts, directions = surface.points[rows], surface.normals[rows]
    for _ in range(_MOST_LAYERS):
        distances, triangles, normals = tracer.hits(starts, directions)
        is_a_side = (triangles >= 0) & (owners[triangles, None] == sides[going]).any(axis=1)
        is_lid = is_a_side & (dot(normals, directions) > 0)
        lids[going[is_lid]] = triangles[is_lid]
        goes_on = (triangles >= 0) & ~is_a_side
        going, directions = going[goes_on], directions[goes_on]
        strides = distances[goes_on, None] + dimensions.SURFACE_SKIN
        starts = starts[goes_on] + strides * directions
    return lids


def _solid_shells(tracer: Tracer, surface: SurfacePoints, shells: Shells) -> Array:
    """(shells,) which face out, and do not hold most of what looks at them, as a room does."""
    rows = np.flatnonzero(surface.normals.any(axis=1))
    rows = rows[:: len(rows) // _MOST_SURVEY_POINTS + 1]
    hits = _cast_rings(tracer, surface, rows, _RING_RAYS)
    hit_shells = shells.of_triangle[hits.triangles]
    return shells.faces_out & solid_bodies(hits, hit_shells, shells.count, surface.areas[rows])


def _is_in_a_wall(shut_in: _ShutIn, shells: Shells) -> Array:
    """(m,) which lie between two close sides of one shell whose normals cannot be trusted."""
    hit_shells = shells.of_triangle[shut_in.triangles]  # (m, rays)
    most_rays_agree = is_majority(hit_shells[:, :, None] == hit_shells[:, None])
    opposite_ray_agrees = hit_shells == opposites(hit_shells)
    has_doubtful_normals = ~shells.faces_out[hit_shells]
    spans_a_wall = shut_in.is_narrow & most_rays_agree & opposite_ray_agrees & has_doubtful_normals
    return spans_a_wall.any(axis=1)


def _cast_rings(tracer: Tracer, surface: SurfacePoints, rows: Array, count: int) -> RayHits:
    """(m, count) hits of a ring of rays around each of these points, just over the surface."""
    normals = surface.normals[rows]
    directions = ring(normals, count) + _RING_SLOPE * normals[:, None]
    return cast_fans(tracer, surface.points[rows], directions)
