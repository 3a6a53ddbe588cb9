"""Draws the chosen sensors' numbers and the heat map's legend over the viewport.

Lengths are in pixels, from the bottom left. The constants hold at an interface scale of 1.
"""

from collections.abc import Iterable, Sequence

import blf
import bpy
import gpu
import numpy as np
from bpy.types import Context
from bpy_extras.view3d_utils import location_3d_to_region_2d
from gpu_extras.batch import batch_for_shader
from mathutils import Vector

from ...report.colours import PALETTES
from ...report.record import Record, floor_of
from .heat_map import ShownMap, shown_map

_FONT = 0  # Blender's default one
_FONT_SIZE = 12
_TEXT_COLOUR = (1, 1, 1, 1)

_MOST_NUMBERS = 200  # each is drawn on its own, at every redraw
_BADGE_HEIGHT = 18
_BADGE_PADDING = 5  # on either side of the number
_BADGE_BASELINE = 4.5  # under the middle
_BADGE_COLOUR = (0.08, 0.08, 0.1, 0.9)
_ACTIVE_BADGE_COLOUR = (0.28, 0.45, 0.7, 1)
_PLUMB_LINE_COLOUR = (1, 1, 1, 0.8)

_LEGEND_LEFT = 12  # from the toolbar
_LEGEND_BOTTOM = 40
_LEGEND_PADDING = 10  # left and right of the text, and under its lowest baseline
_LEGEND_SPARE_HEIGHT = 14  # beyond that of its lines
_LEGEND_COLOUR = (0.08, 0.08, 0.1, 0.85)
_LINE_HEIGHT = 19  # also how far a label starts from the left of its swatch
_TITLE_GAP = 1
_SWATCH_SIZE = 13
_SWATCH_DROP = 2  # under the baseline
_SWATCH_BORDER = 1
_SWATCH_BORDER_COLOUR = (0.7, 0.7, 0.7, 1)


def draw_labels() -> None:
    context = bpy.context
    shown = shown_map(context)
    if shown is None:
        return
    scale = context.preferences.system.ui_scale
    blf.size(_FONT, _FONT_SIZE * scale)
    gpu.state.blend_set("ALPHA")
    if not _is_looking_through_a_sensor(context):
        _draw_sensor_numbers(context, shown, scale)
    _draw_legend(context, shown, scale)
    gpu.state.blend_set("NONE")


def _is_looking_through_a_sensor(context: Context) -> bool:
    """The button Look leaves the viewport in a camera's view, and in a local view."""
    return context.region_data.view_perspective == "CAMERA" and bool(context.space_data.local_view)


def _draw_sensor_numbers(context: Context, shown: ShownMap, scale: float) -> None:
    """Marks each chosen sensor with its number in the list. A cut leaves those of its storey."""
    record = shown.record
    positions = record.world_positions
    floor, next_floor = _floors_around(record, shown.display.cut_height)
    is_on_storey = (positions[:, 2] >= floor) & (positions[:, 2] < next_floor)
    for index in np.flatnonzero(is_on_storey)[:_MOST_NUMBERS].tolist():
        x, y, z = positions[index].tolist()
        pixel = _pixel_of(context, (x, y, z))
        if pixel is None or shown.is_sensor_hidden[index]:
            continue
        if np.isfinite(floor):
            # The wall that holds the sensor is cut away, so its number would seem to float.
            _draw_plumb_line(pixel, _pixel_of(context, (x, y, floor)))
        is_active = index == context.scene.geomcover.chosen_index
        colour = _ACTIVE_BADGE_COLOUR if is_active else _BADGE_COLOUR
        _draw_badge(pixel, str(index + 1), colour, scale)


def _floors_around(record: Record, cut_height: float) -> tuple[float, float]:
    """The heights of the storeys' floors just under and over a cut. A missing one is infinite."""
    if not np.isfinite(cut_height):
        return -np.inf, np.inf
    floors = [floor_of(rooms) for storey, rooms in record.by_storey().items() if storey]
    under = max((floor for floor in floors if floor < cut_height), default=-np.inf)
    over = min((floor for floor in floors if floor >= cut_height), default=np.inf)
    return under, over


def _pixel_of(context: Context, point: Sequence[float]) -> Vector | None:
    """Where the viewport shows a point of world space, or None if it is behind the eye."""
    return location_3d_to_region_2d(context.region, context.region_data, point)


def _draw_plumb_line(top: Vector, foot: Vector | None) -> None:
    if foot is None:
        return
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    shader.uniform_float("color", _PLUMB_LINE_COLOUR)
    batch_for_shader(shader, "LINES", {"pos": [top, foot]}).draw(shader)


def _draw_badge(middle: Vector, text: str, colour: Iterable[float], scale: float) -> None:
    text_width = _width_of(text)
    text_left = middle.x - text_width / 2
    _draw_box(
        left=text_left - _BADGE_PADDING * scale,
        bottom=middle.y - _BADGE_HEIGHT / 2 * scale,
        width=text_width + 2 * _BADGE_PADDING * scale,
        height=_BADGE_HEIGHT * scale,
        colour=colour,
    )
    _draw_text(text_left, middle.y - _BADGE_BASELINE * scale, text)


def _draw_legend(context: Context, shown: ShownMap, scale: float) -> None:
    """A box in the bottom left corner, with the title over a swatch and a label for each shade."""
    entries = shown.legend_entries
    line_height = _LINE_HEIGHT * scale
    padding = _LEGEND_PADDING * scale
    left = _toolbar_width(context) + _LEGEND_LEFT * scale
    bottom = _LEGEND_BOTTOM * scale
    entry_widths = [line_height + _width_of(label) for _, label in entries]
    _draw_box(
        left=left,
        bottom=bottom,
        width=max(_width_of(shown.legend_title), *entry_widths) + 2 * padding,
        height=line_height * (len(entries) + 1) + _LEGEND_SPARE_HEIGHT * scale,
        colour=_LEGEND_COLOUR,
    )
    palette = PALETTES[shown.display.palette]
    baseline = bottom + padding
    for shade, label in reversed(entries):
        _draw_swatch(left + padding, baseline - _SWATCH_DROP * scale, palette[shade], scale)
        _draw_text(left + padding + line_height, baseline, label)
        baseline += line_height
    _draw_text(left + padding, baseline + _TITLE_GAP * scale, shown.legend_title)


def _toolbar_width(context: Context) -> int:
    return next((region.width for region in context.area.regions if region.type == "TOOLS"), 0)


def _draw_swatch(left: float, bottom: float, colour: Iterable[float], scale: float) -> None:
    size = _SWATCH_SIZE * scale
    border = _SWATCH_BORDER * scale
    outer_size = size + 2 * border
    _draw_box(left - border, bottom - border, outer_size, outer_size, _SWATCH_BORDER_COLOUR)
    _draw_box(left, bottom, size, size, colour)


def _draw_box(
    left: float, bottom: float, width: float, height: float, colour: Iterable[float]
) -> None:
    right = left + width
    top = bottom + height
    corners = [(left, bottom), (right, bottom), (left, top), (right, top)]
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    gpu.state.blend_set("ALPHA")  # drawing text turns it off
    shader.uniform_float("color", [float(channel) for channel in colour])
    batch_for_shader(shader, "TRI_STRIP", {"pos": corners}).draw(shader)


def _draw_text(left: float, baseline: float, text: str) -> None:
    blf.color(_FONT, *_TEXT_COLOUR)
    blf.position(_FONT, left, baseline, 0)
    blf.draw(_FONT, text)


def _width_of(text: str) -> float:
    width, _height = blf.dimensions(_FONT, text)
    return width
