"""Draws the heat map's legend over the viewport.

Lengths are in pixels, from the bottom left. The constants hold at an interface scale of 1.
"""

from collections.abc import Iterable
from typing import NamedTuple

import bpy
from bpy.types import Context

from ...report.colours import PALETTES
from . import canvas
from .heat_map import ShownMap, shown_map
from .markers import Style

_LEGEND_LEFT = 12  # from the toolbar
_LEGEND_BOTTOM = 40
_LEGEND_PADDING = 10  # left and right of the text, and under its lowest baseline
_LEGEND_SPARE_HEIGHT = 14  # beyond that of its lines
_LINE_HEIGHT = 19  # also how far a label starts from the left of its swatch
_TITLE_GAP = 1
_SWATCH_SIZE = 13
_SWATCH_DROP = 2  # under the baseline
_SIGN_INSET = 2
_SWATCH_BORDER = 1
_SWATCH_BORDER_COLOUR = (0.7, 0.7, 0.7, 1)


class _Entry(NamedTuple):
    colour: Iterable[float]
    label: str
    sign: str = ""  # on its swatch


def draw_legend() -> None:
    """A box in the bottom left corner, with the title over a swatch and a label for each shade."""
    context = bpy.context
    shown = shown_map(context)
    if shown is None:
        return
    scale = canvas.start_text(context)
    entries = _entries(shown)
    line_height = _LINE_HEIGHT * scale
    padding = _LEGEND_PADDING * scale
    left = _toolbar_width(context) + _LEGEND_LEFT * scale
    bottom = _LEGEND_BOTTOM * scale
    entry_widths = [line_height + canvas.width_of(entry.label) for entry in entries]
    canvas.draw_box(
        left=left,
        bottom=bottom,
        width=max(canvas.width_of(shown.legend_title), *entry_widths) + 2 * padding,
        height=line_height * (len(entries) + 1) + _LEGEND_SPARE_HEIGHT * scale,
        colour=canvas.BACKING,
    )
    baseline = bottom + padding
    for colour, label, sign in reversed(entries):
        _draw_swatch(left + padding, baseline - _SWATCH_DROP * scale, colour, scale)
        canvas.draw_text(left + padding + line_height, baseline, label)
        canvas.draw_text(left + padding + _SIGN_INSET * scale, baseline, sign)
        baseline += line_height
    canvas.draw_text(left + padding, baseline + _TITLE_GAP * scale, shown.legend_title)


def _entries(shown: ShownMap) -> list[_Entry]:
    """Each colour with its label: the heat map's, and the sensors' if they are of two sorts."""
    palette = PALETTES[shown.display.palette]
    entries = [_Entry(palette[shade], label) for shade, label in shown.legend_entries]
    if shown.record.has_installed:
        noun = shown.record.kind.noun
        entries.append(_Entry((*Style.NEW.value, 1), f"New {noun}", sign="#"))
        entries.append(_Entry((*Style.INSTALLED.value, 1), f"Installed {noun}", sign="#"))
    return entries


def _toolbar_width(context: Context) -> int:
    return next((region.width for region in context.area.regions if region.type == "TOOLS"), 0)


def _draw_swatch(left: float, bottom: float, colour: Iterable[float], scale: float) -> None:
    size = _SWATCH_SIZE * scale
    border = _SWATCH_BORDER * scale
    outer_size = size + 2 * border
    canvas.draw_box(left - border, bottom - border, outer_size, outer_size, _SWATCH_BORDER_COLOUR)
    canvas.draw_box(left, bottom, size, size, colour)
