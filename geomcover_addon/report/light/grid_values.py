"""The lux at the points of a target's calculation grid, as they are written on a sheet.

Sizes are millimetres of paper unless stated.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...building.calculation_grid import grid_counts, nearest_in_each_cell
from ...building.outlines import room_axes
from ...common.arrays import Array, lengths
from ..drawings.floors import Floor
from ..drawings.lettering import Lettering
from ..drawings.sheet import HALO, Sheet

LETTER_HEIGHTS = (2.4, 2.1, 1.8)  # the last is 5 points, which print still shows clearly
PAPER = "#f6f7f9"  # of the area that the values are written on

_PADDING = np.array([0.9, 0.55])  # between two values, across and down
_CLEARANCE = 0.2  # between a value and a line that it interrupts
_TOO_DARK = "#b3261e"


@dataclass(frozen=True)
class GridValues:
    points: Array  # (m, 2) metres, in plan
    lux: Array
    are_judged: bool  # the target's figures are from these very values

    @property
    def uniformity(self) -> float:
        return float(self.lux.min() / (self.lux.mean() or 1))

    def fit_on(self, sheet: Sheet, letter_height: float) -> bool:
        places = sheet.on_paper(self.points)
        pitch = self._pitch(letter_height)
        if not _are_apart(places[1:], places[:-1], pitch):  # which spares most tests of all pairs
            return False
        return np.count_nonzero(_clashes(places[:, None], places, pitch)) == len(places)

    def write(self, sheet: Sheet, indices: Array, letter_height: float, least: float) -> int:
        """Those that find room, the least and the greatest first. Returns how many did.

        Each blanks the lines that were drawn before it. One under `least` lux is red.
        """
        extremes = (self.lux.argmin(), self.lux.argmax())
        places = sheet.on_paper(self.points)
        in_reading_order = indices[np.lexsort(places[indices].round().T)]
        pitch = self._pitch(letter_height)
        is_taken = np.zeros(len(places), bool)  # too near to one that is written
        clashes = _clashes(places[indices, None], places, pitch)
        clashes_of = dict(zip(indices.tolist(), clashes, strict=True))
        blanks = []
        for index in sorted(in_reading_order, key=lambda index: index not in extremes):
            if is_taken[index]:
                continue
            style = HALO
            if index in extremes:
                style += ' font-weight="700" text-decoration="underline"'
            if self.lux[index] < least:
                style += f' style="fill:{_TOO_DARK}"'
            lettering = Lettering([self._text(index)], letter_height)
            sheet.add_text(places[index], lettering, style)
            blanks.append(_box(places[index], lettering.size + 2 * _CLEARANCE))
            is_taken |= clashes_of[index]
        sheet.add(f'<path class="blanks" d="{"".join(blanks)}" fill="{PAPER}"/>')
        return len(blanks)

    def _text(self, index: int) -> str:
        """The least is rounded down, as a minimum is everywhere."""
        lux = self.lux[index]
        return str(math.floor(lux)) if lux == self.lux.min() else f"{lux:.0f}"

    def _pitch(self, letter_height: float) -> Array:
        """(2,) two values must be so far apart, across the paper or down it."""
        return Lettering([f"{self.lux.max():.0f}"], letter_height).size + _PADDING


def grid_values_of(floor: Floor, target: int) -> GridValues:
    heat = floor.handover.heat
    rows = floor.rows_of(target)
    rows = rows[~heat.exempt[rows]]
    is_own = heat.grid_targets == target
    if is_own.any() or not len(rows):
        return GridValues(heat.grid_points[is_own, :2], heat.grid_levels[is_own], are_judged=True)

    # It was judged by every sample. Those nearest to the standard's points stand for them.
    axes = room_axes(floor.outlines[target])
    in_plan = heat.points[rows, :2] @ axes.T
    spacing = np.sqrt(np.median(heat.areas[rows]))
    low = in_plan.min(axis=0) - spacing / 2
    extent = np.ptp(in_plan, axis=0) + spacing
    counts = grid_counts(*extent)
    in_cells = (in_plan - low) / extent * counts
    along, across = in_cells.astype(int).T
    nearest = nearest_in_each_cell(along * counts[1] + across, lengths(in_cells % 1 - 0.5))
    middles = low + (np.floor(in_cells[nearest]) + 0.5) * extent / counts
    return GridValues(middles @ axes, heat.levels[rows[nearest]], are_judged=False)


def _are_apart(places: Array, others: Array, pitch: Array) -> bool:
    return not _clashes(places, others, pitch).any()


def _clashes(places: Array, others: Array, pitch: Array) -> Array:
    """Whether values would be too close, for (..., 2) places that broadcast."""
    across = np.abs(places[..., 0] - others[..., 0])
    down = np.abs(places[..., 1] - others[..., 1])
    return (across < pitch[0]) & (down < pitch[1])


def _box(middle: Array, size: Array) -> str:
    """For an SVG path."""
    left, top = middle - size / 2
    width, height = size
    return f"M{left:.1f} {top:.1f}h{width:.1f}v{height:.1f}h{-width:.1f}Z"
