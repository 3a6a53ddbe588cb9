"""Running totals of a changing choice. A change costs only the blocks that its sensor reaches."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Array, padded
from ...model.matrix import BLOCK
from ..gains import area_credits, block_gains
from ..problem import Problem, Zones


class Tally:
    def __init__(self, problem: Problem, sensors: Iterable[int]) -> None:
        self._problem = problem
        self._weights = problem.weights.reshape(-1, BLOCK)
        # Negative where a row has more than it needs.
        self._missing = (problem.need - problem.totals(sensors)).reshape(-1, BLOCK)
        self._losses = np.einsum("ij,ij->i", self._weights, self._missing > 0)
        self._stale, self._gains = self._losses > 0, np.zeros(problem.sensor_count)

    @property
    def loss(self) -> float:
        return float(self._losses.sum())

    def add(self, sensor: int, sign: int = 1) -> None:
        blocks, levels = self._problem.column(sensor)
        missing = self._missing[blocks]
        (np.subtract if sign > 0 else np.add)(missing, levels, out=missing)
        self._missing[blocks] = missing
        self._stale[blocks] |= (self._losses[blocks] > 0) | (sign < 0)
        self._losses[blocks] = np.einsum("ij,ij->i", self._weights[blocks], missing > 0)

    def gain(self, sensor: int) -> float:
        """The sum of area times min(level, missing), in double precision."""
        blocks, levels = self._problem.column(sensor)
        busy = self._losses[blocks] > 0
        given = np.clip(self._missing[blocks[busy]], 0, levels[busy])
        return float(np.einsum("ij,ij", given, self._weights[blocks[busy]]))

    def gains(self) -> Array:
        """(sensors,) the same for every sensor, in single precision."""
        self._gains += self._gain_changes()
        self._stale[:] = False
        return self._gains

    def credits(self) -> Array:
        """(sensors,) upper bounds on the sum of area times the share of what is missing."""
        return area_credits(self._problem, np.maximum(self._missing.reshape(-1), 0)).sum(axis=0)

    def _gain_changes(self) -> Array:
        stale = np.flatnonzero(self._stale)
        fresh = block_gains(self._problem, stale, self._missing[stale], self._weights[stale])
        changes = (fresh - self._kept[stale]).sum(axis=0)
        self._kept[stale] = fresh
        return changes

    @cached_property
    def _kept(self) -> Any:
        """(blocks, sensors) gains as they were last computed."""
        return np.zeros((len(self._stale), len(self._gains)))


class ZonedTally(Tally):
    """The rows of a zone that meets its goal weigh nothing."""

    def __init__(self, problem: Problem, zones: Zones, sensors: Iterable[int]) -> None:
        super().__init__(problem, sensors)
        self._zones = zones
        self._reweigh()

    @property
    def loss(self) -> float:
        return self._excess

    def add(self, sensor: int, sign: int = 1) -> None:
        super().add(sensor, sign)
        self._reweigh()

    def _reweigh(self) -> None:
        weights = self._problem.weights
        excesses = self._zones.excesses(weights * (self._missing.reshape(-1) > 0))
        failing = padded((excesses > 0)[self._zones.of_row], BLOCK)
        weights = (weights * failing).reshape(-1, BLOCK)
        self._stale |= (weights != self._weights).any(axis=1)
        self._weights, self._excess = weights, float(excesses.sum())
        self._losses = np.einsum("ij,ij->i", weights, self._missing > 0)
