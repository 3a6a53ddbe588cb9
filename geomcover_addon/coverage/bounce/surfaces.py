"""Follows light from one surface to the next."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, area_vectors, dot, lengths
from ...model.snapshot import Snapshot
from ..rays.engine import RayEngine
from .reflectances import reflectances_of

# One over the plastic number, and over its square. Steps of this size fill a square evenly.
_EVEN_STEP = np.array([0.7548776662466927, 0.5698402909980532])


@dataclass(frozen=True)
class Landings:
    """Where rays meet a surface. Those that miss are left out."""

    rays: Array  # (m,) the numbers of those that hit
    points: Array  # (m, 3)
    normals: Array  # (m, 3) on the side that the ray comes from
    transmitted: Array  # (m,) the share that glass let through on the way
    reflectances: Array  # (m,)


class Surfaces:
    """A scene's triangles as matt reflectors."""

    def __init__(self, snapshot: Snapshot, rays: RayEngine) -> None:
        self._rays = rays
        vectors = area_vectors(snapshot.triangles)
        areas = lengths(vectors)
        self.normals = (vectors / np.maximum(areas, 1e-300)[:, None]).astype(np.float32)
        self._reflectances = reflectances_of(snapshot, self.normals[:, 2], areas)

    def land(self, origins: Array, directions: Array) -> Landings:
        """Follows each ray through any glass, to the first surface that stops it."""
        distances, faces = self._rays.first_hits(origins, directions)
        hit = np.flatnonzero(faces >= 0)
        origins, directions, distances, faces = (
            np.take(values, hit, axis=0) for values in (origins, directions, distances, faces)
        )
        if self._rays.panes is None:
            transmitted = np.ones(len(hit), np.float32)
        else:
            transmitted = self._rays.panes.transmitted(origins, directions, distances)
        normals = np.take(self.normals, faces, axis=0)
        is_back = dot(normals, directions) > 0
        normals[is_back] *= -1
        sides = np.where(is_back, 1, 0)
        # A little short, or in a corner rounding could put it behind the other wall.
        distances = np.maximum(distances - np.float32(self._rays.samples.lift), 0)
        return Landings(
            rays=hit,
            points=origins + distances[:, None] * directions,
            normals=normals,
            transmitted=transmitted,
            reflectances=self._reflectances[faces, sides],
        )


def even_pairs(count: int, shifts: Array) -> Array:
    """(..., count, 2) points that fill the unit square evenly, moved by (..., 2) shifts."""
    return ((np.arange(count)[:, None] * _EVEN_STEP + shifts[..., None, :]) % 1).astype(np.float32)


def diffuse_directions(normals: Array, pairs: Array) -> Array:
    """(..., 3) directions about (..., 3) normals, one for each (..., 2) point in the unit square.

    Evenly spread points give directions that are weighted by their cosine, as a matt surface
    scatters light.
    """
    normal_x, normal_y, normal_z = np.moveaxis(normals, -1, 0)
    sine_squared = pairs[..., 0]
    turn = np.float32(2 * np.pi) * pairs[..., 1]
    # First about Z or -Z, whichever is nearer the normal.
    pole = np.copysign(np.float32(1), normal_z)
    x = np.sqrt(sine_squared) * np.cos(turn)
    y = np.sqrt(sine_squared) * np.sin(turn)
    z = pole * np.sqrt(1 - sine_squared)
    # Then mirrored about the line halfway between that pole and the normal, which swaps the two.
    along_halfway = (x * normal_x + y * normal_y) / (1 + np.abs(normal_z)) + pole * z
    return np.stack(
        [
            along_halfway * normal_x - x,
            along_halfway * normal_y - y,
            along_halfway * (normal_z + pole) - z,
        ],
        axis=-1,
    )
