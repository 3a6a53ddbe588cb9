"""Tells at once whether a rectangle lies wholly within the faces of a plane."""

import numpy as np

from ..common.arrays import Array
from ..sampling.raster import signed_areas

SNAP = 1e-4  # metres
_MOST_CELLS = 1 << 21
_APART = 1e6  # metres between the planes, once all their lines are in one list


class SolidParts:
    """Each plane is cut at all its corners' coordinates. A summed table counts open cells."""

    def __init__(self, planes: list[Array]) -> None:
        """Each is (t, 3, 2) triangles."""
        xs, ys, tables = zip(*map(_open_cells, planes), strict=True)
        self._lines = [np.concatenate([n * _APART + v for n, v in enumerate(a)]) for a in (xs, ys)]
        self._firsts = [np.cumsum([0, *map(len, axis)]) for axis in (xs, ys)]
        self._starts = np.cumsum([0, *(table.size for table in tables)])
        self._sums = np.concatenate([table.ravel() for table in tables])

    def hold(self, planes: Array, low: Array, high: Array) -> Array:
        """(m,) for rectangles between (2, m) corners."""
        inside, ends = np.ones(len(planes), bool), []
        for lines, firsts, least, most in zip(self._lines, self._firsts, low, high, strict=True):
            first, count = firsts[planes], np.diff(firsts)[planes]
            start = np.searchsorted(lines, planes * _APART + least, side="right") - 1 - first
            stop = np.searchsorted(lines, planes * _APART + most) - first
            inside &= (start >= 0) & (stop < count)
            ends.append((start, stop))
        (left, right), (bottom, top), sums = *ends, self._sums
        left, right = (self._starts[planes] + column * count for column in (left, right))
        gaps = sums.take(right + top, mode="clip") - sums.take(left + top, mode="clip")
        gaps -= sums.take(right + bottom, mode="clip") - sums.take(left + bottom, mode="clip")
        return inside & (gaps == 0)


def _open_cells(flat: Array) -> tuple[Array, Array, Array]:
    flat = np.where(signed_areas(flat)[:, None, None] < 0, flat[:, ::-1], flat)
    (xs, columns), (ys, rows) = _snapped(flat[..., 0]), _snapped(flat[..., 1])
    if len(xs) * len(ys) > _MOST_CELLS:
        return xs[:1], ys[:1], np.zeros((1, 1), np.int32)
    # An edge that two faces share cancels out. What is left bounds them.
    starts, size = (columns * len(ys) + rows), len(xs) * len(ys)
    starts, ends = starts.ravel(), np.roll(starts, -1, axis=1).ravel()
    keys = np.minimum(starts, ends) * size + np.maximum(starts, ends)
    edges, own = np.unique(keys, return_inverse=True)
    turns = np.bincount(own, np.sign(ends - starts)).astype(np.int32)
    (x0, y0), (x1, y1) = (np.divmod(end, len(ys)) for end in np.divmod(edges[turns != 0], size))
    turns = turns[turns != 0]
    windings, crossed = np.zeros((2, len(xs), len(ys)), np.int32)
    np.add.at(windings, (x1, y0), -turns)
    np.add.at(windings, (x1, y1), turns)
    # All cells in the box of a slanted edge count as open.
    for x, y, sign in ((x0, y0, 1), (x1, y0, -1), (x0, y1, -1), (x1, y1, 1)):
        np.add.at(crossed, (x, y), sign * np.sign(y1 - y0))
    is_open = (_summed(windings) <= 0) | (_summed(crossed) > 0)
    return xs, ys, np.pad(_summed(is_open[:-1, :-1]), ((1, 0), (1, 0)))


def _summed(cells: Array) -> Array:
    return cells.cumsum(axis=0, dtype=np.int32).cumsum(axis=1, dtype=np.int32)


def _snapped(values: Array) -> tuple[Array, Array]:
    """The distinct ones, and the place of each among them."""
    ordered = np.sort(values, axis=None)
    lines = ordered[np.diff(ordered, prepend=-np.inf) > SNAP]
    return lines, np.searchsorted(lines, values, side="right") - 1
