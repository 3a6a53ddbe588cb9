"""A model's air, found by casting rays down on a grid. Normals play no part."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, area_vectors, lengths, spans
from ..common.errors import GeomCoverError
from ..common.jobs import Job, Progress
from ..coverage.rays.tracer import Tracer

DOWN = np.array([0.0, 0.0, -1.0])
_STEP, _COARSEST_STEP, _MOST_CELLS = 0.1, 0.25, 4_000_000
_SKIN = 0.002  # metres that a ray moves on after a hit, which passes doubled faces
_MOST_LAYERS = 400
_LEVEL = 0.97  # the least Z in the normal of a floor, which lets ramps in
# Walls stand at round distances, and a row of cells must not lie right in one.
_OFF_ROUND = 0.037


@dataclass(frozen=True)
class Grid:
    """Square cells along the walls. They are numbered row by row, and the outermost are empty."""

    corner: Array  # (2,) the middle of the first cell
    axes: Array  # (2, 2) rows: the way along a row, and from one row to the next
    step: float
    width: int
    height: int

    @staticmethod
    def around(triangles: Array) -> "Grid | None":
        """Around the upright faces, so that a wide ground plane costs nothing. None without any."""
        vectors = area_vectors(triangles)
        areas = lengths(vectors)
        upright = np.abs(vectors[:, 2]) < 0.9 * areas
        if not upright.any():
            return None
        # Four times the angle makes walls at right angles agree.
        quarters = 4 * np.arctan2(vectors[upright, 1], vectors[upright, 0])
        bins = np.round(np.degrees(quarters) / 4).astype(int) % 90
        common = bins == np.bincount(bins, areas[upright]).argmax()
        turn = np.angle(areas[upright][common] @ np.exp(1j * quarters[common])) / 4
        axes = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        flat = np.einsum("ij,kj->ik", triangles[upright].reshape(-1, 3)[:, :2], axes)
        low, extent = flat.min(axis=0), np.ptp(flat, axis=0)
        step = max(_STEP, float(np.sqrt(extent.prod() / _MOST_CELLS)))
        if step > _COARSEST_STEP:
            raise GeomCoverError(
                f"The model measures {extent[0]:,.0f} by {extent[1]:,.0f} m, which is too wide to "
                "search for rooms. If it is in millimetres, set the scene's Unit Scale to 0.001 "
                "(--unit-scale 0.001). Otherwise set what lies around the building to Ignore."
            )
        width, height = (np.ceil(extent / step).astype(int) + 5).tolist()
        return Grid((low - 2 * step + _OFF_ROUND) @ axes, axes, step, width, height)

    @property
    def size(self) -> int:
        return self.width * self.height

    @property
    def sides(self) -> list[tuple[int, Array]]:
        """For right, up, left and down: the step in cell number, and the direction."""
        right, up = np.column_stack([self.axes, [0, 0]])
        return [(1, right), (self.width, up), (-1, -right), (-self.width, -up)]

    def flat(self, cells: Array) -> Array:
        """(m, 2) the cells' middles, in metres from the corner along the grid's own axes."""
        return np.stack([cells % self.width, cells // self.width], axis=1) * self.step

    def points(self, cells: Array, heights: Array | float) -> Array:
        plan = self.corner + np.einsum("ij,jk->ik", self.flat(cells), self.axes)
        return np.column_stack([plan, np.broadcast_to(heights, len(cells))])

    def inner_cells(self) -> Array:
        return np.arange(self.size).reshape(self.height, self.width)[1:-1, 1:-1].ravel()


@dataclass(frozen=True)
class Gaps:
    """Each stretch of a cell's column from one surface up to the next. Most are air."""

    cells: Array
    bottoms: Array
    tops: Array  # infinite under the open sky
    level: Array  # whether the surface at the bottom is level enough to stand on

    def by_cell(self, chosen: Array, size: int) -> Array:
        """(size,) the chosen gap of each cell, the highest if there are several, or -1."""
        found = np.full(size, -1)
        listed = np.flatnonzero(chosen)[::-1]
        found[self.cells[listed]] = listed
        return found


def find_gaps(tracer: Tracer, grid: Grid, top: float) -> Job[Gaps]:
    """From the top down, so a cell's gaps come in that order."""
    found, inner = [], grid.inner_cells()
    for part in spans(len(inner), 1 << 16):
        cells = inner[part]
        starts, ceilings = grid.points(cells, top + 1), np.full(len(cells), np.inf)
        for _ in range(_MOST_LAYERS):
            drops, _, normals = tracer.hits(starts, np.broadcast_to(DOWN, starts.shape))
            hit = np.isfinite(drops)
            cells, starts, floors = cells[hit], starts[hit], starts[hit, 2] - drops[hit]
            found.append((cells, floors, ceilings[hit], np.abs(normals[hit, 2]) > _LEVEL))
            if not len(cells):
                break
            starts[:, 2], ceilings = floors - _SKIN, floors
            yield Progress("Finding floors", part.stop / len(inner))
    return Gaps(*map(np.concatenate, zip(*found, strict=True)))
