"""Checks with exact rays whatever an answer rests on.

The render passes can miss a thin occluder, but never invent one, so their matrix errs in one
direction only. A bound that holds for it holds for the geometry, and only claims that a sample
is covered need a ray.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, padded, spans
from ..jobs import Job, Progress
from ..matrix import BLOCK, Matrix
from ..sensors.base import Sensor
from .rays import RayEngine

_RAYS_PER_STEP = 1 << 18
_CHECKING = Progress("Checking with exact rays")


class RayReferee:
    def __init__(self, matrix: Matrix, sensors: Sequence[Sensor], rays: RayEngine) -> None:
        self._matrix, self._sensors, self._rays = matrix, sensors, rays
        self._summed: set[int] = set()
        self._totals = np.zeros(matrix.row_count)

    def coverable(self, need: Array) -> Job[Array]:
        """(n,) whether all sensors together meet each need. A sample's rays stop once they do."""
        missing = padded(need.astype(np.float64), BLOCK).reshape(-1, BLOCK)
        largest_first = np.argsort(-np.diff(self._matrix.starts), kind="stable")
        for done, sensor in enumerate(largest_first):
            progress = Progress(_CHECKING.stage, done / len(largest_first))
            rows = self._claimed(sensor, missing > 0)
            for part in spans(len(rows), _RAYS_PER_STEP):
                missing.reshape(-1)[rows[part]] -= self._levels(sensor, rows[part])
                yield progress
        return missing.reshape(-1)[: len(need)] <= 0

    def totals(self, selected: Sequence[int]) -> Job[Array]:
        """(n,) what the sensors truly give together. Only the change since last time is cast."""
        for sensor in sorted(self._summed.symmetric_difference(selected)):
            rows = self._claimed(sensor)
            levels = np.zeros(len(rows))
            for part in spans(len(rows), _RAYS_PER_STEP):
                levels[part] = self._levels(sensor, rows[part])
                yield _CHECKING
            self._totals[rows] += -levels if sensor in self._summed else levels
            self._summed ^= {sensor}
        return self._totals.copy()

    def rows(self, samples: Array) -> Job[Array]:
        """(m, sensors) what each sensor truly gives the given samples."""
        claimed = self._matrix.rows(samples)
        exact = np.zeros(claimed.shape, bool if self._matrix.binary else np.float32)
        for sensor in np.flatnonzero(claimed.any(axis=0)):
            cast = np.flatnonzero(claimed[:, sensor])
            exact[cast, sensor] = self._levels(sensor, samples[cast])
            yield _CHECKING
        return exact

    def _levels(self, sensor: int, rows: Array) -> Array:
        return self._rays.levels(self._sensors[sensor], rows)

    def _claimed(self, sensor: int, among: Array | None = None) -> Array:
        return self._matrix.column(sensor).rows(among)
