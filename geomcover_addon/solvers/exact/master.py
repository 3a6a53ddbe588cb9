"""The integer program, which starts nearly empty and gains the constraints that get violated.

Each sensor is a binary variable. For a goal of 100% the constraints are rows of the matrix.
Below that, one variable per row would not scale. Rows are then cut into groups, each with one
variable for the area it loses, which Benders cuts push up.

Every constraint comes from one fact. Given any base set of sensors, a row that still misses d
is satisfied only if the sum of min(level / d, 1) over the other chosen sensors reaches 1.
"""

import numpy as np

from ...common.arrays import Array, spans
from ...model.matrix import BLOCK
from ..gains import area_credits
from ..problem import Zones
from ..search import Search
from .highs import Highs

_ROWS_PER_ROUND = 200
_CANDIDATE_ROWS = 4000
_GROUPS, _GROUPS_PER_ZONE = 256, 128
_CELLS_AT_ONCE = 1 << 17  # more would leave the cache
# A problem this small goes in whole.
_SMALL_ROWS, _SMALL_CELLS = 2048, 1 << 23
# HiGHS drops smaller coefficients, which would make a cut say too much.
_LEAST_COEFFICIENT = 1e-7
_VIOLATION = 1e-5


class Master:
    def __init__(self, search: Search, highs: Highs, by_area: bool) -> None:
        """With `by_area` some rows may go unsatisfied; without it, none."""
        self._search, self._highs = search, highs
        problem = search.problem
        self.sensors = problem.sensor_count
        rows = problem.parts[0].row_count
        self._small = rows <= _SMALL_ROWS and rows * self.sensors <= _SMALL_CELLS
        self._group_size = 1 if rows <= 2 * _GROUPS else -(-rows // _GROUPS)
        if self._group_size > BLOCK // 2:
            self._group_size = -(-self._group_size // BLOCK) * BLOCK
        self.groups = -(-rows // self._group_size) if by_area else 0
        self._zone_rows = np.zeros((0, 0))
        if problem.zones is not None and by_area:
            self._group_by_zone(problem.zones)
        # Losses are scaled to about one per group, where HiGHS's tolerances suit them.
        allowed = search.slack if problem.zones is None else float(problem.zones.allowances.sum())
        self.area_unit = max(allowed, search.best.loss, 1e-9 * problem.area) / _GROUPS
        self.cost_unit = search.cost_step or float(search.costs.mean()) or 1.0

        highs.add_columns(search.question.fixed, np.ones(self.sensors), binary=True)
        highs.add_columns(np.zeros(self.groups), np.full(self.groups, np.inf))
        if search.limit < self.sensors:
            highs.add_rows(np.ones((1, self.sensors)), -np.inf, search.limit)

        if problem.zones is not None and by_area:
            highs.add_rows(self._zone_rows, -np.inf, problem.zones.allowances / self.area_unit)

        shared = np.flatnonzero(np.bincount(search.mounts) > 1)
        if len(shared):
            highs.add_rows(search.mounts == shared[:, None], -np.inf, 1)

    def _group_by_zone(self, zones: Zones) -> None:
        """No group spans two zones. One more variable for each zone holds its excess."""
        count = len(zones.allowances)
        size = -(-len(zones.of_row) // min(_GROUPS_PER_ZONE * count, 8 * _GROUPS))
        firsts = (np.diff(zones.of_row, prepend=-1) > 0) | (
            np.arange(len(zones.of_row)) % size == 0
        )
        self._group_of_row = np.cumsum(firsts) - 1
        members = zones.of_row[firsts] == np.arange(count)[:, None]
        self._zone_rows = np.hstack([np.zeros((count, self.sensors)), members, -np.eye(count)])
        self.groups = members.shape[1] + count

    def minimise_cost(self) -> None:
        costs = self._search.costs / self.cost_unit
        self._highs.set_objective(np.concatenate([costs, np.zeros(self.groups)]))
        if self.groups:
            self._highs.add_rows(self._losses[None], -np.inf, self._search.slack / self.area_unit)

    def minimise_loss(self) -> None:
        self._highs.set_objective(self._losses)

    @property
    def is_complete(self) -> bool:
        """Whether the first constraints are all that there are."""
        return self._small and not self.groups

    def exclude(self, sensors: tuple[int, ...]) -> None:
        """Rule out these sensors and every subset, whatever HiGHS's tolerances let through."""
        self._highs.add_rows(~np.isin(np.arange(self.sensors), sensors)[None], 1)

    def cut(self, values: Array) -> int:
        """Add constraints that these values of the variables violate. Returns how many."""
        problem = self._search.problem
        shares = np.clip(values[: self.sensors], 0, 1)
        base = (shares > 1 - 1e-6) | self._search.question.fixed
        missing = np.maximum(problem.need - problem.totals(np.flatnonzero(base)), 0)
        partly = np.flatnonzero(~base & (shares > 1e-6))
        partial = problem.totals(partly, shares[partly])
        short = partial < missing * (1 - _VIOLATION)
        if self.groups:
            return self._cut_groups(values, base, missing * short)
        rows = np.flatnonzero(short)
        return self._cut_rows(rows, base, missing, partial[rows] / missing[rows])

    def _cut_rows(self, rows: Array, base: Array, missing: Array, reached: Array) -> int:
        problem = self._search.problem
        if not self._small and len(rows) > _ROWS_PER_ROUND:
            rows = self._most_binding(rows, reached)
        if not len(rows):
            return 0
        levels = problem.rows(rows)
        cuts = [_shares(levels, problem.need[rows])]
        # With whole levels, the row itself already implies the tighter cut.
        partly = (missing[rows] < problem.need[rows]) & (not problem.binary)
        cuts.append(_shares(levels[partly], missing[rows][partly]) * ~base)
        self._highs.add_rows(_floored(np.concatenate(cuts)), 1)
        return len(rows)

    def _most_binding(self, rows: Array, reached: Array) -> Array:
        """Rows that few sensors reach, one from each stretch so that they differ."""
        problem = self._search.problem
        scores = problem.reach[rows] / problem.need[rows] * (1 + reached)
        stretch = -(-len(rows) // _CANDIDATE_ROWS)
        table = np.append(scores, np.full(-len(rows) % stretch, np.inf)).reshape(-1, stretch)
        best = table.argmin(axis=1) + stretch * np.arange(len(table))
        return np.sort(rows[best[np.argsort(scores[best], kind="stable")[:_ROWS_PER_ROUND]]])

    def _cut_groups(self, values: Array, base: Array, missing: Array) -> int:
        problem = self._search.problem
        rows = np.flatnonzero(missing)
        if not len(rows):
            return 0
        # A corrected row stays in the group that it came from, whose old cuts count its area.
        homes, zoned = problem.home_of(rows), problem.zones is not None
        group = self._group_of_row[homes] if zoned else homes // self._group_size
        lost: Array = np.bincount(group, problem.weights[rows], self.groups)
        regained = np.zeros((self.groups, self.sensors))
        if self._group_size % BLOCK == 0 and not zoned:
            blocks = np.arange(len(problem.parts[0].slots))
            by_block = area_credits(problem, missing)[blocks]
            regained += np.add.reduceat(by_block, blocks[:: self._group_size // BLOCK])
            corrected = rows >= len(blocks) * BLOCK
            rows, group = rows[corrected], group[corrected]
        order = np.argsort(group, kind="stable")
        for part in spans(len(order), max(1, _CELLS_AT_ONCE // self.sensors)):
            some = rows[order[part]]
            present, starts = np.unique(group[order[part]], return_index=True)
            areas = _shares(problem.rows(some), missing[some]) * problem.weights[some, None]
            regained[present] += np.add.reduceat(areas, starts)
        lost, regained = lost / self.area_unit, regained * ~base / self.area_unit
        allowed = values[self.sensors :] + regained @ values[: self.sensors]
        violated = np.flatnonzero(lost > allowed + _VIOLATION)
        cuts = np.hstack([_floored(regained[violated]), np.eye(self.groups)[violated]])
        self._highs.add_rows(cuts, lost[violated])
        return len(violated)

    @property
    def _losses(self) -> Array:
        """The variables that add up to the loss: the groups', or else the zones' excesses."""
        count = len(self._zone_rows) or self.groups
        return np.concatenate([np.zeros(self.sensors + self.groups - count), np.ones(count)])


def _shares(levels: Array, missing: Array) -> Array:
    return np.minimum(levels / missing[:, None], 1)


def _floored(coefficients: Array) -> Array:
    return np.where(coefficients > 0, np.maximum(coefficients, _LEAST_COEFFICIENT), 0)
