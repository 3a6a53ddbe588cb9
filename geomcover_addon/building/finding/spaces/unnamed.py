"""Finds IFC spaces that an export has turned into plain solids, with no name to tell them by.

Left alone, they would stand as walls across every open plan, and take mounts.
"""

import numpy as np
import shapely

from ....common.arrays import Array
from ....common.jobs import Job
from ....coverage.rays.tracer import Tracer
from ....model.elements import Fabric
from ... import dimensions
from ...outlines import FlatArea, footprint
from ...probing import UP
from ..building import Building
from ..survey.enclosures import outline_of
from ..survey.surveying import survey_blocks
from ..verdicts import judge_enclosures

_MOST_TRIANGLES = 2000  # a space has a simple shape, and the footprint of a detailed one is slow
_PROBES = 50  # over each object's footprint
_LEAST_SHUT_IN_SHARE = 0.8  # of those probes
_AXIS_DIRECTIONS = np.concatenate([np.eye(3), -np.eye(3)])
_UPWARDS = 2  # among those directions


def unnamed_spaces(building: Building) -> Job[list[str]]:
    """The names of the objects that are spaces: without them the rooms are there, but empty.

    One such object alone is not believed, and nor are any in a model that has named spaces.
    """
    if building.spaces:
        return []
    suspects: dict[int, FlatArea] = {}
    for owner in np.flatnonzero(building.fabrics == Fabric.UNKNOWN).tolist():
        if (space := _as_a_space(building.bodies[owner])) is not None:
            suspects[owner] = space
    rest = building.only(~np.isin(np.arange(len(building.labels)), list(suspects)))
    if len(suspects) < 2 or not len(rest.triangles):
        return []

    rooms = yield from _enclosed_areas(rest)
    filled_areas: dict[int, float] = {}
    for owner, space in suspects.items():
        area = _area_within_rooms(space, rooms)
        if area > space.outline.area / 2:  # the rest may be the void of a stair
            filled_areas[owner] = area
    room_area = sum(room.outline.area for room in rooms)
    fill_the_rooms = (
        sum(filled_areas.values()) > dimensions.LEAST_SHARE_FILLED_BY_SPACES * room_area
    )
    if len(filled_areas) < 2 or not fill_the_rooms:
        return []
    return [building.names[owner] for owner in filled_areas if building.names[owner]]


def _enclosed_areas(building: Building) -> Job[list[FlatArea]]:
    areas = []
    for survey in (yield from survey_blocks(building, Tracer(building.triangles))):
        for enclosure, verdict in (yield from judge_enclosures(survey)).items():
            if verdict is None:
                outline = outline_of(survey.floor, survey.regions, enclosure.tiles)
                areas.append(FlatArea(outline, enclosure.level))
    return areas


def _as_a_space(triangles: Array) -> FlatArea | None:
    """The floor of one object, if it has the size and the shape of a space."""
    if not 0 < len(triangles) <= _MOST_TRIANGLES:
        return None
    if np.ptp(triangles[..., 2]) < dimensions.LOWEST_SPACE:
        return None
    space = FlatArea(footprint(triangles), level=float(triangles[..., 2].min()))
    is_too_narrow = space.outline.buffer(-dimensions.NARROWEST_SPACE / 2).is_empty
    if is_too_narrow or not _encloses_standing_room(triangles, space):
        return None
    return space


def _encloses_standing_room(triangles: Array, space: FlatArea) -> bool:
    """Whether the triangles shut in standing room all over its floor, whichever way they face."""
    half_height = dimensions.LOWEST_SPACE / 2
    points = space.probes(_PROBES) + half_height * UP
    starts = np.repeat(points, len(_AXIS_DIRECTIONS), axis=0)
    directions = np.tile(_AXIS_DIRECTIONS, (len(points), 1))
    distances = Tracer(triangles).distances(starts, directions).reshape(len(points), -1)
    is_shut_in = np.isfinite(distances).all(axis=1)
    has_headroom = distances[:, _UPWARDS] > half_height
    return bool((is_shut_in & has_headroom).mean() > _LEAST_SHUT_IN_SHARE)


def _area_within_rooms(space: FlatArea, rooms: list[FlatArea]) -> float:
    on_its_level = [
        room.outline for room in rooms if abs(room.level - space.level) < dimensions.SAME_LEVEL
    ]
    return space.outline.intersection(shapely.union_all(on_its_level)).area
