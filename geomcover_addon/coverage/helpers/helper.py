"""What a helper does: columns for as long as any are left, and then the rays that it is given."""

import json
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from ...sensors.base import Sensor
from ..rays import RayEngine
from .columns import Engine, numbered
from .desk import Desk


def serve(
    engine_of: Callable[[RayEngine, Sequence[Sensor]], Engine] = lambda rays, _: rays,
) -> None:
    """It ends when the run's process kills it, or has itself ended."""
    parent, messages = os.getppid(), map(json.loads, sys.stdin)
    desk = Desk(Path(next(messages)))
    site, sensors, first = desk.read("site")
    rays = RayEngine(*site)
    _measure(desk, engine_of(rays, sensors), sensors, first, parent)
    for task, number, rows in map(desk.take, messages):
        if desk.claim(task):
            desk.put(task, rays.levels(sensors[number], rows))


def _measure(
    desk: Desk, engine: Engine, sensors: Sequence[Sensor], first: int, parent: int
) -> None:
    left = (index for index in range(first, len(sensors)) if os.getppid() == parent)
    claimed = (index for index in left if desk.claim(f"column-{index}"))
    for index, column in numbered(engine, sensors, claimed):
        if column is not None:
            desk.put(f"column-{index}", (engine.driver, column))
