"""Finds the rows of a matrix that are equal."""

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress
from ..model.matrix import BLOCK, Column, Matrix, block_count

# Merging is tried on this many random rows, and pays if less than this share of them is distinct.
_TRIAL_ROWS = 4096
_MOST_DISTINCT_SHARE = 0.8
_LABEL_KEY = np.uint64(0x9E3779B97F4A7C15)  # 2 ** 64 over the golden ratio, a usual multiplier
_WORD_BITS = 64


def distinct_rows(matrix: Matrix, labels: Array) -> Job[tuple[Array, Array]]:
    """Sort the rows into classes with equal levels and equal (rows,) labels.

    Returns the first row of each class, ascending, and each row's class. Rows are compared by a
    64-bit hash. Among a million classes, two collide once in 40 million.
    """
    hashes = yield from _row_hashes(matrix)

    # Neighbours on a surface are mostly equal, so only the head of each run is sorted.
    starts_run = (hashes[1:] != hashes[:-1]) | (labels[1:] != labels[:-1])
    heads = np.concatenate([[0], np.flatnonzero(starts_run) + 1])
    run_lengths = np.diff(heads, append=matrix.row_count)
    run_hashes = hashes[heads] ^ _scrambled(labels[heads], _LABEL_KEY)
    _, first_runs, class_of_run = np.unique(run_hashes, return_index=True, return_inverse=True)

    # `np.unique` numbers the classes by hash. Number them by their first rows instead.
    order = np.argsort(first_runs)
    renumbered = np.empty(len(order), np.int32)
    renumbered[order] = np.arange(len(order))
    return heads[first_runs[order]], np.repeat(renumbered[class_of_run], run_lengths)


def is_worth_merging(matrix: Matrix) -> bool:
    """Real levels from geometry hardly ever repeat, and merging would only copy them."""
    if matrix.binary or matrix.row_count <= _TRIAL_ROWS:
        return True
    trial_rows = np.random.default_rng(0).choice(matrix.row_count, _TRIAL_ROWS, replace=False)
    levels = matrix.rows(np.sort(trial_rows))
    levels = levels[levels.any(axis=1)]
    return len(np.unique(levels, axis=0)) < _MOST_DISTINCT_SHARE * len(levels)


def _row_hashes(matrix: Matrix) -> Job[Array]:
    """(rows,) Zobrist hashes: the XOR of a random key for each sensor that reaches the row."""
    keys = np.random.default_rng(0).integers(1 << 64, size=matrix.sensor_count, dtype=np.uint64)
    hashes = np.zeros((block_count(matrix.row_count), BLOCK), np.uint64)
    for sensor, key in enumerate(keys):
        column = matrix.column(sensor)
        if matrix.binary:
            # Only the ends of each run of ones are marked. A running XOR fills the runs in below.
            hashes.reshape(-1)[_flipping_rows(column)] ^= key
        else:
            odd_key = key | np.uint64(1)
            hashes[column.blocks] ^= _scrambled(column.levels(), odd_key)
        yield Progress("Merging equal rows")
    if matrix.binary:
        np.bitwise_xor.accumulate(hashes, axis=1, out=hashes)
    return hashes.reshape(-1)[: matrix.row_count]


def _flipping_rows(column: Column) -> Array:
    """The rows whose bit differs from the one before it. Before each block stands a 0."""
    words = column.data.view("<u8")  # (blocks, words)
    previous_bits = words << np.uint64(1)
    previous_bits[:, 1:] |= words[:, :-1] >> np.uint64(_WORD_BITS - 1)
    flips = (words ^ previous_bits).reshape(-1)

    # Only the words that hold a flip are unpacked.
    busy_words = np.flatnonzero(flips != 0)
    slots, word_in_block = np.divmod(busy_words, words.shape[1])
    first_rows = column.blocks[slots].astype(np.int64) * BLOCK + word_in_block * _WORD_BITS
    is_flip = np.unpackbits(flips[busy_words].view(np.uint8), bitorder="little").view(bool)
    bits = np.flatnonzero(is_flip)
    word_of_bit = bits >> 6  # quicker than dividing by 64
    bit_in_word = bits & (_WORD_BITS - 1)
    return first_rows[word_of_bit] + bit_in_word


def _scrambled(values: Array, odd_key: np.uint64) -> Array:
    """64 well-mixed bits from each value. Zero stays zero, as an absent block does.

    Each step can be undone, so different values never give the same bits.
    """
    bits = (values + 0.0).astype(np.float64).view(np.uint64)  # adding turns -0.0 into 0.0
    for _ in range(2):
        bits = (bits ^ (bits >> np.uint64(32))) * odd_key
    return bits ^ (bits >> np.uint64(29))
