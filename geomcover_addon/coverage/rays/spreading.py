"""Casts rays with the whole crew. The results are those of one process."""

from collections.abc import Generator, Sequence

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, Progress
from ...model.matrix import Column
from ...model.results import ExactRays
from ...model.sensor import Sensor
from ...workers.batch import Batch, Finished
from ...workers.crew import crew_at_hand, streamed
from .engine import RayEngine

_LEAST_RAYS = 8000  # for each process; fewer take no longer than to hand them over


def cast_columns(
    rays: RayEngine, sensors: Sequence[Sensor]
) -> Generator[Column | Progress, None, None]:
    """Each sensor's column in order, with the progress of the steps between."""
    return streamed(_column, rays, sensors)


def cast_levels(rays: ExactRays, sensor: Sensor, rows: Array) -> Array:
    """(m,) what the sensor gives these samples, in one step. Workers that run cast a share each."""
    useful_shares = len(rows) * len(sensor.eyes) // _LEAST_RAYS
    if useful_shares < 2:
        return rays.levels(sensor, rows)
    with crew_at_hand() as crew:
        shares = np.array_split(rows, min(useful_shares, crew.cores.worker_count + 1))
        steps = crew.cores.finished(Batch(_levels, rays, [(sensor, share) for share in shares]))
        levels = {step.number: step.result for step in steps if isinstance(step, Finished)}
    return np.concatenate([levels[number] for number in range(len(shares))])


def _column(rays: RayEngine, sensor: Sensor) -> Job[Column]:
    return rays.column(sensor, Progress("", detail=sensor.name))


def _levels(rays: ExactRays, share: tuple[Sensor, Array]) -> Job[Array]:
    yield Progress("")
    return rays.levels(*share)
