"""Small, optimistic copies of the problem, on which the exhaustive search rules subsets out.

Neighbouring rows are pooled, and a sensor gets its best share in each pool. A subset that
satisfies any row of a pool then satisfies the pool, and is given all of its area. So no subset
loses more area here than in the problem itself, whatever the requirements are.
"""

import numpy as np

from ...common.arrays import Array, padded
from ...common.jobs import Job
from ...model.matrix import BLOCK
from ..devices.pooled import POOLS_PER_CHECK, Relaxation
from ..search import Search

_STAGE = "Preparing the search"
# The most pools in each copy. Fewer are quicker to search, and rule less out.
_FINEST_POOL_COUNT = 1 << 17
_COARSER_POOL_COUNTS = (1 << 14, 1 << 11)
_MOST_CELLS = 1 << 25  # pools times sensors
_BYTES_PER_CELL = 4
# Keeps a sum of shares in single precision from falling short of the true one.
_ROUND_UP = 1 + 4e-6
_POOL_WEIGHT_ROUNDS = 4


def relaxations_of(search: Search) -> Job[list[Relaxation]]:
    """One to three pooled copies of what the fixed sensors leave open, from coarse to fine."""
    shares, weights = yield from _finest_pools(search)
    relaxations = [_arranged(shares, weights)]
    for count in _COARSER_POOL_COUNTS:
        if 2 * count < len(weights):  # or else it would save too little
            starts = _pool_starts(weights, count)
            shares = np.maximum.reduceat(shares, starts, axis=1)
            weights = np.add.reduceat(weights, starts)
            relaxations.insert(0, _arranged(shares, weights))
            yield search.progress(_STAGE, 1)
    return relaxations


def _finest_pools(search: Search) -> Job[tuple[Array, Array]]:
    """(sensors, pools) shares and (pools,) weights, for as many pools as the device can hold."""
    problem = search.problem
    sensor_count = problem.sensor_count
    missing = problem.need - problem.totals(search.fixed)
    is_open = missing > 0
    weights = np.where(is_open, problem.weights, 0) / problem.area
    share_per_level = np.divide(_ROUND_UP, missing, out=np.zeros(len(missing)), where=is_open)
    share_per_level = share_per_level.astype(np.float32).reshape(-1, BLOCK)

    most_cells = min(_MOST_CELLS, search.device.largest_buffer // _BYTES_PER_CELL)
    most_pools = max(most_cells // sensor_count - POOLS_PER_CHECK, 1)  # less the padding
    starts = _pool_starts(weights, min(_FINEST_POOL_COUNT, most_pools))
    shares = np.empty((sensor_count, len(starts)), np.float32)
    for sensor in range(sensor_count):
        blocks, levels = problem.column(sensor)
        row_shares = np.zeros_like(share_per_level)
        row_shares[blocks] = levels * share_per_level[blocks]
        shares[sensor] = np.minimum(np.maximum.reduceat(row_shares.reshape(-1), starts), 1)
        yield search.progress(_STAGE, sensor / sensor_count)
    return shares, np.add.reduceat(weights, starts)


def _pool_starts(weights: Array, count: int) -> Array:
    """The first rows of at most `count` runs of about equal weight. A heavy row runs alone."""
    rows = np.flatnonzero(weights)
    if not len(rows):
        return np.zeros(1, int)
    if len(rows) <= count:
        return rows
    # A row that is heavier than a pool fills only one, which leaves less weight for the others.
    pool_weight = weights.sum() / count
    for _ in range(_POOL_WEIGHT_ROUNDS):
        pool_weight = np.minimum(weights[rows], pool_weight).sum() / count
    capped = np.minimum(weights[rows], pool_weight)
    middles = np.cumsum(capped) - capped / 2
    pool_of_row = (middles * (count / capped.sum())).astype(np.int64)
    return rows[np.flatnonzero(np.diff(pool_of_row, prepend=-1))]


def _arranged(shares: Array, weights: Array) -> Relaxation:
    """Heavy pools first and otherwise shuffled, so that a poor subset shows it early."""
    shuffled = np.random.default_rng(0).permutation(len(weights))
    _, exponents = np.frexp(weights[shuffled])
    lightness = -exponents // 2  # weights in a class are within a factor of 4
    order = shuffled[np.argsort(lightness, kind="stable")]
    padded_weights = padded(weights[order].astype(np.float32), POOLS_PER_CHECK)
    padded_shares = np.zeros((len(shares), len(padded_weights)), np.float32)
    padded_shares[:, : len(order)] = shares[:, order]
    return Relaxation(shares=padded_shares, weights=padded_weights)
