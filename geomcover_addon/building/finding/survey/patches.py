"""Every even surface with room over it: floors and treads, but also the tops of tables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....common.arrays import Array, components
from ....model.elements import Fabric, Use
from ... import dimensions
from .air import Air
from .grid import Stacks

# Rays between cells run at this height over the surface, just within the least headroom.
_PASSING_HEIGHT = dimensions.LEAST_OPEN_HEADROOM - 0.1
_STEEPEST_RAMP = np.tan(np.arccos(dimensions.RAMP_NORMAL_Z))


@dataclass(frozen=True, kw_only=True)
class Steps:
    """Where one can step down from a patch to another. Each is one cell wide."""

    upper: Array  # the patch
    lower: Array
    rises: Array  # metres


@dataclass(frozen=True, kw_only=True)
class Patches:
    """A patch is a set of spots between which one walks with no step. A spot is a gap's bottom."""

    air: Air
    gaps: Array  # (spots,) ascending
    of_spot: Array  # (spots,) the number of its patch
    steps: Steps
    edge_counts: Array  # (patches,) the sides of cells at which it ends
    drop_counts: Array  # (patches,) of those, where the surface falls away
    fall_counts: Array  # (patches,) of those, where it falls further than furniture is high
    ledge_counts: Array  # (patches,) the sides at which something low rises, and no wall

    @property
    def count(self) -> int:
        return len(self.edge_counts)

    @cached_property
    def cells(self) -> Array:
        return self.air.cells[self.gaps]

    @cached_property
    def levels(self) -> Array:
        """(spots,) the Z of each."""
        return self.air.bottoms[self.gaps]

    @cached_property
    def areas(self) -> Array:
        return self.area_of(np.ones(len(self.gaps), bool))

    def area_of(self, is_marked: Array) -> Array:
        """(patches,) the area of each that (spots,) `is_marked` marks."""
        counts = np.bincount(self.of_spot[is_marked], minlength=self.count)
        return counts * self.air.grid.cell_area

    def is_mostly(self, is_marked: Array) -> Array:
        return self.area_of(is_marked) > self.areas / 2

    def is_mostly_of(self, *fabrics: Fabric) -> Array:
        return self.is_mostly(np.isin(self.air.fabrics[self.gaps], fabrics))

    def inner_areas(self, width: float, among: Array) -> Array:
        """(patches,) where a circle of this width fits, in those that `among` marks."""
        spots = np.flatnonzero(among[self.of_spot])
        stacks = Stacks(self.cells[spots], self.levels[spots])
        of_spot = np.append(self.of_spot[spots], -1)  # so that a miss is in no patch
        for to_rim in self.air.grid.steps_around(width / 2):
            on_rim = stacks.nearest(self.cells[spots] + to_rim, self.levels[spots], width / 2)
            spots = spots[of_spot[on_rim] == self.of_spot[spots]]
        return np.bincount(self.of_spot[spots], minlength=self.count) * self.air.grid.cell_area


def find_patches(air: Air) -> Patches:
    least_flatness = np.where(
        air.fabrics == Fabric.STAIR, dimensions.STEEP_NORMAL_Z, dimensions.RAMP_NORMAL_Z
    )
    has_room = air.heights >= dimensions.LEAST_OPEN_HEADROOM
    is_steep = air.flatness <= least_flatness
    gaps = np.flatnonzero(has_room & ~is_steep)
    cells, levels = air.cells[gaps], air.bottoms[gaps]
    spot_of_gap = np.full(len(air.cells) + 1, -1)  # the last is for "no gap"
    spot_of_gap[gaps] = np.arange(len(gaps))
    unevenness = max(dimensions.HIGHEST_THRESHOLD, _STEEPEST_RAMP * air.grid.step)

    building = air.building
    is_furniture = building.uses[building.owners[air.triangles[gaps]]] == Use.FURNITURE

    links, drops, ledges = [], [], []
    for side, (to_neighbour, direction) in enumerate(air.grid.sides):
        beside = air.gaps_at(cells + to_neighbour, levels + _PASSING_HEIGHT)
        depths = np.where(beside >= 0, levels - air.bottoms[beside], np.inf)
        neighbours = spot_of_gap[beside]
        is_even = (np.abs(depths) <= unevenness) & (neighbours >= 0)
        is_even &= is_furniture == is_furniture[neighbours]  # a seat may be level with a tier
        rolls_off = (depths > 0) & is_steep[beside]  # as the edge of a cushion does
        is_drop = (depths > unevenness) | rolls_off
        is_first_way = side < 2  # an even link holds both ways, so two sides find them all
        tried = np.flatnonzero(is_drop | (is_even & is_first_way))
        tried = tried[air.passes(cells[tried], levels[tried] + _PASSING_HEIGHT, direction)]
        even, dropping = tried[is_even[tried]], tried[is_drop[tried]]
        has_air_beside = air.heights[beside] > _PASSING_HEIGHT
        ledges.append(np.flatnonzero((depths < -unevenness) & has_air_beside))
        links.append((even, neighbours[even]))
        drops.append((dropping, neighbours[dropping], depths[dropping]))
    link_starts, link_ends = map(np.concatenate, zip(*links, strict=True))
    uppers, lowers, depths = map(np.concatenate, zip(*drops, strict=True))

    of_spot = components(len(gaps), link_starts, link_ends)
    count = int(of_spot.max(initial=-1)) + 1

    def count_by_patch(spots: Array) -> Array:
        return np.bincount(of_spot[spots], minlength=count)

    is_step = (lowers >= 0) & (depths <= dimensions.HIGHEST_TIER)
    return Patches(
        air=air,
        gaps=gaps,
        of_spot=of_spot,
        steps=Steps(
            upper=of_spot[uppers[is_step]], lower=of_spot[lowers[is_step]], rises=depths[is_step]
        ),
        edge_counts=4 * np.bincount(of_spot, minlength=count) - 2 * count_by_patch(link_starts),
        drop_counts=count_by_patch(uppers),
        fall_counts=count_by_patch(uppers[depths > dimensions.TALLEST_FURNITURE]),
        ledge_counts=count_by_patch(np.concatenate(ledges)),
    )
