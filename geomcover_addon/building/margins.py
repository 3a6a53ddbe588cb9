"""The band along a target's walls that its `margin` leaves out."""

import numpy as np

from ..common.arrays import Array, spans
from ..common.jobs import Job, Progress
from ..coverage.rays.tracer import Tracer
from ..model.elements import Use
from ..model.samples import FLOOR_COSINE, Samples
from ..model.snapshot import Snapshot
from .open_area import ring

_DIRECTIONS = 24  # with these, the band is at most 0.9% narrower than asked
_WALL_HEIGHT = 1.9  # metres: what reaches this high is a wall, unless it is known to be furniture
_STEP = 0.06  # metres that a surface may rise or fall and still go on
_BENDING = 0.3  # the further rise for each metre of margin, where the surface is curved


def find_margins(snapshot: Snapshot, samples: Samples, tracer: Tracer) -> Job[Array]:
    """(n,) which samples are near a wall, or an edge beyond which no target goes on.

    So a room has no band where it opens into the next. `tracer` holds `snapshot.matter`.
    """
    margins = np.array([0 if t.is_curve else t.margin for t in snapshot.targets], np.float32)
    near = np.zeros(len(samples), bool)
    if not margins.any():
        return near
    surfaces = Tracer(
        snapshot.triangles[np.flatnonzero((samples.representatives >= 0).any(axis=1))]
    )
    offsets = np.array([target.offset for target in snapshot.targets], np.float32)
    wanted = np.flatnonzero(margins[samples.target])
    for part in spans(len(wanted), 1 << 12):
        rows = wanted[part]
        normals, widths = samples.normals[rows], margins[samples.target[rows]]
        feet = samples.ray_origins[rows] - offsets[samples.target[rows], None] * normals
        near[rows] = _near_an_edge(surfaces, feet, normals, widths)
        floors = ~near[rows] & (normals[:, 2] >= FLOOR_COSINE)
        near[rows[floors]] = _near_a_wall(snapshot, tracer, feet[floors], widths[floors])
        yield Progress("Finding the margins", part.stop / len(wanted))
    return near


def _near_an_edge(surfaces: Tracer, feet: Array, normals: Array, widths: Array) -> Array:
    rises = _STEP + _BENDING * widths
    starts = (feet + rises[:, None] * normals)[:, None]
    starts = starts + widths[:, None, None] * ring(normals, _DIRECTIONS)
    downs, depths = (np.repeat(values, _DIRECTIONS, axis=0) for values in (-normals, 2 * rises))
    goes_on = surfaces.blocked(starts.reshape(-1, 3), downs, depths)
    return ~goes_on.reshape(-1, _DIRECTIONS).all(axis=1)


def _near_a_wall(snapshot: Snapshot, tracer: Tracer, feet: Array, widths: Array) -> Array:
    ups = np.broadcast_to(np.array([0, 0, 1], np.float32), feet.shape)
    # From above desks and counters, and below a low ceiling.
    ceilings = 1.2 + tracer.distances(feet + 1.2 * ups, ups)
    starts = feet + np.minimum(ceilings - 0.05, _WALL_HEIGHT)[:, None] * ups
    ways = ring(ups, _DIRECTIONS).reshape(-1, 3)
    starts, reaches = (np.repeat(values, _DIRECTIONS, axis=0) for values in (starts, widths))
    walls = tracer.blocked(starts, ways, reaches)
    _, hit, normals = tracer.hits(starts[walls], ways[walls])
    is_furniture = snapshot.parts.uses[snapshot.parts.of(hit)] == Use.FURNITURE
    walls[walls] = ~is_furniture & (np.abs(normals[:, 2]) < 0.3)
    return walls.reshape(-1, _DIRECTIONS).any(axis=1)
