"""One plan on paper, to a true scale, as inline SVG. Its own unit is the millimetre."""

import textwrap
from html import escape

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array

INK = "#1c2430"
_SCALES = np.outer(10.0 ** np.arange(-1, 7), (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5)).ravel()
_FOOT = 9.0  # under the plan, for the scale and the arrow
_LETTER = 0.56  # the width of an average one, for its height


class Sheet:
    def __init__(
        self, shown: Geometry, room: tuple[float, float], turn: float, margin: float
    ) -> None:
        """At the largest usual scale that fits the `room`. The direction `turn` runs level."""
        self._axes = np.array([[np.cos(turn), np.sin(turn)], [np.sin(turn), -np.cos(turn)]])
        flat, self._turn = shapely.get_coordinates(shown) @ self._axes.T, turn
        low, extent = flat.min(axis=0), np.ptp(flat, axis=0)
        least = 1000 * (extent / np.subtract(room, (2 * margin, 2 * margin + _FOOT))).max()
        self.scale = float(_SCALES[min(np.searchsorted(_SCALES, least), len(_SCALES) - 1)])
        size = extent * 1000 / self.scale + 2 * margin
        self.size = np.array([room[0], size[1]])
        self._corner = margin + np.array([(room[0] - size[0]) / 2, 0]) - low * 1000 / self.scale
        self._shapes, self._taken = list[str](), np.zeros((0, 4))
        self.crop: Geometry | None = None  # nothing is drawn outside this part of the model

    def at(self, points: Array) -> Array:
        return np.asarray(points)[..., :2] @ self._axes.T * 1000 / self.scale + self._corner

    def add(self, svg: str) -> None:
        self._shapes.append(svg)

    def draw(self, shape: Geometry, style: str) -> None:
        """`style` is SVG attributes. What lies off the paper is left out."""
        if shape is None or shape.is_empty:
            return
        if self.crop is not None:
            shape = shapely.intersection(shapely.get_parts(shape), self.crop)
            shape = shapely.GeometryCollection(list(shape[~shapely.is_empty(shape)]))
        paper = shapely.transform(shape, self.at)
        paper = shapely.clip_by_rect(paper, -1, -1, self.size[0] + 1, self.size[1] + 1)
        if data := "".join(map(_path, _lines(paper.simplify(0.03)))):
            self.add(f'<path d="{data}" fill-rule="evenodd" {style}/>')

    def keep_clear(self, middle: Array, size: Array | float) -> None:
        half = np.divide(size, 2)
        self._taken = np.vstack([self._taken, [*(middle - half), *(middle + half)]])

    def text(self, middle: Array, lines: list[str], height: float, style: str = "") -> None:
        for row, line in enumerate(lines):
            y = middle[1] + height * (1.1 * (row - (len(lines) - 1) / 2) + 0.35)
            self.add(
                f'<text x="{middle[0]:.1f}" y="{y:.1f}" font-size="{height:.2f}" {style}>'
                f"{escape(line)}</text>"
            )
        self.keep_clear(middle, text_size(lines, height))

    def name(self, outline: Geometry, name: str) -> None:
        """In the roomiest place of the outline, as large as fits there."""
        paper = shapely.transform(outline, self.at)
        circle = shapely.maximum_inscribed_circle(paper, 0.3)
        middle, radius = shapely.get_coordinates(circle)[0], circle.length
        if paper.contains(paper.centroid.buffer(0.85 * radius)):
            middle = shapely.get_coordinates(paper.centroid)[0]
        across = (
            shapely.LineString(middle + np.array([(-99, 0), (99, 0)])).intersection(paper).length
        )
        longest = max(map(len, name.split()), default=1)
        height = float(np.clip(min(across / longest / _LETTER, radius), 1.4, 2.8))
        lines = textwrap.wrap(name, max(int(across / height / _LETTER), longest, 1)) or [""]
        self.text(
            self.free_place(middle, text_size(lines, height), 0), lines, height, 'class="halo"'
        )

    def number(self, anchor: Array, label: str) -> None:
        """Beside its anchor where nothing else is, with a leader if that is further off."""
        size = np.array([max(3.4, 1.3 * len(label) + 1.2), 3.4])
        middle = self.free_place(anchor, size + 0.4, 3)
        (x, y), (left, top) = anchor, middle - size / 2
        self.add(
            f'<path d="M{x:.1f} {y:.1f}L{middle[0]:.1f} {middle[1]:.1f}" stroke="{INK}" '
            f'stroke-width=".2"/><rect class="tag" x="{left:.1f}" y="{top:.1f}" '
            f'width="{size[0]:.1f}" height="{size[1]:.1f}" rx="1.7"/>'
        )
        self.text(middle, [label], 2.2, 'class="number"')
        self.keep_clear(middle, size)

    def free_place(self, anchor: Array, size: Array, least: float) -> Array:
        steps = np.arange(1200)
        radii, turns = least + np.sqrt(steps) * 1.2, steps * np.pi * (3 - np.sqrt(5)) - 0.8
        middles = anchor + radii[:, None] * np.stack([np.cos(turns), np.sin(turns)], axis=1)
        low, high = (middles - size / 2)[:, None], (middles + size / 2)[:, None]
        near = self._taken[(np.abs(self._taken[:, :2] - anchor) < 90).all(axis=1)]
        clashes = ((low < near[:, 2:]) & (high > near[:, :2])).all(axis=2).sum(axis=1)
        clashes += 9 * ((low[:, 0] < 0) | (high[:, 0] > self.size)).any(axis=1)
        return middles[clashes.argmin()]

    def is_free(self, middle: Array, size: Array) -> bool:
        return bool((self.free_place(middle, size, 0) == middle).all())

    def svg(self, title: str, north: float) -> str:
        (width, height), longest = self.size, self.size[0] / 5 * self.scale / 1000
        unit = 10 ** np.floor(np.log10(longest))
        metres = unit * max(n for n in (1, 2, 5) if n * unit <= longest + 1e-9)
        bar, y, angle = 1000 * metres / self.scale, height + 5, np.degrees(north + self._turn)
        foot = (
            f'<path d="M1 {y - 1.2:.1f}v1.2h{bar:.2f}v-1.2" fill="none" stroke="{INK}" '
            f'stroke-width=".3"/><text class="start" x="{bar + 2.5:.1f}" y="{y:.1f}" '
            f'font-size="2.6">{metres:g} m, scale 1:{self.scale:g}</text>'
            f'<g transform="translate({width - 5:.1f} {y - 0.7:.1f})" aria-label="North">'
            f'<path d="M0 -3.6L1.6 2.8L0 1.6L-1.6 2.8Z" fill="{INK}" '
            f'transform="rotate({angle:.0f})"/>'
            '<text x="-5.5" y="1" font-size="2.8">N</text></g>'
        )
        return (
            f'<svg class="plan" viewBox="0 0 {width:.1f} {height + _FOOT:.1f}" '
            f'width="{width:.1f}mm" role="img" '
            f'aria-label="{escape(title)}"><svg width="{width:.1f}" '
            f'height="{height:.1f}">{"".join(self._shapes)}</svg>{foot}</svg>'
        )


def text_size(lines: list[str], height: float) -> Array:
    return np.array([_LETTER * height * max(map(len, lines)), 1.1 * height * len(lines)])


def _lines(shape: Geometry) -> list[Geometry]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    is_area = shapely.get_dimensions(parts) == 2
    return [*shapely.get_rings(parts[is_area]), *parts[shapely.get_dimensions(parts) == 1]]


def _path(line: Geometry) -> str:
    numbers = shapely.get_coordinates(line).ravel()
    return "M" + ("%.2f " * len(numbers) % tuple(numbers))[:-1] if len(numbers) else ""
