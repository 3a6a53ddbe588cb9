"""Tells the tops of walls and furniture from the floor, where all are one mesh."""

import numpy as np

from ..common.arrays import Array, area_vectors, lengths, spans
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note, Remark
from ..coverage.rays.tracer import Tracer
from ..model.samples import FLOOR_COSINE, Samples
from ..model.snapshot import Snapshot, Target
from . import dimensions
from .probing import DOWN, UP, distances_down, level_ring, opposites

_DIRECTIONS = 24  # in which a sample's surroundings are probed. Each costs a ray
_MOST_GOING_ON = 2  # of those directions. A counter goes on in two, and a platform in more
_SAMPLES_PER_STEP = 1 << 14
_LEFT_OUT = Remark(
    Code.TOPS_LEFT_OUT,
    "{area:.1f} m² of {names} is the top of walls or furniture, and is not asked for. To cover "
    "it, mark its faces.",
)


def find_tops(snapshot: Snapshot, samples: Samples) -> Job[Array]:
    """(n,) which samples are on top of a wall or of furniture, in targets that ask for floors."""
    is_top = np.zeros(len(samples), bool)
    for index, target in enumerate(snapshot.targets):
        if not target.floors_only or target.is_curve:
            continue
        rows = np.flatnonzero(samples.target == index)
        feet = samples.points[rows] - target.offset * samples.normals[rows]
        if not len(rows) or np.ptp(feet[:, 2]) < dimensions.HIGHEST_STEP:
            continue
        floors = Tracer(_level_faces(snapshot, samples, target))
        for span in spans(len(rows), _SAMPLES_PER_STEP):
            is_on_a_wall = _is_on_a_wall(floors, feet[span])
            is_top[rows[span]] = is_on_a_wall | _is_on_furniture(floors, feet[span])
            yield Progress("Finding the open area")
    return is_top


def top_notes(snapshot: Snapshot, samples: Samples, is_top: Array) -> list[Note]:
    names = (snapshot.targets[index].name for index in np.unique(samples.target[is_top]))
    return _LEFT_OUT.on(names, area=samples.areas[is_top].sum())


def _level_faces(snapshot: Snapshot, samples: Samples, target: Target) -> Array:
    """(t, 3, 3) the target's triangles that are level and have samples."""
    triangles = snapshot.triangles[target.triangles]
    vectors = area_vectors(triangles)
    is_level = np.abs(vectors[:, 2]) >= FLOOR_COSINE * lengths(vectors)
    is_sampled = (samples.representatives[target.triangles] >= 0).any(axis=1)
    return triangles[is_level & is_sampled]


def _is_on_a_wall(floors: Tracer, feet: Array) -> Array:
    """(m,) whether the surface falls away on two opposite sides, and on one of them to a floor."""
    drops = _drops_around(floors, feet, dimensions.WIDEST_WALL_TOP)
    falls_away = drops > dimensions.LEAST_DROP_FROM_WALL_TOP
    return (falls_away & opposites(falls_away) & np.isfinite(drops)).any(axis=1)


def _is_on_furniture(floors: Tracer, feet: Array) -> Array:
    """(m,) whether the surface is a small island, with floor running on under it."""
    to_floor = distances_down(floors, feet + dimensions.HIGHEST_STEP * DOWN)
    is_raised = to_floor < dimensions.TALLEST_FURNITURE - dimensions.HIGHEST_STEP
    drops = _drops_around(floors, feet[is_raised], dimensions.WIDEST_FURNITURE)
    directions_going_on = np.count_nonzero(drops < dimensions.TOP_UNEVENNESS, axis=1)
    is_on_furniture = np.zeros(len(feet), bool)
    is_on_furniture[is_raised] = directions_going_on <= _MOST_GOING_ON
    return is_on_furniture


def _drops_around(floors: Tracer, feet: Array, radius: float) -> Array:
    """(m, directions) how far below each foot the floor is, on a circle around it."""
    circles = feet[:, None] + radius * level_ring(_DIRECTIONS)
    starts = circles + dimensions.TOP_UNEVENNESS * UP
    drops = distances_down(floors, starts.reshape(-1, 3))
    return drops.reshape(-1, _DIRECTIONS) - dimensions.TOP_UNEVENNESS
