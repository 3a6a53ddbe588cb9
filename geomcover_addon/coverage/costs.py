"""What casting and drawing cost, for choosing between them.

Whether drawing is tried at all goes by counted work, in rays, so that most runs never depend on a
clock. The fixed costs below are the processor's, and so keep their ratio to a ray on any machine.
"""

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array
from ..common.jobs import now
from ..model.matrix import BLOCK
from ..model.samples import Samples
from ..model.sensor import Sensor
from .places import places_of
from .rays.engine import RayEngine
from .views import reachable_blocks

# Before the first view, in rays: the probe, the context and the shaders, and then the uploads.
_RAYS_TO_OPEN = 8e6
_RAYS_TO_UPLOAD_A_SAMPLE = 2
_RAYS_TO_UPLOAD_A_TRIANGLE = 10
_RAYS_TO_ASK_FOR_A_VIEW = 12_000  # to plan it and hand it over, even if drawing took no time
_REPAYMENT = 1.5  # times the cost of opening, that an instant GPU would have to save

_TIMED_RAYS = 1 << 16  # for one sensor, in runs of neighbours, which are quicker than strangers
_RUN = 256


def places_worth_a_trial(
    rays: RayEngine, sensors: Sequence[Sensor], speed_up: float
) -> list[Array]:
    """The places that a GPU could measure sooner, the costliest first, as their sensors' numbers.

    There are none unless together they could repay opening it. The crew casts `speed_up` times as
    quickly as one process.
    """
    samples = rays.samples
    places = places_of(sensors)
    savings = np.array([_most_saved(samples, sensors, place, speed_up) for place in places])
    opening = _RAYS_TO_OPEN + _RAYS_TO_UPLOAD_A_TRIANGLE * len(rays.triangles)
    opening += _RAYS_TO_UPLOAD_A_SAMPLE * len(samples) * len(samples.layers)
    if savings[savings > 0].sum() < _REPAYMENT * opening:
        return []
    costliest_first = np.argsort(-savings, kind="stable")
    return [np.array(places[number]) for number in costliest_first if savings[number] > 0]


def seconds_to_cast(rays: RayEngine, sensor: Sensor, rows: Array) -> float:
    """How long one process takes for the sensor's rays to these samples, by timing some of them."""
    stride = max(1, len(rows) * len(sensor.eyes) // _TIMED_RAYS)
    whole_runs = rows[: len(rows) // _RUN * _RUN].reshape(-1, _RUN)
    timed_rows = whole_runs[::stride].reshape(-1) if len(whole_runs) else rows
    started = now()
    rays.levels(sensor, timed_rows)
    return (now() - started) * len(rows) / max(len(timed_rows), 1)


def _most_saved(
    samples: Samples, sensors: Sequence[Sensor], place: list[int], speed_up: float
) -> float:
    """The rays that a GPU would save at a place, if its drawing took no time."""
    ray_count = sum(_rays_in_reach(samples, sensors[number]) for number in place)
    view_count = len(sensors[place[0]].eyes)  # at the least, as the others may share them
    return (ray_count / speed_up - _RAYS_TO_ASK_FOR_A_VIEW * view_count) * len(samples.layers)


def _rays_in_reach(samples: Samples, sensor: Sensor) -> int:
    """At most so many rays measure the sensor on one layer."""
    if sensor.pieces is not None:
        starts = samples.pieces.starts
        return len(sensor.eyes) * int((starts[sensor.pieces + 1] - starts[sensor.pieces]).sum())
    if not sensor.eyes:
        return 0
    return len(sensor.eyes) * BLOCK * len(reachable_blocks(sensor.eyes[0], samples.blocks))
