"""What a helper does: columns for as long as any are left, and then the rays that it is given."""

import json
import os
import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from ...allocator import reuse_freed_memory
from ...sensors.base import Sensor
from ..rays import RayEngine
from .columns import Engine, numbered
from .desk import Desk


def serve(
    engine_of: Callable[[RayEngine, Sequence[Sensor]], Engine] = lambda rays, _: rays,
) -> None:
    """The run kills it. It only returns if that process was itself killed, and then tidies up."""
    reuse_freed_memory()
    parent, messages = os.getppid(), map(json.loads, sys.stdin)
    if (folder := next(messages, None)) is None:
        return
    desk = Desk(Path(folder))
    site, sensors, first = desk.read("site")
    rays = RayEngine(*site)
    _measure(desk, engine_of(rays, sensors), sensors, first, parent)
    for task, number, rows in map(desk.take, messages):
        if desk.claim(task):
            desk.put(task, rays.levels(sensors[number], rows))
    shutil.rmtree(folder, ignore_errors=True)


def _measure(
    desk: Desk, engine: Engine, sensors: Sequence[Sensor], first: int, parent: int
) -> None:
    left = (index for index in range(first, len(sensors)) if os.getppid() == parent)
    claimed = (index for index in left if desk.claim(f"column-{index}"))
    for index, column in numbered(engine, sensors, claimed):
        if column is not None:
            desk.put(f"column-{index}", (engine.driver, column))
