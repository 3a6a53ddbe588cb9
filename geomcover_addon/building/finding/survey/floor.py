"""All of a building's floor as tiles, also where furniture or a wall stands on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....common.arrays import Array, components, split_by
from ... import dimensions
from .air import Air
from .grid import Stacks
from .patches import Patches
from .walkable import Walkable


@dataclass(frozen=True, kw_only=True)
class Floor:
    """A tile is the floor of one storey in one cell. The arrays are (tiles,)."""

    air: Air
    gaps: Array  # that stands on it
    levels: Array  # its Z
    patches: Array  # -1 for one that is covered

    def __len__(self) -> int:
        return len(self.gaps)

    @cached_property
    def cells(self) -> Array:
        return self.air.cells[self.gaps]

    @cached_property
    def headroom(self) -> Array:
        return self.air.tops[self.gaps] - self.levels

    @cached_property
    def overhead(self) -> Array:
        """The `Fabric` of what is next above it."""
        return self.air.fabrics[self.air.above(self.gaps)]

    @cached_property
    def is_open(self) -> Array:
        """Whether its surface is in the open, and not under something."""
        return self.patches >= 0

    @cached_property
    def has_standing_height(self) -> Array:
        return self.is_open & (self.headroom >= dimensions.STANDING_HEADROOM)

    @cached_property
    def neighbours(self) -> Array:
        """(4, tiles) the tile on each of `Grid.sides` that is at most a tier away, or -1."""
        stacks = Stacks(self.cells, self.levels)
        return np.array(
            [
                stacks.nearest(self.cells + to_neighbour, self.levels, dimensions.HIGHEST_TIER)
                for to_neighbour, _ in self.air.grid.sides
            ]
        )

    def of_patches(self, is_marked: Array) -> Array:
        """(tiles,) whether each is of one of the patches that (patches,) `is_marked` marks."""
        return np.append(is_marked, False)[self.patches]

    def points(self, tiles: Array) -> Array:
        return self.air.grid.points(self.cells[tiles], self.levels[tiles])

    def area(self, tiles: Array) -> float:
        return len(tiles) * self.air.grid.cell_area

    def links_among(self, is_member: Array) -> tuple[Array, Array]:
        """The pairs of neighbouring tiles that (tiles,) `is_member` both marks, walls or not."""
        tiles = np.flatnonzero(is_member)
        starts = np.tile(tiles, 2)
        ends = self.neighbours[:2, tiles].ravel()
        is_link = (ends >= 0) & is_member[ends]
        return starts[is_link], ends[is_link]

    def stretches(self, is_member: Array, least_area: float) -> list[Array]:
        """The tiles of each set of members that hangs together and has at least this area."""
        groups = components(len(self), *self.links_among(is_member))
        is_large = np.bincount(groups) * self.air.grid.cell_area >= least_area
        tiles = np.flatnonzero(is_member & is_large[groups])
        return split_by(tiles, groups[tiles])


def find_floor(patches: Patches, walkable: Walkable) -> Floor:
    is_floor = walkable.is_floor[patches.of_spot]
    gaps = patches.gaps[is_floor]
    covered_gaps, covered_levels = _covered_floor(patches.air, gaps)
    all_gaps = np.concatenate([gaps, covered_gaps])
    order = np.argsort(all_gaps, kind="stable")  # by cell, which makes searches quick
    return Floor(
        air=patches.air,
        gaps=all_gaps[order],
        levels=np.concatenate([patches.levels[is_floor], covered_levels])[order],
        patches=np.concatenate([patches.of_spot[is_floor], np.full(len(covered_gaps), -1)])[order],
    )


def _covered_floor(air: Air, open_gaps: Array) -> tuple[Array, Array]:
    """The gaps and the levels of the floor that runs on under things, from that in the open."""
    grid = air.grid
    cells, levels = air.cells[open_gaps], air.bottoms[open_gaps]
    in_the_open = Stacks(cells, levels)
    found_gaps, found_levels = open_gaps[:0], levels[:0]
    for _ in range(round(dimensions.FURTHEST_ROOM_SPREAD / grid.step)):
        cells = np.concatenate([cells + to_neighbour for to_neighbour, _ in grid.sides])
        levels = np.tile(levels, len(grid.sides))
        is_new = in_the_open.nearest(cells, levels, dimensions.LEAST_OPEN_HEADROOM) < 0
        cells, levels = cells[is_new], levels[is_new]

        tolerance = dimensions.FLOOR_TOLERANCE
        gaps = air.stacks.below(cells, levels + tolerance, 2 * tolerance)
        found = Stacks(air.cells[found_gaps], found_levels)
        is_new = (gaps >= 0) & (found.nearest(cells, levels, dimensions.HIGHEST_TIER) < 0)
        gaps, firsts = np.unique(gaps[is_new], return_index=True)
        if not len(gaps):
            break
        cells, levels = air.cells[gaps], levels[is_new][firsts]
        found_gaps = np.concatenate([found_gaps, gaps])
        found_levels = np.concatenate([found_levels, levels])
    return found_gaps, found_levels
