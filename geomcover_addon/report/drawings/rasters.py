"""Values on a regular grid over a plan, and the shapes that their contours enclose."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array


@dataclass(frozen=True)
class Raster:
    corner: Array  # (2,) the middle of the first cell
    step: float
    values: Array  # (rows, columns)

    @staticmethod
    def of(points: Array, values: Array, step: float) -> "Raster":
        """The mean in each cell, carried a few cells on where there is no point."""
        corner = points[:, :2].min(axis=0) - 3 * step
        x, y = np.round((points[:, :2] - corner) / step).astype(int).T
        shape = (y.max() + 4, x.max() + 4)
        sums, counts = (
            np.bincount(y * shape[1] + x, weights, shape[0] * shape[1]).reshape(shape) * 1.0
            for weights in (values, None)
        )
        for _ in range(3):
            sums, counts = (np.where(counts > 0, own, blurred(own)) for own in (sums, counts))
        return Raster(corner, step, sums / np.maximum(counts, 1e-9))

    def smoothed(self) -> "Raster":
        return Raster(self.corner, self.step, blurred(self.values))

    def above(self, level: float) -> Geometry:
        outlines, starts = self._contours().filled(level, np.inf)
        rings = (np.split(own, ends[1:-1]) for own, ends in zip(outlines, starts, strict=True))
        shapes = [shapely.Polygon(own[0], own[1:]) for own in rings]
        return shapely.MultiPolygon(shapes).simplify(self.step / 4).buffer(0)

    def lines_at(self, level: float) -> Geometry:
        return shapely.MultiLineString(self._contours().lines(level)).simplify(self.step / 8)

    def _contours(self) -> contourpy.ContourGenerator:
        rows, columns = self.values.shape
        x, y = (
            self.corner[n] + self.step * np.arange(size) for n, size in enumerate((columns, rows))
        )
        return contourpy.contour_generator(x, y, self.values, fill_type="OuterOffset")


def blurred(values: Array) -> Array:
    wide = np.pad(values, 1, mode="edge")
    wide = (wide[:-2] + 2 * wide[1:-1] + wide[2:]) / 4
    return (wide[:, :-2] + 2 * wide[:, 1:-1] + wide[:, 2:]) / 4
