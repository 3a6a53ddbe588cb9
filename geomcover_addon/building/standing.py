"""Where on a floor a person can stand."""

import numpy as np

from ..common.arrays import Array, grouped, spans
from ..common.jobs import Job, Progress
from ..coverage.rays.tracer import Tracer
from ..model.samples import Samples
from ..model.snapshot import AreaType, Snapshot
from ..workers.crew import mapped_here
from . import dimensions
from .probing import DOWN, UP, level_ring

_DIRECTIONS = 12  # with these, the clearance is at most 3.4% less than asked
_SAMPLES_PER_STEP = 1 << 14
# With floor under a smaller share of a room, the model lacks that floor, and shows no void.
_LEAST_FLOORED_SHARE = 0.4


def find_no_standing(
    snapshot: Snapshot, samples: Samples, tracer: Tracer, is_known: Array
) -> Job[Array]:
    """(n,) which samples ask for a person where no one can stand.

    Those that (n,) `is_known` marks are exempt already, and are not tested. `tracer` holds
    `snapshot.matter`.
    """
    no_standing = np.zeros(len(samples), bool)
    if not samples.has_people:
        return no_standing
    is_steep = (samples.normals[:, 2] < dimensions.STEEP_NORMAL_Z) & ~samples.has_no_normal
    no_standing = samples.is_person & (is_steep | _is_over_a_void(snapshot, samples, tracer))
    rows = np.flatnonzero(samples.is_person & ~no_standing & ~is_known)
    steps = [samples.ray_origins[rows[span]] for span in spans(len(rows), _SAMPLES_PER_STEP)]
    if steps:
        has_room = yield from mapped_here(_with_room, tracer, steps, "Finding where one can stand")
        no_standing[rows] = ~np.concatenate(has_room)
    return no_standing


def _with_room(tracer: Tracer, feet: Array) -> Job[Array]:
    yield Progress("")
    return has_room_to_stand(tracer, feet)


def has_room_to_stand(tracer: Tracer, feet: Array) -> Array:
    """(m,) whether there is headroom over each of (m, 3) points, and clearance around it."""
    free = np.arange(len(feet))

    def drop_blocked(start: Array, direction: Array, reach: float) -> None:
        nonlocal free
        starts = feet[free] + start.astype(np.float32)
        directions = np.broadcast_to(direction, starts.shape)
        free = free[~tracer.blocked(starts, directions, np.full(len(free), reach))]

    over_carpets = dimensions.OVER_CARPET_HEIGHT
    drop_blocked(over_carpets * UP, UP, dimensions.STANDING_HEADROOM - over_carpets)
    knee_height = dimensions.STANDING_FEELER_HEIGHTS[0]
    for outwards in level_ring(_DIRECTIONS):
        for height in dimensions.STANDING_FEELER_HEIGHTS:
            drop_blocked(height * UP, outwards, dimensions.STANDING_CLEARANCE)
        # Level rays pass under a table's top, so one more goes up the person's side.
        beside_knee = knee_height * UP + dimensions.STANDING_CLEARANCE * outwards
        drop_blocked(beside_knee, UP, dimensions.SHOULDER_HEIGHT - knee_height)
    has_room = np.zeros(len(feet), bool)
    has_room[free] = True
    return has_room


def _is_over_a_void(snapshot: Snapshot, samples: Samples, tracer: Tracer) -> Array:
    """(n,) which samples of rooms have no floor under them, as in a stairwell."""
    is_over_a_void = np.zeros(len(samples), bool)
    rows_by_target = grouped(samples.target, len(snapshot.targets))
    for target, rows in zip(snapshot.targets, rows_by_target, strict=True):
        if target.area_type is not AreaType.ROOM or not target.has_people or not len(rows):
            continue
        starts = samples.points[rows] + dimensions.UNDERFOOT_START * UP
        reaches = np.full(len(rows), dimensions.UNDERFOOT_REACH)
        has_floor = tracer.blocked(starts, np.broadcast_to(DOWN, starts.shape), reaches)
        if has_floor.mean() >= _LEAST_FLOORED_SHARE:
            is_over_a_void[rows] = ~has_floor
    return is_over_a_void
