"""The integer program, which starts nearly empty and gains the constraints that get violated.

Each sensor j is a binary variable x[j]. Every cut comes from one fact. Take any base set of
sensors, and a row that still misses d with all of them. Whichever of those are chosen, the others
must supply at least d. So the row is satisfied only if

    the sum of min(level[j] / d, 1) * x[j] over the sensors outside the base >= 1.

For a goal of 100% these are the constraints. Below that some rows may stay open, and one variable
for each would not scale. Rows are then cut into groups, each with one variable for the area that
it loses. A row loses at least its weight times 1 minus the sum above. Adding that up over some of
a group's rows gives a Benders cut:

    the group's loss + the sum of credit[j] * x[j] >= the weight of those rows.

Every constraint holds for every choice that meets the goal. So however few of them the program
has, it is a relaxation, and its optimum is a lower bound.
"""

import math

import numpy as np

from ...common.arrays import Array, padded, spans
from ...model.matrix import BLOCK
from ..gains import block_credits
from ..search import Search
from .highs import Highs
from .row_groups import USUAL_GROUP_COUNT, EvenGroups, ZonedGroups

_ROWS_PER_ROUND = 200  # more would need fewer rounds, and make each solve slower
_MOST_RUNS = 4000  # into which the violated rows are cut. A round takes at most one row of each
_CELLS_AT_ONCE = 1 << 17  # more would leave the cache
# A problem this small goes in whole.
_SMALL_ROWS = 2048
_SMALL_CELLS = 1 << 23
# HiGHS drops smaller coefficients, which would make a cut say too much.
_LEAST_COEFFICIENT = 1e-7
_LEAST_VIOLATION = 1e-5  # a cut that is violated by less is not added
_INTEGRALITY_TOLERANCE = 1e-6
_LEAST_LOSS_SHARE = 1e-9  # of the whole area. It keeps the unit of area above 0


class Master:
    """States the program to HiGHS, and adds cuts to it.

    The variables are the sensors, and then the loss variables, if there are any: the area that
    each group loses, and with zones the area that each of those loses beyond its allowance.
    HiGHS counts costs in `cost_unit` and areas in `area_unit`.
    """

    def __init__(self, search: Search, highs: Highs, may_lose_area: bool) -> None:
        self._search = search
        self._highs = highs
        problem = search.problem
        zones = problem.zones
        self.sensor_count = problem.sensor_count
        row_count = problem.measured.row_count
        self._is_small = row_count <= _SMALL_ROWS and row_count * self.sensor_count <= _SMALL_CELLS

        self._groups = EvenGroups.of(row_count) if zones is None else ZonedGroups.of(zones)
        self._zone_count = 0 if zones is None else len(zones.allowances)
        self._loss_variable_count = self._groups.count + self._zone_count if may_lose_area else 0

        # Losses are scaled to about one per group, where HiGHS's tolerances suit them.
        allowed_loss = search.allowed_loss if zones is None else float(zones.allowances.sum())
        usual_loss = max(allowed_loss, search.best.loss, _LEAST_LOSS_SHARE * problem.area)
        self.area_unit = usual_loss / USUAL_GROUP_COUNT
        self.cost_unit = search.cost_step or float(search.costs.mean()) or 1.0

        self._add_variables()
        self._limit_count()
        self._define_excesses()
        self._limit_mounts()

    @property
    def variable_count(self) -> int:
        return self.sensor_count + self._loss_variable_count

    @property
    def has_loss_variables(self) -> bool:
        """Without them, every row must be satisfied."""
        return self._loss_variable_count > 0

    @property
    def is_complete(self) -> bool:
        """Whether the first round of cuts gives HiGHS the whole problem."""
        return self._is_small and not self.has_loss_variables

    def minimise_cost(self) -> None:
        """Ask for the cheapest choice that meets the goal."""
        costs = self._search.costs / self.cost_unit
        self._highs.set_objective(np.concatenate([costs, np.zeros(self._loss_variable_count)]))
        if self.has_loss_variables:
            allowed_loss = self._search.allowed_loss / self.area_unit
            self._highs.add_rows(self._loss_coefficients()[None], -np.inf, allowed_loss)

    def minimise_loss(self) -> None:
        """Ask for the choice that loses least, whatever it costs."""
        self._highs.set_objective(self._loss_coefficients())

    def exclude(self, sensors: tuple[int, ...]) -> None:
        """Rule out these sensors and every subset, whatever HiGHS's tolerances let through.

        No subset loses less, so a better choice must have at least one other sensor.
        """
        is_other = ~self._search.mask_of(sensors)
        self._highs.add_rows(is_other[None], lower=1)

    def add_cuts(self, values: Array) -> int:
        """Add constraints that these values of the variables violate. Returns how many.

        The base set is the sensors that they choose wholly.
        """
        problem = self._search.problem
        x = np.clip(values[: self.sensor_count], 0, 1)
        in_base = (x > 1 - _INTEGRALITY_TOLERANCE) | self._search.question.fixed
        missing = np.maximum(problem.need - problem.totals(np.flatnonzero(in_base)), 0)
        fractional = np.flatnonzero(~in_base & (x > _INTEGRALITY_TOLERANCE))
        from_fractional = problem.totals(fractional, x[fractional])
        is_short = from_fractional < missing * (1 - _LEAST_VIOLATION)
        if self.has_loss_variables:
            return self._cut_groups(values, in_base, np.where(is_short, missing, 0))

        rows = np.flatnonzero(is_short)
        if not self._is_small and len(rows) > _ROWS_PER_ROUND:
            rows = self._most_binding(rows, supplied=from_fractional[rows] / missing[rows])
        return self._cut_rows(rows, in_base, missing[rows])

    def _add_variables(self) -> None:
        self._highs.add_columns(
            lower=self._search.question.fixed, upper=np.ones(self.sensor_count), binary=True
        )
        count = self._loss_variable_count
        self._highs.add_columns(lower=np.zeros(count), upper=np.full(count, np.inf))

    def _limit_count(self) -> None:
        if self._search.max_count < self.sensor_count:
            self._highs.add_rows(np.ones((1, self.sensor_count)), -np.inf, self._search.max_count)

    def _define_excesses(self) -> None:
        """For each zone: the losses of its groups - its excess <= its allowance."""
        zones = self._search.problem.zones
        if zones is None or not self.has_loss_variables:
            return
        assert isinstance(self._groups, ZonedGroups)
        no_sensors = np.zeros((self._zone_count, self.sensor_count))
        rows = np.hstack([no_sensors, self._groups.is_in_zone, -np.eye(self._zone_count)])
        self._highs.add_rows(rows, -np.inf, zones.allowances / self.area_unit)

    def _limit_mounts(self) -> None:
        mounts = self._search.mounts
        shared_mounts = np.flatnonzero(np.bincount(mounts) > 1)
        if len(shared_mounts):
            self._highs.add_rows(mounts == shared_mounts[:, None], -np.inf, 1)

    def _loss_coefficients(self) -> Array:
        """1 for the variables that add up to the loss: the zones' excesses, or else the groups'."""
        count = self._zone_count or self._loss_variable_count
        return np.concatenate([np.zeros(self.variable_count - count), np.ones(count)])

    def _most_binding(self, rows: Array, supplied: Array) -> Array:
        """A few of the violated rows, of which each is supplied with a share of what it misses.

        Those come first that few sensors reach and that get little. No two are from one run of
        neighbours, so that they differ.
        """
        problem = self._search.problem
        ease = problem.most_possible[rows] / problem.need[rows] * (1 + supplied)
        run_length = math.ceil(len(rows) / _MOST_RUNS)
        runs = padded(ease, run_length, fill=np.inf).reshape(-1, run_length)
        hardest_of_runs = runs.argmin(axis=1) + run_length * np.arange(len(runs))
        hardest_first = hardest_of_runs[np.argsort(ease[hardest_of_runs], kind="stable")]
        return np.sort(rows[hardest_first[:_ROWS_PER_ROUND]])

    def _cut_rows(self, rows: Array, in_base: Array, missing: Array) -> int:
        """Demand that these rows are satisfied. Each still misses so much with the base set."""
        if not len(rows):
            return 0
        problem = self._search.problem
        levels = problem.rows(rows)
        need = problem.need[rows]
        cuts = _shares(levels, need)  # those of an empty base set
        # With levels of 0 or 1, the row itself already implies the cut for any other base set.
        if not problem.binary:
            gets_some = missing < need
            beyond_base = np.where(in_base, 0, _shares(levels[gets_some], missing[gets_some]))
            cuts = np.concatenate([cuts, beyond_base])
        self._highs.add_rows(_without_tiny(cuts), lower=1)
        return len(rows)

    def _cut_groups(self, values: Array, in_base: Array, missing: Array) -> int:
        """Add each group's Benders cut that the values violate, on the rows that miss anything."""
        problem = self._search.problem
        rows = np.flatnonzero(missing)
        if not len(rows):
            return 0
        # A corrected row stays in the group that it came from, whose old cuts count its area.
        group_of = self._groups.group_of(problem.origins_of(rows))
        open_areas: Array = np.bincount(
            group_of, weights=problem.weights[rows], minlength=self._loss_variable_count
        )
        open_areas = open_areas / self.area_unit
        credits = np.where(in_base, 0, self._credits(rows, group_of, missing)) / self.area_unit

        losses = values[self.sensor_count :]
        left_sides = losses + credits @ values[: self.sensor_count]
        violated = np.flatnonzero(open_areas > left_sides + _LEAST_VIOLATION)
        own_loss = np.eye(self._loss_variable_count)[violated]
        cuts = np.hstack([_without_tiny(credits[violated]), own_loss])
        self._highs.add_rows(cuts, lower=open_areas[violated])
        return len(violated)

    def _credits(self, rows: Array, group_of: Array, missing: Array) -> Array:
        """(loss variables, sensors) each sensor's credit in each group, on these open rows."""
        problem = self._search.problem
        credits = np.zeros((self._loss_variable_count, self.sensor_count))
        if isinstance(self._groups, EvenGroups) and self._groups.size % BLOCK == 0:
            # The device sums the measured rows by blocks, which leaves only the corrected ones.
            block_count = len(problem.measured.slots)
            by_block = block_credits(problem, missing)[:block_count]
            first_blocks = np.arange(0, block_count, self._groups.size // BLOCK)
            credits += np.add.reduceat(by_block, first_blocks)
            is_corrected = rows >= block_count * BLOCK
            rows = rows[is_corrected]
            group_of = group_of[is_corrected]

        by_group = np.argsort(group_of, kind="stable")
        for span in spans(len(by_group), max(1, _CELLS_AT_ONCE // self.sensor_count)):
            batch = rows[by_group[span]]
            groups, group_starts = np.unique(group_of[by_group[span]], return_index=True)
            by_row = _shares(problem.rows(batch), missing[batch]) * problem.weights[batch, None]
            credits[groups] += np.add.reduceat(by_row, group_starts)
        return credits


def _shares(levels: Array, missing: Array) -> Array:
    """(m, sensors) the share of what each of m rows misses that each sensor would give."""
    return np.minimum(levels / missing[:, None], 1)


def _without_tiny(coefficients: Array) -> Array:
    """Round up what HiGHS would drop. That only weakens a cut, so it stays valid."""
    return np.where(coefficients > 0, np.maximum(coefficients, _LEAST_COEFFICIENT), 0)
