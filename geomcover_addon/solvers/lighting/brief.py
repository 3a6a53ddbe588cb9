"""All that one room asks of its light, judged on readings that add up lamp by lamp."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...model.snapshot import LuxLimits
from ...sensors.photometry.ugr import rating

_ROUNDING = 1e-6  # readings are summed in another order than the verdict's
_AMPLE, _WASTE = 1.3, 0.4  # light beyond this many averages is wasted, and weighs so much


@dataclass(frozen=True)
class Brief:
    """The readings are lux at some samples, then a glare sum and a background for each view."""

    need: Array  # (m,) 0 where a sample has no requirement of its own
    areas: Array
    on_grid: Array
    goal: float
    limits: LuxLimits
    max_glare: float
    views: int

    def shortfall(self, low: Array, high: Array) -> float:
        """The least that readings between these two can miss it by, as a share. 0 is a pass.

        With the two swapped, it is at least the most.
        """
        return float(self._misses(low, high).max())

    def demerit(self, low: Array, high: Array) -> float:
        """As `shortfall`, but to rank what fails: every miss counts, and so does wasted light."""
        demerit, weights = float(self._misses(low, high).sum()), self.areas * self.on_grid
        if demerit and self.limits.average:
            excess = weights @ low[: len(weights)] / weights.sum() / self.limits.average - _AMPLE
            demerit += _WASTE * max(float(excess), 0.0)
        return demerit

    def _misses(self, low: Array, high: Array) -> Array:
        count, limits, misses = len(self.need), self.limits, [-1.0]
        dim, bright, weights = low[:count], high[:count], self.areas * self.on_grid
        if limits.most:
            misses.append(dim.max() / limits.most - 1)
        if limits.average:
            misses.append(1 - weights @ bright / weights.sum() / limits.average)
        if limits.uniformity:
            average = max(weights @ dim / weights.sum(), 1e-9)
            misses.append(1 - bright[self.on_grid].min() / average / limits.uniformity)
        if len(asked := np.flatnonzero(self.need)):
            shares = bright[asked] / self.need[asked]
            order = np.argsort(shares)
            lost = np.cumsum(self.areas[asked[order]])
            first = np.searchsorted(lost, lost[-1] * (1 - self.goal / 100), side="right")
            misses.append(1 - shares[order[min(first, len(order) - 1)]])
        if self.views:
            worst = rating(low[count : count + self.views], high[count + self.views :]).max()
            misses.append(worst / self.max_glare - 1)
        return np.maximum(np.add(misses, _ROUNDING), 0)
