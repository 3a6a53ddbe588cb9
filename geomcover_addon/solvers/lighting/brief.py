"""All that one room asks of its light, judged on readings that add up lamp by lamp."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from ...model.lighting.calculation_surfaces import CalculationSurface, minimum_of
from ...model.snapshot import LuxLimits, Target
from ...sensors.photometry.ugr import rating

_ROUNDING = 1e-6  # readings are summed in another order than the verdict's
_LEAST_AVERAGE = 1e-9  # lux, so that a dark room has a uniformity
# Light beyond this many times the average that is asked for is wasted, and weighs so much.
_AMPLE_AVERAGE = 1.3
_WASTE_WEIGHT = 0.4
_DEMERIT_PER_MISS = 0.05  # however near, so that what can be met is
_WEIGHT_BESIDE_LUX = 0.25  # of glare and the calculation surfaces, while the lux is missed too


class Attainment(IntEnum):
    """How much of a brief some light meets. Less is better."""

    ALL = 0
    LUX = 1  # the levels and the uniformity on the working planes, but not all the rest
    LESS = 2


class Standing(NamedTuple):
    """Of two, the better one sorts first."""

    attainment: Attainment
    demerit: float  # every miss adds to it, and so does wasted light. 0 is a pass


@dataclass(frozen=True)
class Brief:
    """A room's requirements, to hold readings against.

    Readings are one array: the lux at each of m points, a glare sum for each view, a background
    luminance for each view, and then the readings for each of the `others`.
    """

    need: Array  # (m,) 0 where a point has no requirement of its own
    areas: Array  # (m,)
    on_grid: Array  # (m,) bool: those that the average and the uniformity go by
    goal: float  # percent of the area with a need that must get it
    limits: LuxLimits
    max_glare: float
    view_count: int  # how many the glare is rated for
    highest: Array | None = None  # (m,) the most lux at each point, if a reference limits it
    may_dim: bool = False  # upper limits and glare then need only hold at the least level that does
    is_working_plane: bool = True  # and not a wall or another calculation surface
    darkest_left_out: float = 0.0  # the share of the points that the uniformity leaves out
    part_shares: Array | None = None  # (k, m) weights for parts that each need the average
    others: tuple["Brief", ...] = ()  # for its task areas and calculation surfaces

    @staticmethod
    def for_surface(surface: CalculationSurface, target: Target) -> "Brief":
        return Brief(
            need=np.zeros(len(surface)),
            areas=surface.areas,
            on_grid=np.ones(len(surface), bool),
            goal=100,
            limits=target.limits_on(surface.type),
            max_glare=0,
            view_count=0,
            is_working_plane=False,
            darkest_left_out=surface.type.darkest_left_out,
            part_shares=surface.shares(each_wall=target.each_wall),
        )

    @cached_property
    def size(self) -> int:
        """How many readings it takes."""
        return self.own_size + sum(other.size for other in self.others)

    @cached_property
    def asks_more_than_lux(self) -> bool:
        return any(part.view_count or not part.is_working_plane for part in (self, *self.others))

    @cached_property
    def lux_alone(self) -> "Brief":
        """What comes first where not all can be met. It takes the same readings."""
        return replace(
            self,
            limits=self.limits if self.is_working_plane else LuxLimits(),
            max_glare=0,
            others=tuple(other.lux_alone for other in self.others),
        )

    @cached_property
    def highest_average(self) -> float:
        """That it asks for anywhere."""
        return max(part.limits.average for part in (self, *self.others))

    def shortfall(self, low: Array, high: Array) -> float:
        """The least that readings between these two can miss it by, as a share. 0 is a pass.

        With the two swapped, it is at least the most.
        """
        return float(self.misses(low, high).max())

    def standing(self, low: Array, high: Array) -> Standing:
        """The best that readings between these two can get."""
        demerit = _summed(self.misses(low, high))
        if not demerit:
            return Standing(Attainment.ALL, 0.0)
        waste = 0.0
        if self.highest_average:
            times_asked = self._grid_average(low[: len(self.need)]) / self.highest_average
            waste = _WASTE_WEIGHT * max(float(times_asked) - _AMPLE_AVERAGE, 0.0)
        for_lux = _summed(self.lux_alone.misses(low, high))
        if not for_lux:
            return Standing(Attainment.LUX, demerit + waste)
        return Standing(Attainment.LESS, for_lux + _WEIGHT_BESIDE_LUX * (demerit - for_lux) + waste)

    def misses(self, low: Array, high: Array) -> Array:
        """The share by which each requirement is missed, on whichever reading suits it best."""
        level = 1.0
        if self.may_dim and 1 < (times := self.times_enough(high)) < np.inf:
            level = 1 / times
        misses = [-1.0]  # a pass, for a room that asks for nothing
        for part, own in self._parts:
            misses += part.own_misses(low[own], high[own], level)
        return np.maximum(np.add(misses, _ROUNDING), 0)

    def dimmed(self, readings: Array, level: float) -> Array:
        """The readings from the same lamps at this level. Glare sums go with its square."""
        return readings * np.where(self._is_glare_sum, level**2, level)

    @cached_property
    def _is_glare_sum(self) -> Array:
        is_sum = np.zeros(self.size, bool)
        for part, own in self._parts:
            is_sum[own][len(part.need) : len(part.need) + part.view_count] = True
        return is_sum

    @cached_property
    def _parts(self) -> list[tuple["Brief", slice]]:
        """Itself and the `others`, each with its own part of the readings."""
        parts = []
        start = 0
        for part in (self, *self.others):
            parts.append((part, slice(start, start + part.own_size)))
            start += part.own_size
        return parts

    @cached_property
    def stays_close_to_a_reference(self) -> bool:
        return any(part.highest is not None for part in (self, *self.others))

    def times_enough(self, readings: Array) -> float:
        """How many times the readings give all the lux that it asks for."""
        return min(part.own_times_enough(readings[own]) for part, own in self._parts)

    def share_of_own_average(self, readings: Array) -> float:
        """Of the average that it asks for itself. Infinite if it asks for none."""
        if not self.limits.average:
            return np.inf
        return self._grid_average(readings[: len(self.need)]) / self.limits.average

    def own_times_enough(self, readings: Array) -> float:
        """The same without the `others`."""
        lux = readings[: len(self.need)]
        times = np.inf
        if self.limits.average:
            times = self._least_average(lux) / self.limits.average
        if self.need.any():
            times = min(times, self._share_of_need_at_goal(lux))
        return times

    def own_misses(self, low: Array, high: Array, level: float) -> list[float]:
        """As `misses`, without the `others`, and negative for what is met.

        What less light mends is judged with the lamps dimmed to the `level`.
        """
        limits = self.limits
        point_count = len(self.need)
        low_lux = low[:point_count]
        high_lux = high[:point_count]
        misses = []
        if limits.most:
            misses.append(level * low_lux.max() / limits.most - 1)
        if self.highest is not None:
            misses.append(level * (low_lux / self.highest).max() - 1)
        if limits.average:
            misses.append(1 - self._least_average(high_lux) / limits.average)
        if limits.uniformity:
            average = max(self._grid_average(low_lux), _LEAST_AVERAGE)
            uniformity = minimum_of(high_lux[self.on_grid], self.darkest_left_out) / average
            misses.append(1 - uniformity / limits.uniformity)
        if self.need.any():
            misses.append(1 - self._share_of_need_at_goal(high_lux))
        if self.view_count and self.max_glare:
            glare_sums = low[point_count : point_count + self.view_count]
            backgrounds = high[point_count + self.view_count :]
            misses.append(rating(level * glare_sums, backgrounds).max() / self.max_glare - 1)
        return misses

    def _share_of_need_at_goal(self, lux: Array) -> float:
        """The least share of its need that a sample gets, after the worst that may be lost."""
        asked = np.flatnonzero(self.need)
        shares = lux[asked] / self.need[asked]
        worst_first = np.argsort(shares)
        area_so_far = np.cumsum(self.areas[asked[worst_first]])
        allowed_loss = area_so_far[-1] * (1 - self.goal / 100)
        first_kept = np.searchsorted(area_so_far, allowed_loss, side="right")
        return shares[worst_first[min(first_kept, len(asked) - 1)]]

    def _least_average(self, lux: Array) -> float:
        if self.part_shares is None:
            return self._grid_average(lux)
        return (self.part_shares @ lux).min()

    def _grid_average(self, lux: Array) -> float:
        return self._grid_areas @ lux / self._grid_areas.sum()

    @property
    def own_size(self) -> int:
        return len(self.need) + 2 * self.view_count

    @cached_property
    def _grid_areas(self) -> Array:
        return np.where(self.on_grid, self.areas, 0)


def _summed(misses: Array) -> float:
    return float(misses.sum() + _DEMERIT_PER_MISS * np.count_nonzero(misses))
