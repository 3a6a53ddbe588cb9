"""Marks on a plan where people are private, and which way they walk."""

from itertools import compress

import numpy as np
import shapely
from shapely import Geometry

from ...kinds.people import walking_of
from ...model.snapshot import AreaType
from .floors import Floor
from .sheet import ACCENT, Legend, Sheet

_PRIVATE = "#e9d3e4"
_PRIVATE_LINES = "#a56b9b"
# Millimetres of paper.
_HATCH_SPACING = 2.0
_ARROW_SIZE = 4.4


def draw_private(sheet: Sheet, floor: Floor) -> Legend:
    targets = floor.handover.targets
    outlines = [outline for index, outline in floor.outlines.items() if targets[index].is_private]
    for outline in compress(outlines, sheet.may_show(outlines)):
        # It lets through any field that reaches in.
        sheet.draw(outline, f'fill="{_PRIVATE}" fill-opacity=".6"')
        sheet.draw(
            _hatching(outline, sheet.to_metres(_HATCH_SPACING)),
            f'fill="none" stroke="{_PRIVATE_LINES}" stroke-width=".12"',
        )
    return [(_PRIVATE, "Private")] if outlines else []


def _hatching(outline: Geometry, spacing: float) -> Geometry:
    if outline.is_empty:
        return outline
    left, bottom, right, top = outline.bounds
    height = top - bottom
    starts = np.arange(left - height, right, spacing)
    lines = np.array([(0, bottom), (height, top)]) + starts[:, None, None] * (1, 0)
    return shapely.multilinestrings(lines).intersection(outline)


def draw_walking(sheet: Sheet, floor: Floor) -> Legend:
    """Outlines each door's target, and draws an arrow wherever people have a direction."""
    legend: Legend = []
    for index, outline in floor.outlines.items():
        target = floor.handover.targets[index]
        ahead = walking_of(target)
        if not ahead.any() or outline.is_empty:
            continue
        if target.area_type is AreaType.DOOR:
            sheet.draw(outline, f'fill="none" stroke="{ACCENT}" stroke-width=".3"')
        middle = shapely.get_coordinates(outline.point_on_surface())[0]
        x, y = sheet.on_paper(middle)
        along_x, along_y = sheet.on_paper(middle + ahead) - (x, y)
        degrees = np.degrees(np.arctan2(along_y, along_x))
        sheet.add(
            f'<path d="M-2.2 -.3H.4V-1.1L2.2 0L.4 1.1V.3H-2.2Z" fill="{ACCENT}" '
            f'transform="translate({x:.1f} {y:.1f}) rotate({degrees:.0f})"/>'
        )
        sheet.keep_clear(np.array([x, y]), _ARROW_SIZE)
        legend = [(ACCENT, "The way that people walk")]
    return legend
