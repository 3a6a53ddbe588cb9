"""Checks each column that the graphics driver gave against a few exact rays.

Proofs rest on no level being too low, so one such sample condemns a column. Levels that are too
high are rare but normal, as an occluder can be thinner than a pixel. Many of them are not.
"""

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, Progress
from ...model.matrix import BLOCK, Column
from ...model.sensor import Sensor
from ..rays.engine import RayEngine
from .engine import is_worth_drawing

_PROBES, _TRIES = 256, 2048
_MOST_TOO_HIGH, _TOO_HIGH = 12, 1.1  # so many of the probes may be this many times the truth


class SpotCheck:
    def __init__(self, rays: RayEngine) -> None:
        self._rays, self._random = rays, np.random.default_rng(0)
        self.failed: list[str] = []  # sensors whose column had to be cast with rays

    def corrected(self, sensor: Sensor, column: Column, progress: Progress) -> Job[Column]:
        if not is_worth_drawing(sensor, self._rays.samples):
            return column  # which is from rays already
        anywhere = self._random.integers(len(self._rays.samples), size=_PROBES)
        probes = np.concatenate([anywhere, self._reached(column)])
        exact, claimed = self._rays.levels(sensor, probes), column.at(probes)
        too_high = (claimed > _TOO_HIGH * exact + 1e-3 * claimed.max())[_PROBES:]
        if not (exact > claimed).any() and too_high.sum() <= _MOST_TOO_HIGH:
            return column
        self.failed.append(sensor.name)
        return (yield from self._rays.column(sensor, progress))

    def _reached(self, column: Column) -> Array:
        """Some samples that the column claims. In a building, few random ones would be."""
        count = min(_TRIES, BLOCK * len(column.blocks))
        places = self._random.choice(BLOCK * len(column.blocks), count, replace=False)
        rows = column.blocks[places // BLOCK].astype(np.int64) * BLOCK + places % BLOCK
        return rows[column.at(rows) > 0][:_PROBES]
