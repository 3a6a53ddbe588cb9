"""Judges each region by what is around it, and joins those that only a beam parts."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from shapely import Geometry

from ....common.arrays import Array, components, grouped, split_by
from ....common.jobs import Job, Progress
from ....model.elements import Fabric
from ... import dimensions
from ...probing import UP
from .cell_outlines import outline_of_cells
from .floor import Floor
from .outlook import ends_indoors, walls_around
from .regions import Regions

_MERE_SKIN_SHARE = 0.8  # of an enclosure's tiles must lack slabs, for it to count as a mere skin
_TILES_PER_SCOUT = 17  # a few tiles tell whether all are worth their rays
_HALF_WALLED_SHARE = 0.3
_OVER_OPENINGS = (Fabric.WALL, Fabric.FITTING)  # the latter is a frame
# With more of its edge open to a room, a region is a part of that room.
_ALCOVE_SHARE = 0.2
_SKYLIGHT_SHARE = 0.5


class Shelter(Enum):
    INDOORS = auto()
    OPEN_SIDED = auto()  # it has a roof
    UNROOFED = auto()  # it has walls
    HALF_WALLED = auto()  # it has no roof, and some walls
    OUTDOORS = auto()


@dataclass(frozen=True, kw_only=True, eq=False)
class Enclosure:
    tiles: Array  # ascending
    level: float  # of most of them
    shelter: Shelter
    is_mere_skin: bool  # a lone face is over it, and nothing is under its floor


def find_enclosures(floor: Floor, regions: Regions) -> Job[list[Enclosure]]:
    """One for each region. Those indoors that only a beam parts are one."""
    enclosures = []
    tiles_in_regions = np.flatnonzero(regions.numbers >= 0)
    all_tiles = split_by(tiles_in_regions, regions.numbers[tiles_in_regions])
    for done, tiles in enumerate(all_tiles):
        enclosure = _enclosure(floor, regions, tiles)
        if enclosure.shelter is Shelter.OPEN_SIDED:
            enclosures += _parted_from_the_open(floor, regions, enclosure)
        else:
            enclosures.append(enclosure)
        yield Progress("Finding rooms", done / len(all_tiles))
    indoors = [each for each in enclosures if each.shelter is Shelter.INDOORS]
    others = [each for each in enclosures if each.shelter is not Shelter.INDOORS]
    return _joined_under_beams(floor, regions, indoors) + others


def _enclosure(floor: Floor, regions: Regions, tiles: Array) -> Enclosure:
    return Enclosure(
        tiles=tiles,
        level=float(np.median(floor.levels[tiles])),
        shelter=_shelter_of(floor, regions, tiles),
        is_mere_skin=bool(_lacks_slabs(floor, tiles).mean() > _MERE_SKIN_SHARE),
    )


def _parted_from_the_open(floor: Floor, regions: Regions, whole: Enclosure) -> list[Enclosure]:
    """Any rooms in an open-sided region, and the rest of it.

    Through a doorway that has no lintel, a room runs on into the strip under the eaves.
    """

    def is_sheltered(tiles: Array) -> Array:
        heights = np.minimum(
            regions.ray_heights[tiles], floor.levels[tiles] + dimensions.DOORWAY_PASSING_HEIGHT
        )
        points = floor.air.grid.points(floor.cells[tiles], heights)
        return walls_around(floor.air.tracer, points).mean(axis=1) > 0.5

    scouts = whole.tiles[::_TILES_PER_SCOUT]
    if floor.area(scouts[is_sheltered(scouts)]) * _TILES_PER_SCOUT < dimensions.LEAST_ROOM_AREA:
        return [whole]
    is_member = np.zeros(len(floor), bool)
    is_member[whole.tiles] = is_sheltered(whole.tiles)
    parts = [
        _enclosure(floor, regions, tiles)
        for tiles in floor.stretches(is_member, dimensions.LEAST_ROOM_AREA)
        if floor.area(tiles[floor.is_open[tiles]]) >= dimensions.LEAST_ROOM_AREA
    ]
    rooms = [part for part in parts if part.shelter is Shelter.INDOORS]
    rest = whole.tiles
    for room in rooms:
        rest = np.setdiff1d(rest, room.tiles, assume_unique=True)
    return [*rooms, replace(whole, tiles=rest)] if floor.is_open[rest].any() else rooms


def outline_of(floor: Floor, regions: Regions, tiles: Array) -> Geometry:
    """The outline of these ascending tiles, which reaches to the faces of the walls."""
    grid = floor.air.grid
    reaches = np.full((len(tiles), 4), grid.step / 2)
    for side, (_, direction) in enumerate(grid.sides):
        on_edge = _on_edge(floor, tiles, side)
        edge = tiles[on_edge]
        clearance = floor.air.clearance(floor.cells[edge], regions.ray_heights[edge], direction)
        is_wall = clearance <= grid.step
        reaches[on_edge[is_wall], side] = clearance[is_wall]
    return outline_of_cells(grid, floor.cells[tiles], reaches)


def _on_edge(floor: Floor, tiles: Array, side: int) -> Array:
    """The positions of those of the ascending tiles that have none of the others on this side."""
    neighbours = floor.neighbours[side, tiles]
    found = tiles.take(np.searchsorted(tiles, neighbours), mode="clip")
    return np.flatnonzero(found != neighbours)


def _shelter_of(floor: Floor, regions: Regions, tiles: Array) -> Shelter:
    """Casts rays across each edge of the region that these tiles make."""
    air = floor.air
    rays = []
    for side, (_, direction) in enumerate(air.grid.sides):
        edge = tiles[_on_edge(floor, tiles, side)]
        rays.append((edge, np.tile(direction, (len(edge), 1)), floor.neighbours[side, edge] >= 0))
    edge, directions, has_floor_beyond = map(np.concatenate, zip(*rays, strict=True))
    starts = air.grid.points(floor.cells[edge], regions.ray_heights[edge])

    if regions.is_roofed[tiles].mean() > 0.5:
        if _openness(floor, edge, starts, directions).mean() <= dimensions.MOST_OPEN_SHARE:
            return Shelter.INDOORS
        return Shelter.OPEN_SIDED
    # With no roof, outside is where the floor ends.
    is_wall = air.tracer.blocked(starts, directions, np.full(len(edge), air.grid.step))
    is_opening = ~is_wall & ~has_floor_beyond
    is_walled = is_wall.mean() >= dimensions.LEAST_WALLED_SHARE
    if is_walled and is_opening.mean() <= dimensions.MOST_OPEN_SHARE:
        return Shelter.UNROOFED
    return Shelter.HALF_WALLED if is_wall.mean() >= _HALF_WALLED_SHARE else Shelter.OUTDOORS


def _openness(floor: Floor, edge: Array, starts: Array, directions: Array) -> Array:
    """(m,) how far each edge of a roofed region leads outside, from 0 to 1.

    A wall need not reach the roof. A window with no pane is no opening, and a doorway is half one.
    """

    def is_closed(height: float) -> Array:
        lowered = starts.copy()
        lowered[:, 2] = np.minimum(starts[:, 2], floor.levels[edge] + height)
        return ends_indoors(floor.air.tracer, lowered, directions)

    air = floor.air
    has_lintel = is_closed(np.inf)
    for distance in (0, air.grid.step):  # a tall window's is higher than the ray
        _, overhead, _ = air.tracer.hits(
            starts + distance * directions, np.broadcast_to(UP, starts.shape)
        )
        has_lintel |= (overhead >= 0) & np.isin(air.building.fabric_at(overhead), _OVER_OPENINGS)
    is_window = has_lintel & is_closed(dimensions.UNDER_SILL_HEIGHT)
    is_shut = is_closed(dimensions.DOORWAY_PASSING_HEIGHT) | is_window
    return np.where(is_shut, 0, np.where(has_lintel, 0.5, 1))


def _joined_under_beams(
    floor: Floor, regions: Regions, enclosures: list[Enclosure]
) -> list[Enclosure]:
    """The enclosures, with those as one that open into each other under a beam, or widely."""
    if not enclosures:
        return []
    air = floor.air
    enclosure_of = np.full(len(floor) + 1, -1)  # the last is for "no neighbour"
    for number, enclosure in enumerate(enclosures):
        enclosure_of[enclosure.tiles] = number
    can_be_passed = np.append(floor.headroom > dimensions.DOORWAY_PASSING_HEIGHT, False)

    crossings = []
    for side, (_, direction) in enumerate(air.grid.sides[:2]):
        beyond = floor.neighbours[side]
        is_crossing = (enclosure_of[:-1] >= 0) & (enclosure_of[beyond] >= 0)
        is_crossing &= enclosure_of[:-1] != enclosure_of[beyond]
        is_crossing &= np.abs(floor.levels - floor.levels[beyond]) <= dimensions.FLOOR_TOLERANCE
        tiles = np.flatnonzero(is_crossing & can_be_passed[:-1] & can_be_passed[beyond])
        heights = floor.levels[tiles] + dimensions.DOORWAY_PASSING_HEIGHT
        tiles = tiles[air.passes(floor.cells[tiles], heights, direction)]
        crossings.append(np.column_stack([tiles, beyond[tiles]]))
    crossed = np.concatenate(crossings)
    pairs, pair_of_crossing, counts = np.unique(
        np.sort(enclosure_of[crossed], axis=1), axis=0, return_inverse=True, return_counts=True
    )

    def meet_mostly_on(is_marked: Array) -> Array:
        is_on = is_marked[crossed].any(axis=1)
        return np.bincount(pair_of_crossing.reshape(-1), is_on, len(pairs)) > counts / 2

    is_wide = counts * air.grid.step > dimensions.WIDEST_DOORWAY
    is_wide |= _is_part_of_the_other(floor, enclosures, pairs, counts)
    is_one = meet_mostly_on(floor.overhead == Fabric.BEAM) | is_wide
    # Where a beam runs beside their doorway, two rooms meet under the beam.
    is_one &= ~meet_mostly_on(regions.is_past_a_lintel)
    levels = np.array([enclosure.level for enclosure in enclosures])
    is_one &= np.abs(levels[pairs[:, 0]] - levels[pairs[:, 1]]) < dimensions.SAME_STOREY

    groups = components(len(enclosures), *pairs[is_one].T)
    joined = []
    for members in grouped(groups, groups.max() + 1):
        parts = [enclosures[number] for number in members]
        largest = max(parts, key=lambda part: len(part.tiles))
        tiles = np.sort(np.concatenate([part.tiles for part in parts]))
        joined.append(replace(largest, tiles=tiles))
    return joined


def _is_part_of_the_other(
    floor: Floor, enclosures: list[Enclosure], pairs: Array, open_counts: Array
) -> Array:
    """For (p, 2) pairs that are open to each other along so many cells, whether one is no room.

    An alcove has the lower ceiling. What has the higher is a skylight, unless it is mostly walled,
    as a stairwell is.
    """
    edge_counts = np.array(
        [sum(len(_on_edge(floor, each.tiles, side)) for side in range(4)) for each in enclosures]
    )
    heights = np.array(
        [np.quantile(floor.headroom[each.tiles], 0.5, method="higher") for each in enclosures]
    )
    smaller, larger = np.take_along_axis(pairs, np.argsort(edge_counts[pairs], axis=1), axis=1).T
    least_shares = np.where(heights[smaller] > heights[larger], _SKYLIGHT_SHARE, _ALCOVE_SHARE)
    return open_counts > least_shares * edge_counts[smaller]


def _lacks_slabs(floor: Floor, tiles: Array) -> Array:
    """Which of these tiles have nothing under them, and a lone face for a ceiling."""
    air, gaps = floor.air, floor.gaps[tiles]
    is_lowest_of_cell = air.cells[gaps - 1] != air.cells[gaps]
    # Over a ceiling that is a slab, the next gap is the inside of that slab.
    has_lone_face = air.heights[air.above(gaps)] > dimensions.THICKEST_SLAB
    is_unknown = air.fabrics[gaps] == Fabric.UNKNOWN
    return is_unknown & is_lowest_of_cell & has_lone_face & np.isfinite(air.tops[gaps])
