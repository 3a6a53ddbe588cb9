"""Shares out a batch of exact rays among the helpers that are there."""

import time
from contextlib import suppress
from itertools import count

import numpy as np

from ... import jobs
from ...arrays import Array
from ...children import Child
from ...sensors.base import Sensor
from ..rays import RayEngine
from .crew import Crew, tell
from .desk import Desk

_LEAST_RAYS = 4000  # for each process; fewer take no longer than to hand them over
_PATIENCE = 2  # times as long as this process took for its own part
_tasks = count()


def shared_levels(crew: Crew, rays: RayEngine, sensor: Sensor, rows: Array) -> Array:
    """As `RayEngine.levels`. What a helper does not deliver soon is cast here."""
    desk, room = crew.desk, len(rows) * len(sensor.eyes) // _LEAST_RAYS - 1
    if room < 1 or desk is None or id(sensor) not in crew.numbers:
        return rays.levels(sensor, rows)
    # One that has not read its last order is busy or stuck.
    helpers = [child for child in crew.living() if not desk.holds(_order_for(child))][:room]
    own, *others = np.array_split(rows, len(helpers) + 1)
    tasks = [f"rays-{next(_tasks)}" for _ in helpers]
    for helper, task, part in zip(helpers, tasks, others, strict=True):
        with suppress(OSError):
            desk.put(_order_for(helper), (task, crew.numbers[id(sensor)], part))
            tell(helper, _order_for(helper))
    start = jobs.now()
    levels = [rays.levels(sensor, own)]
    deadline = jobs.now() + _PATIENCE * (jobs.now() - start)
    for task, part in zip(tasks, others, strict=True):
        delivered = _awaited(desk, task, deadline)
        levels.append(rays.levels(sensor, part) if delivered is None else delivered)
    return np.concatenate(levels)


def _order_for(helper: Child) -> str:
    return f"order-{helper.pid}"


def _awaited(desk: Desk, task: str, deadline: float) -> Array | None:
    if desk.claim(task):
        return None
    while (levels := desk.take(task)) is None and jobs.now() < deadline:
        time.sleep(0.0001)
    return levels
