"""Runs the survey's steps, on each block of a model that stands apart from the others."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ....common.arrays import Array
from ....common.jobs import Job, Progress
from ....coverage.rays.tracer import Tracer
from ... import dimensions
from ...outlines import polygons_of
from ..building import Building
from .air import find_air
from .enclosures import Enclosure, find_enclosures
from .flights import find_flights
from .floor import Floor, find_floor
from .grid import Grid
from .patches import find_patches
from .regions import Regions, find_regions
from .walkable import Walkable, find_walkable

_BLOCK_CELL = 4.0  # metres. What is about this far from all else is a block of its own
_WORKING = Progress("Finding floors", 1)


@dataclass(frozen=True, kw_only=True)
class Survey:
    """The floor of one block."""

    floor: Floor
    walkable: Walkable
    regions: Regions
    enclosures: list[Enclosure]
    flights: list[Array]  # the tiles of each
    on_flight: Array  # (tiles,)


def survey_blocks(building: Building, tracer: Tracer) -> Job[list[Survey]]:
    """A survey of each block that has floor. `tracer` holds the building's triangles."""
    # Spaces count, as a model may have no walls around them.
    triangles = np.concatenate(
        [building.triangles, *(space.triangles for space in building.spaces)]
    )
    surveys = []
    for block in _blocks(triangles):
        shapely.prepare(block)
        grid = Grid.around(triangles[shapely.intersects_xy(block, triangles[:, 0, :2])])
        if grid is not None:
            survey = yield from _survey(building, tracer, grid, grid.cells_in(block))
            surveys += [survey] if survey is not None else []
    return surveys


def _survey(building: Building, tracer: Tracer, grid: Grid, cells: Array) -> Job[Survey | None]:
    air = yield from find_air(building, tracer, grid, cells)
    if not len(air.cells):
        return None
    patches = find_patches(air)
    if not patches.count:
        return None
    yield _WORKING
    walkable = find_walkable(patches)
    if not walkable.is_floor.any():
        return None
    yield _WORKING
    floor = find_floor(patches, walkable)
    yield _WORKING
    flights = find_flights(floor, patches, walkable)
    on_flight = np.zeros(len(floor), bool)
    for tiles in flights:
        on_flight[tiles] = True
    regions = yield from find_regions(floor, on_flight)
    return Survey(
        floor=floor,
        walkable=walkable,
        regions=regions,
        enclosures=(yield from find_enclosures(floor, regions)),
        flights=flights,
        on_flight=on_flight,
    )


def _blocks(triangles: Array) -> list[Geometry]:
    """The outlines of the model's blocks, so that the ground between buildings costs nothing."""
    low = np.floor(triangles[..., :2].min(axis=1) / _BLOCK_CELL) - 1
    high = np.floor(triangles[..., :2].max(axis=1) / _BLOCK_CELL) + 2
    is_wide = (high - low).max(axis=1) * _BLOCK_CELL > dimensions.WIDEST_SLAB
    is_ground = is_wide & (np.ptp(triangles[..., 2], axis=1) < dimensions.LOWEST_WALL)
    corners = np.column_stack([low, high])[~is_ground]
    differs_from_last = np.diff(corners, axis=0, prepend=np.nan).any(axis=1)  # most do not
    corners = np.unique(corners[differs_from_last], axis=0) * _BLOCK_CELL
    union = shapely.union_all(shapely.box(*corners.T))
    blocks = shapely.get_parts(polygons_of(union, largest_filled_hole=np.inf))
    return [block for block in blocks if not block.is_empty]
