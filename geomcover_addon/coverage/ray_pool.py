"""Spreads the Rays engine over all cores. Each process claims the next sensor by making a file."""

import os
import pickle
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from .. import jobs
from ..children import python_child
from ..jobs import Job, Progress
from ..matrix import Column
from ..sensors.base import Sensor
from .rays import RayEngine

_LEAST_SECONDS = 1.5  # of work left, for helpers to be worth their start
_MOST_HELPERS = 15
_BYTES_PER_SAMPLE, _BYTES_PER_TRIANGLE = 70, 150  # in each helper
Taker = Callable[[Column], None]


def measure_on_all_cores(
    rays: RayEngine, sensors: list[Sensor], take: Taker, spare_bytes: float, notes: list[str]
) -> Job[None]:
    """Hands `take` the columns in order."""
    site = rays.portable()
    each = 6e7 + _BYTES_PER_SAMPLE * len(rays.samples) + _BYTES_PER_TRIANGLE * len(site[0])
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    helpers, start = int(min(cores - 1, _MOST_HELPERS, spare_bytes / each)), jobs.now()
    with ExitStack() as stack:
        team: _Team | None = None
        for index, sensor in enumerate(sensors):
            progress = Progress("Measuring", index / len(sensors), sensor.name)
            left = (jobs.now() - start) / max(index, 1) * (len(sensors) - index - 1)
            if helpers > 0 and index and left > _LEAST_SECONDS:
                try:
                    team = _Team(stack, site, sensors, index, helpers)
                except OSError as error:
                    notes.append(f"Rays were cast on one core, as no helper started ({error}).")
                helpers = 0
            column = None if team is None else (yield from team.column(index, rays, progress))
            take(column or (yield from rays.column(sensor, progress)))
        if team is not None and team.lost:
            notes.append(
                "A helper process stopped, so its rays were cast again. The result is whole."
            )


class _Team:
    def __init__(
        self, stack: ExitStack, site: object, sensors: list[Sensor], first: int, helpers: int
    ) -> None:
        self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="geomcover-")))
        self._sensors, self._next, self.lost = sensors, first, False
        self._ahead: dict[int, Column] = {}
        with (self._folder / "work").open("wb") as file:
            pickle.dump((site, sensors, first), file, protocol=5)
        log = stack.enter_context((self._folder / "log").open("wb"))
        arguments = [__package__.rpartition(".")[0], str(self._folder)]
        script = Path(__file__).with_name("ray_helper.py")
        self._helpers = [
            stack.enter_context(python_child(script, arguments, log)) for _ in range(helpers)
        ]

    def column(self, index: int, rays: RayEngine, progress: Progress) -> Job[Column | None]:
        """None if a helper died with it. While waiting, this process works on later sensors."""
        path = self._folder / f"{index}.npz"
        while index not in self._ahead:
            self.lost |= any(helper.poll() for helper in self._helpers)
            if path.exists():
                with np.load(path) as stored:
                    self._ahead[index] = Column(stored["blocks"], stored["data"])
                path.unlink()
            elif self._next < len(self._sensors) and not (self.lost and self._next > index):
                mine, self._next = self._next, self._next + 1
                if _claim(self._folder, mine):
                    self._ahead[mine] = yield from rays.column(self._sensors[mine], progress)
            elif self.lost:
                return None
            else:
                time.sleep(0.002)
                yield progress
        return self._ahead.pop(index)


def help_with(folder: Path) -> None:
    parent = os.getppid()
    with (folder / "work").open("rb") as file:
        site, sensors, first = pickle.load(file)
    rays = RayEngine(*site)
    for index in range(first, len(sensors)):
        if os.getppid() == parent and _claim(folder, index):
            column = jobs.run(rays.column(sensors[index], Progress("")))
            np.savez(folder / f"{index}.draft.npz", blocks=column.blocks, data=column.data)
            (folder / f"{index}.draft.npz").replace(folder / f"{index}.npz")


def _claim(folder: Path, index: int) -> bool:
    try:
        (folder / f"{index}.claim").touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
