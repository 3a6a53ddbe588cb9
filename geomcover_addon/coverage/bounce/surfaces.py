"""Follows light from one surface to the next."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, area_vectors, dot, lengths
from ...model.elements import Use
from ...model.snapshot import Snapshot
from ..rays.engine import RayEngine

CEILING, WALL, FLOOR = 0.7, 0.5, 0.2
_MOST = 0.99  # light in a closed room must die out
_SAME_LEVEL, _HEAD_HEIGHT = 0.15, 2.05  # metres
_LEVEL = 0.5  # the least Z in the normal of a floor or a ceiling
_PLASTIC = np.array([0.7548776662466927, 0.5698402909980532])  # steps that fill a square evenly


@dataclass(frozen=True)
class Landings:
    rays: Array  # (m,) those that hit
    points: Array
    normals: Array  # towards the light
    passed: Array  # the share that glass let through on the way
    reflectances: Array


class Surfaces:
    def __init__(self, snapshot: Snapshot, rays: RayEngine) -> None:
        assert snapshot.optics is not None
        self._rays, vectors = rays, area_vectors(snapshot.triangles)
        areas = lengths(vectors)
        self.normals = (vectors / np.maximum(areas, 1e-300)[:, None]).astype(np.float32)
        given = snapshot.optics.reflectances[:, None]
        standard = _standard(snapshot, self.normals[:, 2], areas)
        self._reflectances = np.where(given < 0, standard, np.minimum(given, _MOST)).astype("f4")

    def land(self, origins: Array, directions: Array) -> Landings:
        gaps, faces = self._rays.first_hits(origins, directions)
        hit = np.flatnonzero(faces >= 0)
        origins, directions = (np.take(values, hit, axis=0) for values in (origins, directions))
        gaps, faces, passed = gaps[hit], faces[hit], np.ones(len(hit), np.float32)
        if self._rays.panes is not None:
            passed = self._rays.panes.passed(origins, directions, gaps)
        normals = np.take(self.normals, faces, axis=0)
        is_back = dot(normals, directions) > 0
        normals[is_back] *= -1
        # A little short, or in a corner rounding could put it behind the other wall.
        gaps = np.maximum(gaps - np.float32(self._rays.samples.lift), 0)
        points = origins + gaps[:, None] * directions
        return Landings(hit, points, normals, passed, self._reflectances[faces, is_back * 1])


def even_pairs(count: int, shifts: Array) -> Array:
    """(..., count, 2) points that fill the unit square evenly, moved by (..., 2) shifts."""
    return ((np.arange(count)[:, None] * _PLASTIC + shifts[..., None, :]) % 1).astype(np.float32)


def diffuse_directions(normals: Array, pairs: Array) -> Array:
    """As a matt surface scatters: (..., 3) from such normals and (..., 2) numbers up to 1."""
    x, y, z = np.moveaxis(normals, -1, 0)
    rise, turn = pairs[..., 0], np.float32(2 * np.pi) * pairs[..., 1]
    across, along = np.sqrt(rise) * np.cos(turn), np.sqrt(rise) * np.sin(turn)
    # The reflection that takes Z, or -Z, to the normal.
    sign = np.copysign(np.float32(1), z)
    out = sign * np.sqrt(1 - rise)
    depth = (across * x + along * y) / (1 + np.abs(z)) + sign * out
    return np.stack([depth * x - across, depth * y - along, depth * (z + sign) - out], axis=-1)


def _standard(snapshot: Snapshot, slopes: Array, areas: Array) -> Array:
    """(T, 2) for front and back. What is level and between floor and head height is furniture."""
    heights = snapshot.triangles[..., 2].mean(axis=1)
    floors = np.concatenate(
        [[-np.inf], _floor_levels(snapshot, heights, areas * (abs(slopes) > 0.99))]
    )
    below = floors[np.searchsorted(floors, heights + _SAME_LEVEL) - 1]
    is_furniture = (heights > below + _SAME_LEVEL) & (heights < below + _HEAD_HEIGHT)
    is_furniture &= (np.abs(slopes) > 0.9) | (areas < 0.5)  # and not the slope of a roof
    is_furniture |= np.repeat(snapshot.parts.uses == Use.FURNITURE, np.diff(snapshot.parts.starts))
    ups = np.stack([slopes, -slopes], axis=1) * ~is_furniture[:, None]
    return np.select([ups > _LEVEL, ups < -_LEVEL], [FLOOR, CEILING], WALL)


def _floor_levels(snapshot: Snapshot, heights: Array, level_areas: Array) -> Array:
    """Ascending: each room's, and the highest large surface at or just under any other target."""
    rooms, others = set(), set()
    for target in snapshot.targets:
        own, weights = heights[target.triangles], level_areas[target.triangles]
        weights = weights * target.counted
        if len(own):
            (rooms if target.storey else others).update(
                _large_levels(own, weights) if weights.any() else [round(float(own.min()), 2)]
            )
    for base in others:
        near = (heights < base + _SAME_LEVEL) & (heights > base - _HEAD_HEIGHT)
        rooms.update(_large_levels(heights[near], level_areas[near])[-1:])
    return np.array(sorted(rooms))


def _large_levels(heights: Array, areas: Array) -> list[float]:
    levels, own = np.unique(np.round(heights.astype(float), 2), return_inverse=True)
    sums = np.bincount(own, areas, len(levels))
    return levels[sums > 0.4 * sums.max(initial=0)].tolist()
