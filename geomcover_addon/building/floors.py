"""Finds the walking surface among faces whose normals point down."""

from dataclasses import replace

import numpy as np

from ..common.arrays import Array, area_vectors, lengths
from ..coverage.rays.tracer import Tracer
from ..model.samples import FLOOR_COSINE
from ..model.snapshot import Snapshot, Target
from .air import DOWN
from .shells import Shells

_HEADROOM, _DOUBLE = 1.2, 0.002  # metres


def with_flipped_floors(snapshot: Snapshot) -> Snapshot:
    """With `Target.flipped` set wherever the fronts of floors are asked for."""
    targets = (
        replace(target, flipped=_flipped(snapshot.triangles[target.triangles]))
        if _asks_for_floors(target)
        else target
        for target in snapshot.targets
    )
    return replace(snapshot, targets=tuple(targets))


def _asks_for_floors(target: Target) -> bool:
    return target.floors_only and target.sides == (1,) and not target.is_curve


def _flipped(triangles: Array) -> Array:
    """(t,) which face down, but are neither the underside of something nor a floor's double."""
    vectors = area_vectors(triangles)
    slopes = vectors[:, 2] / np.maximum(lengths(vectors), 1e-300)
    flipped = slopes <= -FLOOR_COSINE
    if not flipped.any():
        return flipped
    shells = Shells.of(triangles, np.zeros(len(triangles), int))
    # A sheet has no volume, but rounding may give it a little.
    has_sides = np.bincount(shells.of_triangle, np.abs(slopes) < FLOOR_COSINE) > 0
    flipped &= ~(shells.faces_out & has_sides)[shells.of_triangle]
    middles = triangles[flipped].mean(axis=1)
    ups = np.broadcast_to(-DOWN, middles.shape)
    is_floor = Tracer(triangles).distances(middles + _DOUBLE * ups, ups) > _HEADROOM
    if (slopes > 0).any():
        is_floor &= (
            Tracer(triangles[slopes > 0]).distances(middles - _DOUBLE * ups, ups) > _HEADROOM
        )
    flipped[flipped] = is_floor
    return flipped
