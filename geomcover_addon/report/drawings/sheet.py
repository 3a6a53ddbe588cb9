"""One plan on paper, to a true scale, as inline SVG.

The model is in metres. The paper is in millimetres, with Y running down it.
"""

import textwrap
from html import escape
from typing import TypeVar

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array

Length = TypeVar("Length", float, Array)

Legend = list[tuple[str, str]]  # each colour and its meaning

INK = "#1c2430"
ACCENT = "#1f63c6"
GRID_LINES = "#dde1e7"
HALO = 'class="halo"'  # text with a white rim, which can be read over lines

# The usual scales, from 10:1 down.
_SCALES = np.outer(10.0 ** np.arange(-1, 7), (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5)).ravel()
_FOOT = 9.0  # under the plan, for the scale and the arrow
_FINEST_DETAIL = 0.03  # of a shape. Less would make the file larger

# For letters of height 1.
_LETTER_WIDTH = 0.56  # of an average one
_LINE_HEIGHT = 1.1
_MIDDLE_TO_BASELINE = 0.35

_SMALLEST_NAME = 1.4  # the height of its letters
_LARGEST_NAME = 2.8
_NEARLY_AS_ROOMY = 0.85  # a name goes to the centroid if that has this share of the most room
_NUMBER_HEIGHT = 2.2
_TAG_HEIGHT = 3.4  # of the dark box behind a number
_TAG_GAP = 0.4  # between two tags
_TAG_DISTANCE = 3  # at least, from its anchor

# A label tries the places of a sunflower spiral about its anchor, from the inside out.
_SPIRAL_STEPS = np.arange(1200)
_SPIRAL_RADII = np.sqrt(_SPIRAL_STEPS) * 1.2
_SPIRAL_ANGLES = _SPIRAL_STEPS * np.pi * (3 - np.sqrt(5)) - 0.8  # the first is up and to the right
_SPIRAL_DIRECTIONS = np.stack([np.cos(_SPIRAL_ANGLES), np.sin(_SPIRAL_ANGLES)], axis=1)
_NEIGHBOURHOOD = 90  # boxes that start further from the anchor are not looked at
_OFF_THE_PAPER = 9  # is as bad as lying on so many other things


class Sheet:
    """Collects shapes and labels, and keeps each label clear of those before it."""

    def __init__(
        self, shown: Geometry, space: tuple[float, float], turn: float, margin: float
    ) -> None:
        """At the largest usual scale at which `shown` fits the width and height of `space`.

        The model's direction `turn`, in radians from X, runs level on the paper.
        """
        self._turn = turn
        self._axes = np.array([[np.cos(turn), np.sin(turn)], [np.sin(turn), -np.cos(turn)]])
        turned = shapely.get_coordinates(shown) @ self._axes.T
        extent = np.ptp(turned, axis=0)
        self.scale = _fitting_scale(extent, np.subtract(space, (2 * margin, 2 * margin + _FOOT)))

        # The sheet is as wide as the space, with the plan in its middle, and no higher than needed.
        plan_width, plan_height = self.to_millimetres(extent) + 2 * margin
        self.size = np.array([space[0], plan_height])
        top_left = margin + np.array([(space[0] - plan_width) / 2, 0])
        self._origin = top_left - self.to_millimetres(turned.min(axis=0))

        self.crop: Geometry | None = None  # nothing is drawn outside this part of the model
        self._elements: list[str] = []
        self._taken = np.zeros((0, 4))  # boxes: left, top, right, bottom

    # From the model to the paper

    def to_millimetres(self, metres: Length) -> Length:
        return metres * 1000 / self.scale

    def to_metres(self, millimetres: float) -> float:
        return millimetres * self.scale / 1000

    def on_paper(self, points: Array) -> Array:
        """(..., 2) where points of the model are drawn."""
        return self.to_millimetres(np.asarray(points)[..., :2] @ self._axes.T) + self._origin

    # Shapes

    def add(self, svg: str) -> None:
        self._elements.append(svg)

    def draw(self, shape: Geometry, style: str) -> None:
        """A shape of the model, as far as it is on the paper. `style` is its SVG attributes."""
        if shape is None or shape.is_empty:
            return
        if self.crop is not None:
            parts = shapely.intersection(shapely.get_parts(shape), self.crop)
            shape = shapely.GeometryCollection(list(parts[~shapely.is_empty(parts)]))
        width, height = self.size
        drawn = shapely.transform(shape, self.on_paper)
        drawn = shapely.clip_by_rect(drawn, -1, -1, width + 1, height + 1)
        path = "".join(_path_data(line) for line in lines_of(drawn.simplify(_FINEST_DETAIL)))
        if path:
            self.add(f'<path d="{path}" fill-rule="evenodd" {style}/>')

    # Labels

    def add_text(self, middle: Array, lines: list[str], height: float, style: str = "") -> None:
        """Centred on a point of the paper, in letters of that height."""
        for row, line in enumerate(lines):
            rows_below_middle = row - (len(lines) - 1) / 2
            y = middle[1] + height * (_LINE_HEIGHT * rows_below_middle + _MIDDLE_TO_BASELINE)
            self.add(
                f'<text x="{middle[0]:.1f}" y="{y:.1f}" font-size="{height:.2f}" {style}>'
                f"{escape(line)}</text>"
            )
        self.keep_clear(middle, text_size(lines, height))

    def add_name(self, outline: Geometry, name: str) -> None:
        """In the roomiest place of an outline of the model, as large as fits there."""
        drawn = shapely.transform(outline, self.on_paper)
        middle, radius = _roomiest_place(drawn)
        level_line = shapely.LineString(middle + np.array([(-99, 0), (99, 0)]))  # across any page
        width = level_line.intersection(drawn).length

        longest_word = max(map(len, name.split()), default=1)
        fitting_height = min(width / longest_word / _LETTER_WIDTH, radius)
        height = float(np.clip(fitting_height, _SMALLEST_NAME, _LARGEST_NAME))
        letters_per_line = max(int(width / height / _LETTER_WIDTH), longest_word, 1)
        lines = textwrap.wrap(name, letters_per_line) or [""]
        self.add_text(self._free_place(middle, text_size(lines, height)), lines, height, HALO)

    def add_number(self, anchor: Array, label: str) -> None:
        """On a tag where nothing else is, with a leader to its anchor on the paper."""
        width = max(_TAG_HEIGHT, 1.3 * len(label) + 1.2)  # bold digits, and some padding
        size = np.array([width, _TAG_HEIGHT])
        middle = self._free_place(anchor, size + _TAG_GAP, least_distance=_TAG_DISTANCE)
        left, top = middle - size / 2
        self.add(
            f'<path d="M{anchor[0]:.1f} {anchor[1]:.1f}L{middle[0]:.1f} {middle[1]:.1f}" '
            f'stroke="{INK}" stroke-width=".2"/>'
            f'<rect class="tag" x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" '
            f'height="{_TAG_HEIGHT:.1f}" rx="{_TAG_HEIGHT / 2:.1f}"/>'
        )
        self.add_text(middle, [label], _NUMBER_HEIGHT, 'class="number"')
        self.keep_clear(middle, size)

    def keep_clear(self, middle: Array, size: Array | float) -> None:
        """Later labels avoid this box of the paper."""
        half = np.divide(size, 2)
        self._taken = np.vstack([self._taken, [*(middle - half), *(middle + half)]])

    def is_free(self, middle: Array, size: Array) -> bool:
        """Whether a label has no better place nearby than this one."""
        return bool((self._free_place(middle, size) == middle).all())

    def _free_place(self, anchor: Array, size: Array, least_distance: float = 0) -> Array:
        """The middle for a box of that size: the nearest of those that overlap the fewest."""
        middles = anchor + (least_distance + _SPIRAL_RADII)[:, None] * _SPIRAL_DIRECTIONS
        lows = middles - size / 2
        highs = middles + size / 2
        is_nearby = (np.abs(self._taken[:, :2] - anchor) < _NEIGHBOURHOOD).all(axis=1)
        taken_lows = self._taken[is_nearby, :2]
        taken_highs = self._taken[is_nearby, 2:]
        overlaps = ((lows[:, None] < taken_highs) & (highs[:, None] > taken_lows)).all(axis=2)
        clashes = overlaps.sum(axis=1)
        clashes[((lows < 0) | (highs > self.size)).any(axis=1)] += _OFF_THE_PAPER
        return middles[clashes.argmin()]

    # The whole

    def svg(self, title: str, north: float) -> str:
        """All that was drawn, with a scale bar and an arrow to `north` under it."""
        width, height = self.size
        baseline = height + 5
        return (
            f'<svg class="plan" viewBox="0 0 {width:.1f} {height + _FOOT:.1f}" '
            f'width="{width:.1f}mm" role="img" aria-label="{escape(title)}">'
            f'<svg width="{width:.1f}" height="{height:.1f}">{"".join(self._elements)}</svg>'
            f"{self._scale_bar(baseline)}{self._north_arrow(baseline, north)}</svg>"
        )

    def _scale_bar(self, baseline: float) -> str:
        metres = round_length(self.to_metres(self.size[0] / 5), tolerance=1e-9)
        length = self.to_millimetres(metres)
        return (
            f'<path d="M1 {baseline - 1.2:.1f}v1.2h{length:.2f}v-1.2" fill="none" stroke="{INK}" '
            'stroke-width=".3"/>'
            f'<text class="start" x="{length + 2.5:.1f}" y="{baseline:.1f}" font-size="2.6">'
            f"{metres:g} m, scale 1:{self.scale:g}</text>"
        )

    def _north_arrow(self, baseline: float, north: float) -> str:
        x = self.size[0] - 5
        degrees = np.degrees(north + self._turn)
        return (
            f'<g transform="translate({x:.1f} {baseline - 0.7:.1f})" aria-label="North">'
            f'<path d="M0 -3.6L1.6 2.8L0 1.6L-1.6 2.8Z" fill="{INK}" '
            f'transform="rotate({degrees:.0f})"/>'
            '<text x="-5.5" y="1" font-size="2.8">N</text></g>'
        )


def round_length(longest: float, tolerance: float = 0.0) -> float:
    """For a scale bar: the longest that fits of 1, 2 or 5 times a power of ten."""
    power = 10 ** np.floor(np.log10(longest))
    return max(digit * power for digit in (1, 2, 5) if digit * power <= longest + tolerance)


def text_size(lines: list[str], height: float) -> Array:
    """About the width and the height of these lines, in letters of that height."""
    longest = max(map(len, lines))
    return np.array([_LETTER_WIDTH * height * longest, _LINE_HEIGHT * height * len(lines)])


def lines_of(shape: Geometry) -> list[Geometry]:
    """The rings of a shape's areas, and then its lines."""
    parts = shapely.get_parts(shapely.get_parts(shape))  # a collection's parts can have parts
    dimensions = shapely.get_dimensions(parts)
    return [*shapely.get_rings(parts[dimensions == 2]), *parts[dimensions == 1]]


def _fitting_scale(metres: Array, millimetres: Array) -> float:
    """The 100 of 1:100, for the largest usual scale at which one size fits into the other."""
    least = 1000 * (metres / millimetres).max()
    return float(_SCALES[min(np.searchsorted(_SCALES, least), len(_SCALES) - 1)])


def _roomiest_place(outline: Geometry) -> tuple[Array, float]:
    """A place for a name, and the radius of the largest circle in the outline."""
    centre_to_rim = shapely.maximum_inscribed_circle(outline, tolerance=0.3)
    radius = centre_to_rim.length
    if outline.contains(outline.centroid.buffer(_NEARLY_AS_ROOMY * radius)):
        return shapely.get_coordinates(outline.centroid)[0], radius
    return shapely.get_coordinates(centre_to_rim)[0], radius


def _path_data(line: Geometry) -> str:
    """For an SVG path, in which the points after a move are joined by lines."""
    coordinates = tuple(shapely.get_coordinates(line).ravel())
    if not coordinates:
        return ""
    template = " ".join(["%.2f"] * len(coordinates))  # faster than formatting each by itself
    return "M" + template % coordinates
