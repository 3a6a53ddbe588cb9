"""Local search for the most area within a budget: annealed swaps, on a sample of the rows."""

from collections.abc import Iterable

import numpy as np

from ...common.arrays import Array
from ..problem import Zones
from ..search import Search

_MOST_ROWS, _MOST_CELLS = 12_000, 1 << 24
_HOTTEST, _COOLING_MOVES = 0.12, 600
# A row that needs several more sensors shows no progress by area alone.
_DEFICIT_WEIGHT = 0.3
_REMEMBERED = 64


class SwapWalk:
    def __init__(self, search: Search, start: Iterable[int], for_area: bool, seed: int = 0) -> None:
        """It stays within the limit on the count and, unless `for_area`, below the best cost."""
        self._search, self._for_area = search, for_area
        self._random = np.random.default_rng(seed)
        problem = search.problem
        missing = problem.need - problem.totals(search.fixed)
        rows, self._weights = self._sampled(missing)
        self._zones = problem.zones and Zones(
            problem.zones.of_row[rows], problem.zones.allowances / problem.area
        )
        self._by_row = np.minimum(problem.rows(rows) / missing[rows, None], 1).astype(np.float32)
        self._by_sensor = np.ascontiguousarray(self._by_row.T)
        self._chosen = [int(j) for j in start if j not in search.fixed]
        self._seen: dict[tuple[int, ...], float] = {}
        self._score, self._moves = np.inf, 0
        self._missing = self._missing_with(self._chosen)

    @property
    def cells_per_move(self) -> float:
        return 3 * self._by_row.size / (len(self._chosen) + 3) + 12 * len(self._by_row)

    def move(self) -> None:
        """Drop a sensor or two, then add the best others for as long as the budget lasts."""
        random, chosen = self._random, list(self._chosen)
        room, budget = self._allowance()
        if len(chosen) > room or self._search.costs[chosen].sum() >= budget:
            self._score = np.inf
        dropped = [chosen.pop(random.integers(len(chosen)))] if chosen else []
        while chosen and (
            len(chosen) > room
            or self._search.costs[chosen].sum() >= budget
            or random.random() < 0.3
        ):
            dropped.append(chosen.pop(self._partner(chosen, dropped[0])))
        missing = self._missing + self._by_sensor[dropped].sum(axis=0)
        while len(chosen) < room:
            sensor = self._best_addition(missing, chosen, dropped[:1], budget)
            if sensor is None:
                break
            chosen.append(sensor)
            missing -= self._by_sensor[sensor]

        self._moves += 1
        weights, loss = self._at_stake(missing)
        score = loss + _DEFICIT_WEIGHT * float(weights @ np.maximum(missing, 0))
        heat = _HOTTEST * (1 - self._moves % _COOLING_MOVES / _COOLING_MOVES)
        if score <= self._score * (1 + heat * random.exponential()):
            self._chosen, self._score = chosen, score
            # Adding and subtracting drifts in single precision.
            self._missing = missing if self._moves % 16 else self._missing_with(chosen)
        self._seen[tuple(sorted(chosen))] = loss
        if len(self._seen) > 4 * _REMEMBERED:
            self._seen = {key: self._seen[key] for key in self._ranked()[:_REMEMBERED]}

    def best_seen(self, count: int, most_loss: float = np.inf) -> list[tuple[int, ...]]:
        """The best choices by the sample since the last call, fixed sensors left out."""
        most = most_loss / self._search.problem.area
        best = [key for key in self._ranked()[:count] if self._seen[key] <= most]
        self._seen = {}
        return best

    def _at_stake(self, missing: Array) -> tuple[Array, float]:
        """The weights of the rows that are still worth satisfying, and the loss."""
        if self._zones is None:
            return self._weights, float(self._weights @ (missing > 0))
        excesses = self._zones.excesses(self._weights * (missing > 0))
        return self._weights * (excesses > 0)[self._zones.of_row], float(excesses.sum())

    def _ranked(self) -> list[tuple[int, ...]]:
        return sorted(self._seen, key=self._seen.__getitem__)

    def _sampled(self, missing: Array) -> tuple[Array, Array]:
        """Rows and weights that estimate any loss without bias, favouring rows hard to satisfy."""
        problem = self._search.problem
        rows = np.flatnonzero(missing > 0)
        weights = problem.weights[rows] / problem.area
        count = min(_MOST_ROWS, _MOST_CELLS // problem.sensor_count)
        if len(rows) > count:
            interest = weights * (missing[rows] / problem.reach[rows]) ** 1.5
            chances = np.minimum(interest * (count / interest.sum()), 1)
            marks = (np.cumsum(chances) + self._random.random()).astype(np.int64)
            taken = np.diff(marks, prepend=0) > 0
            rows, weights = rows[taken], (weights / chances)[taken]
        return rows, weights.astype(np.float32)

    def _missing_with(self, chosen: list[int]) -> Array:
        return np.float32(1 - 1e-5) - self._by_sensor[chosen].sum(axis=0)

    def _allowance(self) -> tuple[int, float]:
        search = self._search
        room = search.limit - len(search.fixed)
        if self._for_area or not search.goal_met:
            return room, np.inf
        return room, search.cutoff - search.costs[list(search.fixed)].sum()

    def _partner(self, chosen: list[int], first: int) -> int:
        """Of a few random chosen sensors, the one that overlaps the first dropped one most."""
        few = self._random.integers(len(chosen), size=1 + min(len(chosen) // 4, 12))
        return int(few[np.argmax(self._by_sensor[np.take(chosen, few)] @ self._by_sensor[first])])

    def _best_addition(
        self, missing: Array, chosen: list[int], banned: list[int], budget: float
    ) -> int | None:
        search = self._search
        allowed = search.free_beside(chosen) & (search.costs < budget - search.costs[chosen].sum())
        allowed[chosen + banned] = False
        weights = self._weights if self._zones is None else self._at_stake(missing)[0]
        rows = np.flatnonzero((missing > 0) & (weights > 0))
        if not allowed.any() or not len(rows):
            return None
        shares, lacking, weights = self._by_row[rows], missing[rows, None], weights[rows]
        # With einsum, because the threads of BLAS would take HiGHS's core.
        gains = np.einsum("i,ij->j", weights, (shares >= lacking).astype(np.float32))
        given = np.minimum(shares, lacking, out=shares)
        gains += _DEFICIT_WEIGHT * np.einsum("i,ij->j", weights, given)
        if budget < np.inf:
            # Sometimes the best buy, sometimes simply the best.
            gains = gains / (search.costs + 1e-9 * budget) ** self._random.random()
        return int(np.argmax(np.where(allowed, gains, -1)))
