"""Finds the stairs and the ramps that lead from storey to storey. A few steps are a room's own."""

import numpy as np

from ....common.arrays import Array, components, split_by
from ....model.elements import Fabric
from ... import dimensions
from .floor import Floor
from .patches import Patches
from .walkable import Walkable

_LEAST_TREADS_BESIDE_A_LANDING = 2  # one alone is the half step in an aisle between tiers
_LEVEL_FLATNESS = 0.999  # within about 2.5 degrees, which takes in a fall for drainage


def find_flights(floor: Floor, patches: Patches, walkable: Walkable) -> list[Array]:
    """The tiles of each stair, with its landings, and of each such ramp."""
    is_tread = walkable.is_floor & (walkable.is_narrow | patches.is_mostly_of(Fabric.STAIR))
    is_tread &= patches.areas < dimensions.LARGEST_LANDING_AREA
    sheets = _sheets(floor)
    in_stair = is_tread | _is_a_landing(floor, patches, is_tread, sheets)
    on_stair = floor.of_patches(in_stair)
    stairs = _rising_groups(floor, on_stair, _joined_by_steps(patches, in_stair)[floor.patches])

    # A ramp is part of its room, unless the floors at its ends lie one over the other.
    is_sloping = floor.is_open & (floor.air.flatness[floor.gaps] < _LEVEL_FLATNESS)
    on_ramp = is_sloping & ~on_stair & overlaps_itself(floor, sheets)[sheets]
    ramps = _rising_groups(floor, on_ramp, components(len(floor), *floor.links_among(on_ramp)))
    return stairs + ramps


def overlaps_itself(floor: Floor, groups: Array) -> Array:
    """For each group of tiles, whether much of it lies over another part of it.

    `groups` is (tiles,), with -1 for a tile that is in none.
    """
    tiles = np.flatnonzero((groups >= 0) & floor.is_open)
    tiles = tiles[np.lexsort((floor.cells[tiles], groups[tiles]))]
    is_doubled = (np.diff(floor.cells[tiles]) == 0) & (np.diff(groups[tiles]) == 0)
    counts = np.bincount(groups[tiles[1:][is_doubled]], minlength=groups.max(initial=0) + 1)
    return counts * floor.air.grid.cell_area > dimensions.LEAST_ROOM_AREA


def _sheets(floor: Floor) -> Array:
    """(tiles,) a number for each stretch of floor that has no step, whatever walls stand on it."""
    starts, ends = floor.links_among(np.ones(len(floor), bool))
    is_even = np.abs(floor.levels[starts] - floor.levels[ends]) < dimensions.LOWEST_RISER
    return components(len(floor), starts[is_even], ends[is_even])


def _is_a_landing(floor: Floor, patches: Patches, is_tread: Array, sheets: Array) -> Array:
    """(patches,) which lie between two flights, and are not part of a storey's floor."""
    steps = patches.steps
    flights = _joined_by_steps(patches, is_tread)
    is_in_flight = is_tread & (np.bincount(flights)[flights] >= _LEAST_TREADS_BESIDE_A_LANDING)
    numbers = np.arange(patches.count)
    leads_up = np.isin(numbers, steps.lower[is_in_flight[steps.upper]])
    leads_down = np.isin(numbers, steps.upper[is_in_flight[steps.lower]])

    sheet_areas = np.bincount(sheets, floor.is_open) * floor.air.grid.cell_area
    on_storey = floor.is_open & (sheet_areas[sheets] > dimensions.LARGEST_LANDING_AREA)
    return leads_up & leads_down & ~np.isin(numbers, floor.patches[on_storey])


def _joined_by_steps(patches: Patches, is_member: Array) -> Array:
    """(patches,) a number that those members share between which steps lead."""
    steps = patches.steps
    joins = is_member[steps.upper] & is_member[steps.lower]
    return components(patches.count, steps.upper[joins], steps.lower[joins])


def _rising_groups(floor: Floor, is_member: Array, groups: Array) -> list[Array]:
    """The member tiles of each of the (tiles,) `groups` that rises as far as a stair does."""
    tiles = np.flatnonzero(is_member)
    return [
        own
        for own in split_by(tiles, groups[tiles])
        if floor.area(own) >= dimensions.LEAST_ROOM_AREA
        and _rise_of(floor, own) >= dimensions.LEAST_FLIGHT_RISE
    ]


def _rise_of(floor: Floor, tiles: Array) -> float:
    """From the floor at a flight's foot to that at its head."""
    beside = floor.neighbours[:, tiles]
    is_a_step_away = np.abs(floor.levels[beside] - floor.levels[tiles]) <= dimensions.HIGHEST_RISER
    beside = beside[(beside >= 0) & is_a_step_away]
    return float(np.ptp(floor.levels[np.concatenate([tiles, beside])]))
