"""Tells the spaces that are rooms from those that are not. The geometry outranks a name."""

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Array
from ... import dimensions
from ...ifc.records import Nature
from ...outlines import opened
from ..audit import probes_over
from ..building import IfcSpace
from ..naming import NonRoom, kind_of_non_room
from ..survey.enclosures import Shelter
from ..verdicts import NoRoom, are_yards
from .claims import Claim

_OPEN_TO_SKY_SHARE = 0.9  # a space has no ceiling if more of its floor sees the sky
_FEW_UNROOFED = 0.25  # where more of the rooms have no ceiling, the model has no roof


@dataclass(frozen=True)
class Refusal:
    """Why a space is no room."""

    kind: str  # what a note calls such spaces
    verdict: NoRoom  # on the floor that it has


def kind_of_shapeless(space: IfcSpace) -> str | None:
    """What a note calls a space whose own shape shows that it is no room. None if it may be one."""
    if space.nature is Nature.GROSS_AREA:
        return "gross floor areas"
    if space.outline.is_empty:
        return "spaces with no floor area"
    if opened(space.outline, dimensions.NARROWEST_VOID).is_empty:
        return "spaces that are too narrow for a room"
    return None


def kind_of_floorless(space: IfcSpace) -> str:
    """What a note calls a space that has no floor to walk on."""
    kind = _named_kind(space)
    if kind is not None:
        return kind.value
    if len(space.triangles) and space.top - space.bottom < dimensions.LEAST_OPEN_HEADROOM:
        return "spaces that are too low for a room"
    return "spaces with no floor" if len(space.triangles) else "spaces with no shape"


def is_a_room(space: IfcSpace) -> bool:
    """Whether a space that has a shape is a room, by what the model says of it."""
    return _named_kind(space) is None and space.top - space.bottom >= dimensions.STANDING_HEADROOM


def refusals_of(claims: list[Claim]) -> dict[Claim, Refusal]:
    """For each of the spaces' claims that makes no room, why."""
    refusals = {}
    for claim in claims:
        if (refusal := _refusal_by_name(claim)) is not None:
            refusals[claim] = refusal
    rooms = [claim for claim in claims if claim not in refusals]
    is_roofed = np.array([not _is_open_to_the_sky(claim) for claim in rooms], bool)
    is_yard = are_yards(np.array([claim.level for claim in rooms]), is_roofed)
    are_few_unroofed = np.count_nonzero(~is_roofed) < _FEW_UNROOFED * len(rooms)
    for claim, has_roof, is_among_roofed in zip(rooms, is_roofed, is_yard, strict=True):
        if has_roof:
            continue
        if _share_in(claim, Shelter.UNROOFED) > 0.5:
            if is_among_roofed:
                refusals[claim] = Refusal("spaces open to the sky", NoRoom.YARD)
        elif is_among_roofed or are_few_unroofed:
            refusals[claim] = Refusal("spaces open to the sky", NoRoom.OUTDOORS)
    return refusals


def lack_walls(claims: list[Claim]) -> bool:
    """Whether most of these rooms have nothing around them."""
    bare_count = 0
    for claim in claims:
        floor = claim.survey.floor
        starts = probes_over(floor, _open_tiles(claim))
        meets_a_wall = [
            np.isfinite(floor.air.tracer.distances(starts, np.broadcast_to(way, starts.shape)))
            for _, way in floor.air.grid.sides
        ]
        bare_count += np.mean(meets_a_wall) < dimensions.LEAST_WALLED_SHARE
    return bare_count > len(claims) / 2


def _named_kind(space: IfcSpace) -> NonRoom | None:
    if space.nature is Nature.OUTDOORS:
        return NonRoom.OUTDOOR
    return kind_of_non_room(space.name)


def _refusal_by_name(claim: Claim) -> Refusal | None:
    assert claim.space is not None
    kind = _named_kind(claim.space)
    if kind is None:
        return None
    if kind is NonRoom.SHAFT and claim.outline.area < dimensions.LARGEST_NAMED_SHAFT_AREA:
        return Refusal(kind.value, NoRoom.SHAFT)
    floor = claim.survey.floor
    tiles = _open_tiles(claim)
    if _share_in(claim, Shelter.INDOORS) < 0.5:
        return Refusal(kind.value, NoRoom.OPEN_SIDED)
    if claim.survey.walkable.is_over_a_ceiling[floor.patches[tiles]].mean() > 0.5:
        return Refusal(kind.value, NoRoom.OVER_A_CEILING)
    if floor.area(tiles[floor.has_standing_height[tiles]]) < dimensions.LEAST_ROOM_AREA:
        return Refusal(kind.value, NoRoom.TOO_LOW)
    return None  # whatever it is called, one can stand in it, under a roof and between walls


def _open_tiles(claim: Claim) -> Array:
    return claim.tiles[claim.survey.floor.is_open[claim.tiles]]


def _is_open_to_the_sky(claim: Claim) -> bool:
    floor = claim.survey.floor
    sees_the_sky = ~floor.air.is_roofed[floor.gaps[_open_tiles(claim)]]
    return bool(sees_the_sky.mean() > _OPEN_TO_SKY_SHARE)


def _share_in(claim: Claim, shelter: Shelter) -> float:
    """The share of its open floor that has this shelter."""
    is_sheltered = np.zeros(len(claim.survey.floor), bool)
    for enclosure in claim.survey.enclosures:
        if enclosure.shelter is shelter:
            is_sheltered[enclosure.tiles] = True
    return float(is_sheltered[_open_tiles(claim)].mean())
