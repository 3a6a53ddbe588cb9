"""Tells at once whether a rectangle lies wholly within the faces of a plane.

Each plane is cut into a grid at all its corners' coordinates. A cell that the faces may not fill is
open. A summed-area table counts the open cells under any rectangle with four look-ups.
"""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..sampling.raster import signed_areas

SNAP = 1e-4  # metres: coordinates that are closer count as one
_MOST_CELLS = 1 << 21  # for one plane. With more it gets no table, and so contains nothing
_PLANE_SPACING = 1e6  # metres between the planes, once all their grid lines are in one list


class SolidParts:
    """The areas that faces fill, in each of several planes."""

    def __init__(self, planes: list[Array]) -> None:
        """Each plane is given by its (t, 3, 2) triangles, in its own coordinates."""
        grids = [_grid_of(triangles) for triangles in planes]
        self._x_lines = _GridLines([grid.xs for grid in grids])
        self._y_lines = _GridLines([grid.ys for grid in grids])
        self._tables = np.concatenate([grid.open_before.ravel() for grid in grids])
        self._table_starts = np.cumsum([0, *(grid.open_before.size for grid in grids)])

    def contain(self, planes: Array, low: Array, high: Array) -> Array:
        """(m,) whether each plane's faces surely fill the rectangle between its (2, m) corners."""
        left, right = self._x_lines.around(planes, low[0], high[0])
        bottom, top = self._y_lines.around(planes, low[1], high[1])
        x_count = self._x_lines.counts[planes]
        y_count = self._y_lines.counts[planes]
        is_on_grid = (left >= 0) & (right < x_count) & (bottom >= 0) & (top < y_count)
        table_starts = self._table_starts[planes]

        def open_before(x: Array, y: Array) -> Array:
            return self._tables.take(table_starts + x * y_count + y, mode="clip")

        open_below_top = open_before(right, top) - open_before(left, top)
        open_below_bottom = open_before(right, bottom) - open_before(left, bottom)
        return is_on_grid & (open_below_top == open_below_bottom)


class _GridLines:
    """All planes' grid lines along one axis, in one ascending list so that one search does."""

    def __init__(self, lines_by_plane: list[Array]) -> None:
        self.counts = np.array([len(lines) for lines in lines_by_plane])
        self._firsts = np.cumsum(self.counts) - self.counts
        self._lines = np.concatenate(
            [plane * _PLANE_SPACING + lines for plane, lines in enumerate(lines_by_plane)]
        )

    def around(self, planes: Array, low: Array, high: Array) -> tuple[Array, Array]:
        """The last line at or before each `low`, and the first at or after each `high`.

        They are numbered within their plane, and are out of its range if it has no such line.
        """
        shifts = planes * _PLANE_SPACING
        before = np.searchsorted(self._lines, shifts + low, side="right") - 1
        after = np.searchsorted(self._lines, shifts + high)
        firsts = self._firsts[planes]
        return before - firsts, after - firsts


@dataclass(frozen=True)
class _Grid:
    xs: Array  # ascending
    ys: Array
    open_before: Array  # (xs, ys) how many open cells lie left of and below each crossing


@dataclass(frozen=True)
class _Outline:
    """The edges that bound a plane's faces. Each joins two crossings of the grid, with x0 <= x1."""

    x0: Array
    y0: Array
    x1: Array
    y1: Array
    turns: Array  # how many more faces run along it from (x0, y0) to (x1, y1) than back


def _grid_of(triangles: Array) -> _Grid:
    is_clockwise = signed_areas(triangles) < 0
    triangles = np.where(is_clockwise[:, None, None], triangles[:, ::-1], triangles)
    xs, columns = _snapped(triangles[..., 0])
    ys, rows = _snapped(triangles[..., 1])
    if len(xs) * len(ys) > _MOST_CELLS:
        return _Grid(xs[:1], ys[:1], open_before=np.zeros((1, 1), np.int32))
    shape = (len(xs), len(ys))
    is_open = _open_cells(_outline_of(columns, rows, shape), shape)
    return _Grid(xs, ys, open_before=np.pad(_summed(is_open), ((1, 0), (1, 0))))


def _outline_of(columns: Array, rows: Array, shape: tuple[int, int]) -> _Outline:
    """Of counter-clockwise triangles whose (t, 3) corners lie on these lines of a grid."""
    x_count, y_count = shape
    crossing_count = x_count * y_count
    crossings = columns * y_count + rows
    starts = crossings.ravel()
    ends = np.roll(crossings, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) * crossing_count + np.maximum(starts, ends)
    edges, edge_of_key = np.unique(keys, return_inverse=True)
    # Two faces run along an edge that they share in opposite directions, so it cancels out.
    turns = np.bincount(edge_of_key, np.sign(ends - starts)).astype(np.int32)
    is_left = turns != 0
    first_ends, second_ends = np.divmod(edges[is_left], crossing_count)
    x0, y0 = np.divmod(first_ends, y_count)
    x1, y1 = np.divmod(second_ends, y_count)
    return _Outline(x0=x0, y0=y0, x1=x1, y1=y1, turns=turns[is_left])


def _open_cells(outline: _Outline, shape: tuple[int, int]) -> Array:
    """Whether each cell of a grid with so many lines may be less than filled.

    Each edge marks only the corners of the cells that it affects. Summing up fills in the rest.
    """
    # An edge changes the winding number of all cells to its right.
    windings = np.zeros(shape, np.int32)
    np.add.at(windings, (outline.x1, outline.y0), -outline.turns)
    np.add.at(windings, (outline.x1, outline.y1), outline.turns)

    # All cells in the box of a slanted edge count as open.
    slanted = np.zeros(shape, np.int32)
    rise = np.sign(outline.y1 - outline.y0)
    np.add.at(slanted, (outline.x0, outline.y0), rise)
    np.add.at(slanted, (outline.x1, outline.y0), -rise)
    np.add.at(slanted, (outline.x0, outline.y1), -rise)
    np.add.at(slanted, (outline.x1, outline.y1), rise)

    is_open = (_summed(windings) <= 0) | (_summed(slanted) > 0)
    return is_open[:-1, :-1]  # no cell lies beyond the last lines


def _summed(cells: Array) -> Array:
    """The summed-area table: each entry is the sum of all up to its row and its column."""
    return cells.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)


def _snapped(coordinates: Array) -> tuple[Array, Array]:
    """The distinct coordinates, ascending, and the place of each given one among them."""
    ordered = np.sort(coordinates, axis=None)
    lines = ordered[np.diff(ordered, prepend=-np.inf) > SNAP]
    return lines, np.searchsorted(lines, coordinates, side="right") - 1
