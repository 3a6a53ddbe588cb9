"""All that one room asks of its light, judged on readings that add up lamp by lamp."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array
from ...model.snapshot import LuxLimits
from ...sensors.photometry.ugr import rating

_ROUNDING = 1e-6  # readings are summed in another order than the verdict's
_LEAST_AVERAGE = 1e-9  # lux, so that a dark room has a uniformity
# Light beyond this many times the average that is asked for is wasted, and weighs so much.
_AMPLE_AVERAGE = 1.3
_WASTE_WEIGHT = 0.4


@dataclass(frozen=True)
class Brief:
    """A room's requirements, to hold readings against.

    Readings are one array: the lux at each of m samples, then a glare sum for each view, and then
    a background luminance for each view.
    """

    need: Array  # (m,) 0 where a sample has no requirement of its own
    areas: Array  # (m,)
    on_grid: Array  # (m,) bool: those that the average and the uniformity go by
    goal: float  # percent of the area with a need that must get it
    limits: LuxLimits
    max_glare: float
    view_count: int  # how many the glare is rated for

    def shortfall(self, low: Array, high: Array) -> float:
        """The least that readings between these two can miss it by, as a share. 0 is a pass.

        With the two swapped, it is at least the most.
        """
        return float(self._misses(low, high).max())

    def demerit(self, low: Array, high: Array) -> float:
        """A score to rank readings that fail: every miss adds to it, and so does wasted light.

        It is the least that readings between these two can get. 0 is a pass.
        """
        demerit = float(self._misses(low, high).sum())
        if demerit and self.limits.average:
            average = self._grid_average(low[: len(self.need)])
            waste = average / self.limits.average - _AMPLE_AVERAGE
            demerit += _WASTE_WEIGHT * max(float(waste), 0.0)
        return demerit

    def _misses(self, low: Array, high: Array) -> Array:
        """The share by which each requirement is missed, on whichever reading suits it best."""
        limits = self.limits
        sample_count = len(self.need)
        low_lux = low[:sample_count]
        high_lux = high[:sample_count]
        misses = [-1.0]  # a pass, for a room that asks for nothing
        if limits.most:
            misses.append(low_lux.max() / limits.most - 1)
        if limits.average:
            misses.append(1 - self._grid_average(high_lux) / limits.average)
        if limits.uniformity:
            average = max(self._grid_average(low_lux), _LEAST_AVERAGE)
            uniformity = high_lux[self.on_grid].min() / average
            misses.append(1 - uniformity / limits.uniformity)
        if self.need.any():
            misses.append(1 - self._share_of_need_at_goal(high_lux))
        if self.view_count:
            glare_sums = low[sample_count : sample_count + self.view_count]
            backgrounds = high[sample_count + self.view_count :]
            misses.append(rating(glare_sums, backgrounds).max() / self.max_glare - 1)
        return np.maximum(np.add(misses, _ROUNDING), 0)

    def _share_of_need_at_goal(self, lux: Array) -> float:
        """The least share of its need that a sample gets, after the worst that may be lost."""
        asked = np.flatnonzero(self.need)
        shares = lux[asked] / self.need[asked]
        worst_first = np.argsort(shares)
        area_so_far = np.cumsum(self.areas[asked[worst_first]])
        allowed_loss = area_so_far[-1] * (1 - self.goal / 100)
        first_kept = np.searchsorted(area_so_far, allowed_loss, side="right")
        return shares[worst_first[min(first_kept, len(asked) - 1)]]

    def _grid_average(self, lux: Array) -> float:
        return self._grid_areas @ lux / self._grid_areas.sum()

    @cached_property
    def _grid_areas(self) -> Array:
        return np.where(self.on_grid, self.areas, 0)
