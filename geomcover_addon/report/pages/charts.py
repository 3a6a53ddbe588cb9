"""The report's figures, as inline SVG."""

import base64
from html import escape

import numpy as np

from ...common.arrays import lengths
from ..record import Record
from .pictures import Picture

_INK, _ACCENT = "#1c2430", "#1f63c6"
_STEPS = np.arange(600)
_SPIRAL = 0.7 * np.sqrt(_STEPS)[:, None] * np.stack([np.cos(2.4 * _STEPS), np.sin(2.4 * _STEPS)], 1)


def picture_svg(picture: Picture, aimed: list[bool], north: float) -> str:
    """The picture, with each sensor's number and, if it is `aimed`, its direction."""
    width, height = picture.size
    radius = 19 if len(picture.marks) <= 40 else 13
    shapes = [
        f'<image width="{width}" height="{height}" '
        f'href="data:image/png;base64,{base64.b64encode(picture.png).decode()}"/>'
    ]
    for place, (x, y), (across, down) in picture.marks:
        if aimed[place] and np.hypot(across, down) > 0.15:
            turn = np.degrees(np.arctan2(down, across))
            shapes.append(
                f'<path d="M0 0L{3 * radius} {-1.3 * radius}V{1.3 * radius}Z" fill="{_INK}" '
                f'opacity=".45" transform="translate({x:.0f} {y:.0f}) rotate({turn:.0f})"/>'
            )
    taken = np.zeros((0, 2))
    for place, anchor, _ in picture.marks:
        spots = anchor + radius * _SPIRAL
        is_free = (lengths(spots[:, None] - taken) > 2.05 * radius).all(axis=1)
        is_free &= ((spots > radius) & (spots < np.subtract(picture.size, radius))).all(axis=1)
        x, y = spots[is_free.argmax()]
        taken = np.vstack([taken, (x, y)])
        shapes.append(
            f'<path d="M{anchor[0]:.0f} {anchor[1]:.0f}L{x:.0f} {y:.0f}" stroke="{_INK}" '
            'stroke-width="2"/>'
            f'<g transform="translate({x:.0f} {y:.0f})"><circle r="{radius}" fill="{_INK}" '
            f'stroke="#fff" stroke-width="3"/><text dy=".35em" fill="#fff" font-weight="700" '
            f'font-size="{(1.1 if place < 99 else 0.9) * radius:.0f}" text-anchor="middle">'
            f"{place + 1}</text></g>"
        )
    if picture.metres_per_pixel:
        span = width / 6 * picture.metres_per_pixel
        unit = 10 ** np.floor(np.log10(span))
        metres = unit * max(step for step in (1, 2, 5) if step * unit <= span)
        bar = round(metres / picture.metres_per_pixel)
        shapes.append(
            f'<path d="M20 {height + 14}v12h{bar}v-12" fill="none" stroke="{_INK}" '
            f'stroke-width="3"/><text x="{32 + bar}" y="{height + 29}" font-size="24">'
            f'{metres:g} m</text><g transform="translate({width - 40} {height + 18})">'
            f'<text x="-44" y="9" font-size="24">N</text><path d="M0 -20L9 16L0 9L-9 16Z" '
            f'fill="{_INK}" transform="rotate({np.degrees(north):.0f})"/></g>'
        )
    return _svg(width, height + 40 * bool(picture.metres_per_pixel), picture.title, shapes)


def curve_svg(record: Record, noun: str) -> str:
    """Coverage against count: the greedy order as a line, and this layout as a dot."""
    chosen = (len(record.selected), record.covered)
    points = [(point.count, point.covered) for point in record.curve]
    points = [point for point in points if point[0] <= max(2 * chosen[0], 10)]
    most = max(count for count, _ in (*points, chosen, (1, 0)))

    def at(count: float, covered: float) -> tuple[float, float]:
        return round(56 + 664 * count / most, 1), round(222 - 2.05 * covered, 1)

    shapes = []
    for covered in range(0, 101, 25):
        y = at(0, covered)[1]
        shapes.append(f'<path d="M56 {y}H720" stroke="#dde1e7"/>')
        shapes.append(
            f'<text x="48" y="{y + 4}" font-size="12" text-anchor="end">{covered}%</text>'
        )
    for count in range(
        0, most + 1, next(s for s in (1, 2, 5, 10, 20, 50, 100, most) if most <= 14 * s)
    ):
        x = at(count, 0)[0]
        shapes.append(f'<text x="{x}" y="240" font-size="12" text-anchor="middle">{count}</text>')
    line = " ".join("{},{}".format(*at(*point)) for point in points)
    x, y = at(*chosen)
    shapes += [
        f'<text x="388" y="260" font-size="12" text-anchor="middle">{noun.title()}</text>',
        f'<path d="M56 {at(0, record.goal)[1]}H720" stroke="{_INK}" stroke-dasharray="4 4"/>',
        f'<polyline points="{line}" fill="none" stroke="{_ACCENT}" stroke-width="2.5"/>',
        f'<circle cx="{x}" cy="{y}" r="6" fill="{_INK}" stroke="#fff" stroke-width="2"/>',
    ]
    return _svg(740, 268, "Coverage against count", shapes)


def _svg(width: int, height: int, title: str, shapes: list[str]) -> str:
    opening = f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{escape(title)}">'
    return f"{opening}{''.join(shapes)}</svg>"
