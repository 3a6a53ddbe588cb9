"""Proves by exhaustive search where few sensors are needed. HiGHS is slow to close such gaps."""

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job
from ..devices.pooled import Relaxation
from ..search import Search
from .relaxation import relaxations_of
from .subset_tree import STAGE, SubsetTree

_MOST_PICKS = 24  # with more free sensors in a subset, the time is not even estimated
# Seconds that it may be expected to take. Where the goal is met, HiGHS has a fair chance too.
# Where it is not, half of the time limit is allowed if that is more.
_MOST_SECONDS_FOR_COST = 4.0
_MOST_SECONDS_FOR_LOSS = 30.0


def prove_by_enumeration(search: Search) -> Job[None]:
    """Search all subsets that could beat the best. Does nothing where that would take long."""
    relaxations: list[Relaxation] = []
    while not search.proven and not search.out_of_time:
        minimises_cost = search.goal_met
        sizes = _sizes_to_search(search)
        if max(sizes, default=0) > _MOST_PICKS:
            return
        if not relaxations:
            relaxations = yield from relaxations_of(search)
        trees = [SubsetTree(search, relaxations, size, _Improver(search, size)) for size in sizes]

        seconds_left = _MOST_SECONDS_FOR_COST
        if not minimises_cost:
            seconds_left = max(_MOST_SECONDS_FOR_LOSS, search.question.time_limit / 2)
        for tree in reversed(trees):  # the largest is the likeliest to take too long
            seconds_left -= yield from tree.estimate_seconds()
            if seconds_left < 0:
                return
        for tree in trees:
            finished = yield from tree.run()
            if not finished:
                return

        # A new best answer may call for sizes that were not searched, and so for another round.
        if minimises_cost and set(_sizes_to_search(search)) <= set(sizes):
            search.raise_bound(search.best.cost)
        search.loss_is_minimal = not search.goal_met


def _sizes_to_search(search: Search) -> list[int]:
    """How many free sensors a better choice can have.

    Adding a sensor never loses area. So where costs are equal or do not matter, the largest size
    stands for all.
    """
    largest = search.max_free_count
    largest_stands_for_all = True
    if search.goal_met:
        most_affordable = int(np.searchsorted(search.cheapest_sums, search.cutoff)) - 1
        largest = min(largest, most_affordable)
        largest_stands_for_all = np.ptp(search.costs[~search.question.fixed]) == 0
    smallest = max(largest, 1) if largest_stands_for_all else 1
    return list(range(smallest, largest + 1))


class _Improver:
    """A `Collector` that offers the search each subset of one size that may beat its best."""

    def __init__(self, search: Search, size: int) -> None:
        self._search = search
        self._size = size
        self._minimises_cost = search.goal_met

    @property
    def max_loss(self) -> float:
        search = self._search
        if not search.goal_met:
            return search.best.loss - search.loss_tolerance
        can_be_cheaper = search.cheapest_sums[self._size] < search.cutoff
        if self._minimises_cost and can_be_cheaper:
            return search.allowed_loss
        return -np.inf  # this tree has nothing left to find

    def admits(self, subsets: Array, are_complete: bool) -> Array:
        if not self._minimises_cost:
            return np.ones(len(subsets), bool)
        search = self._search
        picks_to_come = self._size - subsets.shape[1]
        least_costs = search.costs[subsets].sum(axis=1) + search.cheapest_sums[picks_to_come]
        return least_costs < search.cutoff

    def take(self, subsets: Array, loss_bounds: Array) -> Job[None]:
        search = self._search
        is_admitted = self.admits(subsets, are_complete=True)
        subsets = subsets[is_admitted]
        loss_bounds = loss_bounds[is_admitted]
        # Each one that is accepted raises the bar for the rest.
        for index in np.argsort(loss_bounds, kind="stable"):
            if loss_bounds[index] > self.max_loss or search.out_of_time:
                return
            if self.admits(subsets[index, None], are_complete=True)[0]:
                yield from search.offer(subsets[index])
                yield search.progress(STAGE, search.shown_fraction)
