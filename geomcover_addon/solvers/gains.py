"""How much each sensor would add to what is already there: the paper's Algorithm 2."""

import numpy as np

from ..arrays import Array, spans
from ..matrix import BLOCK, Matrix
from .problem import Problem

_SLOTS_AT_ONCE = 256


def slot_gains(
    matrix: Matrix, slots: Array, missing: Array, weights: Array, whole: bool = False
) -> Array:
    """For each slot, the sum of weight times min(level, missing) over its block.

    With `whole`, the sum of the weights where the level makes up all that is missing.
    `missing` and `weights` are (blocks, BLOCK), and a satisfied row has no weight.
    """
    gains = np.empty(len(slots))
    for part in spans(len(slots), _SLOTS_AT_ONCE):
        blocks, levels = matrix.blocks[slots[part]], matrix.levels(slots[part])
        if whole:
            levels = levels >= missing[blocks]
        elif not matrix.binary:
            levels = np.minimum(levels, missing[blocks])
        gains[part] = np.einsum("ij,ij->i", levels.astype(np.float32), weights[blocks])
    return gains


class Gains:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def by_block(
        self, missing: Array, weights: Array, blocks: Array | None = None, whole: bool = False
    ) -> Array:
        """(m, sensors) gains in the given blocks, or in all, to about six digits."""
        problem = self._problem
        if blocks is None:
            blocks = np.arange(len(missing) // BLOCK)
        missing = missing.reshape(-1, BLOCK).astype(np.float32)
        weights = (weights.reshape(-1, BLOCK) / problem.area).astype(np.float32) * (missing > 0)
        live = weights.any(axis=1)[blocks]
        gains = np.zeros((len(blocks), problem.sensor_count))
        for part, rows in problem.placed_parts():
            first, stop = rows.start // BLOCK, rows.stop // BLOCK
            here = np.flatnonzero(live & (blocks >= first) & (blocks < stop))
            table = part.slots[blocks[here] - first]
            row, sensor = np.nonzero(table >= 0)
            gains[here[row], sensor] = slot_gains(
                part, table[row, sensor], missing[first:stop], weights[first:stop], whole
            )
        return gains * problem.area

    def exact(self, sensor: int, missing: Array, weights: Array) -> float:
        """One sensor's gain in double precision."""
        gain = 0.0
        for part, rows in self._problem.placed_parts():
            column = part.column(sensor)
            lacking = missing[rows].reshape(-1, BLOCK)[column.blocks]
            given = np.minimum(column.levels(), np.maximum(lacking, 0))
            gain += float(
                np.einsum("ij,ij", given, weights[rows].reshape(-1, BLOCK)[column.blocks])
            )
        return gain
