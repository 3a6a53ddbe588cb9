"""Likely mistakes in a scene, found before any long work."""

import numpy as np

from ..common.arrays import Array, dot
from ..common.notes import Code, Note, Remark
from .space import Space

# Metres. No building is this wide or this tall, but a room drawn in millimetres is.
_WIDEST = 1500
_TALLEST = 450
# Metres. A sensor may sit right in a surface and look out of it, so it is tested this far ahead.
_STEP_AHEAD = 0.035
_FAR_BEHIND = 1e6  # where a sensor with parallel sight lines is taken to be
_MOST_PROBES = 2000
_MOST_SENSORS = 300

_TOO_LARGE = Remark(
    Code.IMPLAUSIBLE_SIZE,
    "{names} measures {size:,.0f} m. If it is in millimetres, set the scene's Unit Scale to 0.001.",
)
_FACES_AWAY = Remark(
    Code.TARGET_FACES_AWAY,
    "{names} faces away from every sensor. Flip its normals, or change its Side.",
)
_BURIED = Remark(
    Code.SENSOR_IN_SOLID, "Inside a wall or another solid: {names}. Move it into the open."
)


def scene_warnings(space: Space) -> list[Note]:
    notes = _size_warnings(space)
    sensors = space.snapshot.sensors
    if sensors and not sensors[0].passes_walls and space.requirements.required.any():
        notes += _FACES_AWAY.on(_targets_facing_away(space))
        notes += _BURIED.on(_buried_sensors(space))
    return notes


def _size_warnings(space: Space) -> list[Note]:
    blocks = space.samples.blocks
    high = (blocks.centres + blocks.halves).max(axis=0)
    low = (blocks.centres - blocks.halves).min(axis=0)
    width, depth, height = high - low
    if max(width, depth) <= _WIDEST and height <= _TALLEST:
        return []
    names = (target.name for target in space.snapshot.targets)
    return _TOO_LARGE.on(names, size=max(width, depth, height))


def _origins(space: Space) -> Array:
    return np.array([sensor.identity.origin for sensor in space.snapshot.sensors])


def _buried_sensors(space: Space) -> list[str]:
    sensors = space.snapshot.sensors
    backs = np.array([sensor.identity.axes[:, 2] for sensor in sensors])
    is_buried = space.is_inside_solid(_origins(space) - _STEP_AHEAD * backs)
    return [sensors[number].name for number in np.flatnonzero(is_buried)]


def _targets_facing_away(space: Space) -> list[str]:
    samples, targets = space.samples, space.snapshot.targets
    parallel = [
        sensor for sensor in space.snapshot.sensors if sensor.eyes and sensor.eyes[0].parallel
    ]
    backs = np.reshape([sensor.identity.axes[:, 2] for sensor in parallel], (-1, 3))
    origins = np.concatenate([_origins(space), _FAR_BEHIND * backs])
    origins = origins[:: len(origins) // _MOST_SENSORS + 1]
    rows = np.flatnonzero(space.requirements.required > 0)
    rows = rows[:: len(rows) // _MOST_PROBES + 1]

    normals = samples.normals[rows]
    is_in_front = normals @ origins.T >= dot(normals, samples.points[rows])[:, None]
    probed = np.unique(samples.target[rows])
    facing = np.unique(samples.target[rows[is_in_front.any(axis=1)]])
    return [targets[index].name for index in np.setdiff1d(probed, facing)]
