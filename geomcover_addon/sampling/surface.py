"""Which triangles of a target count, and from which side."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, area_vectors, lengths
from ..model.samples import FLOOR_COSINE
from ..model.snapshot import Snapshot, Target

_FRONT = 0
_BACK = 1


@dataclass(frozen=True)
class Surface:
    """The triangles of a target that count, once for each side that counts."""

    triangle: Array  # (m,) index into the target's triangles
    side: Array  # (m,) int8: 0 for the front, 1 for the back
    normals: Array  # (m, 3) of that side
    areas: Array  # (m,)

    @property
    def is_empty(self) -> bool:
        return len(self.triangle) == 0


def surface_of(snapshot: Snapshot, target: Target) -> Surface:
    corners = snapshot.triangles[target.triangles]
    if target.is_curve:
        return _curve_surface(corners)
    return _mesh_surface(target, corners)


def _curve_surface(corners: Array) -> Surface:
    """A curve faces up, for light and for the offset, and weighs as a strip one metre wide."""
    edge_lengths = lengths(corners[:, 1].astype(np.float64) - corners[:, 0])
    edges = np.flatnonzero(edge_lengths > 0).astype(np.int32)
    return Surface(
        triangle=edges,
        side=np.full(len(edges), _FRONT, np.int8),
        normals=np.tile([0, 0, 1.0], (len(edges), 1)),
        areas=edge_lengths[edges],
    )


def _mesh_surface(target: Target, corners: Array) -> Surface:
    vectors = area_vectors(corners)
    areas = lengths(vectors)
    usable = np.flatnonzero(target.counted & (areas > 0)).astype(np.int32)
    front_normals = vectors[usable] / areas[usable, None]

    triangle = np.tile(usable, len(target.sides))
    normals = np.concatenate([sign * front_normals for sign in target.sides])
    sides = [_BACK if sign < 0 else _FRONT for sign in target.sides]
    side = np.repeat(np.array(sides, np.int8), len(usable))
    if target.flipped is not None:
        is_flipped = target.flipped[triangle]
        side[is_flipped] = _BACK
        normals[is_flipped] *= -1
    if target.floors_only:
        is_floor = normals[:, 2] >= FLOOR_COSINE
        triangle, side, normals = (values[is_floor] for values in (triangle, side, normals))
    return Surface(triangle=triangle, side=side, normals=normals, areas=areas[triangle])
