"""Draws one room's light with its array, and a luminaire's polar curve."""

from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array
from ...sensors.lamp import Lamp
from . import plans
from .floors import Floor
from .sheet import INK, Sheet, text_size

_ROOM, _MARGIN = (116, 114), 9.0  # millimetres
_MOST_CHAIN, _MOST_NUMBERS = 14, 80


def lux_map(floor: Floor, number: int, lamps: list[int]) -> tuple[str, plans.Legend]:
    handover, outline, rows = floor.handover, floor.outlines[number], plans.lit_rows(floor, number)
    sheet = Sheet(outline, _ROOM, plans.turn_of(outline), _MARGIN)
    asked = float(np.median(handover.nominal[rows]))
    plans.draw_bands(sheet, floor, handover.heat.levels / asked, rows, outline)
    raster = floor.raster(handover.heat.levels, rows).smoothed()
    isolines = {
        s * asked: raster.lines_at(s * asked).intersection(outline) for s in plans.BANDS[1:]
    }
    for lines in isolines.values():
        sheet.draw(lines, f'fill="none" stroke="{INK}" stroke-width=".12"')
    sheet.draw(
        floor.area_of(handover.heat.exempt & (handover.heat.required > 0), number), 'fill="#eceef1"'
    )
    if margin := handover.targets[number].margin:
        task = outline.buffer(-margin, join_style="mitre")
        sheet.draw(task, 'fill="none" stroke="#fff" stroke-width=".3" stroke-dasharray="1.2 .8"')
    sheet.crop = outline.buffer(0.35, join_style="mitre")
    plans.draw_building(sheet, floor)
    for place in lamps:
        plans.draw_sensor(sheet, handover.sensors[place])
    if lamps and all(handover.record.schedule[place].is_in_array for place in lamps):
        _dimension(sheet, outline, sheet.at(handover.places[lamps]))
    plans.draw_numbers(sheet, floor, lamps if len(lamps) <= _MOST_NUMBERS else ())
    for level, lines in isolines.items():
        _label(sheet, lines, f"{level:.0f}")
    labels = [f"under {asked / 2:.0f}", *(f"{share * asked:.0f}" for share in plans.BANDS[1:])]
    labels[-1] += " lx"
    legend = list(zip(plans.BAND_COLOURS, labels, strict=True))
    return sheet.svg(handover.targets[number].name, handover.north), legend


def _label(sheet: Sheet, lines: Geometry, text: str) -> None:
    longest = sorted(shapely.get_parts(lines), key=lambda line: -line.length)[:2]
    for line in (line for line in longest if line.length * 1000 / sheet.scale > 12):
        spots = shapely.line_interpolate_point(line, (0.5, 0.3, 0.7, 0.1, 0.9), normalized=True)
        for spot in sheet.at(shapely.get_coordinates(spots)):
            if sheet.is_free(spot, text_size([text], 2) + 0.5):
                sheet.text(spot, [text], 2, 'class="halo"')
                break


def _dimension(sheet: Sheet, outline: Geometry, lamps: Array) -> None:
    """A chain from wall to wall through the lamps' middles, along each side."""
    corners = sheet.at(shapely.get_coordinates(outline))
    low, high = corners.min(axis=0), corners.max(axis=0)
    thickness = min(350 / sheet.scale, 4)
    for axis, line in enumerate((low[1] - thickness - 1.5, low[0] - thickness - 1.5)):
        rows = np.sort(lamps[:, axis])
        rows = rows[np.diff(rows, prepend=-np.inf) > 5 / sheet.scale]
        marks = np.array([low[axis], *rows, high[axis]])
        turn, sign = ("", 1) if axis == 0 else (' transform="rotate(-90)"', -1)
        ticks = "".join(f"M{sign * mark - 0.6:.1f} {line + 0.6:.1f}l1.2 -1.2" for mark in marks)
        parts = [
            f'<path d="M{sign * marks[0]:.1f} {line:.1f}H{sign * marks[-1]:.1f}{ticks}" '
            f'stroke="{INK}" stroke-width=".18"/>'
        ]
        spans = [(start, end, "") for start, end in pairwise(marks)]
        steps = np.diff(rows)
        if (
            len(steps) > 1
            and np.ptp(steps) < 5 / sheet.scale
            and (steps[0] < 6.5 or len(rows) > _MOST_CHAIN)
        ):
            spans = [spans[0], (rows[0], rows[-1], f"{len(steps)} × "), spans[-1]]
        for start, end, times in spans:
            metres = (end - start) * sheet.scale / 1000 / (len(steps) if times else 1)
            parts.append(
                f'<text x="{sign * (start + end) / 2:.1f}" y="{line - 0.9:.1f}" font-size="2.2">'
                f"{times}{metres:.2f}</text>"
            )
        sheet.add(f"<g{turn}>{''.join(parts)}</g>")
    sheet.keep_clear(
        np.array([(low[0] + high[0]) / 2, low[1] - 6]), np.array([high[0] - low[0], 7])
    )
    sheet.keep_clear(
        np.array([low[0] - 6, (low[1] + high[1]) / 2]), np.array([7, high[1] - low[1]])
    )


def polar_curve(lamp: Lamp) -> str:
    """In candela when new. The plane C0 is drawn solid, and C90 dashed."""
    gamma = np.radians(np.arange(-180, 181, 2.0))
    sin, cos = np.sin(gamma), np.cos(gamma)
    scale = lamp.initial_lumens / lamp.beam.flux
    planes = [
        scale * lamp.beam.intensity(np.stack(way, axis=1))
        for way in ((sin, 0 * sin, -cos), (0 * sin, sin, -cos))
    ]
    peak = max(float(np.max(planes)), 1e-9)
    top = -44 if np.max(np.multiply(planes, -cos)) > 0.05 * peak else -5
    shapes = [
        f'<circle r="{r}" fill="none" stroke="#dde1e7" stroke-width=".4"/>'
        for r in (10, 20, 30, 40)
    ]
    shapes += [
        f'<path d="M-42 0H42" stroke="#dde1e7" stroke-width=".4" transform="rotate({turn})"/>'
        for turn in range(0, 180, 30)
    ]
    for candela, style in zip(
        planes, ('stroke="#c2410c"', 'stroke="#1f63c6" stroke-dasharray="2 2"'), strict=True
    ):
        points = (40 * candela / peak * np.array([sin, cos])).T.ravel()
        numbers = "%.1f " * len(points) % tuple(points)
        shapes.append(f'<path d="M{numbers}" fill="none" stroke-width=".8" {style}/>')
    shapes.append(
        f'<text y="46.5" font-size="4.4">Peak {peak:,.0f} cd. C0 solid, C90 dashed</text>'
    )
    return (
        f'<svg class="polar" viewBox="-46 {top} 92 {48 - top}" role="img" aria-label="Polar curve">'
        f"{''.join(shapes)}</svg>"
    )
