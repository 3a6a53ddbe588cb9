"""The paper's Algorithm 3, weighted by area and cost: add the best buy, again and again."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job
from ...model.question import CurvePoint
from ..gains import GAIN_ERROR
from ..problem import Problem
from ..search import ROUNDING_ERROR, Search
from .tally import Tally, ZonedTally

# A free sensor is priced at this share of the dearest, so that gains can be divided by prices.
LEAST_PRICE_SHARE = 1e-9
_MOST_TIES = 8  # that are settled exactly. Each takes a pass over its column
_STAGE = "Greedy search"


def greedy(search: Search) -> Job[list[CurvePoint]]:
    """Finds a first answer and bound. Returns the curve, which runs on past the goal."""
    fixed_alone = search.scored(())
    cost = fixed_alone.cost
    misses_goal = fixed_alone.loss > search.allowed_loss
    curve: list[CurvePoint] = []
    needed: list[int] = []
    for sensor, loss in _best_buys(search, search.fixed, search.costs):
        cost += float(search.costs[sensor])
        count = len(search.fixed) + len(curve) + 1
        covered = search.percent_covered(loss)
        curve.append(CurvePoint(count=count, sensor=sensor, cost=cost, covered=covered))
        if misses_goal and count <= search.max_count:
            needed.append(sensor)
            misses_goal = loss > search.allowed_loss
        elif search.out_of_time:
            break
        yield search.progress(_STAGE, 1 - loss / search.problem.area)

    if curve:
        known_cost = search.best.cost if search.goal_met else np.inf
        search.raise_bound(min(_knapsack_bound(search), known_cost))
        yield from repair(search, needed, search.costs)
    if not search.goal_met and np.ptp(search.costs) > 0:
        # Under a limit on the count, cheap sensors can use up the places.
        yield from repair(search, (), prices=np.ones(len(search.costs)))
    return curve


def repair(search: Search, start: Iterable[int], prices: Array) -> Job[None]:
    """Complete `start` and offer it, again for as long as exact rays find gaps in it."""
    sensors = start
    while True:
        corrections_before = search.problem.correction_count
        sensors = yield from completed(search, sensors, prices, search.allowed_loss)
        sensors = yield from without_redundant(search, sensors)
        choice = yield from search.offer(sensors)
        found_gaps = search.problem.correction_count > corrections_before
        if choice.loss <= search.allowed_loss or not found_gaps:
            return


def completed(
    search: Search, start: Iterable[int], prices: Array, allowed_loss: float
) -> Job[list[int]]:
    """`start` with the best buys added, until the loss is allowed or the count is at its limit."""
    choice = search.scored(start)
    chosen = list(choice.sensors)
    if choice.loss > allowed_loss and len(chosen) < search.max_count:
        for sensor, loss in _best_buys(search, choice.sensors, prices):
            chosen.append(sensor)
            yield search.progress(_STAGE, 1 - loss / search.problem.area)
            if loss <= allowed_loss or len(chosen) == search.max_count:
                break
    return chosen


def without_redundant(search: Search, chosen: list[int]) -> Job[list[int]]:
    """Drop sensors, dearest first, while the goal holds or no area is lost."""
    tally = _tally_of(search.problem, chosen)
    allowed_loss = max(search.allowed_loss, tally.loss)
    kept = list(chosen)
    removable = set(chosen) - set(search.fixed)
    for sensor in sorted(removable, key=lambda sensor: (-search.costs[sensor], -sensor)):
        tally.remove(sensor)
        if tally.loss <= allowed_loss:
            kept.remove(sensor)
        else:
            tally.add(sensor)
        yield search.progress(_STAGE, 1)
    return kept


def positive_prices(costs: Array) -> Array:
    """The costs, but none so low that it cannot be divided by. If all are 0, all are 1."""
    least_price = LEAST_PRICE_SHARE * costs.max()
    return np.maximum(costs, least_price or 1)


def _best_buys(search: Search, start: Iterable[int], prices: Array) -> Iterator[tuple[int, float]]:
    """Each next sensor by gain per price, and the loss that is left, until none is."""
    start = list(start)
    can_join = search.can_join(start)
    tally = _tally_of(search.problem, start)
    prices = positive_prices(prices)
    while tally.loss > 0 and can_join.any():
        sensor = _best_buy(tally, prices, can_join)
        if search.question.mounts is not None and tally.exact_gain(sensor) == 0:
            return  # all that would help share a mount with a chosen one
        can_join &= search.mounts != search.mounts[sensor]
        tally.add(sensor)
        yield sensor, tally.loss


def _best_buy(tally: Tally, prices: Array, can_join: Array) -> int:
    """Of the sensors that can join, the first with the most gain per price."""
    ratios = np.where(can_join, np.maximum(tally.gains(), 0) / prices, -1)
    # Near ties are settled in double precision, so that every device picks alike.
    ties = np.flatnonzero(ratios >= ratios.max() * (1 - GAIN_ERROR))[:_MOST_TIES]
    if len(ties) > 1:
        exact_ratios = np.array([tally.exact_gain(sensor) for sensor in ties]) / prices[ties]
        ties = ties[exact_ratios >= exact_ratios.max() * (1 - ROUNDING_ERROR)]
    return int(ties[0])


def _knapsack_bound(search: Search) -> float:
    """The goal's cost if no two sensors overlapped and each could be bought in part.

    Sensors regain at most the sum of their credits. So any choice that meets the goal has credits
    worth the area that must be regained, and the cheapest way to buy so many is a fractional
    knapsack.
    """
    tally = _tally_of(search.problem, search.fixed)
    credits = tally.credits()
    useful = np.flatnonzero((credits > 0) & ~search.question.fixed)
    best_first = useful[np.argsort(search.costs[useful] / credits[useful])]
    regained = np.cumsum([0, *credits[best_first]])
    paid = np.cumsum([0, *search.costs[best_first]])
    area_to_regain = tally.loss - search.allowed_loss
    return float(search.fixed_cost + np.interp(area_to_regain, regained, paid))


def _tally_of(problem: Problem, sensors: Iterable[int]) -> Tally:
    """A tally of these sensors, on the device if that can hold it."""
    if problem.zones is not None:
        return ZonedTally(problem, problem.zones, sensors)
    if not problem.device.can_hold(problem):
        return Tally(problem, sensors)
    from .opencl_tally import OpenClTally  # loads pyopencl

    return OpenClTally(problem, sensors)
