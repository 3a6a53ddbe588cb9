"""Keeps the best few subsets of the exhaustive search, by area, cost or spacing."""

import bisect

import numpy as np

from ...common.arrays import Array, lengths
from ...common.jobs import Job
from ...model.question import Alternative, Rank
from ..search import Choice, Search


class Ranking:
    """By cost or spacing, all that meet the goal come first. The rest go by area."""

    def __init__(self, search: Search) -> None:
        self._search, self._rules = search, search.question.ranking_rules
        self._kept: list[tuple[tuple[float, ...], Choice]] = []

    @property
    def choices(self) -> list[Choice]:
        return [choice for _, choice in self._kept]

    @property
    def limit(self) -> float:
        if len(self._kept) < self._rules.count:
            return np.inf
        worst = self._kept[-1][1].loss - self._search.area_tie
        return worst if self._rules.rank is Rank.AREA else max(worst, self._search.slack)

    def admits(self, subsets: Array, complete: bool) -> Array:
        rules, allowed = self._rules, np.ones(len(subsets), bool)
        if rules.rank is Rank.AREA and not rules.filters:
            return allowed
        subsets = self._with_fixed(subsets)
        if rules.max_cost:
            allowed &= self._search.costs[subsets].sum(axis=1) <= rules.max_cost * (1 + 1e-12)
        if rules.min_spacing:
            allowed &= self._gaps(subsets).min(axis=1) >= rules.min_spacing
        full = len(self._kept) == rules.count and self._kept[-1][0][0] == 0
        if full and (complete or rules.rank is Rank.COST):
            worst = self._kept[-1][0][1]
            allowed &= self._merits(subsets) < worst - 1e-12 * abs(worst)
        return allowed

    def take(self, subsets: Array, bounds: Array) -> Job[None]:
        search = self._search
        admitted = self.admits(subsets, True)
        subsets, bounds = subsets[admitted], bounds[admitted]
        merits = self._merits(self._with_fixed(subsets)) * (bounds <= search.slack)
        for index in np.lexsort((bounds, merits, bounds > search.slack)):
            if self._kept and search.out_of_time:
                return
            if bounds[index] <= self.limit and self.admits(subsets[index, None], True)[0]:
                yield from self.consider(search.scored(subsets[index]))
                yield search.progress("Exhaustive search", search.shown_fraction)

    def consider(self, choice: Choice) -> Job[None]:
        if choice.loss > self.limit or any(choice.sensors == c.sensors for c in self.choices):
            return
        choice = yield from self._search.checked(choice)
        if choice.loss <= self.limit:
            meets = self._rules.rank is not Rank.AREA and choice.loss <= self._search.slack
            merit = float(self._merits(np.array([choice.sensors]))[0]) if meets else 0.0
            key = (float(not meets), merit, choice.loss, choice.cost, *choice.sensors)
            bisect.insort(self._kept, (key, choice), key=lambda entry: entry[0])
            del self._kept[self._rules.count :]
            self._search.best = self._kept[0][1]

    def alternatives(self) -> list[Alternative]:
        return [
            Alternative(
                list(choice.sensors),
                choice.cost,
                self._search.covered(choice.loss),
                None if self._rules.positions is None else self._spacing(choice),
            )
            for choice in self.choices
        ]

    def _with_fixed(self, subsets: Array) -> Array:
        return np.hstack([subsets, np.tile(np.array(self._search.fixed, int), (len(subsets), 1))])

    def _merits(self, subsets: Array) -> Array:
        """(m,) lower is better."""
        if self._rules.rank is Rank.SPACING:
            return -np.nan_to_num(self._gaps(subsets), posinf=0).sum(axis=1)
        return self._search.costs[subsets].sum(axis=1) * (self._rules.rank is Rank.COST)

    def _spacing(self, choice: Choice) -> float:
        return float(np.nan_to_num(self._gaps(np.array([choice.sensors])), posinf=0).sum())

    def _gaps(self, subsets: Array) -> Array:
        """(m, k) each sensor's distance to its nearest neighbour in its subset."""
        assert self._rules.positions is not None
        places, size = self._rules.positions[subsets], subsets.shape[1]
        distances = lengths(places[:, :, None] - places[:, None])
        return np.where(np.eye(size, dtype=bool), np.inf, distances).min(axis=2)
