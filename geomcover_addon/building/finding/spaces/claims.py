"""Reconciles the model's spaces with its floor. No tile goes to two of them."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from ....common.arrays import Array
from ....coverage.rays.tracer import Tracer
from ... import dimensions
from ...outlines import opened, polygons_of
from ...privacy.names import sounds_private
from ...probing import distances_down, distances_up
from ..building import IfcSpace
from ..survey.enclosures import Enclosure, Shelter, outline_of
from ..survey.floor import Floor
from ..survey.grid import Stacks
from ..survey.surveying import Survey

_LEAST_FLOOR_AREA = 0.3  # square metres. Less is the edge of the floor beside a void
_OWN_SHARE = 0.5  # a space that others leave less of its floor only holds or repeats them
# If a space is shifted, so much of it lies beyond its walls, and of its room beyond it.
_MISFIT_SHARE = 0.03
_ROUGH_EDGE = 0.1  # metres. A space may reach so far into a wall
_HELD_SHARE = 0.9
_OVERLAP_SHARE = 0.02  # less is only a rough boundary


@dataclass(frozen=True, kw_only=True, eq=False)
class Claim:
    """Floor that is to be one room."""

    survey: Survey
    tiles: Array  # ascending
    outline: Geometry
    space: IfcSpace | None = None
    is_refitted: bool = False  # its space did not fit the walls

    @property
    def open_area(self) -> float:
        floor = self.survey.floor
        return floor.area(self.tiles[floor.is_open[self.tiles]])

    @cached_property
    def level(self) -> float:
        return float(np.median(self.survey.floor.levels[self.tiles]))


@dataclass(kw_only=True)
class Settlement:
    """How the spaces have fared."""

    claims: list[Claim] = field(default_factory=list)
    floorless: list[IfcSpace] = field(default_factory=list)
    redundant: list[IfcSpace] = field(default_factory=list)  # they repeat or hold others
    trimmed: list[IfcSpace] = field(default_factory=list)  # they overlap others
    lifted: list[IfcSpace] = field(default_factory=list)  # they were drawn on another storey


def settle(
    spaces: list[IfcSpace], surveys: list[Survey], rises: dict[IfcSpace, float]
) -> Settlement:
    """`rises` has the spaces that are not on their own storeys, and how far it is up to those."""
    claimants = [_Claimant(survey) for survey in surveys]
    settlement = Settlement()
    wishes = []
    for space in spaces:
        claim = _best_claim(claimants, space, rise=0.0)
        if claim is None:
            settlement.floorless.append(space)
        else:
            wishes.append(claim)
    wishes = _refitted(wishes)

    def precedence(claim: Claim) -> tuple[object, ...]:
        """Of two alike, the one on its own storey wins, then a private one, then the plainer."""
        assert claim.space is not None
        name = claim.space.name
        area = round(claim.outline.area, 1)
        return (
            claim.space in rises,
            not claim.is_refitted,
            area,
            not sounds_private(name),
            len(name),
        )

    ledger = _Ledger(settlement)
    for claim in sorted(wishes, key=precedence):
        assert claim.space is not None
        if not ledger.grant(claim):
            settlement.redundant.append(claim.space)
    for unplaced in (settlement.floorless, settlement.redundant):
        for space in [space for space in unplaced if space in rises]:
            claim = _best_claim(claimants, space, rises[space])
            if claim is not None and ledger.grant(claim):
                unplaced.remove(space)
                settlement.lifted.append(space)
    return settlement


class _Claimant:
    """Finds the floor of spaces in one block."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._tiles = np.flatnonzero(~survey.on_flight)
        self._stacks = Stacks(survey.floor.cells[self._tiles], survey.floor.levels[self._tiles])
        self._enclosure_of = np.full(len(survey.floor), -1)
        for number, enclosure in enumerate(survey.enclosures):
            self._enclosure_of[enclosure.tiles] = number

    def claim(self, space: IfcSpace, rise: float) -> Claim:
        """In each of its cells, the tile nearest to its underside, or else the lowest within it."""
        floor = self._survey.floor
        grid = floor.air.grid
        cells = all_cells = grid.cells_in(space.outline)
        shape = Tracer(space.triangles)
        under, over = space.bottom - 1, space.top + 1
        bottoms = under + distances_up(shape, grid.points(cells, under))
        tops = over - distances_down(shape, grid.points(cells, over))
        is_hit = np.isfinite(bottoms) & np.isfinite(tops)
        cells, bottoms, tops = cells[is_hit], bottoms[is_hit] + rise, tops[is_hit] + rise

        nearest = self._stacks.nearest(cells, bottoms, dimensions.FURTHEST_FROM_FLOOR)
        found = np.where(nearest >= 0, nearest, self._stacks.above(cells, bottoms))
        is_found = found >= 0
        tiles, bottoms, tops = self._tiles[found[is_found]], bottoms[is_found], tops[is_found]
        # The floor's own air must reach well into the space, unless it lies at its underside.
        levels = floor.levels[tiles]
        shared_heights = np.minimum(tops, levels + floor.headroom[tiles]) - np.maximum(
            bottoms, levels
        )
        is_at_underside = np.abs(levels - bottoms) <= dimensions.SAME_LEVEL
        is_own = is_at_underside | (shared_heights >= dimensions.HIGHEST_TIER)
        tiles = _on_one_storey(floor, np.sort(tiles[is_own]))
        tiles = self._along_its_floor(tiles, all_cells)
        return Claim(survey=self._survey, tiles=tiles, outline=space.outline, space=space)

    def _along_its_floor(self, tiles: Array, cells: Array) -> Array:
        """With all of its room's floor in these cells, however far tiers or a ramp take that."""
        floor = self._survey.floor
        homes = self._enclosure_of[tiles[floor.is_open[tiles]]]
        if not (homes >= 0).any():
            return tiles
        home = self._survey.enclosures[np.bincount(homes[homes >= 0]).argmax()].tiles
        home = home[np.isin(floor.cells[home], cells)]
        # In each cell it keeps an open tile that it had, or else takes the room's highest.
        options = np.union1d(tiles, home)
        is_kept = np.isin(options, tiles) & floor.is_open[options]
        keys = (floor.levels[options], np.isin(options, home), is_kept, floor.cells[options])
        options = options[np.lexsort(keys)]
        is_last_of_cell = np.diff(floor.cells[options], append=-1) != 0
        return np.sort(options[is_last_of_cell])


def _on_one_storey(floor: Floor, tiles: Array) -> Array:
    """Without the floor of the next storey, which a tall space reaches where it has a void."""
    if not len(tiles) or np.ptp(floor.levels[tiles]) < dimensions.STANDING_HEADROOM:
        return tiles
    is_member = np.zeros(len(floor), bool)
    is_member[tiles] = True
    stretches = floor.stretches(is_member, least_area=0)
    main = floor.levels[max(stretches, key=len)]
    lowest = main.min() - dimensions.STANDING_HEADROOM
    highest = main.max() + dimensions.STANDING_HEADROOM
    kept = [own for own in stretches if lowest < np.median(floor.levels[own]) < highest]
    return np.sort(np.concatenate(kept))


def _best_claim(claimants: list[_Claimant], space: IfcSpace, rise: float) -> Claim | None:
    claims = [claimant.claim(space, rise) for claimant in claimants]
    best = max(claims, key=lambda claim: claim.open_area, default=None)
    if best is None or best.open_area < _LEAST_FLOOR_AREA:
        return None
    is_mostly_void = best.open_area < space.outline.area / 4
    if is_mostly_void and not _has_width(best):
        return None
    return best


def _has_width(claim: Claim) -> bool:
    """Whether one could stand on its open floor, which a ledge around a void is too narrow for."""
    floor = claim.survey.floor
    cells = floor.cells[claim.tiles[floor.is_open[claim.tiles]]]
    standing = cells
    for to_rim in floor.air.grid.steps_around(dimensions.STANDING_CLEARANCE):
        standing = standing[np.isin(standing + to_rim, cells)]
    return bool(len(standing))


def _refitted(claims: list[Claim]) -> list[Claim]:
    """The claims, where each that lies askew over one walled room is for that room instead."""
    homes = [_home_of(claim) for claim in claims]
    at_home: defaultdict[Enclosure | None, list[Claim]] = defaultdict(list)
    for claim, home in zip(claims, homes, strict=True):
        at_home[home].append(claim)
    refitted = []
    for claim, home in zip(claims, homes, strict=True):
        if home is not None and _lies_askew(claim, home, at_home[home]):
            outline = outline_of(claim.survey.floor, claim.survey.regions, home.tiles)
            claim = replace(claim, tiles=home.tiles, outline=outline, is_refitted=True)
        refitted.append(claim)
    return refitted


def _home_of(claim: Claim) -> Enclosure | None:
    """The walled room that holds most of a claim's floor."""
    for enclosure in claim.survey.enclosures:
        is_walled = enclosure.shelter in (Shelter.INDOORS, Shelter.UNROOFED)
        if is_walled and abs(enclosure.level - claim.level) < dimensions.SAME_STOREY:
            shared = np.intersect1d(claim.tiles, enclosure.tiles, assume_unique=True)
            if len(shared) > len(claim.tiles) / 2:
                return enclosure
    return None


def _lies_askew(claim: Claim, home: Enclosure, neighbours: list[Claim]) -> bool:
    """Whether it crosses a wall, and leaves as much of its room bare as a shift would."""
    survey = claim.survey
    room = home.tiles[survey.regions.is_core[home.tiles] & survey.floor.is_open[home.tiles]]
    bare = np.setdiff1d(room, claim.tiles, assume_unique=True)
    if not _MISFIT_SHARE * len(room) < len(bare) < len(room) / 2:
        return False
    for other in neighbours:
        is_beside_it = np.isin(other.tiles, claim.tiles).mean() < _OWN_SHARE
        if is_beside_it:  # in an open plan, only the spaces tell the rooms apart
            return False
    outline = outline_of(survey.floor, survey.regions, home.tiles)
    walls = polygons_of(outline, largest_filled_hole=np.inf)
    beyond = opened(claim.outline - walls, _ROUGH_EDGE)
    stair_cells = survey.floor.cells[survey.on_flight]
    over_stairs = np.intersect1d(survey.floor.air.grid.cells_in(beyond), stair_cells)
    beyond_area = beyond.area - survey.floor.area(over_stairs)
    bare_area = survey.floor.area(bare)
    return bare_area / 2 < beyond_area < 2 * bare_area + 1


def _holds(claim: Claim, other: Claim) -> bool:
    return bool(np.isin(other.tiles, claim.tiles).mean() > _HELD_SHARE)


def _spans_walls(claim: Claim) -> bool:
    """Whether it takes in the most of several walled rooms, as a flat or a storey does."""
    shares = [
        np.isin(enclosure.tiles, claim.tiles).mean()
        for enclosure in claim.survey.enclosures
        if abs(enclosure.level - claim.level) < dimensions.SAME_STOREY
    ]
    return np.count_nonzero(np.greater(shares, _OWN_SHARE)) > 1


class _Ledger:
    """Hands out floor, first come first served."""

    def __init__(self, settlement: Settlement) -> None:
        self._settlement = settlement
        self._holders: dict[int, Array] = {}  # (tiles,) the number of each one's claim, by survey

    def grant(self, claim: Claim) -> bool:
        """Adds what is left of a claim to the settlement. False if too little is."""
        claims = self._settlement.claims
        floor = claim.survey.floor
        holders = self._holders.setdefault(id(claim.survey), np.full(len(floor), -1))
        earlier = holders[claim.tiles]
        rest = replace(claim, tiles=claim.tiles[earlier < 0])
        if rest.open_area < _OWN_SHARE * claim.open_area:
            return False
        held = [claims[number] for number in np.unique(earlier[earlier >= 0])]
        if any(_holds(claim, other) for other in held) and _spans_walls(rest):
            return False
        if held:
            taken = shapely.union_all([other.outline for other in held])
            rest = replace(rest, outline=polygons_of(claim.outline - taken, 0))
        if rest.open_area < (1 - _OVERLAP_SHARE) * claim.open_area and claim.space is not None:
            self._settlement.trimmed.append(claim.space)
        holders[rest.tiles] = len(claims)
        claims.append(rest)
        return True
