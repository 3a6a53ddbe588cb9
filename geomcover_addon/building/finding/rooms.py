"""A building's rooms: all its indoor floor, with the names and boundaries of its spaces.

Every indoor floor ends up in a room, on a stair, or in the list of what is left out.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ...common.arrays import Array
from ...common.jobs import Job, Progress
from ...common.notes import Note
from ...coverage.rays.tracer import Tracer
from .. import dimensions
from ..ifc.records import Nature
from . import remarks
from .audit import (
    doubted_floor,
    listed,
    probes_over,
    sheltered_share,
    unplanned_floor,
    without_mere_recesses,
)
from .building import Building, FoundRooms, IfcSpace, Room, Unplanned
from .missing_floors import MissingFloor, find_missing_floors, slab_triangles, stand_in_slabs
from .naming import Namer
from .spaces.claims import Claim, Settlement, settle
from .spaces.kinds import (
    Refusal,
    is_a_room,
    kind_of_floorless,
    kind_of_shapeless,
    lack_walls,
    refusals_of,
)
from .spaces.unclaimed import with_unclaimed_floor
from .storeys import Storeys
from .surfaces import flight_surface, room_surface
from .survey.enclosures import Enclosure, Shelter
from .survey.outlook import walls_around
from .survey.surveying import Survey, survey_blocks
from .verdicts import NoRoom, judge_enclosures

_INDOOR_STAIR_WALLS = 0.75  # the share of the ways from a stair that must end at a wall
_Verdicts = dict[Enclosure, NoRoom | None]


@dataclass(kw_only=True)
class _Tally:
    """What has been found so far."""

    rooms: list[Room] = field(default_factory=list)
    unplanned: list[Unplanned] = field(default_factory=list)


def find_rooms(building: Building) -> Job[FoundRooms]:
    yield Progress("Finding rooms")
    missing = find_missing_floors(building)
    slabs = stand_in_slabs(building, missing)
    # Terrain may run through a building, and a tree is no roof.
    built = building.without_terrain().with_slabs([slab_triangles(slab) for slab in slabs])
    surveys = []
    if len(built.triangles):
        surveys = yield from survey_blocks(built, Tracer(built.triangles))

    storeys = Storeys(building)
    shaped = [space for space in building.spaces if len(space.triangles)]
    spaces = [space for space in shaped if kind_of_shapeless(space) is None]
    rises = {space: rise for space in spaces if (rise := storeys.rise_to_own(space))}
    settlement = settle(spaces, surveys, rises)
    refusals = refusals_of(settlement.claims)
    yield Progress("Finding rooms")

    all_verdicts = []
    for survey in surveys:
        all_verdicts.append((yield from judge_enclosures(survey)))
    has_a_room = len(settlement.claims) > len(refusals) or any(
        None in verdicts.values() for verdicts in all_verdicts
    )
    tally = _Tally()
    for survey, verdicts in zip(surveys, all_verdicts, strict=True):
        if not has_a_room:
            verdicts = _with_any_sheltered_floor(survey, verdicts)
        claims = [claim for claim in settlement.claims if claim.survey is survey]
        yield from _share_out(survey, verdicts, claims, refusals, tally)

    shapeless = [space for space in building.spaces if not len(space.triangles)]
    rooms = _named_by_place(_with_named_stairs(tally.rooms, settlement.floorless), shapeless)
    namer = Namer(rooms, storeys)
    rooms = namer.rooms(rooms)
    if surveys:
        used = {room.space for room in rooms}
        doubted = [each for each in settlement.floorless if each not in used and is_a_room(each)]
        tally.unplanned += doubted_floor(doubted, rooms, surveys[0].floor.air.tracer)

    notes = _notes_on_spaces(building.spaces, rooms, settlement, refusals)
    notes += _notes_on_missing_floors(missing, rooms)
    levels = [room.level for room in rooms] + [floor.place[2] for floor in tally.unplanned]
    if rooms:
        notes += remarks.NO_FLOOR_ON_STOREY.on(storeys.without_floor(levels))
    if not has_a_room:
        notes += remarks.PLANNED_ANYWAY.on(room.name for room in rooms)
    unplanned = without_mere_recesses(tally.unplanned, sum(room.outline.area for room in rooms))
    return FoundRooms(
        rooms=rooms,
        left_out=namer.left_out(unplanned, rooms),
        stand_in_slabs=slabs,
        notes=notes,
    )


def _with_any_sheltered_floor(survey: Survey, verdicts: _Verdicts) -> _Verdicts:
    """For a model that has no proper room: a low floor or one that lacks walls is then one."""
    lenient = dict(verdicts)
    for enclosure, verdict in verdicts.items():
        if verdict in (NoRoom.OPEN_SIDED, NoRoom.TOO_LOW):
            tiles = enclosure.tiles[survey.floor.is_open[enclosure.tiles]]
            if sheltered_share(survey.floor, tiles) > 0.5:
                lenient[enclosure] = None
        elif enclosure.shelter is Shelter.HALF_WALLED:
            lenient[enclosure] = None
    return lenient


def _share_out(
    survey: Survey,
    verdicts: _Verdicts,
    claims: list[Claim],
    refusals: dict[Claim, Refusal],
    tally: _Tally,
) -> Job[None]:
    """Adds one block's rooms, stairs and unplanned floor to the tally."""
    floor = survey.floor
    refusal_of = {claim.space: refusals[claim] for claim in claims if claim in refusals}
    enclosed = [enclosure for enclosure, verdict in verdicts.items() if verdict is None]
    is_accounted_for = np.zeros(len(floor), bool)
    is_in_a_room = np.zeros(len(floor), bool)
    for claim in (yield from with_unclaimed_floor(survey, claims, enclosed)):
        is_accounted_for[claim.tiles] = True
        refusal = refusal_of.get(claim.space)
        if refusal is None:
            is_in_a_room[claim.tiles] = True
            surface = room_surface(floor, claim.tiles, claim.outline)
            if len(surface.triangles):
                tally.rooms.append(Room(**vars(surface), space=claim.space))
        elif refusal.verdict.is_indoor_floor:
            open_tiles = claim.tiles[floor.is_open[claim.tiles]]
            tally.unplanned += listed(floor, open_tiles, refusal.verdict, claim.space)
        yield Progress("Following the floors")

    for tiles in survey.flights:
        if _is_an_indoor_flight(survey, tiles, is_in_a_room):
            is_accounted_for[tiles] = True
            tally.rooms.append(Room(**vars(flight_surface(floor, tiles)), is_stair=True))
    tally.unplanned += unplanned_floor(survey, verdicts, is_accounted_for)


def _is_an_indoor_flight(survey: Survey, tiles: Array, is_in_a_room: Array) -> bool:
    """Whether walls and a roof are around it. In a model with no roof, it must join two rooms."""
    floor = survey.floor
    if walls_around(floor.air.tracer, probes_over(floor, tiles)).mean() >= _INDOOR_STAIR_WALLS:
        return True
    beside = floor.neighbours[:, tiles]
    beside = beside[(beside >= 0) & is_in_a_room[beside]]
    beside = beside[floor.is_open[beside]]
    return bool(len(beside)) and np.ptp(floor.levels[beside]) > dimensions.LEAST_FLIGHT_RISE


def _with_named_stairs(rooms: list[Room], floorless: list[IfcSpace]) -> list[Room]:
    """The rooms, where each stair has a space that holds it and has no other floor, if one does."""
    free = list(floorless)
    named = []
    for room in rooms:
        holding = [space for space in free if room.is_stair and _holds(space, room)]
        if holding:
            lowest = min(holding, key=lambda space: space.bottom)
            free.remove(lowest)
            room = replace(room, space=lowest)
        named.append(room)
    return named


def _holds(space: IfcSpace, stair: Room) -> bool:
    heights = stair.triangles[..., 2]
    if heights.max() < space.bottom - dimensions.SAME_LEVEL or heights.min() > space.top:
        return False
    return (space.outline & stair.outline).area > space.outline.area / 2


def _named_by_place(rooms: list[Room], shapeless: list[IfcSpace]) -> list[Room]:
    """The rooms, where each that has no space takes one with no shape, if just one lies in it."""
    named = []
    for room in rooms:
        inside = [
            space
            for space in shapeless
            if space.nature is Nature.PLAIN
            and abs(space.place[2] - room.level) < dimensions.SAME_STOREY
            and shapely.contains_xy(room.outline, *space.place[:2])
        ]
        if room.space is None and not room.is_stair and len(inside) == 1:
            room = replace(room, space=inside[0])
        named.append(room)
    return named


def _notes_on_spaces(
    spaces: list[IfcSpace],
    rooms: list[Room],
    settlement: Settlement,
    refusals: dict[Claim, Refusal],
) -> list[Note]:
    """Every space that did not simply become a room is named in one of these."""
    used = {room.space for room in rooms}
    kinds = {claim.space: refusal.kind for claim, refusal in refusals.items()}
    kinds |= dict.fromkeys(settlement.redundant, "spaces that repeat or hold others")
    names_by_kind: defaultdict[str, list[str]] = defaultdict(list)
    for space in spaces:
        if space not in used:
            kind = kinds.get(space) or (kind_of_shapeless(space) if len(space.triangles) else None)
            names_by_kind[kind or kind_of_floorless(space)].append(space.name)
    notes = []
    for kind, names in names_by_kind.items():
        notes += remarks.spaces_left_out(kind, names)

    granted = [claim for claim in settlement.claims if claim not in refusals]
    refitted = [claim.space for claim in granted if claim.is_refitted]
    notes += remarks.REFITTED.on(space.name for space in refitted if space is not None)
    notes += remarks.TRIMMED.on(space.name for space in settlement.trimmed if space in used)
    notes += remarks.LIFTED.on(space.name for space in settlement.lifted if space in used)
    notes += remarks.NAMED_BY_PLACE.on(
        space.name for space in spaces if space in used and not len(space.triangles)
    )
    if granted:
        unclaimed = [room for room in rooms if room.space is None and not room.is_stair]
        notes += remarks.WITHOUT_SPACE.on(room.name for room in unclaimed)
    if lack_walls(granted):
        notes.append(remarks.NO_WALLS)
    return notes


def _notes_on_missing_floors(missing: list[MissingFloor], rooms: list[Room]) -> list[Note]:
    return remarks.STOOD_IN.on(
        room.name
        for room in rooms
        if not room.is_stair
        and any(
            abs(floor.area.level - room.level) < dimensions.SAME_LEVEL
            and (floor.area.outline & room.outline).area > room.outline.area / 2
            for floor in missing
        )
    )
