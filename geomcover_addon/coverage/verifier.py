"""Checks with exact rays whatever an answer rests on.

The render passes can miss a thin occluder, but never invent one, so their matrix errs in one
direction only. A bound that holds for it holds for the geometry, and only claims that a sample
is covered need a ray.
"""

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array, padded, spans
from ..common.jobs import Job, Progress
from ..model.matrix import BLOCK, Column, Matrix, MatrixBuilder, rows_of
from ..model.results import ExactRays
from ..model.sensor import Sensor
from .parallel.pool import WorkerPool
from .rays.engine import rows_per_step

_MOST_KEPT_PAIRS = 30_000_000
_TRACE = 1e-13
_CHECKING = Progress("Checking with exact rays")


class RayVerifier:
    def __init__(
        self,
        matrix: Matrix,
        sensors: Sequence[Sensor],
        rays: ExactRays,
        pool: WorkerPool | None = None,
        exact: Array | None = None,
    ) -> None:
        """`exact` marks the columns that need no second ray."""
        self._exact = np.zeros(len(sensors), bool) if exact is None else exact
        self._pool = pool or WorkerPool()
        self._matrix, self._sensors, self._rays = matrix, sensors, rays
        self._summed: set[int] = set()
        self._columns: dict[int, tuple[Array, Array]] = {}
        self._totals = np.zeros(matrix.row_count)

    def coverable(self, need: Array) -> Job[Array]:
        """(n,) whether all sensors together meet each need. A sample's rays stop once they do."""
        hopeless = self._matrix.totals(range(len(self._sensors))) < need
        missing = padded(need * ~hopeless, BLOCK).reshape(-1, BLOCK)
        # Each sample first asks the sensors that give it much, which saves most of the rays.
        shares = (0.0,) if self._matrix.binary else (0.5, 0.1, 0.02, 0.0)
        unmet = (missing > 0).any(axis=1)
        per_block, most = missing.astype(np.float32), np.inf
        for turn, share in enumerate(shares):
            for sensor in np.argsort(-np.diff(self._matrix.starts), kind="stable"):
                column = self._matrix.column(sensor).within(unmet)
                levels, wanted = column.levels(), missing[column.blocks] > 0
                if len(shares) == 1:
                    wanted &= levels.view(bool)
                else:
                    given = levels / np.maximum(per_block[column.blocks], 1e-30)
                    wanted &= (given > share) & (given <= most)
                rows = Column.of(column.blocks, wanted).rows()
                for part in spans(len(rows), rows_per_step(self._sensors[sensor])):
                    missing.reshape(-1)[rows[part]] -= self.levels(sensor, rows[part])
                    yield Progress(_CHECKING.stage, turn / len(shares))
                unmet[column.blocks] = (missing[column.blocks] > 0).any(axis=1)
            most = share
        return ~hopeless & (missing.reshape(-1)[: len(need)] <= 0)

    def totals(self, selected: Sequence[int]) -> Job[Array]:
        """(n,) what the sensors truly give together. Only the change since last time is cast."""
        for sensor in sorted(self._summed.symmetric_difference(selected)):
            rows, levels = yield from self.column(sensor)
            self._totals[rows] += -levels if sensor in self._summed else levels
            self._summed ^= {sensor}
        # Taking a sensor out again leaves a trace of rounding.
        return self._totals * (self._totals > _TRACE * self._totals.max())

    def dimmed_totals(self, levels: Array) -> Job[Array]:
        """(n,) what each sample truly gets with the sensors at these (sensors,) levels."""
        if set(np.flatnonzero(levels).tolist()) == self._summed and np.isin(levels, (0, 1)).all():
            return (yield from self.totals(sorted(self._summed)))
        totals = np.zeros(self._matrix.row_count)
        for sensor in np.flatnonzero(levels):
            rows, given = yield from self.column(int(sensor))
            totals[rows] += given.astype(float) * levels[sensor]
            yield _CHECKING
        return totals

    def column(self, sensor: int) -> Job[tuple[Array, Array]]:
        """The samples that the sensor may reach, and what it truly gives them."""
        if sensor in self._columns:
            return self._columns[sensor]
        rows = self._matrix.column(sensor).rows().astype(np.int32)
        levels = np.zeros(len(rows), np.float32)
        for part in spans(len(rows), rows_per_step(self._sensors[sensor])):
            levels[part] = self.levels(sensor, rows[part])
            yield _CHECKING
        self._columns[sensor] = rows, levels
        while sum(len(kept) for kept, _ in self._columns.values()) > _MOST_KEPT_PAIRS:
            del self._columns[next(iter(self._columns))]
        return rows, levels

    def needing(self, sensor: int, level: float, spare: Array) -> Job[Array]:
        """The samples that would fall short without it, given what each has to spare."""
        column = self._matrix.column(sensor)
        rows, most = column.rows(), column.levels()
        rows = rows[(spare[rows] >= 0) & (spare[rows] < most[most > 0] * level)]
        is_needed = np.zeros(len(rows), bool)
        for part in spans(len(rows), rows_per_step(self._sensors[sensor])):
            is_needed[part] = spare[rows[part]] < self.levels(sensor, rows[part]) * level
            yield _CHECKING
        return rows[is_needed]

    def exact_matrix(self, wanted: Array) -> Job[Matrix]:
        """The true levels of the (n,) wanted samples, and none for the others."""
        builder, wanted = MatrixBuilder(self._matrix.row_count), padded(wanted, BLOCK)
        for number, sensor in enumerate(self._sensors):
            column = self._matrix.column(number)
            rows = rows_of(column.blocks)
            levels = (column.levels().reshape(-1) > 0) & wanted[rows]
            cast = np.flatnonzero(levels & (not self._exact[number]))
            levels = levels if self._matrix.binary else levels.astype(np.float32)
            for part in spans(len(cast), rows_per_step(sensor)):
                levels[cast[part]] = self.levels(number, rows[cast[part]])
                yield Progress(_CHECKING.stage, number / len(self._sensors))
            builder.add(Column.of(column.blocks, levels.reshape(-1, BLOCK)))
        return builder.finish()

    def rows(self, samples: Array) -> Job[Array]:
        """(m, sensors) what each sensor truly gives the given samples."""
        claimed = self._matrix.rows(samples)
        exact = np.zeros(claimed.shape, bool if self._matrix.binary else np.float32)
        for sensor in np.flatnonzero(claimed.any(axis=0)):
            cast = np.flatnonzero(claimed[:, sensor])
            exact[cast, sensor] = self.levels(sensor, samples[cast])
            yield _CHECKING
        return exact

    def levels(self, sensor: int, rows: Array) -> Array:
        if self._exact[sensor]:
            return self._matrix.column(sensor).at(rows)
        return self._pool.levels(self._rays, self._sensors[sensor], rows)
