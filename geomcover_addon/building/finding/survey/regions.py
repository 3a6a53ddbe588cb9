"""Parts the floor into the regions that walls and lintels bound.

Just above door height, lintels part the rooms and little furniture is in the way. So tiles are in
one region if a level ray passes between them at that height over the floor. Each region then
spreads over the bare floor that it touches: into doorways, and under the eaves.
"""

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Array, components
from ....common.jobs import Job, Progress
from ....model.elements import Fabric
from ... import dimensions
from .flights import overlaps_itself
from .floor import Floor
from .grid import Stacks


@dataclass(frozen=True, kw_only=True)
class Regions:
    """The arrays are (tiles,), and are filled in as the search goes on."""

    numbers: Array  # of the tile's region, or -1
    ray_heights: Array  # the Z at which level rays reached it
    is_core: Array  # it has its region's full height or is under a beam, unlike a doorway
    is_roofed: Array
    is_past_a_lintel: Array  # its region spread to it through a doorway


def find_regions(floor: Floor, on_flight: Array) -> Job[Regions]:
    """The tiles that (tiles,) `on_flight` marks are in no region."""
    regions = Regions(
        numbers=np.full(len(floor), -1),
        ray_heights=floor.levels.copy(),
        is_core=np.zeros(len(floor), bool),
        is_roofed=np.ones(len(floor), bool),
        is_past_a_lintel=np.zeros(len(floor), bool),
    )
    is_taken_air = np.zeros(len(floor.air.cells), bool)
    is_taken_air[floor.gaps[floor.is_open]] = True  # by the tile that it stands on
    for done, height in enumerate(dimensions.ROOM_SEARCH_HEIGHTS):
        front = _add_cores(floor, regions, height, ~on_flight, is_taken_air)
        yield Progress("Finding rooms", done / len(dimensions.ROOM_SEARCH_HEIGHTS))
        # A corridor with a low ceiling is found at the next height, and is not shared out before.
        _spread(floor, regions, front, ~on_flight & ~_is_under_a_low_ceiling(floor, height))
    is_bare = (regions.numbers >= 0) & floor.is_open
    _spread(floor, regions, np.flatnonzero(is_bare), ~on_flight)
    regions.is_core[(regions.numbers >= 0) & _is_by_a_beam(floor)] = True
    return regions


def _is_by_a_beam(floor: Floor) -> Array:
    """(tiles,) which lie under a beam, or have full height behind one."""
    has_full_height = floor.headroom > dimensions.ROOM_SEARCH_HEIGHTS[0]
    return (floor.overhead == Fabric.BEAM) | (has_full_height & (floor.overhead == Fabric.SLAB))


def _is_under_a_low_ceiling(floor: Floor, height: float) -> Array:
    """(tiles,) which have a level ceiling that is lower than this, and still over a door's head."""
    air = floor.air
    ceilings = air.above(floor.gaps)
    is_level = air.flatness[ceilings] > dimensions.LEVEL_NORMAL_Z
    is_low = (floor.headroom > dimensions.ROOM_SEARCH_HEIGHTS[1]) & (floor.headroom <= height)
    return is_level & is_low


def _add_cores(
    floor: Floor, regions: Regions, height: float, may_join: Array, is_taken_air: Array
) -> Array:
    """Adds the regions that rays at this height find in free floor. Returns their bare tiles.

    It marks their air in (gaps,) `is_taken_air`, so that no other region takes it again.
    """
    air = floor.air
    tiles = np.flatnonzero(may_join & (regions.numbers < 0))
    cut_gaps = air.gaps_at(floor.cells[tiles], floor.levels[tiles] + height)
    is_bare = cut_gaps == floor.gaps[tiles]  # nothing is between the floor and the cut
    is_usable = (cut_gaps >= 0) & (is_bare | ~is_taken_air[cut_gaps])
    tiles, cut_gaps, is_bare = tiles[is_usable], cut_gaps[is_usable], is_bare[is_usable]
    if not len(tiles):
        return tiles

    numbers = _connected(floor, tiles, height, cut_gaps)
    is_kept = _has_space_to_stand(floor, tiles, numbers, is_bare & floor.is_open[tiles])[numbers]
    cores = tiles[is_kept]
    regions.numbers[cores] = regions.numbers.max() + 1 + numbers[is_kept]
    regions.ray_heights[cores] = floor.levels[cores] + height
    regions.is_core[cores] = True
    regions.is_roofed[cores] = air.is_roofed[cut_gaps[is_kept]]
    is_taken_air[cut_gaps[is_kept]] = True
    return tiles[is_kept & is_bare]


def _connected(floor: Floor, tiles: Array, height: float, cut_gaps: Array) -> Array:
    """A number for each of these tiles, which those share that level rays hold together."""
    position_of = np.full(len(floor) + 1, -1)  # the last is for "no neighbour"
    position_of[tiles] = np.arange(len(tiles))
    levels = floor.levels[tiles]
    ceilings, is_roofed = floor.air.tops[cut_gaps], floor.air.is_roofed[cut_gaps]
    links = []
    for side, (_, direction) in enumerate(floor.air.grid.sides[:2]):  # a link holds both ways
        ends = position_of[floor.neighbours[side, tiles]]
        starts = np.flatnonzero(ends >= 0)
        ends = ends[starts]
        cuts = np.maximum(levels[starts], levels[ends]) + height
        is_link = cuts < np.minimum(ceilings[starts], ceilings[ends])
        # The edge of a roof parts indoors from outdoors, also where a wall is missing.
        is_link &= is_roofed[starts] == is_roofed[ends]
        cells = floor.cells[tiles[starts[is_link]]]
        is_link[is_link] = floor.air.passes(cells, cuts[is_link], direction)
        links.append((starts[is_link], ends[is_link]))
    starts, ends = map(np.concatenate, zip(*links, strict=True))
    numbers = components(len(tiles), starts, ends)

    # No plan can show a room that lies over itself, as where tiers lead up to a gallery.
    of_tile = np.full(len(floor), -1)
    of_tile[tiles] = numbers
    must_part = overlaps_itself(floor, of_tile)[numbers]
    if not must_part.any():
        return numbers
    lowest = np.full(numbers.max() + 1, np.inf)
    np.minimum.at(lowest, numbers, levels)
    bands = np.where(must_part, (levels - lowest[numbers]) // dimensions.STANDING_HEADROOM, 0)
    in_one_band = bands[starts] == bands[ends]
    return components(len(tiles), starts[in_one_band], ends[in_one_band])


def _has_space_to_stand(floor: Floor, tiles: Array, numbers: Array, is_bare: Array) -> Array:
    """For each region, whether it is wide and large enough. A wall or a wardrobe is not."""
    grid = floor.air.grid
    cells, levels = floor.cells[tiles], floor.levels[tiles]

    def area_by_region(positions: Array) -> Array:
        return np.bincount(numbers[positions], minlength=numbers.max() + 1) * grid.cell_area

    is_large_enough = area_by_region(is_bare) >= dimensions.LEAST_ROOM_AREA
    # One can stand on a tile if a circle around it lies in the same region.
    stacks = Stacks(cells, levels)
    standing = np.flatnonzero(is_large_enough[numbers])
    for to_rim in grid.steps_around(dimensions.LEAST_ROOM_WIDTH / 2 - grid.step / 2):
        on_rim = stacks.nearest(cells[standing] + to_rim, levels[standing], dimensions.HIGHEST_TIER)
        standing = standing[(on_rim >= 0) & (numbers[on_rim] == numbers[standing])]
    areas = np.bincount(numbers) * grid.cell_area
    return is_large_enough & (area_by_region(standing) > dimensions.LEAST_STANDING_SHARE * areas)


def _spread(floor: Floor, regions: Regions, front: Array, may_join: Array) -> None:
    """Hands free floor to the nearest region, tile by tile, starting from those in `front`."""
    air = floor.air
    ceilings = air.tops[floor.gaps]
    is_under_a_lintel = floor.overhead == Fabric.WALL
    is_free = may_join & (regions.numbers < 0) & (floor.headroom > dimensions.LEAST_EAVES_HEADROOM)
    is_free = np.append(is_free, False)  # the last is for "no neighbour"
    for _ in range(round(dimensions.FURTHEST_ROOM_SPREAD / air.grid.step)):
        next_front = []
        for side, (_, direction) in enumerate(air.grid.sides):
            tiles = front[is_free[floor.neighbours[side, front]]]
            entered = floor.neighbours[side, tiles]
            higher_floors = np.maximum(floor.levels[tiles], floor.levels[entered])
            ray_heights = np.minimum(
                np.minimum(ceilings[tiles], ceilings[entered]) - dimensions.PASSING_BELOW_EAVES,
                higher_floors + dimensions.DOORWAY_PASSING_HEIGHT,
            )
            passes = ray_heights > higher_floors
            passes &= air.passes(floor.cells[tiles], ray_heights, direction)
            left, entered = tiles[passes], entered[passes]
            regions.numbers[entered] = regions.numbers[left]
            regions.ray_heights[entered] = ray_heights[passes]
            regions.is_roofed[entered] = air.is_roofed[floor.gaps[entered]]
            regions.is_past_a_lintel[entered] = (
                regions.is_past_a_lintel[left] | is_under_a_lintel[entered]
            )
            is_free[entered] = False
            next_front.append(entered)
        front = np.concatenate(next_front)
        if not len(front):
            return
