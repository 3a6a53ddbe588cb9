"""The paper's Algorithm 3, weighted by area and cost."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..arrays import Array
from ..jobs import Job
from ..matrix import BLOCK
from .gains import Gains
from .search import Search

# Gains this close to the best are computed again in double precision before one is picked.
_NEAR_TIE = 1e-4
_MOST_TIES = 8


def picks(
    search: Search, gains: Gains, start: Iterable[int], prices: Array
) -> Iterator[tuple[int, float]]:
    """Each next sensor by gain per price, and the loss that is left, until none is."""
    problem = search.problem
    free = np.ones(problem.sensor_count, bool)
    free[list(start)] = False
    totals = problem.totals(np.flatnonzero(~free))
    prices = np.maximum(prices, 1e-9 * prices.max() or 1)
    missing = np.maximum(problem.need - totals, 0)
    by_block = gains.by_block(missing, problem.weights)
    while missing.any() and free.any():
        ratios = np.where(free, by_block.sum(axis=0) / prices, -1)
        ties = np.flatnonzero(ratios >= ratios.max() * (1 - _NEAR_TIE))[:_MOST_TIES]
        if len(ties) > 1:
            exact = np.array([gains.exact(j, missing, problem.weights) for j in ties])
            exact /= prices[ties]
            ties = ties[exact >= exact.max() * (1 - 1e-12)]
        sensor = int(ties[0])
        free[sensor] = False
        problem.add(totals, sensor)
        before, missing = missing, np.maximum(problem.need - totals, 0)
        yield sensor, problem.loss(totals)
        touched = np.flatnonzero((before != missing).reshape(-1, BLOCK).any(axis=1))
        by_block[touched] = gains.by_block(missing, problem.weights, touched)


def completed(search: Search, gains: Gains, start: Iterable[int], prices: Array) -> Job[list[int]]:
    """`start` with sensors added until the goal or the limit, less those that became redundant."""
    choice = search.scored(start)
    chosen = list(choice.sensors)
    if choice.loss > search.slack and len(chosen) < search.limit:
        for sensor, loss in picks(search, gains, chosen, prices):
            chosen.append(sensor)
            yield search.progress("Greedy search", 1 - loss / search.problem.area)
            if loss <= search.slack or len(chosen) == search.limit:
                break
    return (yield from without_redundant(search, chosen))


def without_redundant(search: Search, chosen: list[int]) -> Job[list[int]]:
    """Drop sensors, dearest first, while the goal holds or no area is lost."""
    problem = search.problem
    totals = problem.totals(chosen)
    allowed = max(search.slack, problem.loss(totals))
    kept = list(chosen)
    for sensor in sorted(set(chosen) - set(search.fixed), key=lambda j: (-search.costs[j], -j)):
        problem.add(totals, sensor, -1)
        if problem.loss(totals) <= allowed:
            kept.remove(sensor)
        else:
            problem.add(totals, sensor)
        yield search.progress("Greedy search", 1)
    return kept


def repair(search: Search, gains: Gains, start: Iterable[int], prices: Array) -> Job[None]:
    """Complete `start` and offer it, again for as long as exact rays find gaps in it."""
    while True:
        rows = search.problem.parts[-1]
        start = yield from completed(search, gains, start, prices)
        choice = yield from search.offer(start)
        if choice.loss <= search.slack or search.problem.parts[-1] is rows:
            return


def greedy(search: Search, gains: Gains) -> Job[None]:
    yield from repair(search, gains, (), search.costs)
    if not search.goal_met and np.ptp(search.costs) > 0:
        # Under a limit on the count, cheap sensors can use up the places.
        yield from repair(search, gains, (), np.ones(len(search.costs)))
    search.raise_bound(_knapsack_bound(search, gains))


def _knapsack_bound(search: Search, gains: Gains) -> float:
    """The goal's cost if no two sensors overlapped and each could be bought in part."""
    problem = search.problem
    fixed = search.scored(())
    missing = np.maximum(problem.need - problem.totals(fixed.sensors), 0)
    per_level = np.divide(problem.weights, missing, np.zeros(len(missing)), where=missing > 0)
    areas = gains.by_block(missing, per_level).sum(axis=0) * (1 + _NEAR_TIE)
    useful = np.flatnonzero((areas > 0) & ~search.question.fixed)
    order = useful[np.argsort(search.costs[useful] / areas[useful])]
    reached, paid = (np.cumsum([0, *values[order]]) for values in (areas, search.costs))
    return fixed.cost + float(np.interp(fixed.loss - search.slack, reached, paid))
