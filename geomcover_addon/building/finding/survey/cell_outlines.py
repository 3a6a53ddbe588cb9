"""Turns the cells of a room into an outline that runs straight along its walls."""

import numpy as np
import shapely
from shapely import Geometry

from ....common.arrays import Array
from ... import dimensions
from ...outlines import SNAP, polygons_of
from .grid import Grid

_SAME_REACH = 10 * SNAP  # metres
_KINK_DEPTH = 0.005  # metres. Shallower kinks are straightened out of every outline
# A slanted or curved wall leaves many steps in the grid. An outline with more corners than this
# has such steps, and they are no deeper than this many metres.
_MOST_CORNERS_PER_METRE = 2
_STEP_DEPTH = 0.075


def outline_of_cells(grid: Grid, cells: Array, reaches: Array) -> Geometry:
    """The outline of the ascending (m,) `cells`, in the model's coordinates.

    Each cell reaches (m, 4) metres from its middle, in the order of `Grid.sides`.
    """
    union = shapely.union_all(_boxes(grid, cells, reaches), grid_size=SNAP)
    outline = polygons_of(union, dimensions.LARGEST_FILLED_HOLE_AREA)
    # Closing and opening it with square corners removes skirting, handles and slivers.
    for distance in (grid.step / 2, -grid.step, grid.step / 2):
        outline = outline.buffer(distance, join_style="mitre")
    outline = polygons_of(_straightened(outline), dimensions.LARGEST_FILLED_HOLE_AREA)
    return shapely.transform(outline, lambda on_grid: grid.corner + on_grid @ grid.axes)


def _boxes(grid: Grid, cells: Array, reaches: Array) -> Array:
    """One box for each run of cells in a row that are alike, which makes their union quick."""
    east, north, west, south = reaches.T
    # These compare each cell with the next one.
    are_neighbours = np.diff(cells) == 1
    are_touching = (east[:-1] >= grid.step / 2) & (west[1:] >= grid.step / 2)
    are_alike = (np.abs(np.diff(north)) < _SAME_REACH) & (np.abs(np.diff(south)) < _SAME_REACH)
    breaks = ~(are_neighbours & are_touching & are_alike)
    is_first = np.append(True, breaks)
    is_last = np.append(breaks, True)
    x, y = grid.middles(cells).T
    return shapely.box(
        (x - west)[is_first], (y - south)[is_first], (x + east)[is_last], (y + north)[is_first]
    )


def _straightened(outline: Geometry) -> Geometry:
    straight = outline.simplify(_KINK_DEPTH)
    if shapely.get_num_coordinates(straight) > straight.length * _MOST_CORNERS_PER_METRE:
        return outline.simplify(_STEP_DEPTH)
    return straight
