"""Chains of dimensions that say where an array's lamps hang. Sizes are millimetres of paper."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array
from .lettering import LINE_HEIGHT, width_of
from .sheet import HALO, INK, Sheet, text_element

_OFF_THE_WALL = 1.5
_LETTER_HEIGHT = 2.2
_LEAST_GAP = 0.6  # between two lengths, or else the second goes a line further out
_SAME_PLACE = 0.005  # metres of the model, within which lamps are in a row, or steps are equal
# Equal steps are given as one span, such as "5 × 1.20", if they are this narrow or this many.
_NARROWEST_STEP = 6.5
_MOST_ROWS = 14
# Labels keep off a strip of this width, whose middle is so far outside the room.
_STRIP_WIDTH = 7
_STRIP_OFFSET = 6


@dataclass(frozen=True)
class _Span:
    start: float
    end: float
    steps: int = 1  # of equal length


def draw_dimensions(sheet: Sheet, outline: Geometry, lamps: Array, wall_metres: float) -> None:
    """A chain above the room and one to its left, from wall to wall through the lamps' middles.

    `lamps` is (n, 3) in the model. The chains lie outside walls that are drawn so thick.
    """
    corners = sheet.on_paper(shapely.get_coordinates(outline))
    left, top = corners.min(axis=0)
    right, bottom = corners.max(axis=0)
    lamps_x, lamps_y = sheet.on_paper(lamps).T
    wall = sheet.to_millimetres(wall_metres)

    across = _chain(sheet, _marks(sheet, left, lamps_x, right), top - wall - _OFF_THE_WALL)
    sheet.add(f"<g>{across}</g>")
    # In a group that is turned left, X runs up the paper.
    down = _chain(sheet, _marks(sheet, top, lamps_y, bottom), left - wall - _OFF_THE_WALL, sign=-1)
    sheet.add(f'<g transform="rotate(-90)">{down}</g>')

    sheet.keep_clear(
        middle=np.array([(left + right) / 2, top - _STRIP_OFFSET]),
        size=np.array([right - left, _STRIP_WIDTH]),
    )
    sheet.keep_clear(
        middle=np.array([left - _STRIP_OFFSET, (top + bottom) / 2]),
        size=np.array([_STRIP_WIDTH, bottom - top]),
    )


def _marks(sheet: Sheet, first_wall: float, lamps: Array, last_wall: float) -> Array:
    """Along one axis of the paper: a wall, each row of lamps in order, and the other wall."""
    in_order = np.sort(lamps)
    starts_a_row = np.diff(in_order, prepend=-np.inf) > sheet.to_millimetres(_SAME_PLACE)
    return np.array([first_wall, *in_order[starts_a_row], last_wall])


def _chain(sheet: Sheet, marks: Array, y: float, sign: int = 1) -> str:
    """The SVG of a level line with ticks and lengths. A mark's X is its value times the `sign`."""
    marks_x = sign * marks
    ticks = "".join(f"M{x - 0.6:.1f} {y + 0.6:.1f}l1.2 -1.2" for x in marks_x)
    elements = [
        f'<path d="M{marks_x[0]:.1f} {y:.1f}H{marks_x[-1]:.1f}{ticks}" '
        f'stroke="{INK}" stroke-width=".18"/>'
    ]
    line_ends = [-np.inf, -np.inf]  # how far each of two lines of text is filled
    for span in _spans(sheet, marks):
        metres = sheet.to_metres(span.end - span.start) / span.steps
        times = f"{span.steps} × " if span.steps > 1 else ""
        text = f"{times}{metres:.2f}"
        middle = (span.start + span.end) / 2
        half_width = _LETTER_HEIGHT * width_of(text) / 2
        lines = [n for n, end in enumerate(line_ends) if end + _LEAST_GAP < middle - half_width]
        if not lines:  # the schedule has the lamps' places
            continue
        line_ends[lines[0]] = middle + half_width
        baseline = y - 0.9 - lines[0] * LINE_HEIGHT * _LETTER_HEIGHT
        elements.append(text_element(sign * middle, baseline, text, _LETTER_HEIGHT, HALO))
    return "".join(elements)


def _spans(sheet: Sheet, marks: Array) -> list[_Span]:
    """The stretches of a chain that each get a length written on them."""
    spans = [_Span(start, end) for start, end in pairwise(marks)]
    rows = marks[1:-1]
    steps = np.diff(rows)
    are_equal = len(steps) > 1 and np.ptp(steps) < sheet.to_millimetres(_SAME_PLACE)
    if are_equal and (steps[0] < _NARROWEST_STEP or len(rows) > _MOST_ROWS):
        return [spans[0], _Span(rows[0], rows[-1], len(steps)), spans[-1]]
    return spans
