"""Keeps the best few subsets of the exhaustive search, by area, cost or spacing."""

import bisect
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, lengths
from ...common.jobs import Job
from ...model.question import Alternative, Rank
from ..search import ROUNDING_ERROR, Choice, Search
from .subset_tree import STAGE


@dataclass(frozen=True)
class _Entry:
    choice: Choice
    goes_by_area: bool  # the rank is area, or it misses the goal
    rank_value: float  # lower is better; 0 if it goes by area

    def sort_key(self) -> tuple[float, ...]:
        choice = self.choice
        return self.goes_by_area, self.rank_value, choice.loss, choice.cost, *choice.sensors


class Ranking:
    """A `Collector` that keeps the best subsets, and makes the first of them the search's best.

    By cost or spacing, all that meet the goal come first. The rest go by area.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        self._rules = search.question.ranking_rules
        self._entries: list[_Entry] = []  # the best first

    @property
    def choices(self) -> list[Choice]:
        return [entry.choice for entry in self._entries]

    @property
    def max_loss(self) -> float:
        """A subset that loses more area cannot enter."""
        if not self._is_full:
            return np.inf
        beats_last = self._entries[-1].choice.loss - self._search.loss_tolerance
        if self._rules.rank is Rank.AREA:
            return beats_last
        return max(beats_last, self._search.allowed_loss)

    @property
    def is_unbeatable(self) -> bool:
        """Whether it is full of subsets that lose nothing, where only area counts."""
        return self.max_loss < 0

    def admits(self, subsets: Array, are_complete: bool) -> Array:
        """(m,) whether each subset passes the filters, and may beat the last by cost or spacing.

        More sensors only cost more and stand closer, so a partial subset that fails a filter
        cannot be saved. The sum of spacings can go either way, and judges only complete ones.
        """
        rules = self._rules
        is_admitted = np.ones(len(subsets), bool)
        if rules.rank is Rank.AREA and not rules.filters:
            return is_admitted
        subsets = self._with_fixed(subsets)
        if rules.max_cost:
            costs = self._search.costs[subsets].sum(axis=1)
            is_admitted &= costs <= rules.max_cost * (1 + ROUNDING_ERROR)
        if rules.min_spacing:
            is_admitted &= self._neighbour_distances(subsets).min(axis=1) >= rules.min_spacing
        all_meet_goal = self._is_full and not self._entries[-1].goes_by_area
        if all_meet_goal and (are_complete or rules.rank is Rank.COST):
            last_value = self._entries[-1].rank_value
            beats_last = last_value - ROUNDING_ERROR * abs(last_value)
            is_admitted &= self._rank_values(subsets) < beats_last
        return is_admitted

    def take(self, subsets: Array, loss_bounds: Array) -> Job[None]:
        """Score and rank those of the subsets that can still enter, the most promising first."""
        search = self._search
        is_admitted = self.admits(subsets, are_complete=True)
        subsets = subsets[is_admitted]
        loss_bounds = loss_bounds[is_admitted]
        misses_goal = loss_bounds > search.allowed_loss
        rank_values = np.where(misses_goal, 0, self._rank_values(self._with_fixed(subsets)))
        for index in np.lexsort((loss_bounds, rank_values, misses_goal)):  # by the last key first
            if self._entries and search.out_of_time:
                return
            may_enter = loss_bounds[index] <= self.max_loss
            if may_enter and self.admits(subsets[index, None], are_complete=True)[0]:
                yield from self.consider(search.scored(subsets[index]))
                yield search.progress(STAGE, search.shown_fraction)

    def consider(self, choice: Choice) -> Job[None]:
        """Verify a choice that has passed the filters, and rank it if it is among the best."""
        is_known = any(choice.sensors == entry.choice.sensors for entry in self._entries)
        if is_known or choice.loss > self.max_loss:
            return
        choice = yield from self._search.verified(choice)
        if choice.loss <= self.max_loss:
            bisect.insort(self._entries, self._entry_for(choice), key=_Entry.sort_key)
            del self._entries[self._rules.count :]
            self._search.best = self._entries[0].choice

    def alternatives(self) -> list[Alternative]:
        return [
            Alternative(
                selected=list(choice.sensors),
                cost=choice.cost,
                covered=self._search.percent_covered(choice.loss),
                spacing=self._spacing_of(choice),
            )
            for choice in self.choices
        ]

    @property
    def _is_full(self) -> bool:
        return len(self._entries) == self._rules.count

    def _entry_for(self, choice: Choice) -> _Entry:
        if self._rules.rank is Rank.AREA or choice.loss > self._search.allowed_loss:
            return _Entry(choice, goes_by_area=True, rank_value=0.0)
        rank_value = float(self._rank_values(np.array([choice.sensors]))[0])
        return _Entry(choice, goes_by_area=False, rank_value=rank_value)

    def _with_fixed(self, subsets: Array) -> Array:
        fixed = np.tile(np.array(self._search.fixed, int), (len(subsets), 1))
        return np.hstack([subsets, fixed])

    def _rank_values(self, subsets: Array) -> Array:
        """(m,) what subsets that meet the goal are ranked by. Lower is better."""
        if self._rules.rank is Rank.SPACING:
            return -self._spacings(subsets)
        if self._rules.rank is Rank.COST:
            return self._search.costs[subsets].sum(axis=1)
        return np.zeros(len(subsets))

    def _spacing_of(self, choice: Choice) -> float | None:
        if self._rules.positions is None:
            return None
        return float(self._spacings(np.array([choice.sensors]))[0])

    def _spacings(self, subsets: Array) -> Array:
        """(m,) the sum of each sensor's distance to its nearest neighbour. A lone one has 0."""
        return np.nan_to_num(self._neighbour_distances(subsets), posinf=0).sum(axis=1)

    def _neighbour_distances(self, subsets: Array) -> Array:
        """(m, k) each sensor's distance to its nearest neighbour in its subset."""
        assert self._rules.positions is not None
        places = self._rules.positions[subsets]  # (m, k, 3)
        distances = lengths(places[:, :, None] - places[:, None])  # (m, k, k)
        is_itself = np.eye(subsets.shape[1], dtype=bool)
        return np.where(is_itself, np.inf, distances).min(axis=2)
