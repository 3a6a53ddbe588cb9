"""The kernels in NumPy, which defines what each one computes."""

from collections.abc import Iterable, Iterator
from typing import Protocol

import numpy as np

from ...common.arrays import Array, spans
from ...model.matrix import BLOCK, Matrix, block_count
from .masking import zeroed_unless
from .pooled import TEAM_SIZE, Relaxation, TeamCredits, Teams

LANES = 16  # the OpenCL kernels work on vectors of this many rows
_CELLS_AT_ONCE = 1 << 18  # keeps the temporary arrays small


class Rows(Protocol):
    """A `Problem`, as far as a device reads it."""

    matrices: list[Matrix]
    need: Array
    weights: Array

    def matrices_with_rows(self) -> Iterator[tuple[Matrix, slice]]: ...

    def totals(self, sensors: Iterable[int]) -> Array: ...


class NumpyDevice:
    """Runs the solvers' inner loops. `OpenClDevice` overrides them, and gives the same answers."""

    name = "NumPy"
    largest_buffer = 1 << 40  # bytes, which is as good as no limit
    cells_per_step = 1 << 24  # about how much work takes a twentieth of a second

    def sums(self, matrix: Matrix, sensors: Array, factors: Array) -> Array:
        """The sum of some columns, each times its factor, padded to whole blocks."""
        sums = np.zeros((block_count(matrix.row_count), BLOCK))
        for sensor, factor in zip(sensors, factors, strict=True):
            column = matrix.column(sensor)
            levels = column.levels()
            if factor != 1:
                levels = np.multiply(levels, factor, dtype=float)
            if len(column.blocks) == len(sums):
                sums += levels  # spares the copy that indexing makes
            else:
                sums[column.blocks] += levels
        return sums.reshape(-1)

    def loss(self, problem: Rows, sensors: Iterable[int]) -> float:
        """The area that these sensors leave unsatisfied.

        It is added up in the order of the OpenCL kernels, so that all devices round alike.
        """
        shape = (-1, BLOCK // LANES, LANES)
        is_open = problem.totals(sensors) < problem.need
        lanes = np.einsum("ijk,ijk->ik", problem.weights.reshape(shape), is_open.reshape(shape))
        halves = lanes[:, :8] + lanes[:, 8:]
        quarters = halves[:, :4] + halves[:, 4:]
        by_block = (quarters[:, 0] + quarters[:, 1]) + (quarters[:, 2] + quarters[:, 3])
        return float(by_block.sum())

    def can_hold(self, problem: Rows) -> bool:
        """Whether the greedy's running totals can stay on the device."""
        return False

    def slot_gains(self, matrix: Matrix, tasks: Array, missing: Array, weights: Array) -> Array:
        """The sum of weight times min(level, missing) over a block, for each task.

        A task is a slot of the matrix and a row of `missing` and `weights`, which are
        (m, BLOCK) float32. A satisfied row has no weight.
        """
        gains = np.empty(len(tasks), np.float32)
        for batch in spans(len(tasks), _CELLS_AT_ONCE // missing.shape[1]):
            slots, rows = tasks[batch].T
            levels = matrix.levels(slots).astype(np.float32, copy=False)
            if not matrix.binary:  # a bit is never more than an open row misses
                levels = np.minimum(levels, missing[rows])
            gains[batch] = np.einsum("ij,ij->i", levels, weights[rows])
        return gains

    def last_pick_losses(self, relaxation: Relaxation, teams: Teams, max_loss: float) -> Array:
        """(teams, TEAM_SIZE) the loss of each team's prefix together with each of its candidates.

        A loss above `max_loss` may come back as any number above it.
        """
        losses = np.empty(teams.candidates.shape, np.float32)
        for batch in _team_batches(relaxation, teams):
            missing = _missing_after(relaxation, teams.prefixes[teams.prefix_of[batch]])
            stays_open = relaxation.shares[teams.candidates[batch]] < missing[:, None]
            losses[batch] = np.einsum("ijk,k->ij", stays_open, relaxation.weights)
        return losses

    def credits(self, relaxation: Relaxation, teams: Teams, picks: int) -> TeamCredits:
        """What each candidate can at most add to its prefix, with `picks` sensors still to come.

        A candidate is credited with a pool's area times its share of what the pool still misses.
        Any `picks` more sensors regain at most the sum of their credits, also with several views
        or lux, where the satisfied area itself is not submodular. A pool that `picks` times its
        largest share cannot satisfy is hopeless, and earns no credit.
        """
        credits = np.empty(teams.candidates.shape, np.float32)
        prefix_loss = np.empty(len(teams), np.float32)
        hopeless_loss = np.empty(len(teams), np.float32)
        for batch in _team_batches(relaxation, teams):
            missing = _missing_after(relaxation, teams.prefixes[teams.prefix_of[batch]])
            is_open = missing > 0  # (teams, pools)
            is_hopeless = missing > picks * relaxation.largest_shares
            open_weights = zeroed_unless(relaxation.weights, is_open)
            hopeless_weights = zeroed_unless(open_weights, is_hopeless)
            cap = np.where(is_open, missing, np.float32(1))  # never 0, as it is divided by
            area_per_share = (open_weights - hopeless_weights) / cap
            useful_shares = np.minimum(relaxation.shares[teams.candidates[batch]], cap[:, None])
            credits[batch] = np.einsum("ijk,ik->ij", useful_shares, area_per_share)
            prefix_loss[batch] = open_weights.sum(axis=1)
            hopeless_loss[batch] = hopeless_weights.sum(axis=1)
        return TeamCredits(credits=credits, prefix_loss=prefix_loss, hopeless_loss=hopeless_loss)

    def subset_losses(self, relaxation: Relaxation, subsets: Array, max_loss: float) -> Array:
        """(m,) the loss of each subset. One above `max_loss` may come back as any number above."""
        losses = np.empty(len(subsets), np.float32)
        for batch in spans(len(subsets), max(1, _CELLS_AT_ONCE // relaxation.pool_count)):
            is_open = _missing_after(relaxation, subsets[batch]) > 0
            losses[batch] = zeroed_unless(relaxation.weights, is_open).sum(axis=1)
        return losses


def _team_batches(relaxation: Relaxation, teams: Teams) -> Iterator[slice]:
    cells_per_team = TEAM_SIZE * relaxation.pool_count
    return spans(len(teams), max(1, _CELLS_AT_ONCE // cells_per_team))


def _missing_after(relaxation: Relaxation, subsets: Array) -> Array:
    """(m, pools) the share of each pool's need that each subset leaves missing."""
    missing = np.ones((len(subsets), relaxation.pool_count), np.float32)
    for sensors in subsets.T:
        missing -= relaxation.shares[sensors]
    return missing
