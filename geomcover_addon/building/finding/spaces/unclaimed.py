"""Makes rooms of the enclosed floor that no space claims, or adds it to the room beside it."""

from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely import Geometry

from ....common.arrays import Array
from ....common.jobs import Job, Progress
from ....common.left_out import LEAST_LISTED_AREA
from ... import dimensions
from ...outlines import SNAP, closed, opened, polygons_of
from ..survey.enclosures import Enclosure, outline_of
from ..survey.surveying import Survey
from .claims import Claim

_SLIVER = 0.15  # metres. What is narrower lies between a space's outline and the face of its wall
_LEAST_ADDED_SHARE = 0.05  # of a small room. A large one takes in a square metre or more
_TOUCHING = 0.02  # metres


@dataclass(kw_only=True)
class _Sharing:
    """The claims of one block, while its floor is shared out."""

    survey: Survey
    claims: list[Claim]
    holders: Array = field(init=False)  # (tiles,) the number of each one's claim, or -1

    def __post_init__(self) -> None:
        self.holders = np.full(len(self.survey.floor), -1)
        for number, claim in enumerate(self.claims):
            self.holders[claim.tiles] = number

    def share_out(self, enclosure: Enclosure) -> None:
        survey = self.survey
        floor = survey.floor
        holders = self.holders[enclosure.tiles]
        free = enclosure.tiles[holders < 0]
        if floor.area(free[floor.is_open[free]]) < dimensions.LEAST_ROOM_AREA / 4:
            return
        outline = outline_of(floor, survey.regions, enclosure.tiles)
        neighbours = np.unique(holders[holders >= 0]).tolist()
        if not neighbours:
            self._add_room(enclosure.tiles, outline)
            return
        rest = outline - shapely.union_all([self.claims[number].outline for number in neighbours])
        for part in shapely.get_parts(polygons_of(opened(rest, _SLIVER), 0)):
            tiles = free[shapely.contains_xy(part, floor.points(free)[:, :2])]
            if floor.is_open[tiles].any():
                self._place(tiles, part, neighbours)

    def _place(self, tiles: Array, outline: Geometry, neighbours: list[int]) -> None:
        """Makes a room of what is wide enough for one. A strip joins the room beside it."""
        floor = self.survey.floor
        # Doorways do not count, or a room would grow a stub into each.
        area = floor.area(tiles[floor.is_open[tiles] & self.survey.regions.is_core[tiles]])
        around = outline.buffer(_TOUCHING)
        number = max(neighbours, key=lambda n: (self.claims[n].outline & around).area)
        neighbour = self.claims[number]
        shared_length = (neighbour.outline & around).area / _TOUCHING
        is_behind_a_door = shared_length < dimensions.LEAST_ROOM_WIDTH * 2
        width = dimensions.LEAST_ROOM_WIDTH if is_behind_a_door else dimensions.WIDEST_STRIP
        is_wide = opened(outline, width).area >= LEAST_LISTED_AREA
        has_steps = np.ptp(floor.levels[tiles]) > dimensions.HIGHEST_STEP
        is_a_flight = has_steps and area < dimensions.LARGEST_LANDING_AREA and shared_length
        if is_wide and area >= dimensions.LEAST_ROOM_AREA and not is_a_flight:
            self._add_room(tiles, outline)
        elif shared_length and area >= min(1.0, _LEAST_ADDED_SHARE * neighbour.outline.area):
            joined = closed(neighbour.outline | outline, _TOUCHING).simplify(2 * SNAP)
            all_tiles = np.union1d(neighbour.tiles, tiles)
            self.claims[number] = replace(neighbour, tiles=all_tiles, outline=joined)
            self.holders[tiles] = number

    def _add_room(self, tiles: Array, outline: Geometry) -> None:
        if not outline.is_empty:
            self.holders[tiles] = len(self.claims)
            self.claims.append(Claim(survey=self.survey, tiles=tiles, outline=outline))


def with_unclaimed_floor(
    survey: Survey, claims: list[Claim], enclosures: list[Enclosure]
) -> Job[list[Claim]]:
    """The claims on one block's floor, grown and added to until they take in these enclosures."""
    sharing = _Sharing(survey=survey, claims=list(claims))
    for done, enclosure in enumerate(enclosures):
        sharing.share_out(enclosure)
        yield Progress("Finding rooms", done / len(enclosures))
    return sharing.claims
