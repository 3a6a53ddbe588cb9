"""Local search for a partial cover among many cameras, after Gao and others' row weighting (RWLS).

Rows that stay unsatisfied grow heavier, up to a limit since some may stay so for good. A move only
touches the rows of the sensors that it swaps, so the sample can be large.
"""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, expand, spans
from ...model.matrix import BLOCK, Matrix
from ..devices.masking import zeroed_unless
from ..search import Search
from .greedy import positive_prices

# The size of the sample. A larger one misleads less, and takes more memory and time.
_MOST_ROWS = 100_000
_MOST_ENTRIES = 8_000_000
_SLOTS_AT_ONCE = 1 << 14  # keeps the temporary arrays small

# Every few moves, each open row's weight grows by a share of its area, up to a multiple of it.
_MOVES_PER_GROWTH = 5
_GROWTH = 0.02
_HEAVIEST = 2.0
_MOVES_PER_FADING = 500  # after which every weight goes halfway back to its area

# A sensor that has come or gone stays so for a random number of moves from one of these ranges.
_TABU_AFTER_REMOVAL = range(3, 13)
_TABU_AFTER_ADDITION = range(2, 7)
_NO_TABU = range(1)
_NEGLIGIBLE_SHARE = 1e-9  # of the largest area. Running sums of gains drift off an exact 0


@dataclass(frozen=True)
class _Lists:
    """Many lists of numbers, end to end. List i is `members[starts[i] : starts[i + 1]]`."""

    starts: Array
    members: Array

    def __getitem__(self, index: int) -> Array:
        return self.members[self.starts[index] : self.starts[index + 1]]

    def joined(self, indices: Array) -> tuple[Array, Array]:
        """For each member of these lists: its list's place in `indices`, and the member."""
        places, ranks = expand(self.starts[indices + 1] - self.starts[indices])
        return places, self.members[self.starts[indices][places] + ranks]


class WeightedWalk:
    """Swaps sensors of a matrix of bits, within the limit on the count and below the best cost."""

    def __init__(self, search: Search, seed: int) -> None:
        self._search = search
        self._random = np.random.default_rng(seed)
        self._prices = positive_prices(search.costs)
        self._moves = 0
        self.entries_read = 0  # of the sparse matrix, as a measure of work

        problem = search.problem
        rows, self._areas = self._sampled()
        self._rows_of_sensor, self._sensors_of_row = _sparse_rows(problem.measured, rows)

        # For each sampled row.
        self._weights = self._areas.copy()
        self._missing = problem.need[rows].astype(np.int32)  # views
        self._worth = np.zeros(len(rows))  # of one more view
        # For each sensor.
        self._is_chosen = np.zeros(problem.sensor_count, bool)
        self._tabu_until = np.zeros(problem.sensor_count, int)  # a move
        self._gains = np.zeros(problem.sensor_count)  # the worth of its rows

        self._update_gains(np.arange(len(rows)))
        for sensor in search.best.sensors:
            self._flip(sensor, _NO_TABU)

    @property
    def sensors(self) -> list[int]:
        return np.flatnonzero(self._is_chosen).tolist()

    @property
    def sampled_loss(self) -> float:
        """The area that the chosen sensors leave unsatisfied, as the sample has it."""
        return float(np.einsum("i,i", self._areas, self._missing > 0))

    def move(self) -> None:
        """Remove a sensor, add others while any could fit, and remove more if those do not."""
        search = self._search
        budget = search.cutoff if search.goal_met else np.inf
        self._moves += 1

        def fits(extra_cost: float, extra_count: int) -> bool:
            cost = search.costs[self._is_chosen].sum() + extra_cost
            count = self._is_chosen.sum() + extra_count
            return bool(cost < budget and count <= search.max_count)

        self._remove_one()
        while fits(extra_cost=search.costs.min(), extra_count=1):
            if not self._add_one():
                break
        while not fits(extra_cost=0, extra_count=0):
            if not self._remove_one():
                break
        self._adjust_weights()

    def _adjust_weights(self) -> None:
        if self._moves % _MOVES_PER_GROWTH == 0:
            may_grow = self._weights < _HEAVIEST * self._areas
            rows = np.flatnonzero((self._missing > 0) & may_grow)
            self._weights[rows] += _GROWTH * self._areas[rows]
            self._update_gains(rows)
        if self._moves % _MOVES_PER_FADING == 0:
            self._weights = (self._weights + self._areas) / 2
            self._update_gains(np.arange(len(self._areas)))

    def _sampled(self) -> tuple[Array, Array]:
        """Rows at even steps of area, and the area that each stands for."""
        problem = self._search.problem
        row_count = problem.measured.row_count
        weights = problem.weights[:row_count]
        sensors_per_row = problem.most_possible[:row_count]
        mean_sensors_per_row = np.einsum("i,i", weights, sensors_per_row) / weights.sum()
        count = int(min(_MOST_ROWS, _MOST_ENTRIES / mean_sensors_per_row))
        if row_count <= count:
            return np.arange(row_count), weights.copy()

        # Stratified sampling: one random mark in each of `count` equal stretches of area.
        row_ends = np.cumsum(weights)
        whole_area = row_ends[-1]
        marks = (np.arange(count) + self._random.random(count)) * whole_area / count
        marked_rows = np.searchsorted(row_ends, marks).clip(max=row_count - 1)
        rows, repeats = np.unique(marked_rows, return_counts=True)
        return rows, repeats * whole_area / count

    def _remove_one(self) -> bool:
        """Take out the sensor that is missed least for its price. False if all are fixed."""
        sensors = np.flatnonzero(self._is_chosen & ~self._search.question.fixed)
        if not len(sensors):
            return False
        places, rows = self._rows_of_sensor.joined(sensors)
        self.entries_read += len(rows)
        worth_if_removed = self._worth_of_a_view(rows, self._missing[rows] + 1)
        harms = np.bincount(places, weights=worth_if_removed, minlength=len(sensors))
        is_tabu = self._tabu_until[sensors] > self._moves
        order = np.lexsort((harms / self._prices[sensors], is_tabu))  # those that are tabu last
        self._flip(sensors[order[0]], _TABU_AFTER_REMOVAL)
        return True

    def _add_one(self) -> bool:
        """Put in the sensor with the most gain for its price. False if none gains anything."""
        is_allowed = self._search.can_join(self.sensors) & (self._tabu_until <= self._moves)
        merits = np.where(is_allowed, self._gains / self._prices, 0)
        if merits.max() <= _NEGLIGIBLE_SHARE * self._areas.max() / self._prices.max():
            return False
        self._flip(int(merits.argmax()), _TABU_AFTER_ADDITION)
        return True

    def _flip(self, sensor: int, tabu_moves: range) -> None:
        """Remove the sensor if it is chosen, and else add it."""
        rows = self._rows_of_sensor[sensor]
        self._missing[rows] += 1 if self._is_chosen[sensor] else -1
        self._is_chosen[sensor] = not self._is_chosen[sensor]
        tabu = self._random.integers(tabu_moves.start, tabu_moves.stop)
        self._tabu_until[sensor] = self._moves + tabu
        self._update_gains(rows)

    def _worth_of_a_view(self, rows: Array, missing: Array) -> Array:
        """To rows that miss so many views. The last that a row needs counts most."""
        return zeroed_unless(self._weights[rows], missing > 0) / np.maximum(missing, 1)

    def _update_gains(self, rows: Array) -> None:
        """Pass a change in these rows' weights, or in what they miss, on to their sensors."""
        changes = self._worth_of_a_view(rows, self._missing[rows]) - self._worth[rows]
        has_changed = changes != 0
        rows = rows[has_changed]
        changes = changes[has_changed]
        self._worth[rows] += changes
        places, sensors = self._sensors_of_row.joined(rows)
        self.entries_read += len(sensors)
        self._gains += np.bincount(sensors, weights=changes[places], minlength=len(self._gains))


def _sparse_rows(matrix: Matrix, rows: Array) -> tuple[_Lists, _Lists]:
    """Some rows of a matrix of bits, numbered from 0: each sensor's rows and each row's sensors."""
    entry_rows, entry_sensors = _set_bits(matrix, rows)
    sensor_starts = np.searchsorted(entry_sensors, np.arange(matrix.sensor_count + 1))
    row_starts = np.cumsum([0, *np.bincount(entry_rows, minlength=len(rows))])
    sensors_by_row = entry_sensors[np.argsort(entry_rows, kind="stable")]
    return _Lists(sensor_starts, entry_rows), _Lists(row_starts, sensors_by_row)


def _set_bits(matrix: Matrix, rows: Array) -> tuple[Array, Array]:
    """For each set bit in these rows, sensor by sensor: its place in `rows`, and its sensor."""
    place_of_row = np.full(len(matrix.slots) * BLOCK, -1, np.int32)
    place_of_row[rows] = np.arange(len(rows))
    wanted_bits = np.packbits(place_of_row >= 0, bitorder="little").reshape(-1, BLOCK // 8)

    places = [np.zeros(0, np.int32)]
    sensors = [np.zeros(0, np.int32)]
    for batch in spans(len(matrix.blocks), _SLOTS_AT_ONCE):
        blocks = matrix.blocks[batch]
        packed = (matrix.data[batch] & wanted_bits[blocks]).reshape(-1)
        # Only the bytes that hold a set bit are unpacked.
        busy_bytes = np.flatnonzero(packed)
        bits = np.flatnonzero(np.unpackbits(packed[busy_bytes], bitorder="little").view(bool))
        bits_in_batch = busy_bytes[bits >> 3] * 8 + (bits & 7)
        slots, rows_in_block = np.divmod(bits_in_batch, BLOCK)
        places.append(place_of_row[blocks[slots] * BLOCK + rows_in_block])
        sensors.append(matrix.slot_sensors[batch][slots].astype(np.int32))
    return np.concatenate(places), np.concatenate(sensors)
