"""Follows light from one surface to the next."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, area_vectors, dot, fractions, lengths
from ...common.lasting import Lasting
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


class Surfaces(Lasting):
    """A scene's triangles as matt reflectors."""

    def __init__(self, snapshot: Snapshot, rays: RayEngine) -> None:
        self._rays = rays
        vectors = area_vectors(snapshot.triangles)
        areas = lengths(vectors)
        self.normals = (vectors / np.maximum(areas, 1e-300)[:, None]).astype(np.float32)
        # These two have a row for each triangle's front, and then one for its back.
        self.reflectances = reflectances_of(snapshot, self.normals[:, 2], areas).reshape(-1)
        self._side_normals = np.stack([self.normals, -self.normals], axis=1).reshape(-1, 3)

    def land(self, origins: Array, directions: Array) -> Landings:
        """Follows each ray through any glass, to the first surface that stops it."""
        distances, faces = self._rays.first_hits(origins, directions)
        hit = np.flatnonzero(faces >= 0)
        if len(hit) < len(faces):
            origins, directions, distances, faces = (
                values.take(hit, axis=0) for values in (origins, directions, distances, faces)
            )
        if self._rays.panes is None:
            transmitted = np.ones(len(hit), np.float32)
        else:
            transmitted = self._rays.panes.transmitted(origins, directions, distances)
        is_back = dot(self.normals.take(faces, axis=0), directions) > 0
        sides = np.where(is_back, 2 * faces + 1, 2 * faces)
        # A little short, or in a corner rounding could put it behind the other wall.
        distances = np.maximum(distances - np.float32(self._rays.samples.lift), 0)
        return Landings(
            rays=hit,
            points=origins + distances[:, None] * directions,
            normals=self._side_normals.take(sides, axis=0),
            transmitted=transmitted,
            reflectances=self.reflectances.take(sides),
        )


def even_pairs(count: int, shifts: Array) -> Array:
    """(count, 2) points that fill the unit square evenly, moved by (2,) shifts."""
    # The two coordinates come first, as NumPy works along short last axes slowly.
    steps = _EVEN_STEP[:, None] * np.arange(count) + shifts[:, None]
    return fractions(steps).astype(np.float32).T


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
    sine = np.sqrt(sine_squared)
    x = sine * np.cos(turn)
    y = sine * np.sin(turn)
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
