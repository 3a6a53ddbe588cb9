"""The reduced problem: distinct rows that can be satisfied, each weighted by its area."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, padded
from ..common.jobs import Job, Progress
from ..model.matrix import BLOCK, Matrix, block_count
from .devices.masking import zeroed_unless
from .devices.numpy_device import NumpyDevice
from .merge import distinct_rows, is_worth_merging

# Sums of reals differ in their last digits with the order of the terms.
_SUM_TOLERANCE = 1e-9


def need_of(required: Array, binary: bool) -> Array:
    """The total that satisfies each requirement. It is a whole number if the levels are bits."""
    need = required.astype(np.float64) * (1 - _SUM_TOLERANCE)
    return np.ceil(need) if binary else need


@dataclass(frozen=True)
class Zones:
    """Parts of a problem, such as rooms, that each have a goal of their own.

    A problem with zones counts as its loss what they lose beyond their allowances, so every goal
    is met at a loss of 0. Its levels must be exact, since no row is corrected.
    """

    of_row: Array  # (rows,) ascending
    allowances: Array  # (zones,) the area that each may leave unsatisfied

    def excesses(self, lost_by_row: Array) -> Array:
        """(zones,) the area that each loses beyond its allowance."""
        unpadded = lost_by_row[: len(self.of_row)]
        losses = np.bincount(self.of_row, weights=unpadded, minlength=len(self.allowances))
        return np.maximum(losses - self.allowances, 0)


class Problem:
    """The rows to satisfy, with their needs, their weights and their levels.

    The levels are in `matrices`: first the measured one, and after a call of `correct` a second
    with exact rows. Rows are numbered through both, and each matrix is padded to whole blocks. A
    row that does not count needs 0.
    """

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
        self.matrices = [matrix]
        self.device = device
        self.row_of = row_of
        self.zones = zones
        self._sample_areas = areas
        self._set_rows(need)
        self.area = float(self.weights.sum())

        self._exact_levels: list[Array] = []  # from each call of `correct`
        self._origins = np.zeros(0, np.int64)  # for each exact row, the measured one that it left
        self._most_possible: Array = np.zeros(0)
        self._last_summed: Matrix | None = None

    @property
    def measured(self) -> Matrix:
        """The first matrix, which never changes."""
        return self.matrices[0]

    @property
    def sensor_count(self) -> int:
        return self.measured.sensor_count

    @property
    def binary(self) -> bool:
        return self.measured.binary

    @property
    def correction_count(self) -> int:
        """How often `correct` has been called."""
        return len(self._exact_levels)

    def loss(self, sensors: Iterable[int]) -> float:
        """The area that these sensors leave unsatisfied, or with zones the sum of the excesses."""
        if self.zones is None:
            return self.device.loss(self, sensors)
        is_open = self.totals(sensors) < self.need
        return float(self.zones.excesses(zeroed_unless(self.weights, is_open)).sum())

    def loss_of_samples(self, is_open: Array) -> float:
        """The loss of a layout that leaves the samples of this mask unsatisfied."""
        if self.zones is None:
            return float(self._sample_areas[is_open].sum())
        lost_by_row = self._sum_by_row(np.where(is_open, self._sample_areas, 0), len(self.need))
        return float(self.zones.excesses(lost_by_row).sum())

    def matrices_with_rows(self) -> Iterator[tuple[Matrix, slice]]:
        """Each matrix, and the rows that it holds, padding included."""
        start = 0
        for matrix in self.matrices:
            stop = start + block_count(matrix.row_count) * BLOCK
            yield matrix, slice(start, stop)
            start = stop

    @property
    def most_possible(self) -> Array:
        """(rows,) what all sensors give together. The measured rows are summed only once."""
        if self._last_summed is not self.matrices[-1]:
            known = self._most_possible[: self._first_exact_row]
            unknown = self.matrices[1:] if len(known) else self.matrices
            sums = self._summed(unknown, np.arange(self.sensor_count))
            self._most_possible = np.concatenate([known, sums])
            self._last_summed = self.matrices[-1]
        return self._most_possible

    def column(self, sensor: int) -> tuple[Array, Array]:
        """The blocks that a sensor reaches, and its (m, BLOCK) levels there."""
        if len(self.matrices) == 1:
            column = self.measured.column(sensor)
            return column.blocks, column.levels()
        blocks = []
        levels = []
        for matrix, rows in self.matrices_with_rows():
            column = matrix.column(sensor)
            blocks.append(column.blocks + rows.start // BLOCK)
            levels.append(column.levels())
        return np.concatenate(blocks), np.concatenate(levels)

    def totals(self, sensors: Iterable[int], factors: Array | None = None) -> Array:
        """(rows,) what the sensors give together, each times its factor."""
        return self._summed(self.matrices, np.fromiter(sensors, int), factors)

    def rows(self, indices: Array) -> Array:
        """(m, sensors) the levels of these rows."""
        if len(self.matrices) == 1:
            return self.measured.rows(indices)
        measured, exact = self.matrices
        is_exact = indices >= self._first_exact_row
        measured_levels = measured.rows(indices[~is_exact])
        levels = np.empty((len(indices), self.sensor_count), measured_levels.dtype)
        levels[~is_exact] = measured_levels
        levels[is_exact] = exact.rows(indices[is_exact] - self._first_exact_row)
        return levels

    def origins_of(self, rows: Array) -> Array:
        """The row of the measured matrix that each row is, or was split from."""
        is_exact = rows >= self._first_exact_row
        origins = rows.copy()
        origins[is_exact] = self._origins[rows[is_exact] - self._first_exact_row]
        return origins

    def correct(self, samples: Array, exact_levels: Array) -> None:
        """Give the samples rows of their own, with (m, sensors) exact levels.

        Rows keep their numbers. Levels only ever go down, so earlier bounds and cuts stay valid.
        """
        first_new_row = self._first_exact_row + len(self._origins)
        old_rows = self.row_of[samples]
        self._origins = np.concatenate([self._origins, self.origins_of(old_rows)])
        self.row_of[samples] = first_new_row + np.arange(len(samples))
        self._set_rows(np.concatenate([self.need[:first_new_row], self.need[old_rows]]))
        self._exact_levels.append(exact_levels)
        self.matrices = [self.measured, Matrix.from_dense(np.concatenate(self._exact_levels))]

    @property
    def _first_exact_row(self) -> int:
        return block_count(self.measured.row_count) * BLOCK

    def _set_rows(self, need: Array) -> None:
        """Weigh each row by the samples that it stands for. One with no area needs nothing."""
        need = padded(need, BLOCK)
        self.weights = self._sum_by_row(self._sample_areas, len(need))
        self.need = np.where(self.weights > 0, need, 0)

    def _sum_by_row(self, by_sample: Array, row_count: int) -> Array:
        # Shifted by one, so that the samples of row -1 fall in a bin that is then dropped.
        return np.bincount(self.row_of + 1, weights=by_sample, minlength=row_count + 1)[1:]

    def _summed(
        self, matrices: list[Matrix], sensors: Array, factors: Array | None = None
    ) -> Array:
        if factors is None:
            factors = np.ones(len(sensors))
        sums = [self.device.sums(matrix, sensors, factors) for matrix in matrices]
        return sums[0] if len(sums) == 1 else np.concatenate(sums)


def reduce(
    matrix: Matrix,
    need: Array,
    areas: Array,
    coverable: Array | None,
    device: NumpyDevice,
    zones: Zones | None = None,
) -> Job[Problem]:
    """Merge equal rows and leave out those that nothing can satisfy, or that need nothing.

    All that is passed in is per sample. Without `coverable`, the matrix says what is coverable.
    """
    counts = (need > 0) & (areas > 0)  # (samples,)
    if coverable is not None:
        counts &= coverable
    row_of = np.arange(matrix.row_count, dtype=np.int32)

    if is_worth_merging(matrix):
        # Samples merge only if their labels are equal: the same need, in the same zone.
        labels = need if zones is None else need + zones.of_row * (need.max() + 1)
        representatives, class_of = yield from distinct_rows(matrix, labels)
        is_kept = np.zeros(len(representatives), bool)
        is_kept[class_of[counts]] = True
        row_of_class = np.cumsum(is_kept, dtype=np.int32) - 1
        row_of = row_of_class[class_of]
        kept = representatives[is_kept]
        matrix = yield from matrix.take(kept)
        need = need[kept]
        if zones is not None:
            zones = Zones(zones.of_row[kept], zones.allowances)

    if coverable is None and counts.any():
        yield Progress("Merging equal rows", 1)
        all_sensors = np.arange(matrix.sensor_count)
        most_possible = device.sums(matrix, all_sensors, np.ones(len(all_sensors)))[: len(need)]
        counts &= (most_possible >= need)[row_of]
    return Problem(matrix, np.where(counts, row_of, np.int32(-1)), need, areas, device, zones)
