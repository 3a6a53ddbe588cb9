"""Square cells over a building, and things that are stacked in them."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ....common.arrays import Array, area_vectors, lengths
from ....common.errors import GeomCoverError
from ... import dimensions

_FINEST_STEP = 0.1  # metres between cells. Half as much would take four times the rays
_MOST_CELLS = 4_000_000  # which bounds time and memory. A wider building gets larger cells
_COARSEST_STEP = 0.25  # metres. A building that would need larger cells is refused
_BORDER_CELLS = 2  # around the walls, so that every cell within them has all its neighbours
# Metres. Walls stand at round distances, and a row of cells must not lie right in one.
_GRID_SHIFT = 0.037
_COLUMN_HEIGHT = 1 << 16  # metres, which is more than any model spans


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
    def cell_area(self) -> float:
        return self.step**2

    @property
    def sides(self) -> list[tuple[int, Array]]:
        """For east, north, west and south: the step in cell number, and the (3,) direction.

        East is along a row, whichever way that points in the model.
        """
        east, north = np.column_stack([self.axes, [0, 0]])
        return [(1, east), (self.width, north), (-1, -east), (-self.width, -north)]

    def steps_around(self, radius: float) -> list[int]:
        """The steps in cell number to eight cells on a circle of about this radius."""
        angles = np.arange(8) * np.pi / 4
        cells = max(radius / self.step, 1)
        east, north = np.round(cells * np.array([np.cos(angles), np.sin(angles)])).astype(int)
        return (north * self.width + east).tolist()

    def middles(self, cells: Array) -> Array:
        """(m, 2) the cells' middles, in metres from the corner along the grid's own axes."""
        return np.stack([cells % self.width, cells // self.width], axis=1) * self.step

    def points(self, cells: Array, heights: Array | float = 0.0) -> Array:
        """(m, 3) the cells' middles at these heights, in the model's coordinates."""
        rows, columns = np.divmod(cells, self.width)
        along, across = columns * self.step, rows * self.step
        points = np.empty((len(cells), 3))
        for axis in range(2):
            offsets = along * self.axes[0, axis] + across * self.axes[1, axis]
            points[:, axis] = self.corner[axis] + offsets
        points[:, 2] = heights
        return points

    def cells_in(self, outline: Geometry) -> Array:
        """The ascending cells whose middles lie in an outline, but for the outermost."""
        if outline.is_empty:
            return np.zeros(0, int)
        corners = (shapely.get_coordinates(outline) - self.corner) @ self.axes.T / self.step
        first = np.maximum(np.floor(corners.min(axis=0)), 1).astype(int)
        last = np.minimum(np.ceil(corners.max(axis=0)), (self.width - 2, self.height - 2))
        columns = np.arange(first[0], int(last[0]) + 1)
        rows = np.arange(first[1], int(last[1]) + 1)
        cells = (rows[:, None] * self.width + columns).ravel()
        shapely.prepare(outline)
        return cells[shapely.contains_xy(outline, self.points(cells)[:, :2])]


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


class Stacks:
    """Finds things by their cell and their height. Each search gives their numbers, or -1."""

    def __init__(self, cells: Array, heights: Array) -> None:
        keys = _keys(cells, heights)
        order = np.argsort(keys, kind="stable")
        # With one more at each end, which is in no cell, every search has two neighbours.
        self._keys = np.concatenate([[-np.inf], keys[order], [np.inf]])
        self._numbers = np.concatenate([[-1], order, [-1]])

    def below(self, cells: Array, heights: Array | float, reach: float = np.inf) -> Array:
        """In each cell, the highest that is no higher than the height, and within reach of it."""
        keys = _keys(cells, heights)
        positions = np.searchsorted(self._keys, keys, side="right") - 1
        return self._if_within(positions, keys, reach)

    def above(self, cells: Array, heights: Array | float, reach: float = np.inf) -> Array:
        keys = _keys(cells, heights)
        return self._if_within(np.searchsorted(self._keys, keys, side="right"), keys, reach)

    def nearest(self, cells: Array, heights: Array | float, reach: float) -> Array:
        keys = _keys(cells, heights)
        positions = np.searchsorted(self._keys, keys)
        is_lower_nearer = keys - self._keys[positions - 1] < self._keys[positions] - keys
        return self._if_within(positions - is_lower_nearer, keys, reach)

    def _if_within(self, positions: Array, keys: Array, reach: float) -> Array:
        in_the_same_cell = _COLUMN_HEIGHT / 2
        is_within = np.abs(self._keys[positions] - keys) <= min(reach, in_the_same_cell)
        return np.where(is_within, self._numbers[positions], -1)


def _keys(cells: Array, heights: Array | float) -> Array:
    """Numbers that sort by the cell first, and then by the height."""
    return cells.astype(float) * _COLUMN_HEIGHT + heights
