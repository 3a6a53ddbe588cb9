"""Local search for a cheaper full cover. Rows that stay unsatisfied grow heavier until they win."""

import numpy as np

from ...common.arrays import Array
from ..search import Search

_MOST_NEW_ROWS = 2000
_MOST_CELLS = 1 << 25


class CoverWalk:
    """It works on a core of the rows, which grows whenever a cover of it misses others."""

    def __init__(self, search: Search, seed: int = 0) -> None:
        self._search = search
        self._random = np.random.default_rng(seed)
        sensors = search.problem.sensor_count
        self._prices = np.maximum(search.costs, 1e-9 * search.costs.max())
        self._chosen = np.isin(np.arange(sensors), search.best.sensors)
        self._changed = np.zeros(sensors)  # the move at which each sensor last came or went
        self._by_row = np.zeros((0, sensors), np.float32)
        self._weights = np.zeros(0, np.float32)
        self._free = search.free_beside(())
        self.moves, self._newest = 0, -1
        self.learn(())

    @property
    def cells_per_move(self) -> float:
        return len(self._weights) * int(self._chosen.sum()) + 40 * len(self._chosen)

    def learn(self, sensors: tuple[int, ...]) -> None:
        """Add rows that these sensors leave unsatisfied, those that few sensors reach first."""
        problem = self._search.problem
        rows = np.flatnonzero(problem.totals(sensors) < problem.need)
        room = _MOST_CELLS // problem.sensor_count
        rarity = problem.reach[rows] / problem.need[rows]
        rows = np.sort(rows[np.argsort(rarity, kind="stable")[: min(_MOST_NEW_ROWS, room // 4)]])
        shares = np.minimum(problem.rows(rows) / problem.need[rows, None], 1)
        weight = np.median(self._weights) if len(self._weights) else 1
        self._by_row = np.concatenate([self._by_row, shares.astype(np.float32)])[-room:]
        self._weights = np.append(self._weights, np.full(len(rows), weight, np.float32))[-room:]
        self._by_sensor = np.ascontiguousarray(self._by_row.T)
        self._recount()

    def walk(self, moves: int, cutoff: float) -> tuple[int, ...] | None:
        """Returns a cover of the core that costs less than `cutoff`, as soon as it finds one."""
        search = self._search
        self._recount()
        for _ in range(moves):
            self.moves += 1
            while search.costs @ self._chosen >= cutoff or self._chosen.sum() > search.limit:
                if not self._remove():
                    return None
            open_rows = np.flatnonzero(self._missing > 0)
            if not len(open_rows):
                return tuple(np.flatnonzero(self._chosen).tolist())
            self._weights[open_rows] += 1
            self._remove()
            self._add(cutoff)
        return None

    def _recount(self) -> None:
        self._missing = np.float32(1 - 1e-5) - self._by_sensor[self._chosen].sum(axis=0)

    def _remove(self) -> bool:
        """Take out the sensor that is missed least for its price, but not the newest."""
        sensors = np.flatnonzero(self._chosen & ~self._search.question.fixed)
        if len(sensors) > 1:
            sensors = sensors[sensors != self._newest]
        if not len(sensors):
            return False
        shares = self._by_sensor[sensors]
        shares += np.minimum(self._missing, 0)
        harm = np.maximum(shares, 0, out=shares) @ self._weights
        self._flip(self._pick(sensors, -harm / self._prices[sensors]))
        return True

    def _add(self, cutoff: float) -> None:
        """Put in the best sensor for one random open row, and more while the budget lasts."""
        search = self._search
        for _ in range(len(self._chosen)):
            if not len(rows := np.flatnonzero(self._missing > 0)):
                return
            row = rows[self._random.integers(len(rows))]
            sensors = np.flatnonzero((self._by_row[row] > 0) & ~self._chosen & self._free)
            rested = sensors[self._changed[sensors] < self.moves - self._random.integers(3)]
            sensors = rested if len(rested) else sensors
            if not len(sensors):
                return
            given = np.minimum(self._by_row[rows][:, sensors], self._missing[rows, None])
            self._newest = self._pick(sensors, self._weights[rows] @ given / self._prices[sensors])
            for rival in np.flatnonzero(
                self._chosen & (search.mounts == search.mounts[self._newest])
            ):
                self._flip(int(rival))
            self._flip(self._newest)
            if search.costs @ self._chosen + search.costs[sensors].min() >= cutoff:
                return

    def _pick(self, sensors: Array, merits: Array) -> int:
        """The best; among equals, the one left alone longest."""
        best = merits.max()
        equals = sensors[merits >= best - 1e-4 * abs(best)]
        return int(equals[np.argmin(self._changed[equals])])

    def _flip(self, sensor: int) -> None:
        self._missing += self._by_sensor[sensor] * (1 if self._chosen[sensor] else -1)
        self._chosen[sensor] ^= True
        self._changed[sensor] = self.moves
