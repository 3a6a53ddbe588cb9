"""The paper's Algorithm 3, weighted by area and cost."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job
from ...model.question import CurvePoint
from ..gains import GAIN_ERROR
from ..problem import Problem
from ..search import Search
from .tally import Tally, ZonedTally

_MOST_TIES = 8
_STAGE = "Greedy search"


def _tally_of(problem: Problem, sensors: Iterable[int]) -> Tally:
    if problem.zones is not None:
        return ZonedTally(problem, problem.zones, sensors)
    if not problem.device.can_hold(problem):
        return Tally(problem, sensors)
    from .opencl_tally import OpenClTally  # loads pyopencl

    return OpenClTally(problem, sensors)


def picks(search: Search, start: Iterable[int], prices: Array) -> Iterator[tuple[int, float]]:
    """Each next sensor by gain per price, and the loss that is left, until none is."""
    problem = search.problem
    start = list(start)
    free, tally = search.free_beside(start), _tally_of(problem, start)
    prices = np.maximum(prices, 1e-9 * prices.max() or 1)
    while tally.loss > 0 and free.any():
        ratios = np.where(free, np.maximum(tally.gains(), 0) / prices, -1)
        # Near ties are settled in double precision, so that every device picks alike.
        ties = np.flatnonzero(ratios >= ratios.max() * (1 - GAIN_ERROR))[:_MOST_TIES]
        if len(ties) > 1:
            exact = np.array([tally.gain(sensor) for sensor in ties]) / prices[ties]
            ties = ties[exact >= exact.max() * (1 - 1e-12)]
        sensor = int(ties[0])
        if search.question.mounts is not None and tally.gain(sensor) == 0:
            return  # all that would help share a mount with a chosen one
        free &= search.mounts != search.mounts[sensor]
        tally.add(sensor)
        yield sensor, tally.loss


def completed(search: Search, start: Iterable[int], prices: Array, slack: float) -> Job[list[int]]:
    """`start` with sensors added until at most `slack` is lost, or the limit is reached."""
    choice = search.scored(start)
    chosen = list(choice.sensors)
    if choice.loss > slack and len(chosen) < search.limit:
        for sensor, loss in picks(search, chosen, prices):
            chosen.append(sensor)
            yield search.progress(_STAGE, 1 - loss / search.problem.area)
            if loss <= slack or len(chosen) == search.limit:
                break
    return chosen


def without_redundant(search: Search, chosen: list[int]) -> Job[list[int]]:
    """Drop sensors, dearest first, while the goal holds or no area is lost."""
    tally = _tally_of(search.problem, chosen)
    allowed = max(search.slack, tally.loss)
    kept = list(chosen)
    for sensor in sorted(set(chosen) - set(search.fixed), key=lambda j: (-search.costs[j], -j)):
        tally.add(sensor, -1)
        if tally.loss <= allowed:
            kept.remove(sensor)
        else:
            tally.add(sensor)
        yield search.progress(_STAGE, 1)
    return kept


def repair(search: Search, start: Iterable[int], prices: Array) -> Job[None]:
    """Complete `start` and offer it, again for as long as exact rays find gaps in it."""
    while True:
        rows = search.problem.parts[-1]
        chosen = yield from completed(search, start, prices, search.slack)
        start = yield from without_redundant(search, chosen)
        choice = yield from search.offer(start)
        if choice.loss <= search.slack or search.problem.parts[-1] is rows:
            return


def greedy(search: Search) -> Job[list[CurvePoint]]:
    """Finds a first answer and bound. Returns the curve, which runs on past the goal."""
    fixed, curve, needed = search.scored(()), list[CurvePoint](), list[int]()
    cost, short = fixed.cost, fixed.loss > search.slack
    for sensor, loss in picks(search, search.fixed, search.costs):
        cost += float(search.costs[sensor])
        count = len(search.fixed) + len(curve) + 1
        curve.append(CurvePoint(count, sensor, cost, search.covered(loss)))
        if short and count <= search.limit:
            needed.append(sensor)
            short = loss > search.slack
        elif search.out_of_time:
            break
        yield search.progress(_STAGE, 1 - loss / search.problem.area)
    if curve:
        search.raise_bound(
            min(_knapsack_bound(search), search.best.cost if search.goal_met else np.inf)
        )
        yield from repair(search, needed, search.costs)
    if not search.goal_met and np.ptp(search.costs) > 0:
        # Under a limit on the count, cheap sensors can use up the places.
        yield from repair(search, (), np.ones(len(search.costs)))
    return curve


def _knapsack_bound(search: Search) -> float:
    """The goal's cost if no two sensors overlapped and each could be bought in part."""
    tally = _tally_of(search.problem, search.fixed)
    areas = tally.credits()
    useful = np.flatnonzero((areas > 0) & ~search.question.fixed)
    order = useful[np.argsort(search.costs[useful] / areas[useful])]
    reached, paid = (np.cumsum([0, *values[order]]) for values in (areas, search.costs))
    return float(search.cheapest_sums[0] + np.interp(tally.loss - search.slack, reached, paid))
