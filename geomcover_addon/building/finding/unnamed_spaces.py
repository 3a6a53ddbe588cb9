"""Finds IFC spaces that an export has turned into plain solids, with no name to tell them by.

Left alone, they would stand as walls across every open plan, and take mounts.
"""

import numpy as np
import shapely

from ...common.arrays import Array, grouped
from ...common.jobs import Job
from ...coverage.rays.tracer import Tracer
from ..air import DOWN
from ..outlines import Room, footprint
from .enclosures import enclosed_rooms

_LEAST_HEIGHT, _LEAST_WIDTH = 1.9, 0.8  # metres
_MOST_TRIANGLES = 2000
_FILLED = 0.7  # no furniture fills this share of a building's rooms


def unnamed_spaces(triangles: Array, owners: Array) -> Job[list[int]]:
    """The numbers of the objects that are spaces: without them the rooms are there, but empty."""
    cells = {}
    for owner, rows in enumerate(grouped(owners, owners.max() + 1)):
        own = triangles[rows]
        if not 0 < len(own) <= _MOST_TRIANGLES or np.ptp(own[..., 2]) < _LEAST_HEIGHT:
            continue
        cell = Room(footprint(own), float(own[..., 2].min()))
        if not cell.outline.buffer(-_LEAST_WIDTH / 2).is_empty and _is_a_cell(own, cell):
            cells[owner] = cell
    rest = triangles[~np.isin(owners, list(cells))]
    if len(cells) < 2 or not len(rest):
        return []
    rooms, _ = yield from enclosed_rooms(Tracer(rest), rest)
    inside = {}
    for owner, cell in cells.items():
        near = [room.outline for room in rooms if abs(room.level - cell.level) < 0.5]
        shared = cell.outline.intersection(shapely.union_all(near)).area
        if shared > cell.outline.area / 2:  # the rest may be the void of a stair
            inside[owner] = shared
    whole = sum(room.outline.area for room in rooms)
    return list(inside) if len(inside) > 1 and sum(inside.values()) > _FILLED * whole else []


def _is_a_cell(triangles: Array, room: Room) -> bool:
    """Whether they shut in standing room all over the outline, whichever way they face."""
    tracer, points = Tracer(triangles), room.probes(50) - _LEAST_HEIGHT / 2 * DOWN
    ways = np.concatenate([np.eye(3), -np.eye(3)])
    reaches = tracer.distances(np.repeat(points, 6, axis=0), np.tile(ways, (len(points), 1)))
    reaches = reaches.reshape(-1, 6)
    is_shut_in = np.isfinite(reaches).all(axis=1) & (reaches[:, 2] > _LEAST_HEIGHT / 2)
    return bool(is_shut_in.mean() > 0.8)
