"""How much each sensor would add to what is already there."""

from collections.abc import Iterator

import numpy as np

from ..common.arrays import Array
from ..model.matrix import BLOCK, Matrix
from .problem import Problem

# The kernels work in single precision. Their sums are good to this share.
GAIN_ERROR = 1e-4


def slot_tasks(
    problem: Problem, blocks: Array, live: Array
) -> Iterator[tuple[Matrix, Array, Array, Array]]:
    """Per part: its slots in the live blocks, each one's place in `blocks`, and its sensor."""
    for part, rows in problem.placed_parts():
        first, stop = rows.start // BLOCK, rows.stop // BLOCK
        here = np.flatnonzero(live & (blocks >= first) & (blocks < stop))
        table = part.slots[blocks[here] - first]
        row, sensor = np.nonzero(table >= 0)
        yield part, table[row, sensor], here[row], sensor


def block_gains(problem: Problem, blocks: Array, missing: Array, weights: Array) -> Array:
    """(m, sensors) sums of weight times min(level, missing) over the given blocks.

    `missing` and `weights` are (m, BLOCK).
    """
    lacking = missing.astype(np.float32)
    scale = weights.max(initial=0) or 1
    scaled = np.multiply(weights, 1 / scale, dtype=np.float32)
    scaled *= lacking > 0
    gains = np.zeros((len(blocks), problem.sensor_count))
    for part, slots, row, sensor in slot_tasks(problem, blocks, scaled.max(axis=1, initial=0) > 0):
        tasks = np.stack([slots, row], axis=1).astype(np.int32)
        gains[row, sensor] = problem.device.slot_gains(part, tasks, lacking, scaled)
    return gains * scale


def area_credits(problem: Problem, missing: Array) -> Array:
    """(blocks, sensors) upper bounds on area times the share of what is missing."""
    rates = np.divide(problem.weights, missing, np.zeros(len(missing)), where=missing > 0)
    blocks, shape = np.arange(len(missing) // BLOCK), (-1, BLOCK)
    credits = block_gains(problem, blocks, missing.reshape(shape), rates.reshape(shape))
    return credits * (1 + GAIN_ERROR)
