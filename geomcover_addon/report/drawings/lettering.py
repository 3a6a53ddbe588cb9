"""Finds room for labels on a sheet. Lengths are millimetres of paper, with Y running down."""

import textwrap
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array, lengths

# For letters of height 1. The widths are about those of Arial, which the plans ask for.
LINE_HEIGHT = 1.15
_WIDTHS = {
    **dict.fromkeys("ijl'|", 0.23),
    **dict.fromkeys(" .,:;!/[]ftI", 0.28),
    **dict.fromkeys("r-()", 0.33),
    **dict.fromkeys("cksvxyzJ", 0.5),
    **dict.fromkeys("mwM%", 0.82),
    **dict.fromkeys("W@", 0.95),
}
_SMALL_LETTER = 0.56  # and a digit
_CAPITAL = 0.7
_IDEOGRAPH = 1.0

NAME_HEIGHTS = (2.8, 2.4, 2.0, 1.7, 1.45)  # the last can still be read in print
_MOST_LINES = 3
_PLACES_IN_A_ROOM = 900  # about so many are tried for a name
_NEARLY_AS_ROOMY = 0.85  # a name goes to the centroid if that has this share of the most room
_GAP = 0.25  # around each label
_NAME_CLEARANCE = 0.5  # besides, between a name and a symbol, which its halo would bite into

# A label tries the places of a sunflower spiral about its anchor, a ring of them at a time.
_SPIRAL_STEPS = np.arange(6000)
_SPIRAL_ANGLES = _SPIRAL_STEPS * np.pi * (3 - np.sqrt(5))
_SPIRAL_DIRECTIONS = np.stack([np.cos(_SPIRAL_ANGLES), np.sin(_SPIRAL_ANGLES)], axis=1)
_SPIRAL = 0.6 * np.sqrt(_SPIRAL_STEPS)[:, None] * _SPIRAL_DIRECTIONS
_RINGS = np.split(_SPIRAL, [100, 400, 1200, 3000])
_SIDES = np.array([(1, 0), (0, 1), (0, -1), (-1, 0)])  # of a symbol, the best first


@dataclass(frozen=True)
class Lettering:
    """One way to write a text."""

    lines: list[str]
    height: float  # of its letters
    is_upright: bool = False  # it then reads from the bottom up

    @cached_property
    def size(self) -> Array:
        """(2,) across and down the paper."""
        width = self.height * max(map(width_of, self.lines))
        depth = LINE_HEIGHT * self.height * len(self.lines)
        return np.array([depth, width] if self.is_upright else [width, depth])


@lru_cache(maxsize=4096)
def width_of(text: str) -> float:
    """In letters of height 1."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in _WIDTHS:
        return _WIDTHS[letter]
    if unicodedata.east_asian_width(letter) in ("W", "F"):
        return _IDEOGRAPH
    return _CAPITAL if letter.isupper() else _SMALL_LETTER


def wrappings(name: str) -> list[list[str]]:
    """The name on one line, and then on more, each as narrow as can be. No word is broken."""
    by_line_count: dict[int, list[str]] = {}
    letters = len(name)
    while letters > 0:
        lines = textwrap.wrap(name, letters, break_long_words=False)
        by_line_count[len(lines)] = lines
        # Any width down to that of the longest line would give the same again.
        letters = min(letters, max(map(len, lines), default=0)) - 1
    return [lines for count, lines in by_line_count.items() if 0 < count <= _MOST_LINES] or [[name]]


class FreeSpace:
    """The paper, without the boxes that symbols and labels have taken."""

    def __init__(self, size: Array) -> None:
        self._size = size
        self._taken = np.zeros((0, 2, 2))  # each box's top left and bottom right

    def take(self, middle: Array, size: Array | float) -> None:
        half = np.divide(size, 2)
        self._taken = np.concatenate([self._taken, [[middle - half, middle + half]]])

    def are_free(self, middles: Array, size: Array) -> Array:
        """(m,) whether a box of that size has room at each of (m, 2) places."""
        # (2, m), because NumPy works along short last axes slowly.
        lows = np.ascontiguousarray((middles - size / 2 - _GAP).T)
        highs = np.ascontiguousarray((middles + size / 2 + _GAP).T)
        (left, top), (right, bottom) = lows, highs
        near = self._taken_within(lows.min(axis=1), highs.max(axis=1))
        (taken_left, taken_top), (taken_right, taken_bottom) = near.transpose(1, 2, 0)[..., None]
        overlaps = (left < taken_right) & (right > taken_left)
        overlaps &= (top < taken_bottom) & (bottom > taken_top)
        width, height = self._size
        is_on_paper = (left >= 0) & (top >= 0) & (right <= width) & (bottom <= height)
        return is_on_paper & ~overlaps.any(axis=0)

    def _taken_within(self, low: Array, high: Array) -> Array:
        """(k, 2, 2) the boxes that reach into one with these corners."""
        (left, top), (right, bottom) = self._taken.transpose(1, 2, 0)
        return self._taken[
            (left < high[0]) & (top < high[1]) & (right > low[0]) & (bottom > low[1])
        ]

    def beside(self, anchor: Array, symbol_size: Array | float, size: Array) -> Array | None:
        """The middle for a box that touches a symbol, if one of its sides is free."""
        middles = anchor + _SIDES * ((symbol_size + size) / 2 + 1.01 * _GAP)
        return self._first_free(middles, size)

    def nearest(self, anchor: Array, size: Array) -> Array | None:
        """The middle for a box near the anchor. None if the paper around it is full."""
        for ring in _RINGS:
            middle = self._first_free(anchor + ring, size)
            if middle is not None:
                return middle
        return None

    def within(self, outline: Geometry, name: str) -> tuple[Array, Lettering] | None:
        """The middle and the lettering for a name, as large as fits into an outline."""
        low, high = np.reshape(outline.bounds, (2, 2))
        letterings = [each for each in _letterings(name) if (each.size < high - low).all()]
        places = _places_in(outline) if letterings else np.zeros((0, 2))
        if not len(places):
            return None
        # No name has room where a box that all of them cover has none.
        least_size = np.min([lettering.size for lettering in letterings], axis=0)
        places = places[self.are_free(places, least_size + 2 * _NAME_CLEARANCE)]
        x, y = places.T
        to_sides = np.minimum(x - low[0], high[0] - x)
        to_ends = np.minimum(y - low[1], high[1] - y)
        for lettering in letterings:
            size = lettering.size
            middles = places[(to_sides >= size[0] / 2) & (to_ends >= size[1] / 2)]
            if not len(middles):
                continue
            middles = middles[self.are_free(middles, size + 2 * _NAME_CLEARANCE)]
            for some in (middles[:1], middles[1:]):  # the first nearly always does
                boxes = shapely.box(*(some - size / 2 - _GAP).T, *(some + size / 2 + _GAP).T)
                is_inside = shapely.contains(outline, boxes)
                if is_inside.any():
                    return some[is_inside.argmax()], lettering
        return None

    def _first_free(self, middles: Array, size: Array) -> Array | None:
        is_free = self.are_free(middles, size)
        return middles[is_free.argmax()] if is_free.any() else None


def _letterings(name: str) -> Iterator[Lettering]:
    """The best first. Small level letters are easier to read than large upright ones."""
    wrapped = wrappings(name)
    for is_upright in (False, True):
        for height in NAME_HEIGHTS:
            for lines in wrapped:
                yield Lettering(lines, height, is_upright)


def _places_in(outline: Geometry) -> Array:
    """(m, 2) an even grid over it, from its roomiest place outwards."""
    shapely.prepare(outline)
    best = roomiest_place(outline)
    left, top, right, bottom = outline.bounds
    step = np.sqrt((right - left) * (bottom - top) / _PLACES_IN_A_ROOM)
    across = np.arange((left - best[0]) // step, (right - best[0]) / step)
    down = np.arange((top - best[1]) // step, (bottom - best[1]) / step)
    offsets = step * np.stack(np.meshgrid(across, down), axis=-1).reshape(-1, 2)
    places = best + offsets[np.argsort(lengths(offsets), kind="stable")]
    return places[shapely.contains_xy(outline, places)]


def roomiest_place(outline: Geometry) -> Array:
    """(2,) its centroid, unless there is much more room elsewhere."""
    centre_to_rim = shapely.maximum_inscribed_circle(outline, tolerance=0.3)
    if outline.contains(outline.centroid.buffer(_NEARLY_AS_ROOMY * centre_to_rim.length)):
        return shapely.get_coordinates(outline.centroid)[0]
    return shapely.get_coordinates(centre_to_rim)[0]
