"""Running totals of a changing choice. A change costs only the blocks that its sensor reaches."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Array, padded
from ...model.matrix import BLOCK
from ..devices.masking import zeroed_unless
from ..gains import block_credits, block_gains
from ..problem import Problem, Zones


class Tally:
    """What each row misses under a choice of sensors, and what each further sensor would gain.

    A sensor's gain is the sum over the open rows of weight times min(level, missing).
    """

    def __init__(self, problem: Problem, sensors: Iterable[int]) -> None:
        self._problem = problem
        self._weights = problem.weights.reshape(-1, BLOCK)
        # Negative where a row has more than it needs.
        self._missing = (problem.need - problem.totals(sensors)).reshape(-1, BLOCK)
        self._start_from(_open_areas(self._weights, self._missing))

    @property
    def loss(self) -> float:
        return float(self._block_losses.sum())

    def add(self, sensor: int) -> None:
        self._change(sensor, is_removal=False)

    def remove(self, sensor: int) -> None:
        self._change(sensor, is_removal=True)

    def exact_gain(self, sensor: int) -> float:
        """One sensor's gain, in double precision."""
        blocks, levels = self._problem.column(sensor)
        has_open_rows = self._block_losses[blocks] > 0
        open_blocks = blocks[has_open_rows]
        useful_levels = np.clip(self._missing[open_blocks], 0, levels[has_open_rows])
        return float(np.einsum("ij,ij", useful_levels, self._weights[open_blocks]))

    def gains(self) -> Array:
        """(sensors,) every sensor's gain, in single precision. Only stale blocks are read."""
        self._gains += self._gain_changes()
        self._is_stale[:] = False
        return self._gains

    def credits(self) -> Array:
        """(sensors,) upper bounds on the sum of weight times min(level / missing, 1)."""
        missing = np.maximum(self._missing.reshape(-1), 0)
        return block_credits(self._problem, missing).sum(axis=0)

    def _start_from(self, block_losses: Array) -> None:
        self._block_losses = block_losses
        self._gains = np.zeros(self._problem.sensor_count)
        self._is_stale = block_losses > 0  # (blocks,) whose part in `_gains` is out of date

    def _change(self, sensor: int, is_removal: bool) -> None:
        blocks, levels = self._problem.column(sensor)
        missing = self._missing[blocks]
        if is_removal:
            missing += levels
        else:
            missing -= levels
        self._missing[blocks] = missing
        self._record(blocks, _open_areas(self._weights[blocks], missing), is_removal)

    def _record(self, blocks: Array, new_losses: Array, is_removal: bool) -> None:
        """Note what a change has done to the blocks that its sensor reaches."""
        if is_removal:
            self._is_stale[blocks] = True
        else:  # a block that was satisfied has no gains before or after
            self._is_stale[blocks] |= self._block_losses[blocks] > 0
        self._block_losses[blocks] = new_losses

    def _gain_changes(self) -> Array:
        """(sensors,) by how much the gains in the stale blocks have changed. Renews the cache."""
        stale = np.flatnonzero(self._is_stale)
        fresh = block_gains(self._problem, stale, self._missing[stale], self._weights[stale])
        changes = (fresh - self._cached_gains[stale]).sum(axis=0)
        self._cached_gains[stale] = fresh
        return changes

    @cached_property
    def _cached_gains(self) -> Any:
        """(blocks, sensors) gains as they were last computed."""
        return np.zeros((len(self._is_stale), len(self._gains)))


class ZonedTally(Tally):
    """A tally in which the rows of a zone that meets its goal weigh nothing."""

    def __init__(self, problem: Problem, zones: Zones, sensors: Iterable[int]) -> None:
        super().__init__(problem, sensors)
        self._zones = zones
        self._reweigh()

    @property
    def loss(self) -> float:
        return self._excess

    def _change(self, sensor: int, is_removal: bool) -> None:
        super()._change(sensor, is_removal)
        self._reweigh()

    def _reweigh(self) -> None:
        areas = self._problem.weights
        is_open = self._missing.reshape(-1) > 0
        excesses = self._zones.excesses(zeroed_unless(areas, is_open))
        self._excess = float(excesses.sum())

        is_in_failing_zone = padded((excesses > 0)[self._zones.of_row], BLOCK)
        weights = zeroed_unless(areas, is_in_failing_zone).reshape(-1, BLOCK)
        self._is_stale |= (weights != self._weights).any(axis=1)
        self._weights = weights
        self._block_losses = _open_areas(weights, self._missing)


def _open_areas(weights: Array, missing: Array) -> Array:
    """(m,) the weight of the open rows in each of m blocks."""
    return np.einsum("ij,ij->i", weights, missing > 0)
