"""Local search for the most area within a budget: annealed swaps, on a sample of the rows."""

from collections.abc import Iterable

import numpy as np

from ...common.arrays import Array
from ..devices.masking import zeroed_unless
from ..problem import Zones
from ..search import Search
from .greedy import LEAST_PRICE_SHARE

# What a row's shares must add up to. A sum in single precision can fall just short of 1.
WHOLE_NEED = np.float32(1 - 1e-5)

# The size of the sample. A larger one misleads less, and makes each move slower.
_MOST_ROWS = 12_000
_MOST_CELLS = 1 << 24
_SCARCITY_POWER = 1.5  # how strongly the sample favours rows that are hard to satisfy

# The temperature is the share by which a move may typically worsen the score. It falls to 0 over
# so many moves, and then starts again.
_HOTTEST = 0.12
_COOLING_MOVES = 600
# A row that needs several more sensors shows no progress by area alone. So what the open rows
# miss counts too, with this weight.
_DEFICIT_WEIGHT = 0.3
_CHANCE_TO_DROP_ANOTHER = 0.3
# A further sensor to drop is picked among one draw, and another for every few that are chosen.
_CHOSEN_PER_DRAW = 4
_MOST_FURTHER_DRAWS = 12
_MOVES_PER_RECOUNT = 16  # adding and subtracting drifts in single precision
# Once more choices than the most are remembered, all but the best few are forgotten.
_MOST_REMEMBERED = 256
_FEWEST_REMEMBERED = 64


class SwapWalk:
    """Simulated annealing over the free sensors. It remembers the best choices that it passes.

    Levels are shares of what a row misses beyond the fixed sensors, and areas shares of the whole.
    """

    def __init__(
        self, search: Search, start: Iterable[int], ignores_cost: bool, seed: int = 0
    ) -> None:
        """It stays within the limit on the count and, unless it ignores cost, below the best's."""
        self._search = search
        self._ignores_cost = ignores_cost
        self._random = np.random.default_rng(seed)

        problem = search.problem
        missing = problem.need - problem.totals(search.fixed)
        rows, self._weights = self._sampled(missing)
        self._zones = None
        if problem.zones is not None:
            self._zones = Zones(problem.zones.of_row[rows], problem.zones.allowances / problem.area)
        shares = np.minimum(problem.rows(rows) / missing[rows, None], 1)
        self._shares_by_row = shares.astype(np.float32)
        self._shares_by_sensor = np.ascontiguousarray(self._shares_by_row.T)

        self._chosen = [int(sensor) for sensor in start if sensor not in search.fixed]
        self._missing = self._missing_with(self._chosen)
        self._score = np.inf
        self._moves = 0
        self._losses_seen: dict[tuple[int, ...], float] = {}

    @property
    def cells_per_move(self) -> float:
        """About how many cells of an array one move reads.

        The first term is for the rows that a move opens, which are fewer the more sensors share
        the work. The second is for its passes over all rows.
        """
        shares = self._shares_by_row
        return 3 * shares.size / (len(self._chosen) + 3) + 12 * len(shares)

    def move(self) -> None:
        """Drop a sensor or two, then add the best others for as long as the budget lasts."""
        budget = self._budget
        if not self._is_allowed(self._chosen, budget):
            self._score = np.inf  # so that the walk leaves it for any other choice
        chosen, dropped = self._drop_some(budget)
        missing = self._missing + self._shares_by_sensor[dropped].sum(axis=0)
        while len(chosen) < self._search.max_free_count:
            sensor = self._best_addition(missing, chosen, banned=dropped[:1], budget=budget)
            if sensor is None:
                break
            chosen.append(sensor)
            missing -= self._shares_by_sensor[sensor]

        self._moves += 1
        weights, loss = self._at_stake(missing)
        score = loss + _DEFICIT_WEIGHT * float(weights @ np.maximum(missing, 0))
        cooled_share = (self._moves % _COOLING_MOVES) / _COOLING_MOVES
        temperature = _HOTTEST * (1 - cooled_share)
        if score <= self._score * (1 + temperature * self._random.exponential()):
            self._chosen = chosen
            self._score = score
            is_recount_due = self._moves % _MOVES_PER_RECOUNT == 0
            self._missing = self._missing_with(chosen) if is_recount_due else missing
        self._remember(chosen, loss)

    def take_best_seen(self, count: int, max_loss: float = np.inf) -> list[tuple[int, ...]]:
        """The best choices by the sample since the last call, fixed sensors left out."""
        max_share = max_loss / self._search.problem.area
        best = [seen for seen in self._best_seen(count) if self._losses_seen[seen] <= max_share]
        self._losses_seen = {}
        return best

    def _sampled(self, missing: Array) -> tuple[Array, Array]:
        """Rows and weights that estimate any loss without bias, favouring rows hard to satisfy."""
        problem = self._search.problem
        rows = np.flatnonzero(missing > 0)
        weights = problem.weights[rows] / problem.area
        count = min(_MOST_ROWS, _MOST_CELLS // problem.sensor_count)
        if len(rows) > count:
            scarcity = missing[rows] / problem.most_possible[rows]
            importance = weights * scarcity**_SCARCITY_POWER
            chances = np.minimum(importance * (count / importance.sum()), 1)
            # Systematic sampling: a row is taken where the running sum passes a whole number.
            passed = (np.cumsum(chances) + self._random.random()).astype(np.int64)
            is_taken = np.diff(passed, prepend=0) > 0
            rows = rows[is_taken]
            weights = (weights / chances)[is_taken]
        return rows, weights.astype(np.float32)

    @property
    def _budget(self) -> float:
        """The free sensors must cost less than this."""
        search = self._search
        if self._ignores_cost or not search.goal_met:
            return np.inf
        return search.cutoff - search.costs[list(search.fixed)].sum()

    def _is_allowed(self, chosen: list[int], budget: float) -> bool:
        search = self._search
        return len(chosen) <= search.max_free_count and search.costs[chosen].sum() < budget

    def _drop_some(self, budget: float) -> tuple[list[int], list[int]]:
        """The chosen sensors that stay, and those that go: a random one, and maybe neighbours."""
        kept = list(self._chosen)
        if not kept:
            return [], []
        dropped = [kept.pop(self._random.integers(len(kept)))]
        while kept and (
            not self._is_allowed(kept, budget) or self._random.random() < _CHANCE_TO_DROP_ANOTHER
        ):
            dropped.append(kept.pop(self._place_of_neighbour(kept, dropped[0])))
        return kept, dropped

    def _place_of_neighbour(self, chosen: list[int], sensor: int) -> int:
        """Of a few random places in `chosen`, that whose sensor overlaps the given one most."""
        draws = 1 + min(len(chosen) // _CHOSEN_PER_DRAW, _MOST_FURTHER_DRAWS)
        places = self._random.integers(len(chosen), size=draws)
        overlaps = self._shares_by_sensor[np.take(chosen, places)] @ self._shares_by_sensor[sensor]
        return int(places[np.argmax(overlaps)])

    def _best_addition(
        self, missing: Array, chosen: list[int], banned: list[int], budget: float
    ) -> int | None:
        """The affordable sensor that lowers the score most. None if there is none, or no need."""
        search = self._search
        is_affordable = search.costs < budget - search.costs[chosen].sum()
        is_allowed = search.can_join(chosen) & is_affordable
        is_allowed[chosen + banned] = False
        weights = self._weights
        if self._zones is not None:
            weights, _ = self._at_stake(missing)
        open_rows = np.flatnonzero((missing > 0) & (weights > 0))
        if not is_allowed.any() or not len(open_rows):
            return None

        shares = self._shares_by_row[open_rows]  # (open rows, sensors), a copy
        open_missing = missing[open_rows, None]
        open_weights = weights[open_rows]
        # With einsum, because the threads of BLAS would take HiGHS's core.
        gains = np.einsum("i,ij->j", open_weights, (shares >= open_missing).astype(np.float32))
        useful_shares = np.minimum(shares, open_missing, out=shares)
        gains += _DEFICIT_WEIGHT * np.einsum("i,ij->j", open_weights, useful_shares)
        if budget < np.inf:
            # A power near 1 picks the best buy, and one near 0 simply the best.
            prices = search.costs + LEAST_PRICE_SHARE * budget
            gains = gains / prices ** self._random.random()
        return int(np.argmax(np.where(is_allowed, gains, -1)))

    def _at_stake(self, missing: Array) -> tuple[Array, float]:
        """The weights of the rows that are still worth satisfying, and the loss."""
        is_open = missing > 0
        if self._zones is None:
            return self._weights, float(self._weights @ is_open)
        excesses = self._zones.excesses(zeroed_unless(self._weights, is_open))
        is_in_failing_zone = (excesses > 0)[self._zones.of_row]
        return zeroed_unless(self._weights, is_in_failing_zone), float(excesses.sum())

    def _missing_with(self, chosen: list[int]) -> Array:
        return WHOLE_NEED - self._shares_by_sensor[chosen].sum(axis=0)

    def _remember(self, chosen: list[int], loss: float) -> None:
        self._losses_seen[tuple(sorted(chosen))] = loss
        if len(self._losses_seen) > _MOST_REMEMBERED:
            best = self._best_seen(_FEWEST_REMEMBERED)
            self._losses_seen = {seen: self._losses_seen[seen] for seen in best}

    def _best_seen(self, count: int) -> list[tuple[int, ...]]:
        return sorted(self._losses_seen, key=self._losses_seen.__getitem__)[:count]
