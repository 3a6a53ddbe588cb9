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

_PROBES = 256  # samples from anywhere, and up to as many again that the column claims
_TRIES = 2048  # random places in the column, among which those claimed samples are found
# A level is much too high above this many times the truth, plus this share of the highest probe's.
_TOO_HIGH_FACTOR = 1.1
_TOO_HIGH_SLACK = 1e-3
_MOST_TOO_HIGH = 12  # among the claimed samples


class SpotCheck:
    """Checks the columns of one measurement, and remembers which failed."""

    def __init__(self, rays: RayEngine) -> None:
        self._rays = rays
        self._random = np.random.default_rng(0)
        self.failed: list[str] = []  # sensors whose column had to be cast with rays

    def corrected(self, sensor: Sensor, column: Column, progress: Progress) -> Job[Column]:
        """The column itself if it passes, or else one that is cast with rays."""
        if self._passes(sensor, column):
            return column
        self.failed.append(sensor.name)
        return (yield from self._rays.column(sensor, progress))

    def _passes(self, sensor: Sensor, column: Column) -> bool:
        anywhere = self._random.integers(len(self._rays.samples), size=_PROBES)
        probes = np.concatenate([anywhere, self._claimed_samples(column)])
        exact = self._rays.levels(sensor, probes)
        claimed = column.at(probes)
        is_too_low = claimed < exact
        is_too_high = claimed > _TOO_HIGH_FACTOR * exact + _TOO_HIGH_SLACK * claimed.max()
        return not is_too_low.any() and is_too_high[len(anywhere) :].sum() <= _MOST_TOO_HIGH

    def _claimed_samples(self, column: Column) -> Array:
        """Some samples that the column claims. In a building, few random ones would be."""
        place_count = BLOCK * len(column.blocks)
        places = self._random.choice(place_count, min(_TRIES, place_count), replace=False)
        rows = column.blocks[places // BLOCK].astype(np.int64) * BLOCK + places % BLOCK
        return rows[column.at(rows) > 0][:_PROBES]
