"""Which samples are built over: inside a solid, under a wall or under furniture.

Only the geometry decides. A doubtful sample stays open, so that it is asked for.
"""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, dot, grouped, lengths, spans
from ..common.errors import quoted
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note
from ..coverage.rays.tracer import Tracer
from ..model.elements import Use
from ..model.samples import FLOOR_COSINE, Samples
from ..model.snapshot import Snapshot
from .shells import Shells

# Metres above the floor. What is known to be furniture covers the floor up to the greater height.
_LOW, _LOW_FURNITURE, _TOUCHING = 1.2, 2.1, 0.1
_LOW_SHARE = 0.6  # of the target's usual headroom, so that a low ceiling is not taken for a table
_THICKEST_WALL = 0.55
_AROUND, _MOST = 6, 4  # rays around a sample, and how many of them make a majority
_RISE = 0.08  # their slope, which lifts them off the surface
# A solid is seen about as often from outside as from inside. The shell of a room is not.
_SOLID_RATIO = 0.35
_ROWS_PER_STEP = 1 << 15
_STAGE = Progress("Finding the open area")


@dataclass(frozen=True)
class Sites:
    """The places to judge."""

    points: Array  # (n, 3) just off the surface
    normals: Array  # (n, 3) zero on a curve, which is never built over
    areas: Array
    is_floor: Array  # (n,)


def find_built_over(
    snapshot: Snapshot, samples: Samples, tracer: Tracer
) -> Job[tuple[Array, Array]]:
    """(n,) whether each sample is, and the triangle over it. `tracer` holds `snapshot.matter`."""
    count, parts = len(snapshot.targets), snapshot.parts
    sloped = np.bincount(samples.target, samples.normals[:, 2] < FLOOR_COSINE - 1e-6, count)
    floors = (sloped == 0) & ~np.array([target.is_curve for target in snapshot.targets])
    sites = Sites(samples.ray_origins, samples.normals, samples.areas, floors[samples.target])
    headroom, overhead, backs = yield from _ahead(tracer, sites)

    low = np.zeros(len(samples), bool)
    rows_of = grouped(samples.target, count)
    for index in np.flatnonzero(floors):
        if len(rows := rows_of[index]):
            heights = headroom[rows] + snapshot.targets[index].offset
            usual = np.percentile(np.minimum(heights, 1e9), 90)
            low[rows] = heights < np.clip(_LOW_SHARE * usual, _TOUCHING, _LOW)
            is_furniture = parts.uses[parts.of(overhead[rows])] == Use.FURNITURE
            low[rows] |= is_furniture & (heights < _LOW_FURNITURE)
    # Indoors every floor has something overhead. On an object, only a back face is suspect.
    suspect = np.isfinite(headroom) & ~low & (sites.is_floor | backs)
    owners = parts.of(np.arange(len(snapshot.triangles)))
    built_over = low | (yield from inside_solids(tracer, snapshot.matter, owners, sites, suspect))
    return built_over, overhead


def inside_solids(
    tracer: Tracer, triangles: Array, owners: Array, sites: Sites, suspect: Array
) -> Job[Array]:
    """(n,) which of the suspect sites are. `owners` is each triangle's part."""
    rows, inside = np.flatnonzero(suspect), np.zeros(len(suspect), bool)
    found = [(rows[:0], rows[:0], np.zeros((0, _AROUND), int), *np.zeros((2, 0, _AROUND), bool))]
    for part in spans(len(rows), _ROWS_PER_STEP):
        distances, hit, backs = _around(tracer, sites, rows[part])
        narrow = distances + np.roll(distances, _AROUND // 2, axis=1) < _THICKEST_WALL
        narrow &= sites.is_floor[rows[part], None]
        lids = _backs_overhead(tracer, sites, rows[part])
        kept = (backs.sum(axis=1) >= _MOST) | narrow.any(axis=1) | (lids >= 0)
        kept &= (hit >= 0).all(axis=1)
        found.append(tuple(values[kept] for values in (rows[part], lids, hit, backs, narrow)))
        yield _STAGE
    rows, lids, hit, backs, narrow = map(np.concatenate, zip(*found, strict=True))
    if not len(rows):
        return inside
    shells = Shells.of(triangles, owners)
    yield _STAGE
    struck, is_solid = shells.of_triangle[hit], _solid(tracer, sites, shells)
    by_normals = (backs & is_solid[struck]).sum(axis=1) >= _MOST
    # Where normals cannot be trusted: shut in by one shell, whose two sides are close together.
    agreeing = (struck[:, :, None] == struck[:, None]).sum(axis=2) >= _MOST
    walled = narrow & agreeing & ~shells.faces_out[struck]
    walled &= struck == np.roll(struck, _AROUND // 2, axis=1)
    inside[rows] = by_normals | walled.any(axis=1)
    # Where solids touch, a ray may hit either one. A solid's top and any of its sides then decide.
    undecided = ~inside[rows] & (lids >= 0) & is_solid[shells.of_triangle[lids]]
    rows, own = rows[undecided], shells.of_triangle[lids[undecided]]
    for part in spans(len(rows), _ROWS_PER_STEP // 2):
        _, hit, backs = _around(tracer, sites, rows[part], 2 * _AROUND)
        inside[rows[part]] = (backs & (shells.of_triangle[hit] == own[part, None])).any(axis=1)
        yield _STAGE
    return inside


def _backs_overhead(tracer: Tracer, sites: Sites, rows: Array) -> Array:
    """(m,) the triangle along each normal if its back is hit, or else -1."""
    _, hit, normals = tracer.hits(sites.points[rows], sites.normals[rows])
    return np.where(dot(normals, sites.normals[rows]) > 0, hit, -1)


def _solid(tracer: Tracer, sites: Sites, shells: Shells) -> Array:
    """(shells,) which face out, and do not hold most of what looks at them, as a room does."""
    rows = np.flatnonzero(sites.normals.any(axis=1))
    rows = rows[:: len(rows) // _ROWS_PER_STEP + 1]
    _, hit, backs = _around(tracer, sites, rows)
    weights, count = sites.areas[rows, None] * (hit >= 0), len(shells.faces_out)
    outside, inside = (
        np.bincount(shells.of_triangle[hit].ravel(), (weights * side).ravel(), count)
        for side in (~backs, backs)
    )
    return shells.faces_out & (outside >= _SOLID_RATIO * inside)


def _ahead(tracer: Tracer, sites: Sites) -> Job[tuple[Array, Array, Array]]:
    """Along each normal: the distance, the triangle, and whether its back is hit."""
    count = len(sites.points)
    distances, hit = np.full(count, np.inf, np.float32), np.full(count, -1, np.int32)
    backs = np.zeros(count, bool)
    for part in spans(count, 4 * _ROWS_PER_STEP):
        rows = part.start + np.flatnonzero(sites.normals[part].any(axis=1))
        # The plain test is quicker, and on an object most normals meet nothing.
        rows = rows[
            tracer.blocked(sites.points[rows], sites.normals[rows], np.full(len(rows), np.inf))
        ]
        distances[rows], hit[rows], normals = tracer.hits(sites.points[rows], sites.normals[rows])
        backs[rows] = dot(normals, sites.normals[rows]) > 0
        yield _STAGE
    return distances, hit, backs


def _around(
    tracer: Tracer, sites: Sites, rows: Array, count: int = _AROUND
) -> tuple[Array, Array, Array]:
    """(m, rays) of the same, in a ring just over the surface. The second half looks back."""
    ways = (ring(sites.normals[rows], count) + _RISE * sites.normals[rows, None]).reshape(-1, 3)
    distances, hit, normals = tracer.hits(np.repeat(sites.points[rows], count, axis=0), ways)
    backs = dot(normals, ways) > 0
    return distances.reshape(-1, count), hit.reshape(-1, count), backs.reshape(-1, count)


def ring(normals: Array, count: int) -> Array:
    """(m, count, 3) unit directions at even steps in the planes of (m, 3) normals."""
    across = np.cross(normals, np.eye(3, dtype=np.float32)[np.abs(normals).argmin(axis=1)])
    across /= lengths(across)[:, None]
    turns = (np.arange(count, dtype=np.float32) * 2 * np.pi / count)[:, None]
    return np.cos(turns) * across[:, None] + np.sin(turns) * np.cross(normals, across)[:, None]


def built_over_notes(
    snapshot: Snapshot, samples: Samples, required: Array, built_over: Array, overhead: Array
) -> list[Note]:
    """A verdict on the rest of a target means little if most of it is built over."""
    targets, covers, rows_of = [], [], grouped(samples.target, len(snapshot.targets))
    for target, rows in zip(snapshot.targets, rows_of, strict=True):
        rows = rows[required[rows] > 0]
        lost = rows[built_over[rows]]
        if samples.areas[lost].sum() > samples.areas[rows].sum() / 2:
            targets.append(target.name)
            cover = np.bincount(snapshot.parts.of(overhead[lost]), samples.areas[lost]).argmax()
            covers.append(snapshot.parts.names[cover])
    message = (
        f"Over half of {quoted(targets)} is built over, mostly by {quoted(covers)}, and is not "
        "asked for. If that is a floor finish, make it the target."
    )
    return [Note(Code.MOSTLY_BUILT_OVER, message, (*targets, *covers))] if targets else []
