"""Finds the rows of a matrix that are equal."""

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress
from ..model.matrix import BLOCK, Column, Matrix, block_count

_PROBES = 4096


def distinct_rows(matrix: Matrix, need: Array) -> Job[tuple[Array, Array]]:
    """The first row of each kind, ascending, and each row's kind. Equal rows need the same.

    Rows are compared by a 64-bit hash. Among a million kinds, two collide once in 40 million.
    """
    keys = np.random.default_rng(0).integers(1 << 64, size=matrix.sensor_count, dtype=np.uint64)
    hashes = np.zeros((block_count(matrix.row_count), BLOCK), np.uint64)
    for sensor, key in enumerate(keys):
        column = matrix.column(sensor)
        if matrix.binary:
            hashes.reshape(-1)[_flips(column)] ^= key
        else:
            hashes[column.blocks] ^= _scrambled(column.levels(), key | np.uint64(1))
        yield Progress("Merging equal rows")
    if matrix.binary:
        np.bitwise_xor.accumulate(hashes, axis=1, out=hashes)
    row_hashes = hashes.reshape(-1)[: matrix.row_count]

    # Neighbours on a surface are mostly equal, so only the head of each run is sorted.
    changes = (row_hashes[1:] != row_hashes[:-1]) | (need[1:] != need[:-1])
    heads = np.concatenate([[0], np.flatnonzero(changes) + 1])
    head_hashes = row_hashes[heads] ^ _scrambled(need[heads], np.uint64(0x9E3779B97F4A7C15))
    _, first, kinds = np.unique(head_hashes, return_index=True, return_inverse=True)
    order = np.argsort(first)
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order))
    return heads[first[order]], np.repeat(ranks[kinds], np.diff(heads, append=matrix.row_count))


def is_worth_merging(matrix: Matrix) -> bool:
    """Real levels from geometry hardly ever repeat, and merging would only copy them."""
    if matrix.binary or matrix.row_count <= _PROBES:
        return True
    probes = np.random.default_rng(0).choice(matrix.row_count, _PROBES, replace=False)
    rows = matrix.rows(np.sort(probes))
    rows = rows[rows.any(axis=1)]
    return len(np.unique(rows, axis=0)) < 0.8 * len(rows)


def _flips(column: Column) -> Array:
    """The rows whose bit differs from the one before it in their block."""
    words = column.data.view("<u8")
    shifted = words << np.uint64(1)
    shifted[:, 1:] |= words[:, :-1] >> np.uint64(63)
    changes = (words ^ shifted).reshape(-1)
    busy = np.flatnonzero(changes != 0)
    bits = np.flatnonzero(np.unpackbits(changes[busy].view(np.uint8), bitorder="little").view(bool))
    per_block = words.shape[1]
    starts = column.blocks[busy // per_block].astype(np.int64) * BLOCK + busy % per_block * 64
    return starts[bits >> 6] + (bits & 63)


def _scrambled(values: Array, key: np.uint64) -> Array:
    """64 well-mixed bits from each value. Zero stays zero, as an absent block does."""
    bits = (values + 0.0).astype(np.float64).view(np.uint64)
    for _ in range(2):
        bits = (bits ^ bits >> np.uint64(32)) * key
    return bits ^ bits >> np.uint64(29)
