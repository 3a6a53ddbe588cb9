"""Finds the way in through a door, and tells outside doors from the others."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from ...common.arrays import Array, grouped, lengths
from ...coverage.rays.tracer import Tracer
from ...model.elements import Use, split_name, use_of
from .. import dimensions
from ..outlines import Room
from ..probing import UP, distances_up, level_ring
from .rooms import Building

_DOOR_WORD = re.compile(
    r"door(?!\w*(knob|handle|mat|bell))|t(ü|ue)r(?![a-z])|\bporte\b|puerta|deur"
)
_NO_DOOR_WORD = re.compile(r"(in|out)door")
_OUTLOOK_RAYS = 32


@dataclass(frozen=True, kw_only=True)
class Entrance:
    """A door, and the side of it that people come in to."""

    door: str  # the name of its object
    middle: Array  # (3,) of its threshold
    inwards: Array  # (2,) unit
    width: float
    room: Room  # that it leads into
    is_outside: bool


def door_names(building: Building) -> list[str]:
    """Of the objects that are doors: by their IFC class, or with no classes by their names."""
    if any(split_name(label)[0] for label in building.labels):
        return [label for label in building.labels if use_of(label) is Use.DOOR]
    return [
        label
        for label in building.labels
        if _DOOR_WORD.search(_NO_DOOR_WORD.sub("", label.lower()))
    ]


def entrances(building: Building, rooms: list[Room], names: list[str]) -> list[Entrance]:
    """One for each of the named objects that is shaped like a door, and has a room beside it.

    A door between two rooms leads into the smaller one.
    """
    if not len(building.triangles):
        return []
    tracer = Tracer(building.triangles)
    wanted = set(names)
    found = []
    for label, own in zip(
        building.labels, grouped(building.owners, len(building.labels)), strict=True
    ):
        if label in wanted and len(own):
            entrance = _entrance(label, building.triangles[own].reshape(-1, 3), rooms, tracer)
            if entrance is not None:
                found.append(entrance)
    return _without_doubles(found)


def _entrance(name: str, corners: Array, rooms: list[Room], tracer: Tracer) -> Entrance | None:
    bottom = float(corners[:, 2].min())
    middle, along, width = _line_in_plan(corners[:, :2].astype(float))
    if width < dimensions.NARROWEST_DOOR or np.ptp(corners[:, 2]) < dimensions.LOWEST_DOOR:
        return None
    normal = np.array([-along[1], along[0]])
    depth = np.mean(dimensions.DOOR_TARGET_DEPTHS)
    sides = [(_room_at(rooms, middle + depth * way, bottom), way) for way in (normal, -normal)]
    with_rooms = [(room, way) for room, way in sides if room is not None]
    if not with_rooms:
        return None
    room, inwards = min(with_rooms, key=lambda side: side[0].outline.area)
    behind = np.append(middle - depth * inwards, room.level + dimensions.VIEWING_HEIGHT)
    return Entrance(
        door=name,
        middle=np.append(middle, room.level),
        inwards=inwards,
        width=width,
        room=room,
        is_outside=len(with_rooms) == 1 and _is_in_the_open(tracer, behind),
    )


def _line_in_plan(points: Array) -> tuple[Array, Array, float]:
    """The middle, the unit direction and the length of the narrowest box around (m, 2) points."""
    hull = shapely.get_coordinates(shapely.multipoints(points).convex_hull)
    edges = np.diff(hull, axis=0)
    edges = edges[lengths(edges) > 0]
    if not len(edges):
        return points[0], np.array([1.0, 0.0]), 0.0
    alongs = edges / lengths(edges)[:, None]
    normals = alongs[:, ::-1] * (-1, 1)
    best = np.ptp(hull @ normals.T, axis=0).argmin()
    axes = np.array([alongs[best], normals[best]])
    turned = hull @ axes.T
    middle = (turned.min(axis=0) + turned.max(axis=0)) / 2 @ axes
    return middle, axes[0], float(np.ptp(turned[:, 0]))


def _room_at(rooms: list[Room], point: Array, level: float) -> Room | None:
    for room in rooms:
        is_level = abs(room.level - level) < dimensions.SAME_LEVEL
        if is_level and shapely.intersects_xy(room.outline, *point):
            return room
    return None


def _is_in_the_open(tracer: Tracer, point: Array) -> bool:
    """Whether the sky or the horizon is in sight, as it is not in a lift or a cupboard."""
    if np.isinf(distances_up(tracer, point[None])[0]):
        return True
    directions = level_ring(_OUTLOOK_RAYS)
    directions = np.vstack([directions, directions + UP / 2])
    starts = np.broadcast_to(point, directions.shape)
    return bool(np.isinf(tracer.distances(starts, directions)).any())


def _without_doubles(found: list[Entrance]) -> list[Entrance]:
    """A frame and its leaf may be two objects. The wider one then stands for both."""
    kept: list[Entrance] = []
    for entrance in sorted(found, key=lambda entrance: -entrance.width):
        if all(lengths(entrance.middle - wider.middle) > wider.width / 2 for wider in kept):
            kept.append(entrance)
    return sorted(
        kept, key=lambda entrance: (entrance.room.level, entrance.room.name, entrance.door)
    )
