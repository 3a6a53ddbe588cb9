"""Finds the enclosed spaces on one floor level after another.

Just above door height, lintels part the rooms and little furniture is in the way. So on each floor
level, cells are in one region if a level ray at that height passes between them. Each region then
spreads over the bare floor that it touches: into doorways, and under the eaves.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from ...common.arrays import Array, components, grouped
from ...coverage.rays.tracer import Tracer
from .. import dimensions
from ..outlines import Room
from .air import Gaps, Grid
from .cell_outlines import outline_of_cells

_LEVEL_DECIMALS = 2  # floor levels are told apart to the centimetre
_MERE_SKIN_SHARE = 0.8  # of an enclosure's cells must lack slabs, for it to count as a mere skin


@dataclass(frozen=True, kw_only=True)
class Enclosure:
    """A floor with walls around it. It may yet turn out to be a yard or the inside of a solid."""

    room: Room
    is_roofed: bool
    is_mere_skin: bool  # a lone face is over it, and nothing is under its floor


@dataclass(frozen=True, kw_only=True)
class _FloorPlan:
    """One floor level, parted into regions. Each array has a value for every cell of the grid."""

    regions: Array  # the number of the cell's region, or -1
    floor_gaps: Array  # the gap that stands on the floor, or -1 where there is no floor
    ray_heights: Array  # the Z at which level rays reached the cell
    is_under_sky: Array


@dataclass(frozen=True, kw_only=True)
class _Boundary:
    """What is around a region of m cells."""

    reaches: Array  # (m, 4) metres from each cell's middle, in the order of `Grid.sides`
    edge_count: int  # of the sides of its cells that face another region, or none
    wall_count: int  # of those edges
    opening_count: int  # of those edges, the ones that lead outside


class RoomSearch:
    """It remembers the air that it has given to a region, so that no later level takes it again."""

    def __init__(self, tracer: Tracer, grid: Grid, gaps: Gaps) -> None:
        self._tracer = tracer
        self._grid = grid
        self._gaps = gaps
        # These three have a value for each gap.
        self._is_taken = np.zeros(len(gaps.cells), bool)  # by a room, or by the outdoors
        self._is_on_platform = _is_on_platform(grid, gaps)
        self._lacks_slabs = _lacks_slabs(gaps)
        self.shaft_count = 0  # of those that were left out so far

    def floor_levels(self, height: float) -> list[float]:
        """The levels with free floor that has this much room over it, from the lowest up."""
        gaps = self._gaps
        floors = gaps.bottoms[gaps.is_level & ~self._is_taken & (gaps.heights > height)]
        candidates, cell_counts = np.unique(np.round(floors, _LEVEL_DECIMALS), return_counts=True)
        levels: list[float] = []
        for index in np.argsort(-cell_counts, kind="stable"):  # the largest first
            if cell_counts[index] * self._grid.step**2 < dimensions.LEAST_ROOM_AREA / 2:
                break
            if all(abs(candidates[index] - level) > dimensions.FLOOR_TOLERANCE for level in levels):
                levels.append(float(candidates[index]))
        return sorted(levels)

    def enclosures_on(self, level: float, height: float) -> list[Enclosure]:
        """Those whose floor is at `level`, as level rays part them at `height` over that floor."""
        plan = self._floor_plan(level, cut=level + height)
        if plan is None:
            return []
        cells = np.flatnonzero(plan.regions >= 0)
        numbers, renumbered = np.unique(plan.regions[cells], return_inverse=True)
        enclosures = (
            self._enclosure(cells[members], plan) for members in grouped(renumbered, len(numbers))
        )
        return [enclosure for enclosure in enclosures if enclosure is not None]

    def _floor_plan(self, level: float, cut: float) -> _FloorPlan | None:
        """Parts the floor at `level` by level rays at the Z of `cut`, and takes the regions' air.

        None if no region has space to stand in.
        """
        gaps = self._gaps
        cell_count = self._grid.size
        cut_gaps = gaps.by_cell((gaps.bottoms < cut) & (gaps.tops > cut), cell_count)
        is_at_level = np.abs(gaps.bottoms - level) <= dimensions.FLOOR_TOLERANCE
        floor_gaps = gaps.by_cell(gaps.is_level & is_at_level, cell_count)
        is_bare = cut_gaps == floor_gaps  # nothing is between the floor and the cut
        is_other_floor = self._is_on_platform[cut_gaps] & ~is_bare
        is_free_air = (cut_gaps >= 0) & ~self._is_taken[cut_gaps]
        is_usable = is_free_air & (floor_gaps >= 0) & ~is_other_floor

        regions = self._connected_regions(is_usable, cut_gaps, cut)
        regions[~np.isin(regions, self._regions_to_stand_in(regions, is_bare))] = -1
        cores = np.flatnonzero(regions >= 0)
        if not len(cores):
            return None
        self._is_taken[cut_gaps[cores]] = True

        has_ceiling = (cut_gaps >= 0) & np.isfinite(gaps.tops[cut_gaps])
        has_surface_above = gaps.by_cell(gaps.bottoms > cut, cell_count) >= 0
        plan = _FloorPlan(
            regions=regions,
            floor_gaps=floor_gaps,
            ray_heights=np.full(cell_count, cut),
            is_under_sky=~has_ceiling & ~has_surface_above,
        )
        self._spread(plan, front=cores[is_bare[cores]])
        spread_into = np.setdiff1d(np.flatnonzero(plan.regions >= 0), cores, assume_unique=True)
        self._is_taken[floor_gaps[spread_into]] = True
        return plan

    def _connected_regions(self, is_usable: Array, cut_gaps: Array, cut: float) -> Array:
        """(cells,) a number for each set of usable cells that level rays hold together, or -1."""
        cells = np.flatnonzero(is_usable)
        is_roofed = np.isfinite(self._gaps.tops[cut_gaps])
        link_starts = []
        link_ends = []
        for to_neighbour, direction in self._grid.sides[:2]:  # a link holds both ways
            neighbours = cells + to_neighbour
            # The edge of a roof parts indoors from outdoors, also where a wall is missing.
            linked = cells[is_usable[neighbours] & (is_roofed[cells] == is_roofed[neighbours])]
            linked = linked[self._clearance(linked, cut, direction) > self._grid.step]
            link_starts.append(np.searchsorted(cells, linked))
            link_ends.append(np.searchsorted(cells, linked + to_neighbour))
        regions = np.full(len(is_usable), -1)
        regions[cells] = components(
            len(cells), np.concatenate(link_starts), np.concatenate(link_ends)
        )
        return regions

    def _regions_to_stand_in(self, regions: Array, is_bare: Array) -> Array:
        """The numbers of the regions with space to stand. A wall or a wardrobe has none inside."""
        grid = self._grid
        in_a_region = regions >= 0
        # One can stand in a cell if a square around it lies in the same region.
        half_square = max(1, round(dimensions.LEAST_ROOM_WIDTH / grid.step) // 2)
        standing = np.flatnonzero(in_a_region)
        for north, east in product((-1, 0, 1), repeat=2):
            on_square = standing + half_square * (north * grid.width + east)
            standing = standing[regions.take(on_square, mode="clip") == regions[standing]]

        def area_by_region(cells: Array) -> Array:
            return np.bincount(regions[cells], minlength=regions.max() + 1) * grid.step**2

        least_standing_areas = dimensions.LEAST_STANDING_SHARE * area_by_region(in_a_region)
        is_wide_enough = area_by_region(standing) > least_standing_areas
        is_large_enough = area_by_region(in_a_region & is_bare) >= dimensions.LEAST_ROOM_AREA
        return np.flatnonzero(is_wide_enough & is_large_enough)

    def _spread(self, plan: _FloorPlan, front: Array) -> None:
        """Hands free floor to the nearest region, cell by cell, starting from the cells in `front`.

        It writes into the plan's `regions` and `ray_heights`.
        """
        grid = self._grid
        floors = self._gaps.bottoms[plan.floor_gaps]
        ceilings = self._gaps.tops[plan.floor_gaps]
        is_free = (plan.floor_gaps >= 0) & ~self._is_taken[plan.floor_gaps] & (plan.regions < 0)
        is_free &= ceilings - floors > dimensions.LEAST_EAVES_HEADROOM
        for _ in range(round(dimensions.FURTHEST_ROOM_SPREAD / grid.step)):
            next_front = []
            for to_neighbour, direction in grid.sides:
                cells = front[is_free[front + to_neighbour]]
                lower_ceilings = np.minimum(ceilings[cells], ceilings[cells + to_neighbour])
                ray_heights = np.minimum(
                    lower_ceilings - dimensions.PASSING_BELOW_EAVES,
                    floors[cells] + dimensions.DOORWAY_PASSING_HEIGHT,
                )
                passes = self._clearance(cells, ray_heights, direction) > grid.step
                entered = cells[passes] + to_neighbour
                plan.regions[entered] = plan.regions[cells[passes]]
                plan.ray_heights[entered] = ray_heights[passes]
                is_free[entered] = False
                next_front.append(entered)
            front = np.concatenate(next_front)
            if not len(front):
                return

    def _enclosure(self, cells: Array, plan: _FloorPlan) -> Enclosure | None:
        """The enclosure that one region's cells make. None for what is outdoors, or a shaft."""
        area = len(cells) * self._grid.step**2
        is_roofed = bool(plan.is_under_sky[cells].mean() < 0.5)
        boundary = self._boundary(cells, plan, is_roofed)
        if not _is_walled_in(boundary, area):
            return None

        floor_gaps = plan.floor_gaps[cells]
        floors = self._gaps.bottoms[floor_gaps]
        headroom = self._gaps.tops[floor_gaps] - floors
        is_tall = is_roofed and np.median(headroom) > dimensions.LOWEST_SHAFT
        if is_tall and area < dimensions.LARGEST_SHAFT_AREA:
            self.shaft_count += 1
            return None

        outline = outline_of_cells(self._grid, cells, boundary.reaches)
        if outline.is_empty:
            return None
        return Enclosure(
            room=Room(outline, level=float(np.median(floors))),
            is_roofed=is_roofed,
            is_mere_skin=bool(self._lacks_slabs[floor_gaps].mean() > _MERE_SKIN_SHARE),
        )

    def _boundary(self, cells: Array, plan: _FloorPlan, is_roofed: bool) -> _Boundary:
        """Casts a ray across each edge of the region that these cells make."""
        grid = self._grid
        region = plan.regions[cells[0]]
        reaches = np.full((len(cells), 4), grid.step / 2)
        edge_count = wall_count = opening_count = 0
        for side, (to_neighbour, direction) in enumerate(grid.sides):
            on_edge = np.flatnonzero(plan.regions[cells + to_neighbour] != region)
            edge_cells = cells[on_edge]
            clearance = self._clearance(edge_cells, plan.ray_heights[edge_cells], direction)
            is_wall = clearance <= grid.step
            reaches[on_edge[is_wall], side] = clearance[is_wall]
            beyond = edge_cells + to_neighbour
            # Outside is where the roof ends. With no roof, it is where the floor ends.
            is_outside = plan.is_under_sky[beyond] if is_roofed else plan.floor_gaps[beyond] < 0
            edge_count += len(on_edge)
            wall_count += np.count_nonzero(is_wall)
            opening_count += np.count_nonzero(is_outside & ~is_wall)
        return _Boundary(
            reaches=reaches,
            edge_count=edge_count,
            wall_count=wall_count,
            opening_count=opening_count,
        )

    def _clearance(self, cells: Array, heights: Array | float, direction: Array) -> Array:
        """(m,) how far a level ray goes from the middle of each cell, at these values of Z."""
        starts = self._grid.points(cells, heights)
        return self._tracer.distances(starts, np.broadcast_to(direction, starts.shape))


def _is_walled_in(boundary: _Boundary, area: float) -> bool:
    """Whether a region of this area has enough wall to be a room, and few enough openings."""
    least_walled_share = dimensions.LEAST_WALLED_SHARE
    if area < dimensions.LARGEST_LANDING_AREA:
        least_walled_share = dimensions.SMALL_ROOM_WALLED_SHARE
    return (
        boundary.wall_count >= least_walled_share * boundary.edge_count
        and boundary.opening_count <= dimensions.MOST_OPEN_SHARE * boundary.edge_count
    )


def _lacks_slabs(gaps: Gaps) -> Array:
    """(gaps,) which have nothing under their floor, and a lone face for a ceiling."""
    order = np.argsort(gaps.cells, kind="stable")  # cell by cell, and each from the top down
    cells = gaps.cells[order]
    is_lowest_of_cell = np.roll(cells, -1) != cells
    # Over a ceiling that is a slab, the next gap is the inside of that slab.
    heights_of_gaps_above = np.roll(gaps.heights[order], 1)
    lacks_slabs = np.zeros(len(order), bool)
    lacks_slabs[order] = is_lowest_of_cell & (heights_of_gaps_above > dimensions.THICKEST_SLAB)
    return lacks_slabs & np.isfinite(gaps.tops)


def _is_on_platform(grid: Grid, gaps: Gaps) -> Array:
    """(gaps,) which stand on a large level surface with room to stand."""
    is_on_platform = np.zeros(len(gaps.cells), bool)
    tall_gaps = np.flatnonzero(gaps.is_level & (gaps.heights > dimensions.PLATFORM_HEADROOM))
    if not len(tall_gaps):
        return is_on_platform
    # A key stands for a cell in one layer, so a neighbour's key differs as its cell number does.
    layers = np.round(gaps.bottoms[tall_gaps] / dimensions.PLATFORM_UNEVENNESS).astype(np.int64)
    keys = layers * grid.size + gaps.cells[tall_gaps]
    order = np.argsort(keys)
    keys = keys[order]

    link_starts = []
    link_ends = []
    for to_neighbour, _ in grid.sides[:2]:  # a link holds both ways
        neighbour_keys = keys + to_neighbour
        positions = np.searchsorted(keys, neighbour_keys)
        has_neighbour = keys.take(positions, mode="clip") == neighbour_keys
        link_starts.append(np.flatnonzero(has_neighbour))
        link_ends.append(positions[has_neighbour])
    patches = components(len(keys), np.concatenate(link_starts), np.concatenate(link_ends))
    patch_areas = np.bincount(patches) * grid.step**2
    is_on_platform[tall_gaps[order]] = patch_areas[patches] > dimensions.LEAST_PLATFORM_AREA
    return is_on_platform
