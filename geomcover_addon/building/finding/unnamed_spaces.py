"""Finds IFC spaces that an export has turned into plain solids, with no name to tell them by.

Left alone, they would stand as walls across every open plan, and take mounts.
"""

import numpy as np
import shapely

from ...common.arrays import Array, grouped
from ...common.jobs import Job
from ...coverage.rays.tracer import Tracer
from .. import dimensions
from ..outlines import Room, footprint
from ..probing import UP
from .enclosures import enclosed_rooms

_MOST_TRIANGLES = 2000  # a space has a simple shape, and the footprint of a detailed one is slow
_PROBES = 50  # over each object's footprint
_LEAST_SHUT_IN_SHARE = 0.8  # of those probes
_AXIS_DIRECTIONS = np.concatenate([np.eye(3), -np.eye(3)])
_UPWARDS = 2  # among those directions


def unnamed_spaces(triangles: Array, owners: Array) -> Job[list[int]]:
    """The numbers of the objects that are spaces: without them the rooms are there, but empty.

    `owners` holds the number of each triangle's object. One such object alone is not believed.
    """
    suspects: dict[int, Room] = {}
    for owner, rows in enumerate(grouped(owners, owners.max() + 1)):
        space = _as_a_space(triangles[rows])
        if space is not None:
            suspects[owner] = space
    rest = triangles[~np.isin(owners, list(suspects))]
    if len(suspects) < 2 or not len(rest):
        return []

    rooms, _ = yield from enclosed_rooms(Tracer(rest), rest)
    filled_areas: dict[int, float] = {}
    for owner, space in suspects.items():
        area = _area_within_rooms(space, rooms)
        if area > space.outline.area / 2:  # the rest may be the void of a stair
            filled_areas[owner] = area
    room_area = sum(room.outline.area for room in rooms)
    fill_the_rooms = (
        sum(filled_areas.values()) > dimensions.LEAST_SHARE_FILLED_BY_SPACES * room_area
    )
    return list(filled_areas) if len(filled_areas) >= 2 and fill_the_rooms else []


def _as_a_space(triangles: Array) -> Room | None:
    """The floor of one object, if it has the size and the shape of a space."""
    if not 0 < len(triangles) <= _MOST_TRIANGLES:
        return None
    if np.ptp(triangles[..., 2]) < dimensions.LOWEST_SPACE:
        return None
    space = Room(footprint(triangles), level=float(triangles[..., 2].min()))
    is_too_narrow = space.outline.buffer(-dimensions.NARROWEST_SPACE / 2).is_empty
    if is_too_narrow or not _encloses_standing_room(triangles, space):
        return None
    return space


def _encloses_standing_room(triangles: Array, space: Room) -> bool:
    """Whether the triangles shut in standing room all over its floor, whichever way they face."""
    half_height = dimensions.LOWEST_SPACE / 2
    points = space.probes(_PROBES) + half_height * UP
    starts = np.repeat(points, len(_AXIS_DIRECTIONS), axis=0)
    directions = np.tile(_AXIS_DIRECTIONS, (len(points), 1))
    distances = Tracer(triangles).distances(starts, directions).reshape(len(points), -1)
    is_shut_in = np.isfinite(distances).all(axis=1)
    has_headroom = distances[:, _UPWARDS] > half_height
    return bool((is_shut_in & has_headroom).mean() > _LEAST_SHUT_IN_SHARE)


def _area_within_rooms(space: Room, rooms: list[Room]) -> float:
    on_its_level = [
        room.outline for room in rooms if abs(room.level - space.level) < dimensions.SAME_LEVEL
    ]
    return space.outline.intersection(shapely.union_all(on_its_level)).area
