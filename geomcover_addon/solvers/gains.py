"""How much each sensor would add to what is already there."""

import numpy as np

from ..common.arrays import Array
from ..model.matrix import BLOCK
from .problem import Problem

# The kernels work in single precision. Their sums are good to this share.
GAIN_ERROR = 1e-4


def block_gains(problem: Problem, blocks: Array, missing: Array, weights: Array) -> Array:
    """(m, sensors) sums of weight times min(level, missing), in each of the m given blocks.

    `missing` and `weights` are (m, BLOCK). Satisfied rows add nothing.
    """
    missing = missing.astype(np.float32)
    scale = weights.max(initial=0) or 1  # brings the weights within the range of a float32
    open_weights = np.multiply(weights, 1 / scale, dtype=np.float32)
    is_open = missing > 0
    open_weights *= is_open  # in the greedy's hot loop, and quicker than indexing by the mask
    has_open_rows = open_weights.max(axis=1, initial=0) > 0

    gains = np.zeros((len(blocks), problem.sensor_count))
    for matrix, rows in problem.matrices_with_rows():
        first_block = rows.start // BLOCK
        is_in_matrix = (blocks >= first_block) & (blocks < rows.stop // BLOCK)
        wanted = np.flatnonzero(has_open_rows & is_in_matrix)  # places in `blocks`
        slot_table = matrix.slots[blocks[wanted] - first_block]  # (wanted, sensors)
        among_wanted, sensors = np.nonzero(slot_table >= 0)
        places = wanted[among_wanted]
        tasks = np.stack([slot_table[among_wanted, sensors], places], axis=1).astype(np.int32)
        gains[places, sensors] = problem.device.slot_gains(matrix, tasks, missing, open_weights)
    return gains * scale


def block_credits(problem: Problem, missing: Array) -> Array:
    """(blocks, sensors) sums of weight times min(level / missing, 1), from (rows,) `missing`.

    They are rounded up, since a bound that is built on credits must not underrate a sensor.
    """
    area_per_level = np.divide(
        problem.weights, missing, out=np.zeros(len(missing)), where=missing > 0
    )
    blocks = np.arange(len(missing) // BLOCK)
    credits = block_gains(
        problem, blocks, missing.reshape(-1, BLOCK), area_per_level.reshape(-1, BLOCK)
    )
    return credits * (1 + GAIN_ERROR)
