"""How much light each triangle reflects: as the scene says, or as is standard for its kind."""

import numpy as np

from ...common.arrays import Array
from ...model.elements import Use
from ...model.snapshot import Snapshot

# The standard reflectances. Furniture has that of a wall.
_CEILING = 0.7
_WALL = 0.5
_FLOOR = 0.2
_MOST_REFLECTANCE = 0.99  # light in a closed room must die out

# Metres.
_SAME_LEVEL = 0.15  # what is within this of a floor's level belongs to that floor
_HEAD_HEIGHT = 2.05  # what is higher above its floor is not furniture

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
    floors = np.concatenate([[-np.inf], _floor_levels(snapshot, heights, level_areas)])
    floor_below = floors[np.searchsorted(floors, heights + _SAME_LEVEL) - 1]
    is_off_floor = heights > floor_below + _SAME_LEVEL
    is_below_head = heights < floor_below + _HEAD_HEIGHT
    # The slope of a roof can be as low, but is neither.
    is_level_or_small = (np.abs(normal_z) > _TABLE_TOP_Z) | (areas < _SMALL_FACE)
    parts = snapshot.parts
    is_called_furniture = np.repeat(parts.uses == Use.FURNITURE, np.diff(parts.starts))
    return (is_off_floor & is_below_head & is_level_or_small) | is_called_furniture


def _floor_levels(snapshot: Snapshot, heights: Array, level_areas: Array) -> Array:
    """The ascending heights of the floors, from each triangle's height and its area if it is level.

    They are each room's own, and the highest large surface at or just under any other target.
    """
    floors: set[float] = set()
    levels_of_other_targets: set[float] = set()
    for target in snapshot.targets:
        target_heights = heights[target.triangles]
        if not len(target_heights):
            continue
        counted_areas = np.where(target.counted, level_areas[target.triangles], 0)
        if counted_areas.any():
            levels = _large_levels(target_heights, counted_areas)
        else:
            levels = [round(float(target_heights.min()), 2)]
        if target.storey:
            floors.update(levels)
        else:
            levels_of_other_targets.update(levels)

    for level in levels_of_other_targets:
        is_at_or_under = (heights < level + _SAME_LEVEL) & (heights > level - _HEAD_HEIGHT)
        candidates = _large_levels(heights[is_at_or_under], level_areas[is_at_or_under])
        if candidates:
            floors.add(max(candidates))
    return np.array(sorted(floors))


def _large_levels(heights: Array, areas: Array) -> list[float]:
    """The heights, to a centimetre, at which much of the triangles' area lies."""
    levels, level_of_triangle = np.unique(np.round(heights.astype(float), 2), return_inverse=True)
    level_areas = np.bincount(level_of_triangle, weights=areas, minlength=len(levels))
    return levels[level_areas > _LARGE_LEVEL_SHARE * level_areas.max(initial=0)].tolist()
