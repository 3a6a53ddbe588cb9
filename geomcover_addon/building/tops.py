"""Tells the tops of walls and furniture from the floor, where all are one mesh."""

import numpy as np

from ..common.arrays import Array, area_vectors, lengths, spans
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note, Remark
from ..coverage.rays.tracer import Tracer
from ..model.samples import FLOOR_COSINE, Samples
from ..model.snapshot import Snapshot
from .air import DOWN
from .open_area import ring

# Metres.
_STEP, _LOWEST_STOREY, _WALL_DROP = 0.22, 2.1, 1.5
_WIDEST_WALL, _WIDEST_FURNITURE = 0.4, 2.5
_DIRECTIONS, _MOST_GOING_ON = 24, 2  # a counter goes on in two, and a platform in more
_LEFT_OUT = Remark(
    Code.TOPS_LEFT_OUT,
    "{area:.1f} m² of {names} is the top of walls or furniture, and is not asked for. To cover "
    "it, mark its faces.",
)


def find_tops(snapshot: Snapshot, samples: Samples) -> Job[Array]:
    """(n,) which samples of targets that ask for floors are on one."""
    is_top = np.zeros(len(samples), bool)
    for index, target in enumerate(snapshot.targets):
        if not target.floors_only or target.is_curve:
            continue
        rows = np.flatnonzero(samples.target == index)
        feet = samples.points[rows] - target.offset * samples.normals[rows]
        if not len(rows) or np.ptp(feet[:, 2]) < _STEP:
            continue
        corners = snapshot.triangles[target.triangles]
        vectors = area_vectors(corners)
        is_level = np.abs(vectors[:, 2]) >= FLOOR_COSINE * lengths(vectors)
        is_sampled = (samples.representatives[target.triangles] >= 0).any(axis=1)
        floors = Tracer(corners[is_level & is_sampled])
        for part in spans(len(rows), 1 << 14):
            is_top[rows[part]] = _is_on_a_wall(floors, feet[part])
            is_top[rows[part]] |= _is_on_furniture(floors, feet[part])
            yield Progress("Finding the open area")
    return is_top


def top_notes(snapshot: Snapshot, samples: Samples, is_top: Array) -> list[Note]:
    names = (snapshot.targets[index].name for index in np.unique(samples.target[is_top]))
    return _LEFT_OUT.on(names, area=samples.areas[is_top].sum())


def _is_on_a_wall(floors: Tracer, feet: Array) -> Array:
    """It falls away on two opposite sides, and on one of them to a floor."""
    drops = _drops_around(floors, feet, _WIDEST_WALL)
    falls = (drops > _WALL_DROP) & (np.roll(drops, _DIRECTIONS // 2, axis=1) > _WALL_DROP)
    return (falls & np.isfinite(drops)).any(axis=1)


def _is_on_furniture(floors: Tracer, feet: Array) -> Array:
    """A small island, with floor running on under it."""
    starts = feet + _STEP * DOWN
    is_raised = floors.distances(starts, np.broadcast_to(DOWN, feet.shape)) < _LOWEST_STOREY - _STEP
    goes_on = _drops_around(floors, feet[is_raised], _WIDEST_FURNITURE) < _STEP / 4
    is_raised[is_raised] = goes_on.sum(axis=1) <= _MOST_GOING_ON
    return is_raised


def _drops_around(floors: Tracer, feet: Array, radius: float) -> Array:
    """(m, directions) how far below each place the floor is, at that distance from it."""
    starts = (feet[:, None] + radius * ring(-DOWN[None], _DIRECTIONS) - _STEP / 4 * DOWN).reshape(
        -1, 3
    )
    drops = floors.distances(starts, np.broadcast_to(DOWN, starts.shape))
    return drops.reshape(-1, _DIRECTIONS) - _STEP / 4
