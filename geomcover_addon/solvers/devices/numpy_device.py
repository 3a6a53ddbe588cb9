"""The kernels in NumPy, which defines what each one computes."""

from collections.abc import Iterable, Iterator
from typing import Protocol

import numpy as np

from ...common.arrays import Array, spans
from ...model.matrix import BLOCK, Matrix, block_count
from .pooled import Relaxation

TEAM = 8  # candidates that share the work on one prefix
_CELLS_AT_ONCE = 1 << 18


class Rows(Protocol):
    """A `Problem`, as far as a device reads it."""

    parts: list[Matrix]
    need: Array
    weights: Array

    def placed_parts(self) -> Iterator[tuple[Matrix, slice]]: ...

    def totals(self, sensors: Iterable[int]) -> Array: ...


class NumpyDevice:
    name = "NumPy"
    largest_buffer = 1 << 40  # bytes
    cells_per_step = 1 << 24  # about how much work takes a twentieth of a second

    def sums(self, matrix: Matrix, sensors: Array, factors: Array) -> Array:
        """The weighted sum of some columns, padded to whole blocks."""
        sums = np.zeros((block_count(matrix.row_count), BLOCK))
        for sensor, factor in zip(sensors, factors, strict=True):
            column = matrix.column(sensor)
            whole = slice(None) if len(column.blocks) == len(sums) else column.blocks
            sums[whole] += (
                column.levels()
                if factor == 1
                else np.multiply(column.levels(), factor, dtype=float)
            )
        return sums.reshape(-1)

    def loss(self, problem: Rows, sensors: Iterable[int]) -> float:
        """The area that these sensors leave unsatisfied. All devices add it up in this order."""
        short, shape = problem.totals(sensors) < problem.need, (-1, BLOCK // 16, 16)
        lanes = np.einsum("ijk,ijk->ik", problem.weights.reshape(shape), short.reshape(shape))
        halves = lanes[:, :8] + lanes[:, 8:]
        a, b, c, d = (halves[:, :4] + halves[:, 4:]).T
        return float(((a + b) + (c + d)).sum())

    def can_hold(self, problem: Rows) -> bool:
        """Whether the greedy's running totals can stay on the device."""
        return False

    def slot_gains(self, matrix: Matrix, tasks: Array, missing: Array, weights: Array) -> Array:
        """The sum of weight times min(level, missing) over a block, for each task.

        A task is a slot of the matrix and a row of `missing` and `weights`, which are
        (m, BLOCK) float32. A satisfied row has no weight.
        """
        gains = np.empty(len(tasks), np.float32)
        for part in spans(len(tasks), _CELLS_AT_ONCE // missing.shape[1]):
            slots, rows = tasks[part].T
            levels = matrix.levels(slots).astype(np.float32, copy=False)
            if not matrix.binary:
                levels = np.minimum(levels, missing[rows])
            gains[part] = np.einsum("ij,ij->i", levels, weights[rows])
        return gains

    def last_losses(
        self, level: Relaxation, prefixes: Array, owners: Array, teams: Array, limit: float
    ) -> Array:
        """(tasks, TEAM) area lost by each owner's prefix with each candidate of its team.

        A loss above `limit` may come back as any number above it.
        """
        losses = np.empty(teams.shape, np.float32)
        for part in spans(len(teams), max(1, _CELLS_AT_ONCE // (TEAM * level.size))):
            missing = _missing(level, prefixes[owners[part]])
            short = level.shares[teams[part]] < missing[:, None]
            losses[part] = np.einsum("ijk,k->ij", short, level.weights)
        return losses

    def credits(
        self, level: Relaxation, prefixes: Array, owners: Array, teams: Array, picks: int
    ) -> Array:
        """(tasks, TEAM + 2): each candidate's credit, the prefix's loss, and its doomed part.

        A candidate is credited with a row's area times its share of what the row still misses.
        Any `picks` more sensors regain at most the sum of their credits, also with several views
        or lux, where the satisfied area itself is not submodular.
        """
        results = np.empty((len(teams), TEAM + 2), np.float32)
        for part in spans(len(teams), max(1, _CELLS_AT_ONCE // (TEAM * level.size))):
            missing = _missing(level, prefixes[owners[part]])
            lost = level.weights * (missing > 0)
            doomed = lost * (missing > picks * level.largest)
            cap = np.where(missing > 0, missing, np.float32(1))
            given = np.minimum(level.shares[teams[part]], cap[:, None])
            results[part, :TEAM] = np.einsum("ijk,ik->ij", given, (lost - doomed) / cap)
            results[part, TEAM], results[part, TEAM + 1] = lost.sum(axis=1), doomed.sum(axis=1)
        return results

    def subset_losses(self, level: Relaxation, subsets: Array, limit: float) -> Array:
        """(m,) area lost by each subset, with `limit` as in `last_losses`."""
        losses = np.empty(len(subsets), np.float32)
        for part in spans(len(subsets), max(1, _CELLS_AT_ONCE // level.size)):
            losses[part] = ((_missing(level, subsets[part]) > 0) * level.weights).sum(axis=1)
        return losses


def _missing(level: Relaxation, subsets: Array) -> Array:
    missing = np.ones((len(subsets), level.size), np.float32)
    for sensors in subsets.T:
        missing -= level.shares[sensors]
    return missing
