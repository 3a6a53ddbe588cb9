"""Values on a regular grid over a plan, and the shapes that their contours enclose."""

from dataclasses import dataclass, replace
from functools import cached_property

import contourpy
import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array

# Values are carried on by so many cells where there is no point, so that contours reach the walls.
_BORDER = 3


@dataclass(frozen=True)
class Raster:
    corner: Array  # (2,) the middle of the first cell
    step: float
    values: Array  # (rows, columns)

    @staticmethod
    def of(points: Array, values: Array, step: float) -> "Raster":
        """The mean of the values at the points in each cell, as seen from above."""
        corner = points[:, :2].min(axis=0) - _BORDER * step
        columns, rows = np.round((points[:, :2] - corner) / step).astype(int).T
        height = rows.max() + 1 + _BORDER
        width = columns.max() + 1 + _BORDER
        cells = rows * width + columns
        sums = np.bincount(cells, values, minlength=height * width).reshape(height, width)
        counts = np.bincount(cells, minlength=height * width).reshape(height, width).astype(float)
        for _ in range(_BORDER):
            is_filled = counts > 0
            sums = np.where(is_filled, sums, _blurred(sums))
            counts = np.where(is_filled, counts, _blurred(counts))
        return Raster(corner, step, sums / np.maximum(counts, 1e-9))

    def smoothed(self) -> "Raster":
        return replace(self, values=_blurred(self.values))

    def area_above(self, level: float) -> Geometry:
        if level > self.values.max():
            return shapely.Polygon()
        polygons = []
        for points, ring_starts in zip(*self._contours.filled(level, np.inf), strict=True):
            shell, *holes = np.split(points, ring_starts[1:-1])
            polygons.append(shapely.Polygon(shell, holes))
        simplified = shapely.MultiPolygon(polygons).simplify(self.step / 4, preserve_topology=False)
        return simplified.buffer(0)  # which mends any that touch themselves

    def isolines(self, level: float) -> Geometry:
        return shapely.MultiLineString(self._contours.lines(level)).simplify(
            self.step / 8, preserve_topology=False
        )

    @cached_property
    def _contours(self) -> contourpy.ContourGenerator:
        height, width = self.values.shape
        x = self.corner[0] + self.step * np.arange(width)
        y = self.corner[1] + self.step * np.arange(height)
        return contourpy.contour_generator(x, y, self.values, fill_type="OuterOffset")


def _blurred(values: Array) -> Array:
    """With the weights 1, 2, 1 down the columns, and then along the rows."""
    padded = np.concatenate([values[:1], values, values[-1:]])  # `np.pad` is slow to start
    down = (padded[:-2] + 2 * padded[1:-1] + padded[2:]) / 4
    down = np.concatenate([down[:, :1], down, down[:, -1:]], axis=1)
    return (down[:, :-2] + 2 * down[:, 1:-1] + down[:, 2:]) / 4
