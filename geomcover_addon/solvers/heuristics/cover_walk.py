"""Local search for a cheaper full cover. Rows that stay unsatisfied grow heavier until they win."""

import numpy as np

from ...common.arrays import Array
from ..search import Search
from .greedy import LEAST_PRICE_SHARE
from .swap_walk import WHOLE_NEED

_MOST_CELLS = 1 << 25  # rows times sensors in the core. Beyond it, the oldest rows go
# The core grows by at most so many rows at once, and by no more than one in 4 of all it can hold.
_MOST_NEW_ROWS = 2000
_FEWEST_BATCHES_IN_CORE = 4
_CELLS_PER_SENSOR = 40  # a move's work for each sensor, counted as cells of the core
_LONGEST_TABU = 2  # moves for which a sensor that has left stays out, if others will do
_TIE_TOLERANCE = 1e-4  # merits within this share of the best are as good


class CoverWalk:
    """Swaps sensors, below a given cost, until they cover a core of the rows.

    The core grows whenever a cover of it misses other rows. Each row of it needs a total of 1, and
    levels are shares of that.
    """

    def __init__(self, search: Search, seed: int = 0) -> None:
        self._search = search
        self._random = np.random.default_rng(seed)
        self._prices = np.maximum(search.costs, LEAST_PRICE_SHARE * search.costs.max())
        self._is_beside_fixed = search.can_join(())  # on a mount that no fixed sensor takes

        sensor_count = search.problem.sensor_count
        self.moves = 0
        self._is_chosen = search.mask_of(search.best.sensors)
        self._last_flips = np.zeros(sensor_count)  # the move at which each last came or went
        self._newest = -1  # the sensor that was added last

        self._shares_by_row = np.zeros((0, sensor_count), np.float32)
        self._weights = np.zeros(0, np.float32)
        self.add_rows_missed_by(())

    @property
    def cells_per_move(self) -> float:
        """About how many cells of an array one move reads."""
        core_cells = len(self._weights) * int(self._is_chosen.sum())
        return core_cells + _CELLS_PER_SENSOR * len(self._is_chosen)

    def add_rows_missed_by(self, sensors: tuple[int, ...]) -> None:
        """Add to the core rows that these sensors leave open, those that few can satisfy first."""
        problem = self._search.problem
        capacity = _MOST_CELLS // problem.sensor_count
        most_new = min(_MOST_NEW_ROWS, capacity // _FEWEST_BATCHES_IN_CORE)
        open_rows = np.flatnonzero(problem.totals(sensors) < problem.need)
        abundance = problem.most_possible[open_rows] / problem.need[open_rows]
        rows = np.sort(open_rows[np.argsort(abundance, kind="stable")[:most_new]])

        shares = np.minimum(problem.rows(rows) / problem.need[rows, None], 1).astype(np.float32)
        usual_weight = np.median(self._weights) if len(self._weights) else 1
        weights = np.full(len(rows), usual_weight, np.float32)
        self._shares_by_row = np.concatenate([self._shares_by_row, shares])[-capacity:]
        self._shares_by_sensor = np.ascontiguousarray(self._shares_by_row.T)
        self._weights = np.append(self._weights, weights)[-capacity:]
        self._recount()

    def find_cover(self, moves: int, cutoff: float) -> tuple[int, ...] | None:
        """A cover of the core that costs less than `cutoff`, if so many moves find one."""
        self._recount()
        for _ in range(moves):
            self.moves += 1
            while self._cost >= cutoff or self._is_chosen.sum() > self._search.max_count:
                if not self._remove_one():
                    return None
            open_rows = np.flatnonzero(self._missing > 0)
            if not len(open_rows):
                return tuple(np.flatnonzero(self._is_chosen).tolist())
            self._weights[open_rows] += 1
            self._remove_one()
            self._add_some(cutoff)
        return None

    @property
    def _cost(self) -> float:
        return float(self._search.costs @ self._is_chosen)

    def _recount(self) -> None:
        """Work out afresh what each row misses, since adding and subtracting drifts."""
        self._missing = WHOLE_NEED - self._shares_by_sensor[self._is_chosen].sum(axis=0)

    def _remove_one(self) -> bool:
        """Take out the sensor that is missed least for its price, but not the newest.

        Returns False if only fixed sensors are left.
        """
        sensors = np.flatnonzero(self._is_chosen & ~self._search.question.fixed)
        if len(sensors) > 1:
            sensors = sensors[sensors != self._newest]
        if not len(sensors):
            return False
        # (sensors, rows) what each gives beyond a row's surplus, and so would be missed.
        relied_on = self._shares_by_sensor[sensors]
        relied_on += np.minimum(self._missing, 0)
        np.maximum(relied_on, 0, out=relied_on)
        harms = relied_on @ self._weights
        self._flip(self._best_of(sensors, -harms / self._prices[sensors]))
        return True

    def _add_some(self, cutoff: float) -> None:
        """Put in the best sensor for one random open row, and more while the budget lasts."""
        search = self._search
        for _ in range(len(self._is_chosen)):
            open_rows = np.flatnonzero(self._missing > 0)
            if not len(open_rows):
                return
            sensors = self._candidates_for(open_rows[self._random.integers(len(open_rows))])
            if not len(sensors):
                return
            shares = self._shares_by_row[open_rows][:, sensors]
            gains = self._weights[open_rows] @ np.minimum(shares, self._missing[open_rows, None])
            self._newest = self._best_of(sensors, gains / self._prices[sensors])

            is_on_same_mount = search.mounts == search.mounts[self._newest]
            for rival in np.flatnonzero(self._is_chosen & is_on_same_mount):
                self._flip(int(rival))
            self._flip(self._newest)
            if self._cost + search.costs[sensors].min() >= cutoff:
                return

    def _candidates_for(self, row: int) -> Array:
        """The sensors that could be added to help a row. Those that just left are a last resort."""
        reaches_row = self._shares_by_row[row] > 0
        sensors = np.flatnonzero(reaches_row & ~self._is_chosen & self._is_beside_fixed)
        tabu_moves = self._random.integers(_LONGEST_TABU + 1)
        not_tabu = sensors[self._last_flips[sensors] < self.moves - tabu_moves]
        return not_tabu if len(not_tabu) else sensors

    def _best_of(self, sensors: Array, merits: Array) -> int:
        """The sensor with the highest merit; among equals, the one left alone longest."""
        best = merits.max()
        equals = sensors[merits >= best - _TIE_TOLERANCE * abs(best)]
        return int(equals[np.argmin(self._last_flips[equals])])

    def _flip(self, sensor: int) -> None:
        """Remove the sensor if it is chosen, and else add it."""
        if self._is_chosen[sensor]:
            self._missing += self._shares_by_sensor[sensor]
        else:
            self._missing -= self._shares_by_sensor[sensor]
        self._is_chosen[sensor] = not self._is_chosen[sensor]
        self._last_flips[sensor] = self.moves
