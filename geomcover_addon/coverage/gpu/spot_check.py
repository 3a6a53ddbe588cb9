"""Proofs rest on no level being too low, so a few rays check the graphics driver for that."""

import numpy as np

from ...common.jobs import Job, Progress
from ...model.matrix import Column
from ...model.sensor import Sensor
from ..rays.engine import RayEngine

_PROBES = 256


class SpotCheck:
    def __init__(self, rays: RayEngine) -> None:
        self._rays, self._random = rays, np.random.default_rng(0)
        self.failed: list[str] = []  # sensors whose column had to be cast with rays

    def corrected(self, sensor: Sensor, column: Column, progress: Progress) -> Job[Column]:
        probes = self._random.integers(len(self._rays.samples), size=_PROBES)
        if not (self._rays.levels(sensor, probes) > column.at(probes)).any():
            return column
        self.failed.append(sensor.name)
        return (yield from self._rays.column(sensor, progress))
