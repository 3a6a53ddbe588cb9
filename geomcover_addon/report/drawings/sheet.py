"""One plan on paper, to a true scale, as inline SVG.

The model is in metres. The paper is in millimetres, with Y running down it.
"""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from html import escape
from typing import TypeVar

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array
from .lettering import (
    LINE_HEIGHT,
    NAME_HEIGHTS,
    FreeSpace,
    Lettering,
    roomiest_place,
    width_of,
    wrappings,
)

Length = TypeVar("Length", float, Array)


@dataclass(frozen=True)
class Symbol:
    svg: str  # about the origin, and within a millimetre or so of it


Legend = list[tuple[str | Symbol, str]]  # each colour or symbol, and its meaning


class NumberStyle(Enum):
    """How a sensor's number is shown. The values are classes in page.css."""

    SOLID = "solid"  # on a dark tag
    HOLLOW = "hollow"  # on a light one
    BARE = "halo"


INK = "#1c2430"
ACCENT = "#1f63c6"
GRID_LINES = "#dde1e7"
HALO = 'class="halo"'  # text with a white rim, which can be read over lines

# The usual scales, from 10:1 down.
_SCALES = np.outer(10.0 ** np.arange(-1, 7), (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5)).ravel()
FOOT = 9.0  # under the plan, for the scale and the arrow
_BLEED = 5.0  # beyond the paper, where a shape may be cut
_FINEST_DETAIL = 0.03  # of a shape. Less would make the file larger

_MIDDLE_TO_BASELINE = 0.35  # for letters of height 1

_OUTER_NAME_HEIGHT = NAME_HEIGHTS[-2]  # of a name that its room is too small for
_LEADER_INSET = 0.8  # from such a name, a leader reaches so far into the room
_NUMBER_HEIGHT = 2.2
_BARE_NUMBER_HEIGHT = 1.7
_TAG_HEIGHT = 3.4  # of the box behind a number


class Sheet:
    """Collects shapes and labels, and keeps each label clear of those before it."""

    def __init__(
        self,
        shown: Geometry,
        space: tuple[float, float],
        turn: float,
        margin: float,
        scale: float | None = None,
    ) -> None:
        """Without a `scale`, at the largest usual one at which `shown` fits into `space`.

        The model's direction `turn`, in radians from X, runs level on the paper.
        """
        self._turn = turn
        self._axes = _axes(turn)
        turned = shapely.get_coordinates(shown) @ self._axes.T
        extent = np.ptp(turned, axis=0)
        room = np.subtract(space, (2 * margin, 2 * margin + FOOT))
        self.scale = scale or _fitting_scale(extent, room)

        # The sheet is as wide as the space, with the plan in its middle, and no higher than needed.
        plan_width, plan_height = self.to_millimetres(extent) + 2 * margin
        self.size = np.array([space[0], plan_height])
        top_left = margin + np.array([(space[0] - plan_width) / 2, 0])
        self._origin = top_left - self.to_millimetres(turned.min(axis=0))

        self.crop: Geometry | None = None  # nothing is drawn outside this part of the model
        self._elements: list[str] = []
        self._labels: list[str] = []  # which lie over all else, and so over any leader
        self._free = FreeSpace(self.size)

    # From the model to the paper

    def to_millimetres(self, metres: Length) -> Length:
        return metres * 1000 / self.scale

    def to_metres(self, millimetres: float) -> float:
        return millimetres * self.scale / 1000

    def on_paper(self, points: Array) -> Array:
        """(..., 2) where points of the model are drawn."""
        return self.to_millimetres(np.asarray(points)[..., :2] @ self._axes.T) + self._origin

    @cached_property
    def _model_bounds(self) -> Array:
        """Left, bottom, right and top of a box in the model that holds more than the paper."""
        corners = np.array([(0, 0), (0, 1), (1, 0), (1, 1)]) * (self.size + 2 * _BLEED) - _BLEED
        in_model = (corners - self._origin) @ self._axes * self.to_metres(1)
        return np.concatenate([in_model.min(axis=0), in_model.max(axis=0)])

    def may_show(self, shapes: list[Geometry]) -> Array:
        """Whether each comes near the paper."""
        return shapely.intersects(shapely.box(*self._model_bounds), np.array(shapes, object))

    # Shapes

    def add(self, svg: str) -> None:
        self._elements.append(svg)

    def draw(self, shape: Geometry, style: str) -> None:
        """A shape of the model, as far as it is on the paper. `style` is its SVG attributes."""
        if shape is None or shape.is_empty:
            return
        shape = shapely.clip_by_rect(shape, *self._model_bounds)  # a card shows little of a floor
        if shape.is_empty:
            return
        if self.crop is not None:
            parts = shapely.intersection(shapely.get_parts(shape), self.crop)
            shape = shapely.GeometryCollection(list(parts[~shapely.is_empty(parts)]))
        width, height = self.size
        drawn = shapely.transform(shape, self.on_paper)
        drawn = shapely.clip_by_rect(drawn, -1, -1, width + 1, height + 1)
        if path := _path_data(lines_of(drawn)):
            self.add(f'<path d="{path}" fill-rule="evenodd" {style}/>')

    # Labels

    def add_text(self, middle: Array, lettering: Lettering, style: str = "") -> None:
        """Centred on a point of the paper."""
        x, y = middle
        if lettering.is_upright:
            style += f' transform="rotate(-90 {x:.2f} {y:.2f})"'
        for row, line in enumerate(lettering.lines):
            rows_below_middle = row - (len(lettering.lines) - 1) / 2
            below = lettering.height * (LINE_HEIGHT * rows_below_middle + _MIDDLE_TO_BASELINE)
            self._labels.append(text_element(x, y + below, line, lettering.height, style))
        self.keep_clear(middle, lettering.size)

    def add_name_within(self, outline: Geometry, name: str) -> bool:
        """In an outline of the model, as large as fits. False if there is no room for it."""
        found = self._free.within(shapely.transform(outline, self.on_paper), name)
        if found is not None:
            self.add_text(*found, HALO)
        return found is not None

    def add_name_near(self, outline: Geometry, name: str) -> None:
        """As near to an outline of the model as there is room, with a leader if it is off it."""
        drawn = shapely.transform(outline, self.on_paper)
        anchor = roomiest_place(drawn)
        letterings = [Lettering(lines, _OUTER_NAME_HEIGHT) for lines in wrappings(name)]
        lettering = min(letterings, key=lambda each: each.size.sum())
        middle = self._place_near(anchor, lettering.size)
        if not shapely.contains_xy(drawn, *middle):
            inner = drawn.buffer(-_LEADER_INSET).union(shapely.Point(anchor))
            start = shapely.get_coordinates(shapely.shortest_line(inner, shapely.Point(middle)))[0]
            self._add_leader(start, middle, lettering.size)
        self.add_text(middle, lettering, HALO)

    def add_number(
        self,
        anchor: Array,
        number: str,
        style: NumberStyle = NumberStyle.SOLID,
        symbol_size: Array | float = 0.0,
    ) -> None:
        """Beside the symbol at an anchor on the paper, or else further off with a leader."""
        is_bare = style is NumberStyle.BARE
        lettering = Lettering([number], _BARE_NUMBER_HEIGHT if is_bare else _NUMBER_HEIGHT)
        size = lettering.size
        if not is_bare:
            size = np.array([max(_TAG_HEIGHT, size[0] + _TAG_HEIGHT / 3), _TAG_HEIGHT])
        middle = self._free.beside(anchor, symbol_size, size)
        if middle is None:
            middle = self._place_near(anchor, size)
            self._add_leader(anchor, middle, size)
        if not is_bare:
            left, top = middle - size / 2
            self._labels.append(
                f'<rect class="{style.value}" x="{left:.2f}" y="{top:.2f}" width="{size[0]:.1f}" '
                f'height="{_TAG_HEIGHT:.1f}" rx="{_TAG_HEIGHT / 2:.1f}"/>'
            )
        self.add_text(middle, lettering, f'class="number {style.value}"')
        self.keep_clear(middle, size)

    def keep_clear(self, middle: Array, size: Array | float) -> None:
        """Later labels avoid this box of the paper."""
        self._free.take(middle, size)

    def is_free(self, middle: Array, size: Array) -> bool:
        return bool(self._free.are_free(middle[None], size)[0])

    def _place_near(self, anchor: Array, size: Array) -> Array:
        middle = self._free.nearest(anchor, size)
        return anchor if middle is None else middle  # a label over others is better than none

    def _add_leader(self, anchor: Array, middle: Array, size: Array) -> None:
        """From an anchor to the nearest point of a label's box, or of its rounded tag."""
        inner_half = size / 2 - 0.15 * size.min()
        end = anchor.clip(middle - inner_half, middle + inner_half)
        self.add(
            f'<path d="M{anchor[0]:.1f} {anchor[1]:.1f}L{end[0]:.1f} {end[1]:.1f}" '
            f'stroke="{INK}" stroke-width=".15"/>'
        )

    # The whole

    def svg(self, title: str, north: float) -> str:
        """All that was drawn, with its foot."""
        width, height = self.size
        return (
            f'<svg class="plan" viewBox="0 0 {width:.1f} {height + FOOT:.1f}" '
            f'width="{width:.1f}mm" role="img" aria-label="{escape(title)}">'
            f"{self.drawing()}{self.foot(width, height, north)}</svg>"
        )

    def drawing(self) -> str:
        width, height = self.size
        elements = "".join(self._elements + self._labels)
        return f'<svg width="{width:.1f}" height="{height:.1f}">{elements}</svg>'

    def foot(self, width: float, top: float, north: float, *, states_scale: bool = True) -> str:
        """A scale bar and an arrow to `north`, for under a drawing of that width."""
        baseline = top + 5
        scale = f", scale 1:{self.scale:g}" if states_scale else ""
        return self._scale_bar(width, baseline, scale) + self._north_arrow(width, baseline, north)

    def _scale_bar(self, width: float, baseline: float, scale: str) -> str:
        metres = round_length(self.to_metres(width / 5), tolerance=1e-9)
        length = self.to_millimetres(metres)
        return (
            f'<path d="M1 {baseline - 1.2:.1f}v1.2h{length:.2f}v-1.2" fill="none" stroke="{INK}" '
            'stroke-width=".3"/>'
            f'<text class="start" x="{length + 2.5:.1f}" y="{baseline:.1f}" font-size="2.6">'
            f"{metres:g} m{scale}</text>"
        )

    def _north_arrow(self, width: float, baseline: float, north: float) -> str:
        x = width - 5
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


def text_element(x: float, baseline: float, text: str, height: float, style: str) -> str:
    """Its width is stated, so that it keeps to its place in whatever font a reader has."""
    return (
        f'<text x="{x:.2f}" y="{baseline:.2f}" font-size="{height:g}" {style} '
        f'textLength="{height * width_of(text):.2f}" lengthAdjust="spacingAndGlyphs">'
        f"{escape(text)}</text>"
    )


def extent_of(shown: Geometry, turn: float) -> Array:
    """(2,) the metres that it spans across and down a sheet with this turn."""
    return np.ptp(shapely.get_coordinates(shown) @ _axes(turn).T, axis=0)


def _axes(turn: float) -> Array:
    """Rows: the model's directions that run across and down the paper."""
    return np.array([[np.cos(turn), np.sin(turn)], [np.sin(turn), -np.cos(turn)]])


def lines_of(shape: Geometry) -> list[Geometry]:
    """The rings of a shape's areas, and then its lines."""
    parts = shapely.get_parts(shapely.get_parts(shape))  # a collection's parts can have parts
    dimensions = shapely.get_dimensions(parts)
    return [*shapely.get_rings(parts[dimensions == 2]), *parts[dimensions == 1]]


def _fitting_scale(metres: Array, millimetres: Array) -> float:
    """The 100 of 1:100, for the largest usual scale at which one size fits into the other."""
    least = 1000 * (metres / millimetres).max()
    return float(_SCALES[min(np.searchsorted(_SCALES, least), len(_SCALES) - 1)])


def _path_data(lines: list[Geometry]) -> str:
    """For an SVG path, in which the points after a move are joined by lines."""
    lines = shapely.simplify(lines, _FINEST_DETAIL, preserve_topology=False)
    counts = shapely.get_num_coordinates(lines).tolist()
    # One template is faster than formatting each number by itself.
    template = "".join("M" + " ".join(["%.2f %.2f"] * count) for count in counts if count)
    return template % tuple(shapely.get_coordinates(lines).ravel().tolist())
