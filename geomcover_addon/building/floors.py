"""Finds the walking surface among faces whose normals point down."""

from dataclasses import replace

import numpy as np

from ..common.arrays import Array, area_vectors, lengths
from ..coverage.rays.tracer import Tracer
from ..model.samples import FLOOR_COSINE
from ..model.snapshot import Snapshot, Target
from . import dimensions
from .probing import UP, distances_up
from .solids.shells import Shells

_LEAST_AREA = 1e-300  # so that a triangle with no area divides to 0
_FRONT_ONLY = (1,)  # as `Target.sides`


def with_flipped_floors(snapshot: Snapshot) -> Snapshot:
    """The snapshot, with `Target.flipped` set wherever the fronts of floors are asked for."""
    targets = []
    for target in snapshot.targets:
        if _asks_for_floors(target):
            flipped = _flipped_floors(snapshot.triangles[target.triangles])
            targets.append(replace(target, flipped=flipped))
        else:
            targets.append(target)
    return replace(snapshot, targets=tuple(targets))


def _asks_for_floors(target: Target) -> bool:
    return target.floors_only and target.sides == _FRONT_ONLY and not target.is_curve


def _flipped_floors(triangles: Array) -> Array:
    """(t,) which face down, but are neither the underside of something nor a floor's double."""
    vectors = area_vectors(triangles)
    normal_z = vectors[:, 2] / np.maximum(lengths(vectors), _LEAST_AREA)
    is_flipped = normal_z <= -FLOOR_COSINE
    if not is_flipped.any():
        return is_flipped
    is_flipped &= ~_is_part_of_a_solid(triangles, normal_z)

    middles = triangles[is_flipped].mean(axis=1)
    skin = dimensions.SURFACE_SKIN * UP
    has_headroom = distances_up(Tracer(triangles), middles + skin) > dimensions.LEAST_OPEN_HEADROOM
    faces_up = normal_z > 0
    if faces_up.any():
        # From just below, a ray also meets a floor that lies in the very same plane.
        to_next_floor = distances_up(Tracer(triangles[faces_up]), middles - skin)
        has_headroom &= to_next_floor > dimensions.LEAST_OPEN_HEADROOM
    is_flipped[is_flipped] = has_headroom
    return is_flipped


def _is_part_of_a_solid(triangles: Array, normal_z: Array) -> Array:
    """(t,) which belong to a closed shell whose normals point out, and so are right as they are."""
    shells = Shells.of(triangles, parts=np.zeros(len(triangles), int))
    # A sheet has no volume, but rounding may give it a little.
    is_side = np.abs(normal_z) < FLOOR_COSINE
    has_sides = np.bincount(shells.of_triangle[is_side], minlength=shells.count) > 0
    return (shells.faces_out & has_sides)[shells.of_triangle]
