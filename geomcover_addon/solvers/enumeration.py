"""Proves by exhaustive search where all sensors cost the same and few are needed."""

import numpy as np

from ..arrays import Array
from ..jobs import Job, now
from .relaxation import relaxations
from .search import AREA_SLACK, Search, common_step
from .subset_tree import SubsetTree

_MOST_PICKS = 24
# The share of the time left that it may be expected to take, and a cap in seconds for meeting a
# goal, where HiGHS does well.
_TIME_SHARE, _MOST_SECONDS = 0.5, 3.0


class _Improver:
    """Offers each subset to the search, until one changes what is asked."""

    def __init__(self, search: Search) -> None:
        self._search, self._start = search, search.best
        self._by_cost = search.goal_met
        problem = search.problem
        self._tie = max(common_step(problem.weights) / 2, AREA_SLACK * problem.area)

    @property
    def outdated(self) -> bool:
        return self._search.goal_met and self._search.best != self._start

    @property
    def limit(self) -> float:
        if self.outdated:
            return -np.inf
        return self._search.slack if self._by_cost else self._search.best.loss - self._tie

    def admits(self, subsets: Array, complete: bool) -> Array:
        return np.ones(len(subsets), bool)

    def take(self, subsets: Array, bounds: Array) -> Job[None]:
        for index in np.argsort(bounds, kind="stable"):
            if bounds[index] > self.limit or self._search.out_of_time:
                return
            yield from self._search.offer(subsets[index])
            yield self._search.progress("Exhaustive search", self._search.shown_fraction)


def prove_by_enumeration(search: Search) -> Job[None]:
    """Does nothing where that would take long."""
    costs = search.costs[~search.question.fixed]
    levels = None
    while not search.proven and not search.out_of_time:
        by_cost = search.goal_met
        picks = (len(search.best.sensors) - 1 if by_cost else search.limit) - len(search.fixed)
        if picks > _MOST_PICKS or (by_cost and np.ptp(costs) > 0):
            return
        improver = _Improver(search)
        if picks:
            levels = levels or (yield from relaxations(search))
            tree = SubsetTree(search, levels, picks, improver)
            allowed = min(
                _TIME_SHARE * (search.deadline - now()), _MOST_SECONDS if by_cost else 1e9
            )
            if (yield from tree.estimate_seconds()) > allowed or not (yield from tree.run()):
                return
        if not improver.outdated and by_cost:
            search.raise_bound(search.best.cost)
        search.covers_most = not search.goal_met
