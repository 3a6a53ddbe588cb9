"""Proves by exhaustive search where few sensors are needed. HiGHS is slow to close such gaps."""

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job
from ..devices.pooled import Relaxation
from ..search import Search
from .relaxation import relaxations
from .subset_tree import SubsetTree

_MOST_PICKS = 24
# Seconds that it may be expected to take. Where the goal is met, HiGHS has a fair chance too.
_MOST_SECONDS, _MOST_SECONDS_BY_COST = 30.0, 4.0


class _Improver:
    """Offers the search each subset of one size that may beat its best."""

    def __init__(self, search: Search, picks: int) -> None:
        self._search, self._picks, self._by_cost = search, picks, search.goal_met
        self._cheapest = search.cheapest_sums

    @property
    def limit(self) -> float:
        search = self._search
        if not search.goal_met:
            return search.best.loss - search.area_tie
        affordable = self._cheapest[self._picks] < search.cutoff
        return search.slack if self._by_cost and affordable else -np.inf

    def admits(self, subsets: Array, complete: bool) -> Array:
        if not self._by_cost:
            return np.ones(len(subsets), bool)
        rest = self._cheapest[self._picks - subsets.shape[1]]
        return self._search.costs[subsets].sum(axis=1) + rest < self._search.cutoff

    def take(self, subsets: Array, bounds: Array) -> Job[None]:
        admitted = self.admits(subsets, True)
        subsets, bounds = subsets[admitted], bounds[admitted]
        for index in np.argsort(bounds, kind="stable"):
            if bounds[index] > self.limit or self._search.out_of_time:
                return
            if self.admits(subsets[index, None], True)[0]:
                yield from self._search.offer(subsets[index])
                yield self._search.progress("Exhaustive search", self._search.shown_fraction)


def prove_by_enumeration(search: Search) -> Job[None]:
    """Does nothing where that would take long."""
    levels: list[Relaxation] = []
    while not search.proven and not search.out_of_time:
        by_cost, sizes = search.goal_met, _sizes(search)
        if max(sizes, default=0) > _MOST_PICKS:
            return
        levels = levels or (yield from relaxations(search))
        trees = [SubsetTree(search, levels, picks, _Improver(search, picks)) for picks in sizes]
        allowed = max(_MOST_SECONDS, search.question.time_limit / 2)
        allowed = _MOST_SECONDS_BY_COST if by_cost else allowed
        for tree in reversed(trees):
            allowed -= yield from tree.estimate_seconds()
            if allowed < 0:
                return
        for tree in trees:
            if not (yield from tree.run()):
                return
        if by_cost and set(_sizes(search)) <= set(sizes):
            search.raise_bound(search.best.cost)
        search.covers_most = not search.goal_met


def _sizes(search: Search) -> list[int]:
    """How many free sensors a better choice can have. At equal costs the most stands for all."""
    most = search.limit - len(search.fixed)
    if search.goal_met:
        most = min(most, int(np.searchsorted(search.cheapest_sums, search.cutoff)) - 1)
    alike = not search.goal_met or np.ptp(search.costs[~search.question.fixed]) == 0
    return list(range(max(most, 1) if alike else 1, most + 1))
