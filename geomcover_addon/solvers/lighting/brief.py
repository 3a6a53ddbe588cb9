"""All that one room asks of its light, judged on readings that add up lamp by lamp."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...model.snapshot import LuxLimits
from ...sensors.photometry.ugr import rating

_ROUNDING = 1e-6  # readings are summed in another order than the verdict's
# What fails anyway should not flood the room: light beyond this many averages adds to its miss.
_AMPLE, _WASTE = 1.3, 0.4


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
        """The least that readings between these two can miss it by, in shares. 0 is a pass.

        With the two swapped, it is at least the most.
        """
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
        miss = float(np.maximum(np.add(misses, _ROUNDING), 0).sum())
        if miss and limits.average:
            excess = weights @ dim / weights.sum() / limits.average - _AMPLE
            miss += _WASTE * max(float(excess), 0.0)
        return miss
