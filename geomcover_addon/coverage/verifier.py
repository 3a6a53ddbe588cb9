"""Checks with exact rays whatever an answer rests on.

The render passes can miss a thin occluder, but never invent one, so their matrix errs in one
direction only. A bound that holds for it holds for the geometry, and only claims that a sample
is covered need a ray.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..common.arrays import Array, padded, spans
from ..common.jobs import Job, Progress
from ..model.matrix import BLOCK, Column, Matrix, MatrixBuilder, rows_of
from ..model.results import ExactRays
from ..model.sensor import Sensor
from .rays.engine import rows_per_step
from .rays.spreading import cast_levels

_MOST_CACHED_PAIRS = 30_000_000  # of a sensor and a sample, at eight bytes each
_ROUNDING_SHARE = 1e-13  # of the greatest total. Anything smaller is left over from subtracting
# Each sample first asks the sensors that give it much, which saves most of the rays. A round takes
# the pairs that claim more than this share of the sample's need, and that no earlier round took.
_LEAST_SHARE_BY_ROUND = (0.5, 0.1, 0.02, 0.0)
_CHECKING = Progress("Checking with exact rays")


class RayVerifier:
    """Finds the true levels behind a matrix's claims. A sensor is given by its column's number."""

    def __init__(
        self,
        matrix: Matrix,
        sensors: Sequence[Sensor],
        rays: ExactRays,
        exact: Array | None = None,
    ) -> None:
        """`exact` marks the columns that need no second ray."""
        self._matrix = matrix
        self._sensors = sensors
        self._rays = rays
        self._is_exact = np.zeros(len(sensors), bool) if exact is None else exact
        self._cached_columns: dict[int, tuple[Array, Array]] = {}  # the oldest first
        self._cached_pairs = 0
        self._totals = np.zeros(matrix.row_count)
        self._in_totals: set[int] = set()  # the sensors that `_totals` adds up

    def coverable(self, need: Array) -> Job[Array]:
        """(n,) whether all sensors together meet each need. A sample's rays stop once they do."""
        matrix = self._matrix
        is_hopeless = matrix.totals(range(len(self._sensors))) < need
        missing = padded(np.where(is_hopeless, 0, need), BLOCK)
        missing_by_block = missing.reshape(-1, BLOCK)  # a view, which goes down with it
        need_by_block = missing_by_block.astype(np.float32)
        is_block_unmet = (missing_by_block > 0).any(axis=1)
        widest_reach_first = np.argsort(-np.diff(matrix.starts), kind="stable")

        rounds = (0.0,) if matrix.binary else _LEAST_SHARE_BY_ROUND
        most_share = np.inf
        for round_number, least_share in enumerate(rounds):
            for sensor in widest_reach_first:
                column = matrix.column(sensor).within(is_block_unmet)
                is_wanted = missing_by_block[column.blocks] > 0
                if matrix.binary:
                    is_wanted &= column.levels().view(bool)
                else:
                    shares = column.levels() / np.maximum(need_by_block[column.blocks], 1e-30)
                    is_wanted &= (shares > least_share) & (shares <= most_share)
                rows = Column.of(column.blocks, is_wanted).rows()
                for part in self._steps(sensor, len(rows)):
                    missing[rows[part]] -= self.levels(sensor, rows[part])
                    yield Progress(_CHECKING.stage, round_number / len(rounds))
                is_block_unmet[column.blocks] = (missing_by_block[column.blocks] > 0).any(axis=1)
            most_share = least_share
        return ~is_hopeless & (missing[: len(need)] <= 0)

    def totals(self, selected: Sequence[int]) -> Job[Array]:
        """(n,) what the sensors truly give together. Only the change since last time is cast."""
        for sensor in sorted(self._in_totals.symmetric_difference(selected)):
            rows, levels = yield from self.column(sensor)
            if sensor in self._in_totals:
                self._totals[rows] -= levels
                self._in_totals.remove(sensor)
            else:
                self._totals[rows] += levels
                self._in_totals.add(sensor)
        is_above_rounding = self._totals > _ROUNDING_SHARE * self._totals.max()
        return np.where(is_above_rounding, self._totals, 0)

    def dimmed_totals(self, levels: Array) -> Job[Array]:
        """(n,) what each sample truly gets with the sensors dimmed to these (sensors,) levels."""
        switched_on = np.flatnonzero(levels).tolist()
        if set(switched_on) == self._in_totals and np.isin(levels, (0, 1)).all():
            return (yield from self.totals(switched_on))  # which are added up already
        totals = np.zeros(self._matrix.row_count)
        for sensor in switched_on:
            rows, at_full_level = yield from self.column(sensor)
            totals[rows] += at_full_level.astype(float) * levels[sensor]
            yield _CHECKING
        return totals

    def column(self, sensor: int) -> Job[tuple[Array, Array]]:
        """The samples that the sensor may reach, and what it truly gives them."""
        cache = self._cached_columns
        if sensor in cache:
            return cache[sensor]
        rows = self._matrix.column(sensor).rows().astype(np.int32)
        levels = np.zeros(len(rows), np.float32)
        for part in self._steps(sensor, len(rows)):
            levels[part] = self.levels(sensor, rows[part])
            yield _CHECKING
        cache[sensor] = rows, levels
        self._cached_pairs += len(rows)
        while self._cached_pairs > _MOST_CACHED_PAIRS:
            oldest_rows, _ = cache.pop(next(iter(cache)))
            self._cached_pairs -= len(oldest_rows)
        return rows, levels

    def rows_that_need(self, sensor: int, level: float, spare: Array) -> Job[Array]:
        """The samples that would fall short without the sensor, which is dimmed to `level`.

        `spare` is (n,) what each sample gets beyond its need, and negative if it falls short.
        """
        column = self._matrix.column(sensor)
        rows = column.rows()
        claimed = column.levels()
        claimed = claimed[claimed > 0]  # one for each of the rows
        rows = rows[(spare[rows] >= 0) & (spare[rows] < claimed * level)]
        is_needed = np.zeros(len(rows), bool)
        for part in self._steps(sensor, len(rows)):
            is_needed[part] = spare[rows[part]] < self.levels(sensor, rows[part]) * level
            yield _CHECKING
        return rows[is_needed]

    def exact_matrix(self, wanted: Array) -> Job[Matrix]:
        """A matrix with the true levels of the samples that (n,) `wanted` marks, and no others."""
        builder = MatrixBuilder(self._matrix.row_count)
        wanted = padded(wanted, BLOCK)
        for sensor in range(len(self._sensors)):
            column = self._matrix.column(sensor)
            rows = rows_of(column.blocks)
            is_claimed = (column.levels().reshape(-1) > 0) & wanted[rows]
            levels = is_claimed
            if not self._matrix.binary:
                levels = np.where(is_claimed, column.levels().reshape(-1), np.float32(0))
            if not self._is_exact[sensor]:
                to_cast = np.flatnonzero(is_claimed)
                for part in self._steps(sensor, len(to_cast)):
                    levels[to_cast[part]] = self.levels(sensor, rows[to_cast[part]])
                    yield Progress(_CHECKING.stage, sensor / len(self._sensors))
            builder.add(Column.of(column.blocks, levels.reshape(-1, BLOCK)))
        return builder.finish()

    def rows(self, samples: Array) -> Job[Array]:
        """(m, sensors) what each sensor truly gives the given samples."""
        claimed = self._matrix.rows(samples)
        levels = np.zeros(claimed.shape, bool if self._matrix.binary else np.float32)
        for sensor in np.flatnonzero(claimed.any(axis=0)):
            to_cast = np.flatnonzero(claimed[:, sensor])
            levels[to_cast, sensor] = self.levels(sensor, samples[to_cast])
            yield _CHECKING
        return levels

    def levels(self, sensor: int, rows: Array) -> Array:
        """(m,) what the sensor truly gives the samples with these numbers, all in one step."""
        if self._is_exact[sensor]:
            return self._matrix.column(sensor).at(rows)
        return cast_levels(self._rays, self._sensors[sensor], rows)

    def _steps(self, sensor: int, row_count: int) -> Iterator[slice]:
        """Cuts so many rows into the parts that are cast between two pauses."""
        return spans(row_count, rows_per_step(self._sensors[sensor]))
