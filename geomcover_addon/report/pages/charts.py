"""The report's pictures and its chart, as inline SVG. Sizes are in the pixels of each."""

from html import escape

import numpy as np

from ...common.arrays import Array, lengths
from ..drawings.sheet import ACCENT, GRID_LINES, INK, round_length
from ..pictures.overviews import Mark, Picture
from ..record import Record, SensorRecord
from .markup import data_address

# A sensor's number is on a round badge, which is smaller where there are many.
_BADGE_RADIUS = 23
_SMALL_BADGE_RADIUS = 13
_MOST_LARGE_BADGES = 40
_BADGE_SPACING = 2.05  # radii between two middles
# A badge tries the places of a sunflower spiral about its sensor. These are in radii.
_SPIRAL_STEPS = np.arange(600)
_SPIRAL_ANGLES = 2.4 * _SPIRAL_STEPS  # about the golden angle
_SPIRAL_DIRECTIONS = np.stack([np.cos(_SPIRAL_ANGLES), np.sin(_SPIRAL_ANGLES)], axis=1)
_SPIRAL = 0.7 * np.sqrt(_SPIRAL_STEPS)[:, None] * _SPIRAL_DIRECTIONS
_LEAST_AIM = 0.15  # a sensor that looks more nearly along the line of sight gets no wedge
_FOOT = 40  # under a picture from above, for its scale and its arrow

_CHART_WIDTH = 740
_CHART_HEIGHT = 268
_PLOT_LEFT = 56
_PLOT_RIGHT = 720
_PLOT_BOTTOM = 222
_PIXELS_PER_PERCENT = 2.05
_LEAST_COUNT_SHOWN = 10  # the line goes on to twice the layout's count, or at least to this
_TICK_STEPS = (1, 2, 5, 10, 20, 50, 100)
_MOST_TICKS = 14


def picture_svg(picture: Picture, schedule: tuple[SensorRecord, ...], north: float) -> str:
    """The picture, with each sensor's number and, if it is aimed, its direction."""
    width, height = picture.size
    radius = _BADGE_RADIUS if len(picture.marks) <= _MOST_LARGE_BADGES else _SMALL_BADGE_RADIUS
    elements = [f'<image width="{width}" height="{height}" href="{data_address(picture.png)}"/>']
    for mark, entry in zip(picture.marks, schedule, strict=True):
        if entry.aimed and np.hypot(*mark.aim) > _LEAST_AIM:
            elements.append(_wedge(mark, radius))
    middles = _badge_places(picture, radius)
    for mark, middle in zip(picture.marks, middles, strict=True):  # under all the badges
        elements.append(_leader(mark.pixel, middle))
    for entry, middle in zip(schedule, middles, strict=True):
        elements.append(_badge(entry, middle, radius))
    if picture.metres_per_pixel:
        elements += [_scale_bar(picture), _north_arrow(picture, north)]
        height += _FOOT
    return _svg(width, height, picture.title, elements)


def _wedge(mark: Mark, radius: int) -> str:
    """It opens in the direction that the sensor is aimed in."""
    x, y = mark.pixel
    across, down = mark.aim
    degrees = np.degrees(np.arctan2(down, across))
    return (
        f'<path d="M0 0L{3 * radius} {-1.3 * radius}V{1.3 * radius}Z" fill="{INK}" '
        f'opacity=".45" transform="translate({x:.0f} {y:.0f}) rotate({degrees:.0f})"/>'
    )


def _badge_places(picture: Picture, radius: int) -> Array:
    """(sensors, 2) for each, the nearest place in the picture that no earlier badge has taken."""
    taken = np.zeros((0, 2))
    for mark in picture.marks:
        places = mark.pixel + radius * _SPIRAL
        is_free = (lengths(places[:, None] - taken) > _BADGE_SPACING * radius).all(axis=1)
        is_inside = ((places > radius) & (places < np.subtract(picture.size, radius))).all(axis=1)
        taken = np.vstack([taken, places[(is_free & is_inside).argmax()]])
    return taken


def _leader(anchor: Array, middle: Array) -> str:
    path = f"M{anchor[0]:.0f} {anchor[1]:.0f}L{middle[0]:.0f} {middle[1]:.0f}"
    return f'<path d="{path}" stroke="{INK}" stroke-width="2"/>'


def _badge(entry: SensorRecord, middle: Array, radius: int) -> str:
    """Its number on a disc, which is light if the sensor is installed already."""
    x, y = middle
    font_size = (1.1 if entry.number < 100 else 0.9) * radius
    disc, digits = ("#fff", INK) if entry.existing else (INK, "#fff")
    return (
        f'<g transform="translate({x:.0f} {y:.0f})">'
        f'<circle r="{radius}" fill="{disc}" stroke="{digits}" stroke-width="3"/>'
        f'<text dy=".35em" fill="{digits}" font-weight="700" font-size="{font_size:.0f}" '
        f'text-anchor="middle">{entry.number}</text></g>'
    )


def _scale_bar(picture: Picture) -> str:
    width, height = picture.size
    metres = round_length(width / 6 * picture.metres_per_pixel)
    length = round(metres / picture.metres_per_pixel)
    return (
        f'<path d="M20 {height + 14}v12h{length}v-12" fill="none" stroke="{INK}" stroke-width="3"/>'
        f'<text x="{32 + length}" y="{height + 29}" font-size="24">{metres:g} m</text>'
    )


def _north_arrow(picture: Picture, north: float) -> str:
    width, height = picture.size
    return (
        f'<g transform="translate({width - 40} {height + 18})">'
        '<text x="-44" y="9" font-size="24">N</text>'
        f'<path d="M0 -20L9 16L0 9L-9 16Z" fill="{INK}" '
        f'transform="rotate({np.degrees(north):.0f})"/></g>'
    )


def curve_svg(record: Record) -> str:
    """Coverage against count: the greedy order as a line, and this layout as a dot."""
    count = len(record.selected)
    steps = [step for step in record.curve if step.count <= max(2 * count, _LEAST_COUNT_SHOWN)]
    highest_count = max(1, count, *(step.count for step in steps))
    line = " ".join(f"{_x_of(step.count, highest_count)},{_y_of(step.covered)}" for step in steps)
    goal_y = _y_of(record.goal)
    dot_x = _x_of(count, highest_count)
    dot_y = _y_of(record.covered)
    elements = [
        *_coverage_axis(),
        *_count_axis(highest_count, record.kind.plural.title()),
        f'<path d="M{_PLOT_LEFT} {goal_y}H{_PLOT_RIGHT}" stroke="{INK}" stroke-dasharray="4 4"/>',
        f'<polyline points="{line}" fill="none" stroke="{ACCENT}" stroke-width="2.5"/>',
        f'<circle cx="{dot_x}" cy="{dot_y}" r="6" fill="{INK}" stroke="#fff" stroke-width="2"/>',
    ]
    return _svg(_CHART_WIDTH, _CHART_HEIGHT, "Coverage against count", elements)


def _x_of(count: int, highest_count: int) -> float:
    return round(_PLOT_LEFT + (_PLOT_RIGHT - _PLOT_LEFT) * count / highest_count, 1)


def _y_of(percent: float) -> float:
    return round(_PLOT_BOTTOM - _PIXELS_PER_PERCENT * percent, 1)


def _coverage_axis() -> list[str]:
    elements = []
    for percent in (0, 25, 50, 75, 100):
        y = _y_of(percent)
        elements.append(f'<path d="M{_PLOT_LEFT} {y}H{_PLOT_RIGHT}" stroke="{GRID_LINES}"/>')
        elements.append(_axis_label(_PLOT_LEFT - 8, y + 4, f"{percent}%", anchor="end"))
    return elements


def _count_axis(highest_count: int, title: str) -> list[str]:
    wide_enough = [step for step in _TICK_STEPS if highest_count <= _MOST_TICKS * step]
    tick_step = min(wide_enough, default=highest_count)
    ticks = [
        _axis_label(_x_of(count, highest_count), _PLOT_BOTTOM + 18, str(count))
        for count in range(0, highest_count + 1, tick_step)
    ]
    return [*ticks, _axis_label((_PLOT_LEFT + _PLOT_RIGHT) // 2, _PLOT_BOTTOM + 38, title)]


def _axis_label(x: float, y: float, text: str, anchor: str = "middle") -> str:
    return f'<text x="{x}" y="{y}" font-size="12" text-anchor="{anchor}">{text}</text>'


def _svg(width: int, height: int, title: str, elements: list[str]) -> str:
    opening = f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{escape(title)}">'
    return f"{opening}{''.join(elements)}</svg>"
