"""Draws the key plan: the storeys side by side, with their sensors. Sizes are millimetres."""

from dataclasses import dataclass
from html import escape
from math import ceil

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array
from ..record import Outcome
from .coverage import draw_margins
from .floors import Floor
from .plans import draw_building, draw_names, turn_of, watched_part
from .sheet import FOOT, Legend, Sheet, extent_of
from .symbols import draw_numbers, draw_sensors, merged

_FILLS = {
    Outcome.PASS: ("#dcefd3", "Meets what was asked"),
    Outcome.FAIL: ("#f6c1b8", "Falls short"),
    Outcome.PRIVATE: ("#e9d3e4", "Private"),
    Outcome.NOT_ASKED: ("#eceef1", "Nothing asked"),
    Outcome.BUILT_OVER: ("#eceef1", "Nothing asked"),
}
_MARGIN = 2.5
_CAPTION = 4.0  # over each storey
_SMALLEST_SCALE = 650  # 1:650. Rather than go below it, storeys are left out
_NEARLY_AS_LARGE = 1.15  # storeys go one above another if that makes them no smaller than by this
_PAPER_PER_NUMBER = 60  # square millimetres. With less for each, the sensors get no numbers


@dataclass(frozen=True)
class KeyPlan:
    svg: str
    legend: Legend
    floors: list[Floor]  # those that it shows


@dataclass(frozen=True)
class _Arrangement:
    """Equal cells, each of which shows the same part of the site."""

    shown: Geometry
    turn: float
    columns: int
    scale: float  # the 100 of 1:100
    cell: Array  # (2,) the size of one plan with its margin


@dataclass(frozen=True)
class _Storey:
    """One of the plans, with what it adds to the legend."""

    sheet: Sheet
    symbols: Legend
    margins: Legend


def key_plan(floors: list[Floor], space: tuple[float, float]) -> KeyPlan:
    """To no usual scale, since the page stretches it. Its scale bar stays true."""
    handover = floors[0].handover
    arrangement = _arrangement(floors, space)
    while arrangement.scale > _SMALLEST_SCALE and len(floors) > 1:
        least = min(floors, key=_importance)
        floors = [floor for floor in floors if floor is not least]
        arrangement = _arrangement(floors, space)

    cell = arrangement.cell
    pitch = np.add(cell, (0, _CAPTION))
    storeys = [_storey(floor, arrangement) for floor in floors]
    sheets = [storey.sheet for storey in storeys]
    elements = []
    for index, (floor, sheet) in enumerate(zip(floors, sheets, strict=True)):
        row, column = divmod(index, arrangement.columns)
        left, top = pitch * (column, row)
        caption = floor.name if floor.is_named else ""
        elements.append(
            f'<text class="start caption" x="{left + _MARGIN:.1f}" y="{top + _CAPTION - 0.4:.1f}" '
            f'font-size="2.8">{escape(caption)}</text>'
            f'<g transform="translate({left:.1f} {top + _CAPTION:.1f})">{sheet.drawing()}</g>'
        )
    width, height = pitch * (arrangement.columns, ceil(len(floors) / arrangement.columns))
    svg = (
        f'<svg class="plan" viewBox="0 0 {width:.1f} {height + FOOT:.1f}" role="img" '
        f'aria-label="Key plan">{"".join(elements)}'
        f"{sheets[0].foot(width, height, handover.north, states_scale=False)}</svg>"
    )
    outcomes = {handover.record.targets[n].outcome for floor in floors for n in floor.outlines}
    fills = dict.fromkeys(fill for outcome, fill in _FILLS.items() if outcome in outcomes)
    symbols = merged([entry for storey in storeys for entry in storey.symbols])
    margins = dict.fromkeys(entry for storey in storeys for entry in storey.margins)
    return KeyPlan(svg, [*symbols, *fills, *margins], floors)


def _importance(floor: Floor) -> tuple[int, int]:
    """A plan that is all green must not stand for a result that fails."""
    targets = floor.handover.record.targets
    return sum(not targets[index].passes for index in floor.outlines), len(floor.sensors)


def _arrangement(floors: list[Floor], space: tuple[float, float]) -> _Arrangement:
    """With the fewest columns that let the plans come out about their largest."""
    shown = shapely.GeometryCollection([watched_part(floor) for floor in floors])
    turn = turn_of(max((floor.outline for floor in floors), key=lambda outline: outline.area))
    metres = extent_of(shown, turn)

    def scale_with(columns: int) -> float:
        rows = ceil(len(floors) / columns)
        room = np.array([space[0] / columns, (space[1] - FOOT) / rows - _CAPTION]) - 2 * _MARGIN
        return float(1000 * (metres / room).max()) if room.min() > 0 else np.inf

    scales = {columns: scale_with(columns) for columns in range(1, len(floors) + 1)}
    limit = _NEARLY_AS_LARGE * min(scales.values())
    columns = min(columns for columns, scale in scales.items() if scale <= limit)
    scale = scales[columns]
    return _Arrangement(shown, turn, columns, scale, cell=1000 * metres / scale + 2 * _MARGIN)


def _storey(floor: Floor, arrangement: _Arrangement) -> _Storey:
    handover = floor.handover
    width, height = arrangement.cell
    sheet = Sheet(arrangement.shown, (width, height), arrangement.turn, _MARGIN, arrangement.scale)
    for target, outline in floor.outlines.items():
        colour, _ = _FILLS[handover.record.targets[target].outcome]
        sheet.draw(outline, f'fill="{colour}"')
    margins = draw_margins(sheet, floor)
    draw_building(sheet, floor)
    symbols = draw_sensors(sheet, handover, floor.sensors)
    paper = floor.outline.area * sheet.to_millimetres(1.0) ** 2
    if paper >= _PAPER_PER_NUMBER * len(floor.sensors):
        draw_numbers(sheet, handover, floor.sensors)
    draw_names(sheet, floor, only_where_they_fit=True)
    return _Storey(sheet, symbols, margins)
