"""Cuts the rows into runs, so that the integer program needs only one loss variable for each."""

import math
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...model.matrix import BLOCK
from ..problem import Zones

# More groups make each round of cuts tighter, and the program larger.
USUAL_GROUP_COUNT = 256
_MOST_SINGLE_ROWS = 2 * USUAL_GROUP_COUNT  # up to here, each row is a group of its own
_GROUPS_PER_ZONE = 128
_MOST_ZONED_GROUPS = 8 * USUAL_GROUP_COUNT  # beside those that the zones' borders add


@dataclass(frozen=True)
class EvenGroups:
    """Runs of one length."""

    count: int
    size: int  # rows in each

    @staticmethod
    def of(row_count: int) -> "EvenGroups":
        size = 1 if row_count <= _MOST_SINGLE_ROWS else math.ceil(row_count / USUAL_GROUP_COUNT)
        if size > BLOCK // 2:  # the device can sum whole blocks
            size = math.ceil(size / BLOCK) * BLOCK
        return EvenGroups(count=math.ceil(row_count / size), size=size)

    def group_of(self, rows: Array) -> Array:
        return rows // self.size


@dataclass(frozen=True)
class ZonedGroups:
    """Runs that are cut at the zones' borders too, so that none spans two zones."""

    of_row: Array  # (rows,)
    is_in_zone: Array  # (zones, groups) bool

    @staticmethod
    def of(zones: Zones) -> "ZonedGroups":
        zone_count = len(zones.allowances)
        row_count = len(zones.of_row)
        size = math.ceil(row_count / min(_GROUPS_PER_ZONE * zone_count, _MOST_ZONED_GROUPS))
        starts_zone = np.diff(zones.of_row, prepend=-1) > 0
        starts_group = starts_zone | (np.arange(row_count) % size == 0)
        zone_of_group = zones.of_row[starts_group]
        return ZonedGroups(
            of_row=np.cumsum(starts_group) - 1,
            is_in_zone=zone_of_group == np.arange(zone_count)[:, None],
        )

    @property
    def count(self) -> int:
        return self.is_in_zone.shape[1]

    def group_of(self, rows: Array) -> Array:
        return self.of_row[rows]
