"""A model's air, found by casting rays down on a grid. Which way a face points plays no part."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, area_vectors, lengths, spans
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress
from ...coverage.rays.tracer import Tracer
from .. import dimensions
from ..probing import hits_below

_FINEST_STEP = 0.1  # metres between cells. Half as much would take four times the rays
_MOST_CELLS = 4_000_000  # which bounds time and memory. A wider model gets larger cells
_COARSEST_STEP = 0.25  # metres. A model that would need larger cells is refused
_BORDER_CELLS = 2  # around the walls, so that every cell within them has all its neighbours
# Metres. Walls stand at round distances, and a row of cells must not lie right in one.
_GRID_SHIFT = 0.037
_MOST_LAYERS = 400  # surfaces that a ray passes on its way down. Any further ones are not seen
_CELLS_PER_STEP = 1 << 16


@dataclass(frozen=True, kw_only=True)
class Grid:
    """Square cells along the walls. They are numbered row by row, and the outermost are empty."""

    corner: Array  # (2,) the middle of the first cell
    axes: Array  # (2, 2) rows: the direction along a row, and that from one row to the next
    step: float  # metres
    width: int  # cells in a row
    height: int  # rows

    @staticmethod
    def around(triangles: Array) -> "Grid | None":
        """A grid around the upright faces, or None if there are none.

        Level faces do not count, so that a wide ground plane costs nothing.
        """
        vectors = area_vectors(triangles)
        areas = lengths(vectors)
        is_upright = np.abs(vectors[:, 2]) < dimensions.ENCLOSING_NORMAL_Z * areas
        if not is_upright.any():
            return None
        axes = _wall_axes(vectors[is_upright], areas[is_upright])
        corners_in_plan = triangles[is_upright].reshape(-1, 3)[:, :2]
        along_axes = np.einsum("ij,kj->ik", corners_in_plan, axes)
        extent = np.ptp(along_axes, axis=0)
        step = max(_FINEST_STEP, float(np.sqrt(extent.prod() / _MOST_CELLS)))
        if step > _COARSEST_STEP:
            raise GeomCoverError(
                f"The model measures {extent[0]:,.0f} by {extent[1]:,.0f} m, which is too wide to "
                "search for rooms. If it is in millimetres, set the scene's Unit Scale to 0.001 "
                "(--unit-scale 0.001). Otherwise set what lies around the building to Ignore."
            )
        first_cell = along_axes.min(axis=0) - _BORDER_CELLS * step + _GRID_SHIFT
        cells_over_walls = np.ceil(extent / step).astype(int) + 1
        width, height = (cells_over_walls + 2 * _BORDER_CELLS).tolist()
        return Grid(corner=first_cell @ axes, axes=axes, step=step, width=width, height=height)

    @property
    def size(self) -> int:
        return self.width * self.height

    @property
    def sides(self) -> list[tuple[int, Array]]:
        """For east, north, west and south: the step in cell number, and the (3,) direction.

        East is along a row, whichever way that points in the model.
        """
        east, north = np.column_stack([self.axes, [0, 0]])
        return [(1, east), (self.width, north), (-1, -east), (-self.width, -north)]

    def middles(self, cells: Array) -> Array:
        """(m, 2) the cells' middles, in metres from the corner along the grid's own axes."""
        return np.stack([cells % self.width, cells // self.width], axis=1) * self.step

    def points(self, cells: Array, heights: Array | float) -> Array:
        """(m, 3) the cells' middles at these heights, in the model's coordinates."""
        in_plan = self.corner + np.einsum("ij,jk->ik", self.middles(cells), self.axes)
        return np.column_stack([in_plan, np.broadcast_to(heights, len(cells))])

    def inner_cells(self) -> Array:
        return np.arange(self.size).reshape(self.height, self.width)[1:-1, 1:-1].ravel()


def _wall_axes(vectors: Array, areas: Array) -> Array:
    """(2, 2) unit rows along the direction that most of the walls' area has, and across it.

    `vectors` are the (t, 3) area vectors of the walls' triangles.
    """
    # At four times their angle, walls at right angles agree. As complex numbers they can be added.
    fourfold = 4 * np.arctan2(vectors[:, 1], vectors[:, 0])
    whole_degrees = np.round(np.degrees(fourfold) / 4).astype(int) % 90
    is_commonest = whole_degrees == np.bincount(whole_degrees, areas).argmax()
    angle = np.angle(areas[is_commonest] @ np.exp(1j * fourfold[is_commonest])) / 4
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


@dataclass(frozen=True, kw_only=True)
class Gaps:
    """Each stretch of a cell's column from one surface up to the next. Most are air.

    The arrays are (gaps,). A cell's gaps come in order from the top down.
    """

    cells: Array
    bottoms: Array
    tops: Array  # infinite under the open sky
    is_level: Array  # whether the surface at the bottom is level enough to stand on

    @staticmethod
    def joined(layers: list["Gaps"]) -> "Gaps":
        return Gaps(
            cells=np.concatenate([layer.cells for layer in layers]),
            bottoms=np.concatenate([layer.bottoms for layer in layers]),
            tops=np.concatenate([layer.tops for layer in layers]),
            is_level=np.concatenate([layer.is_level for layer in layers]),
        )

    @property
    def heights(self) -> Array:
        return self.tops - self.bottoms

    def by_cell(self, is_chosen: Array, cell_count: int) -> Array:
        """(cell_count,) the chosen gap of each cell, the highest if there are several, or -1."""
        gap_of_cell = np.full(cell_count, -1)
        # From the bottom up, as the last one that is written to a cell stays.
        chosen = np.flatnonzero(is_chosen)[::-1]
        gap_of_cell[self.cells[chosen]] = chosen
        return gap_of_cell


def find_gaps(tracer: Tracer, grid: Grid, top: float) -> Job[Gaps]:
    """Follows a ray down through every cell, from above `top`, which is the model's highest Z."""
    layers = []
    inner_cells = grid.inner_cells()
    for span in spans(len(inner_cells), _CELLS_PER_STEP):
        cells = inner_cells[span]
        starts = grid.points(cells, top + 1)
        ceilings = np.full(len(cells), np.inf)
        for _ in range(_MOST_LAYERS):
            drops, _, normals = hits_below(tracer, starts)
            lands = np.isfinite(drops)
            cells = cells[lands]
            starts = starts[lands]
            floors = starts[:, 2] - drops[lands]
            is_level = np.abs(normals[lands, 2]) > dimensions.RAMP_NORMAL_Z
            layers.append(
                Gaps(cells=cells, bottoms=floors, tops=ceilings[lands], is_level=is_level)
            )
            if not len(cells):
                break
            starts[:, 2] = floors - dimensions.SURFACE_SKIN
            ceilings = floors
            yield Progress("Finding floors", span.stop / len(inner_cells))
    return Gaps.joined(layers)
