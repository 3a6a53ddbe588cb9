"""The reduced problem: distinct rows that can be satisfied, each weighted by its area."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, padded
from ..common.jobs import Job, Progress
from ..model.matrix import BLOCK, Matrix
from .devices.numpy_device import NumpyDevice
from .merge import distinct_rows, is_worth_merging

# Sums of reals differ in their last digits with the order of the terms.
_SUM_SLACK = 1e-9


def need_of(required: Array, binary: bool) -> Array:
    """The total that satisfies each requirement."""
    need = required.astype(np.float64) * (1 - _SUM_SLACK)
    return np.ceil(need) if binary else need


@dataclass(frozen=True)
class Zones:
    """Parts of a problem, such as rooms, that each have a goal of their own.

    A problem with zones counts as its loss what they lose beyond their allowances, so every goal
    is met at a loss of 0. Its levels must be exact, since no row is corrected.
    """

    of_row: Array  # ascending
    allowances: Array  # (zones,) the area that each may leave unsatisfied

    def excesses(self, lost: Array) -> Array:
        """(zones,) from the area that each row loses."""
        losses = np.bincount(self.of_row, lost[: len(self.of_row)], len(self.allowances))
        return np.maximum(losses - self.allowances, 0)


class Problem:
    """Rows lie in `parts`, each padded to whole blocks. A row that does not count needs 0."""

    def __init__(
        self,
        matrix: Matrix,
        row_of: Array,
        need: Array,
        areas: Array,
        device: NumpyDevice,
        zones: Zones | None = None,
    ) -> None:
        """`row_of` gives each sample's row, or -1; `need` is per row, `areas` per sample."""
        self.parts, self.device = [matrix], device
        self.row_of, self.zones = row_of, zones
        self._areas = areas
        size = len(padded(need, BLOCK))
        self.weights = np.bincount(row_of + 1, areas, size + 1)[1:]
        self.need = padded(need, BLOCK) * (self.weights > 0)
        self.area = float(self.weights.sum())
        self._exact_rows: list[Array] = []
        self._homes = np.zeros(0, np.int64)
        self._reach: Array = np.zeros(0)
        self._reach_part: Matrix | None = None

    @property
    def sensor_count(self) -> int:
        return self.parts[0].sensor_count

    @property
    def binary(self) -> bool:
        return self.parts[0].binary

    def loss(self, sensors: Iterable[int]) -> float:
        """What these sensors leave unsatisfied."""
        if self.zones is None:
            return self.device.loss(self, sensors)
        return float(self.zones.excesses(self.weights * (self.totals(sensors) < self.need)).sum())

    def loss_of_samples(self, short: Array) -> float:
        """The same, given which samples are unsatisfied."""
        if self.zones is None:
            return float(self._areas[short].sum())
        lost = np.bincount(self.row_of + 1, self._areas * short, len(self.need) + 1)[1:]
        return float(self.zones.excesses(lost).sum())

    def placed_parts(self) -> Iterator[tuple[Matrix, slice]]:
        """Each part, and the rows that it holds."""
        start = 0
        for part in self.parts:
            stop = start + -(-part.row_count // BLOCK) * BLOCK
            yield part, slice(start, stop)
            start = stop

    @property
    def reach(self) -> Array:
        """(rows,) what all sensors give together."""
        if self._reach_part is not self.parts[-1]:
            known = self._reach[: len(self.parts[0].slots) * BLOCK]
            fresh = self.parts[1:] if len(known) else self.parts
            sums = self._summed(fresh, np.arange(self.sensor_count))
            self._reach, self._reach_part = np.concatenate([known, sums]), self.parts[-1]
        return self._reach

    def column(self, sensor: int) -> tuple[Array, Array]:
        """The blocks that a sensor reaches, and its (m, BLOCK) levels there."""
        columns = [(part.column(sensor), rows) for part, rows in self.placed_parts()]
        if len(columns) == 1:
            return columns[0][0].blocks, columns[0][0].levels()
        blocks = [column.blocks + rows.start // BLOCK for column, rows in columns]
        return np.concatenate(blocks), np.concatenate([column.levels() for column, _ in columns])

    def totals(self, sensors: Iterable[int], factors: Array | None = None) -> Array:
        """(rows,) what the sensors give together, each times its factor."""
        return self._summed(self.parts, np.fromiter(sensors, int), factors)

    def _summed(self, parts: list[Matrix], sensors: Array, factors: Array | None = None) -> Array:
        factors = np.ones(len(sensors)) if factors is None else factors
        sums = [self.device.sums(part, sensors, factors) for part in parts]
        return sums[0] if len(sums) == 1 else np.concatenate(sums)

    def rows(self, indices: Array) -> Array:
        """(m, sensors) levels."""
        if len(self.parts) == 1:
            return self.parts[0].rows(indices)
        masks = [(indices >= rows.start) & (indices < rows.stop) for _, rows in self.placed_parts()]
        found = [
            part.rows(indices[mask] - rows.start)
            for mask, (part, rows) in zip(masks, self.placed_parts(), strict=True)
        ]
        levels = np.empty((len(indices), self.sensor_count), found[0].dtype)
        for mask, rows_found in zip(masks, found, strict=True):
            levels[mask] = rows_found
        return levels

    def home_of(self, rows: Array) -> Array:
        """The row of the first part that each row is, or was split from."""
        _, base = next(self.placed_parts())
        homes, corrected = rows.copy(), rows >= base.stop
        homes[corrected] = self._homes[rows[corrected] - base.stop]
        return homes

    def correct(self, samples: Array, exact: Array) -> None:
        """Give the samples rows of their own, with (m, sensors) exact levels.

        Rows keep their numbers. Levels only ever go down, so earlier bounds and cuts stay valid.
        """
        _, base = next(self.placed_parts())
        used = base.stop + len(self._homes)
        self._homes = np.concatenate([self._homes, self.home_of(self.row_of[samples])])
        need = padded(np.concatenate([self.need[:used], self.need[self.row_of[samples]]]), BLOCK)
        self.row_of[samples] = used + np.arange(len(samples))
        self.weights = np.bincount(self.row_of + 1, self._areas, len(need) + 1)[1:]
        self.need = need * (self.weights > 0)
        self._exact_rows.append(exact)
        self.parts = [self.parts[0], Matrix.from_dense(np.concatenate(self._exact_rows))]


def reduce(
    matrix: Matrix,
    need: Array,
    areas: Array,
    coverable: Array | None,
    device: NumpyDevice,
    zones: Zones | None = None,
) -> Job[Problem]:
    """Merge equal rows and leave out those that nothing can satisfy, or that need nothing."""
    wanted = (need > 0) & (areas > 0)
    if coverable is not None:
        wanted &= coverable
    row_of = np.arange(matrix.row_count, dtype=np.int32)
    if is_worth_merging(matrix):
        kinds = need if zones is None else need + zones.of_row * (need.max() + 1)
        first, row_of = yield from distinct_rows(matrix, kinds)
        kept = np.bincount(row_of, wanted, len(first)) > 0
        row_of = (np.cumsum(kept, dtype=np.int32) - 1)[row_of]
        matrix, need = (yield from matrix.take(first[kept])), need[first[kept]]
        zones = zones and Zones(zones.of_row[first[kept]], zones.allowances)
    if coverable is None and wanted.any():
        yield Progress("Merging equal rows", 1)
        everyone = np.arange(matrix.sensor_count)
        reach = device.sums(matrix, everyone, np.ones(len(everyone)))[: len(need)]
        wanted &= (reach >= need)[row_of]
    return Problem(matrix, np.where(wanted, row_of, np.int32(-1)), need, areas, device, zones)
