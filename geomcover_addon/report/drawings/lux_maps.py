"""Draws one room's light, with its lamps. Sizes are millimetres of paper unless stated."""

import numpy as np
import shapely
from shapely import Geometry

from ...model.snapshot import AreaType
from .coverage import BANDS, BELOW_THE_BANDS, BUILT_OVER, draw_bands, draw_veil, lit_rows
from .dimensions import draw_dimensions
from .floors import Floor
from .lettering import Lettering
from .plans import draw_building, turn_of
from .sheet import HALO, INK, Legend, Sheet
from .symbols import draw_numbers, draw_sensors

_SPACE = (116, 114)  # as page.css leaves room for it
_MARGIN = 9.5  # for the dimensions
_WALLS_SHOWN = 0.35  # metres of the building around the room
_THICKEST_WALL = 2.5  # on the paper, so that the dimensions lie clear of it

_LABELS_PER_LEVEL = 2
_SHORTEST_LABELLED = 12  # a shorter isoline gets no label
_LABEL_PLACES = (0.5, 0.3, 0.7, 0.1, 0.9)  # shares of the way along it, the best first
_LABEL_HEIGHT = 2


def lux_map(floor: Floor, target: int, lamps: list[int]) -> tuple[str, Legend]:
    """The SVG of a target in false colours with isolines, and its legend. `lamps` are indices."""
    handover = floor.handover
    heat = handover.heat
    outline = floor.outlines[target]
    rows = lit_rows(floor, target)
    asked = float(np.median(handover.nominal[rows]))
    sheet = Sheet(outline, _SPACE, turn_of(outline), _MARGIN)

    draw_bands(sheet, floor, target, heat.levels / asked)
    raster = floor.raster(heat.levels, rows).smoothed()
    levels = [share * asked for share in BANDS]
    isolines = {lux: raster.isolines(lux).intersection(outline) for lux in levels}
    for lines in isolines.values():
        sheet.draw(lines, f'fill="none" stroke="{INK}" stroke-width=".12"')
    veil = draw_veil(sheet, floor, target)
    sheet.draw(floor.area_of(heat.is_built_over, target), f'fill="{BUILT_OVER}"')
    if handover.targets[target].area_type is not AreaType.STAIR:  # each tread has its own
        _draw_task_area(sheet, outline, handover.targets[target].margin)

    wall_metres = min(_WALLS_SHOWN, sheet.to_metres(_THICKEST_WALL))
    sheet.crop = outline.buffer(wall_metres, join_style="mitre")
    draw_building(sheet, floor)
    sheet.crop = None
    symbols = draw_sensors(sheet, handover, lamps)
    if lamps and all(handover.record.schedule[index].is_in_array for index in lamps):
        draw_dimensions(sheet, outline, handover.positions[lamps], wall_metres)
    draw_numbers(sheet, handover, lamps)
    for lux, lines in isolines.items():
        _label_isolines(sheet, lines, f"{lux:.0f}")
    return sheet.svg(handover.targets[target].name, handover.north), _legend(asked) + veil + symbols


def _draw_task_area(sheet: Sheet, outline: Geometry, margin: float) -> None:
    """A dashed line so many metres inside the walls."""
    if margin:
        inside = outline.buffer(-margin, join_style="mitre")
        sheet.draw(inside, 'fill="none" stroke="#fff" stroke-width=".3" stroke-dasharray="1.2 .8"')


def _label_isolines(sheet: Sheet, lines: Geometry, text: str) -> None:
    """Writes the text on the longest of one level's lines, where they have a free place."""
    longest_first = sorted(shapely.get_parts(lines), key=lambda line: -line.length)
    lettering = Lettering([text], _LABEL_HEIGHT)
    for line in longest_first[:_LABELS_PER_LEVEL]:
        if sheet.to_millimetres(line.length) <= _SHORTEST_LABELLED:
            continue
        points = shapely.line_interpolate_point(line, _LABEL_PLACES, normalized=True)
        for place in sheet.on_paper(shapely.get_coordinates(points)):
            if sheet.is_free(place, lettering.size):
                sheet.add_text(place, lettering, HALO)
                break


def _legend(asked: float) -> Legend:
    legend: Legend = [(BELOW_THE_BANDS, f"under {min(BANDS) * asked:.0f}")]
    for share, colour in BANDS.items():
        unit = " lx" if share == max(BANDS) else ""
        legend.append((colour, f"{share * asked:.0f}{unit}"))
    return legend
