"""Decides which enclosures are rooms, and gives the reason for each that is none."""

from enum import Enum

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job
from .. import dimensions
from ..probing import UP, cast_fans, level_ring
from ..solids.buried import SurfacePoints, find_buried
from .survey.enclosures import Enclosure, Shelter
from .survey.surveying import Survey

_SOLID_PROBES = 30  # few, as each costs a ring of rays
_BURIED_SHARE = 0.8  # an enclosure is the inside of a solid if so many of its probes are
_RING_RAYS = 8
_STRAY_BACKS = 0.15  # the share of rays that may meet a flipped face
_YARD_SHARE = 1 / 3  # with more of its storey roofed, what has no roof is meant to have none


class NoRoom(Enum):
    """Why a floor is no room. Each value ends a sentence that begins with the floor's name."""

    SOLID = "it is the inside of a solid"
    OUTDOORS = "it is outdoors"
    OPEN_SIDED = "it is open to the outside"
    YARD = "it is open to the sky"
    SHAFT = "it is a shaft"
    TOO_LOW = "it is too low to stand in"
    TOO_NARROW = "it is too narrow for a room"
    OVER_A_CEILING = "it is the top of a suspended ceiling"
    PERCHED = "no stair leads to it, so it may be the top of a rack, a machine or a cabin"

    @property
    def is_indoor_floor(self) -> bool:
        return self not in (NoRoom.SOLID, NoRoom.OUTDOORS)


def judge_enclosures(survey: Survey) -> Job[dict[Enclosure, NoRoom | None]]:
    """For each enclosure, why it is no room, or None if it is one."""
    verdicts = {enclosure: _verdict(survey, enclosure) for enclosure in survey.enclosures}
    in_doubt = [each for each, verdict in verdicts.items() if verdict is not NoRoom.OUTDOORS]
    for enclosure in (yield from _insides_of_solids(survey, in_doubt)):
        verdicts[enclosure] = NoRoom.SOLID

    # Where most rooms have slabs, a mere skin around a hollow is a solid, such as the ground.
    indoors = [each for each in survey.enclosures if each.shelter is Shelter.INDOORS]
    skins = [enclosure for enclosure in indoors if enclosure.is_mere_skin]
    if len(skins) < len(indoors) / 2:
        verdicts |= dict.fromkeys(skins, NoRoom.SOLID)

    rooms = [enclosure for enclosure, verdict in verdicts.items() if verdict is None]
    levels = np.array([room.level for room in rooms])
    is_roofed = np.array([room.shelter is Shelter.INDOORS for room in rooms], bool)
    for room, is_yard in zip(rooms, are_yards(levels, is_roofed), strict=True):
        if is_yard:
            verdicts[room] = NoRoom.YARD
    return verdicts


def are_yards(levels: Array, is_roofed: Array) -> Array:
    """Which rooms are meant to be open to the sky, and are not just drawn without a roof."""
    on_one_storey = np.abs(levels[:, None] - levels) < dimensions.SAME_STOREY
    roofed_counts = (on_one_storey & is_roofed).sum(axis=1)
    return ~is_roofed & (roofed_counts > _YARD_SHARE * on_one_storey.sum(axis=1))


def _verdict(survey: Survey, enclosure: Enclosure) -> NoRoom | None:
    floor, walkable = survey.floor, survey.walkable
    if enclosure.shelter in (Shelter.OUTDOORS, Shelter.HALF_WALLED):
        return NoRoom.OUTDOORS
    if enclosure.shelter is Shelter.OPEN_SIDED:
        return NoRoom.OPEN_SIDED
    tiles = enclosure.tiles[floor.is_open[enclosure.tiles]]
    if walkable.is_over_a_ceiling[floor.patches[tiles]].mean() > 0.5:
        return NoRoom.OVER_A_CEILING
    if walkable.is_perched[floor.patches[tiles]].mean() > 0.5:
        return NoRoom.PERCHED
    if floor.area(tiles[floor.has_standing_height[tiles]]) < dimensions.LEAST_ROOM_AREA:
        return NoRoom.TOO_LOW
    headroom = np.quantile(floor.headroom[tiles], 0.5, method="lower")
    is_tall = dimensions.LOWEST_SHAFT < headroom < np.inf
    if is_tall and floor.area(enclosure.tiles) < dimensions.LARGEST_SHAFT_AREA:
        return NoRoom.SHAFT
    return None


def _insides_of_solids(survey: Survey, enclosures: list[Enclosure]) -> Job[list[Enclosure]]:
    """Those that are the inside of a large solid, as far as normals tell."""
    if not enclosures:
        return []
    floor = survey.floor
    probes = []
    for enclosure in enclosures:
        tiles = enclosure.tiles[floor.is_open[enclosure.tiles]]
        probes.append(tiles[np.linspace(0, len(tiles) - 1, _SOLID_PROBES).astype(int)])
    points = floor.points(np.concatenate(probes)) + dimensions.SOLID_TEST_HEIGHT * UP
    all_of_them = np.ones(len(points), bool)
    surface = SurfacePoints(
        points=points,
        normals=np.broadcast_to(UP, points.shape),
        areas=np.ones(len(points)),
        is_floor=all_of_them,
    )
    building = floor.air.building
    is_buried = yield from find_buried(
        floor.air.tracer, building.triangles, building.owners, surface, is_suspect=all_of_them
    )
    shares = is_buried.reshape(-1, _SOLID_PROBES).mean(axis=1)
    is_solid = (shares >= _BURIED_SHARE) | _is_behind_faces(survey, enclosures, points)
    return [each for each, is_in_one in zip(enclosures, is_solid, strict=True) if is_in_one]


def _is_behind_faces(survey: Survey, enclosures: list[Enclosure], probes: Array) -> Array:
    """Which have the backs of faces over and around them, where the largest has their fronts.

    Where solids lie face to face, as tiers do, a ray meets either of the two.
    """
    ways = np.vstack([UP, level_ring(_RING_RAYS)])
    hits = cast_fans(survey.floor.air.tracer, probes, np.tile(ways, (len(probes), 1, 1)))
    on_back = hits.on_back.reshape(len(enclosures), _SOLID_PROBES, -1)
    overhead, around = on_back[..., 0].mean(axis=1), on_back[..., 1:].mean(axis=(1, 2))
    largest = np.argmax([len(enclosure.tiles) for enclosure in enclosures])
    can_be_trusted = max(overhead[largest], around[largest]) < _STRAY_BACKS
    return can_be_trusted & (overhead > 0.5) & (around > _STRAY_BACKS)
