"""Small, optimistic copies of the problem, on which the exhaustive search rules subsets out.

Neighbouring rows are pooled, and a sensor gets its best share in each pool. So no subset loses
more area here than in the problem itself, whatever the requirements are.
"""

import numpy as np

from ...common.arrays import Array, padded
from ...common.jobs import Job
from ...model.matrix import BLOCK
from ..devices.pooled import STRETCH, Relaxation
from ..search import Search

_POOL_COUNTS = (1 << 11, 1 << 14, 1 << 17)
_MOST_CELLS = 1 << 25
# Keeps a sum of shares in single precision from falling short of the true one.
_ROUND_UP = 1 + 4e-6


def relaxations(search: Search) -> Job[list[Relaxation]]:
    """From coarse to fine."""
    problem = search.problem
    sensors = problem.sensor_count
    missing = problem.need - problem.totals(search.fixed)
    weights = problem.weights * (missing > 0) / problem.area
    per_level = np.divide(_ROUND_UP, missing, np.zeros(len(missing)), where=missing > 0)
    per_level = per_level.astype(np.float32).reshape(-1, BLOCK)
    most = min(_MOST_CELLS, search.device.largest_buffer // 4) // sensors - STRETCH
    starts = _pool_starts(weights, min(_POOL_COUNTS[-1], max(most, 1)))
    shares = np.empty((sensors, len(starts)), np.float32)
    for sensor in range(sensors):
        blocks, levels = problem.column(sensor)
        column = np.zeros_like(per_level)
        column[blocks] = levels * per_level[blocks]
        shares[sensor] = np.minimum(np.maximum.reduceat(column.reshape(-1), starts), 1)
        yield search.progress("Preparing the search", sensor / sensors)
    weights = np.add.reduceat(weights, starts)

    levels_found = [_arranged(shares, weights)]
    for count in _POOL_COUNTS[-2::-1]:
        if 2 * count < len(weights):
            starts = _pool_starts(weights, count)
            shares = np.maximum.reduceat(shares, starts, axis=1)
            weights = np.add.reduceat(weights, starts)
            levels_found.insert(0, _arranged(shares, weights))
            yield search.progress("Preparing the search", 1)
    return levels_found


def _pool_starts(weights: Array, count: int) -> Array:
    """At most `count` runs of about equal weight. A heavy row is a run of its own."""
    live = np.flatnonzero(weights)
    if len(live) <= count:
        return live if len(live) else np.zeros(1, int)
    size = weights.sum() / count
    for _ in range(4):
        size = np.minimum(weights[live], size).sum() / count
    capped = np.minimum(weights[live], size)
    pools = ((np.cumsum(capped) - capped / 2) * (count / capped.sum())).astype(np.int64)
    return live[np.flatnonzero(np.diff(pools, prepend=-1))]


def _arranged(shares: Array, weights: Array) -> Relaxation:
    """Heavy pools first and otherwise shuffled, so that a poor subset shows it early."""
    shuffled = np.random.default_rng(0).permutation(len(weights))
    order = shuffled[np.argsort(-np.frexp(weights[shuffled])[1] // 2, kind="stable")]
    weights = padded(weights[order].astype(np.float32), STRETCH)
    arranged = np.zeros((len(shares), len(weights)), np.float32)
    arranged[:, : len(order)] = shares[:, order]
    return Relaxation(arranged, weights)
