"""Proofs rest on no level being too low, so a few rays check the graphics driver for that."""

import numpy as np

from ..jobs import Job, Progress
from ..matrix import Column
from ..sensors.base import Sensor
from .rays import RayEngine

_PROBES = 256


class SpotCheck:
    def __init__(self, rays: RayEngine) -> None:
        self._rays, self._random = rays, np.random.default_rng(0)
        self.distrusted: list[str] = []  # sensors whose column had to be cast with rays

    def mended(self, sensor: Sensor, column: Column, progress: Progress) -> Job[Column]:
        probes = self._random.integers(len(self._rays.samples), size=_PROBES)
        if not (self._rays.levels(sensor, probes) > column.at(probes)).any():
            return column
        self.distrusted.append(sensor.name)
        return (yield from self._rays.column(sensor, progress))
