"""Local search for a partial cover among many cameras, after Gao and others' row weighting (RWLS).

Rows that stay unsatisfied grow heavier, up to a limit since some may stay so for good. A move only
touches the rows of the sensors that it swaps, so the sample can be large.
"""

import numpy as np

from ...common.arrays import Array, expand, spans
from ...model.matrix import BLOCK, Matrix
from ..search import Search

_MOST_ROWS, _MOST_ENTRIES = 100_000, 8_000_000
_GROWTH, _HEAVIEST = 0.02, 2.0  # of a row's area
_MOVES_PER_GROWTH, _MOVES_PER_FADING = 5, 500
_REST_OUT, _REST_IN = (3, 13), (2, 7)  # moves for which a sensor then stays as it is


class WeightedWalk:
    """For a matrix of bits. It stays within the limit on the count, and below the best cost."""

    def __init__(self, search: Search, seed: int) -> None:
        self._search, self._random = search, np.random.default_rng(seed)
        problem, count = search.problem, search.problem.sensor_count
        rows, self._areas = self._sampled()
        self._rows, sensors = _entries(problem.parts[0], rows)
        self._row_starts = np.searchsorted(sensors, np.arange(count + 1))
        self._sensors = sensors[np.argsort(self._rows, kind="stable")]
        self._sensor_starts = np.cumsum([0, *np.bincount(self._rows, minlength=len(rows))])
        self._prices = np.maximum(search.costs, 1e-9 * search.costs.max() or 1)
        self._weights, self._missing = self._areas.copy(), problem.need[rows].astype(np.int32)
        self._chosen, self._rests = np.zeros(count, bool), np.zeros(count, int)
        self._worth, self._gains = np.zeros(len(rows)), np.zeros(count)
        self._moves = self.entries_read = 0
        self._reweigh(np.arange(len(rows)))
        for sensor in search.best.sensors:
            self._flip(sensor)

    @property
    def sensors(self) -> list[int]:
        return np.flatnonzero(self._chosen).tolist()

    @property
    def loss(self) -> float:
        """As the sample has it."""
        return float(np.einsum("i,i", self._areas, self._missing > 0))

    def move(self) -> None:
        search = self._search
        budget = search.cutoff if search.goal_met else np.inf
        self._moves += 1

        def fits(extra: float, more: int) -> bool:
            spent = search.costs[self._chosen].sum()
            return bool(spent + extra < budget and self._chosen.sum() + more <= search.limit)

        self._remove()
        while fits(search.costs.min(), 1) and self._add():
            pass
        while not fits(0, 0) and self._remove():
            pass
        if self._moves % _MOVES_PER_GROWTH == 0:
            rows = np.flatnonzero((self._missing > 0) & (self._weights < _HEAVIEST * self._areas))
            self._weights[rows] += _GROWTH * self._areas[rows]
            self._reweigh(rows)
        if self._moves % _MOVES_PER_FADING == 0:
            self._weights = (self._weights + self._areas) / 2
            self._reweigh(np.arange(len(self._areas)))

    def _sampled(self) -> tuple[Array, Array]:
        """Rows at even steps of area, and the area that each stands for."""
        problem = self._search.problem
        size = problem.parts[0].row_count
        weights = problem.weights[:size]
        sensors_per_row = np.einsum("i,i", weights, problem.reach[:size]) / weights.sum()
        count = int(min(_MOST_ROWS, _MOST_ENTRIES / sensors_per_row))
        if size <= count:
            return np.arange(size), weights.copy()
        ends = np.cumsum(weights)
        marks = (np.arange(count) + self._random.random(count)) * ends[-1] / count
        rows, repeats = np.unique(
            np.searchsorted(ends, marks).clip(max=size - 1), return_counts=True
        )
        return rows, repeats * ends[-1] / count

    def _remove(self) -> bool:
        sensors = np.flatnonzero(self._chosen & ~self._search.question.fixed)
        if not len(sensors):
            return False
        owners, rows = _members(self._row_starts, self._rows, sensors)
        harms = np.bincount(owners, self._worth_at(rows, self._missing[rows] + 1), len(sensors))
        order = np.lexsort((harms / self._prices[sensors], self._rests[sensors] > self._moves))
        self.entries_read += len(rows)
        self._flip(sensors[order[0]], _REST_OUT)
        return True

    def _add(self) -> bool:
        is_free = self._search.free_beside(self.sensors) & (self._rests <= self._moves)
        merits = self._gains / self._prices * is_free
        if merits.max() <= 1e-9 * self._areas.max() / self._prices.max():
            return False
        self._flip(int(merits.argmax()), _REST_IN)
        return True

    def _flip(self, sensor: int, rest: tuple[int, int] = (0, 1)) -> None:
        rows = self._rows[self._row_starts[sensor] : self._row_starts[sensor + 1]]
        self._missing[rows] += 1 if self._chosen[sensor] else -1
        self._chosen[sensor] ^= True
        self._rests[sensor] = self._moves + self._random.integers(*rest)
        self._reweigh(rows)

    def _worth_at(self, rows: Array, missing: Array) -> Array:
        """Of one more view. The last that a row needs counts most."""
        return self._weights[rows] * (missing > 0) / np.maximum(missing, 1)

    def _reweigh(self, rows: Array) -> None:
        changes = self._worth_at(rows, self._missing[rows]) - self._worth[rows]
        rows, changes = rows[changes != 0], changes[changes != 0]
        self._worth[rows] += changes
        owners, sensors = _members(self._sensor_starts, self._sensors, rows)
        self._gains += np.bincount(sensors, changes[owners], len(self._gains))
        self.entries_read += len(sensors)


def _members(starts: Array, members: Array, groups: Array) -> tuple[Array, Array]:
    """The members of some groups, and for each the place of its group among those."""
    owners, ranks = expand(starts[groups + 1] - starts[groups])
    return owners, members[starts[groups][owners] + ranks]


def _entries(matrix: Matrix, rows: Array) -> tuple[Array, Array]:
    """Each bit in these rows, sensor by sensor: its place among them, and its sensor."""
    places = np.full(len(matrix.slots) * BLOCK, -1, np.int32)
    places[rows] = np.arange(len(rows))
    wanted = np.packbits(places >= 0, bitorder="little").reshape(-1, BLOCK // 8)
    found = [(places[:0], places[:0])]
    for part in spans(len(matrix.blocks), 1 << 14):
        data = (matrix.data[part] & wanted[matrix.blocks[part]]).reshape(-1)
        busy = np.flatnonzero(data)
        bits = np.flatnonzero(np.unpackbits(data[busy], bitorder="little").view(bool))
        slots, within = np.divmod(busy[bits >> 3] * 8 + (bits & 7), BLOCK)
        own = places[matrix.blocks[part][slots] * BLOCK + within]
        found.append((own, matrix.slot_sensors[part][slots].astype(np.int32)))
    own_rows, sensors = map(np.concatenate, zip(*found, strict=True))
    return own_rows, sensors
