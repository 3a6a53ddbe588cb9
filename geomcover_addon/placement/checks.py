"""Likely mistakes in a scene, found before any long work."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..common.errors import quoted
from ..coverage.rays.engine import RayEngine
from ..model.snapshot import Snapshot
from .space import Space

# Metres. No building is this wide or this tall, but a room drawn in millimetres is.
_WIDEST, _TALLEST = 1500, 450
_PROBES, _MOST_SENSORS = 2000, 300


@dataclass(frozen=True)
class SceneWarning:
    message: str
    objects: tuple[str, ...]


def scene_warnings(snapshot: Snapshot, rays: RayEngine) -> list[SceneWarning]:
    centres, halves = rays.samples.blocks.centres, rays.samples.blocks.halves
    width, depth, height = (centres + halves).max(axis=0) - (centres - halves).min(axis=0)
    found = []
    if max(width, depth) > _WIDEST or height > _TALLEST:
        message = (
            f"{{}} measures {max(width, depth, height):,.0f} m. If it is in millimetres, set the "
            "scene's Unit Scale to 0.001."
        )
        found.append((message, [target.name for target in snapshot.targets]))
    if snapshot.sensors and not snapshot.sensors[0].passes_walls and rays.samples.required.any():
        space = Space(snapshot, rays, 0)
        origins = np.array([sensor.identity.origin for sensor in snapshot.sensors])
        message = "{} faces away from every sensor. Flip its normals, or change its Side."
        found.append((message, _facing_away(space, origins)))
        # A little ahead, because a sensor may sit right in a surface, and look out of it.
        ahead = np.array([sensor.identity.axes[:, 2] for sensor in snapshot.sensors]) * -0.035
        buried = space.is_inside_solid(origins + ahead)
        names = [
            sensor.name for sensor, inside in zip(snapshot.sensors, buried, strict=True) if inside
        ]
        found.append(("Inside a wall or another solid: {}. Move it into the open.", names))
    return [
        SceneWarning(text.format(quoted(names)), tuple(dict.fromkeys(names)))
        for text, names in found
        if names
    ]


def _facing_away(space: Space, origins: Array) -> list[str]:
    samples, targets = space.samples, space.snapshot.targets
    backs = [s.identity.axes[:, 2] for s in space.snapshot.sensors if s.eyes and s.eyes[0].parallel]
    origins = np.concatenate([origins, np.reshape(backs, (-1, 3)) * 1e6])
    rows = np.flatnonzero(samples.required > 0)
    rows = rows[:: len(rows) // _PROBES + 1]
    origins = origins[:: len(origins) // _MOST_SENSORS + 1]
    normals = samples.normals[rows]
    ahead = normals @ origins.T >= np.einsum("ij,ij->i", normals, samples.points[rows])[:, None]
    probed, facing = (
        np.bincount(samples.target[rows], w, len(targets)) for w in (None, ahead.any(axis=1))
    )
    return [
        t.name for t, all_, some in zip(targets, probed, facing, strict=True) if all_ and not some
    ]
