"""How much light each triangle reflects: as the scene says, or as is standard for its kind."""

from collections import defaultdict

import numpy as np

from ...common.arrays import Array
from ...model.elements import Use
from ...model.snapshot import Snapshot, Target

# The standard reflectances. Furniture has that of a wall.
_CEILING = 0.7
_WALL = 0.5
_FLOOR = 0.2
_MOST_REFLECTANCE = 0.99  # light in a closed room must die out

# Metres.
_SAME_LEVEL = 0.15  # what is within this of a floor's level belongs to that floor
_HEAD_HEIGHT = 2.05  # what is higher above its floor is not furniture
_OVERHANG = 0.3  # of what stands on a floor, past that floor's edge

# The least Z in a normal.
_FLOOR_OR_CEILING_Z = 0.5
_TABLE_TOP_Z = 0.9
_LEVEL_Z = 0.99  # for a face that tells where a floor is

_SMALL_FACE = 0.5  # square metres: at furniture's height, a smaller one may slope
_LARGE_LEVEL_SHARE = 0.4  # a floor's level has more than this share of the largest level's area


def reflectances_of(snapshot: Snapshot, normal_z: Array, areas: Array) -> Array:
    """(T, 2) for the front and the back of each triangle, given its normal's Z and its area."""
    assert snapshot.optics is not None
    given = snapshot.optics.reflectances[:, None]  # negative where there is none
    standard = _standard_reflectances(snapshot, normal_z, areas)
    return np.where(given < 0, standard, np.minimum(given, _MOST_REFLECTANCE)).astype(np.float32)


def _standard_reflectances(snapshot: Snapshot, normal_z: Array, areas: Array) -> Array:
    """(T, 2) for front and back, by whether that side is a floor, a ceiling or anything else."""
    is_building = ~_is_furniture(snapshot, normal_z, areas)[:, None]
    side_z = np.stack([normal_z, -normal_z], axis=1)
    is_floor = is_building & (side_z > _FLOOR_OR_CEILING_Z)
    is_ceiling = is_building & (side_z < -_FLOOR_OR_CEILING_Z)
    return np.select([is_floor, is_ceiling], [_FLOOR, _CEILING], default=_WALL)


def _is_furniture(snapshot: Snapshot, normal_z: Array, areas: Array) -> Array:
    """(T,) what the model calls furniture, and what is level or small and below head height."""
    heights = snapshot.triangles[..., 2].mean(axis=1)
    level_areas = np.where(np.abs(normal_z) > _LEVEL_Z, areas, 0)
    floor_below = _floors_below(snapshot, heights, level_areas)
    is_off_floor = heights > floor_below + _SAME_LEVEL
    is_below_head = heights < floor_below + _HEAD_HEIGHT
    # The slope of a roof can be as low, but is neither.
    is_level_or_small = (np.abs(normal_z) > _TABLE_TOP_Z) | (areas < _SMALL_FACE)
    parts = snapshot.parts
    is_called_furniture = np.repeat(parts.uses == Use.FURNITURE, np.diff(parts.starts))
    return (is_off_floor & is_below_head & is_level_or_small) | is_called_furniture


def _floors_below(snapshot: Snapshot, heights: Array, level_areas: Array) -> Array:
    """(T,) the Z of the floor under each triangle, from its height and its area if it is level.

    A storey's lowest large level holds everywhere. A landing, a tier or a stage holds only at its
    own target, or the ceilings of all other rooms would pass for furniture.
    """
    targets = [target for target in snapshot.targets if len(heights[target.triangles])]
    main_levels = _main_levels(targets, heights, level_areas)
    floors = np.array([-np.inf, *sorted(main_levels)])
    floor_below = floors[np.searchsorted(floors, heights + _SAME_LEVEL) - 1]

    rooms = [target for target in targets if target.storey]
    for room in rooms:
        own_levels = set(_levels_of([room], heights, level_areas)) - main_levels
        for level in sorted(own_levels):
            higher = np.flatnonzero((floor_below < level) & (heights + _SAME_LEVEL > level))
            is_at_its_level = heights[higher] < level + _SAME_LEVEL
            is_over_it = _are_over(snapshot, higher, room, is_at_its_level)
            floor_below[higher[is_over_it]] = level
    return floor_below


def _main_levels(targets: list[Target], heights: Array, level_areas: Array) -> set[float]:
    """The lowest large level of each storey, and the floors of the targets that are on none."""
    rooms_by_storey: dict[str, list[Target]] = defaultdict(list)
    levels: set[float] = set()
    for target in targets:
        if target.storey:
            rooms_by_storey[target.storey].append(target)
        else:
            for level in _levels_of([target], heights, level_areas):
                levels.update(_floor_at_or_under(level, heights, level_areas))
    for rooms in rooms_by_storey.values():
        levels.add(min(_levels_of(rooms, heights, level_areas)))
    return levels


def _levels_of(targets: list[Target], heights: Array, level_areas: Array) -> list[float]:
    """The heights at which much of these targets lies, or their lowest if none of it is level."""
    own_heights = np.concatenate([heights[target.triangles] for target in targets])
    counted_areas = np.concatenate(
        [np.where(target.counted, level_areas[target.triangles], 0) for target in targets]
    )
    if not counted_areas.any():
        return [round(float(own_heights.min()), 2)]
    return _large_levels(own_heights, counted_areas)


def _floor_at_or_under(level: float, heights: Array, level_areas: Array) -> list[float]:
    """The highest large surface at this level or just under it, if there is one."""
    is_at_or_under = (heights < level + _SAME_LEVEL) & (heights > level - _HEAD_HEIGHT)
    return _large_levels(heights[is_at_or_under], level_areas[is_at_or_under])[-1:]


def _are_over(snapshot: Snapshot, triangles: Array, room: Target, is_at_its_level: Array) -> Array:
    """Which of these triangles lie within the room's bounds, or are of a slab that reaches in."""
    plan = snapshot.triangles[room.triangles, :, :2]
    room_low, room_high = plan.min(axis=(0, 1)) - _OVERHANG, plan.max(axis=(0, 1)) + _OVERHANG
    corners = snapshot.triangles[triangles, :, :2]
    low, high = corners.min(axis=1), corners.max(axis=1)
    lies_within = ((low >= room_low) & (high <= room_high)).all(axis=1)
    reaches_in = ((low <= room_high) & (high >= room_low)).all(axis=1)
    return lies_within | (reaches_in & is_at_its_level)


def _large_levels(heights: Array, areas: Array) -> list[float]:
    """The heights, to a centimetre, at which much of the triangles' area lies."""
    levels, level_of_triangle = np.unique(np.round(heights.astype(float), 2), return_inverse=True)
    level_areas = np.bincount(level_of_triangle, weights=areas, minlength=len(levels))
    return levels[level_areas > _LARGE_LEVEL_SHARE * level_areas.max(initial=0)].tolist()
