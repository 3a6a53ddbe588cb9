"""Finds the meshes that are sensors' own housings.

A lamp's flux is what leaves its housing, and a camera looks out of its dome.
"""

import numpy as np

from ...common.arrays import Array
from ...model.snapshot import Frame
from .parts import Part
from .placed import Placed

# Metres. An untagged mesh around a lamp is its housing up to the first size, and up to the
# second if the two are parent and child, siblings, or in one instance. A camera's must be both
# small and related, since a stranger in front of a lens is a real obstacle.
_SMALL, _RELATED, _MARGIN = 0.7, 3.0, 0.05


def is_housing(part: Part, sensors: list[Placed], origins: Array, frame: Frame) -> bool:
    if part.first.role != "NONE" or not len(part.shape.vertices):
        return False
    vertices = frame.from_world(part.world_vertices())
    low, high = vertices.min(axis=1) - _MARGIN, vertices.max(axis=1) + _MARGIN
    size = (high - low).max() - 2 * _MARGIN
    is_camera = sensors[0].type == "CAMERA"
    if size > (_SMALL if is_camera else _RELATED):
        return False
    near = np.flatnonzero((origins[:, 0] >= low[:, 0].min()) & (origins[:, 0] <= high[:, 0].max()))
    inside = ((origins[near, None] >= low) & (origins[near, None] <= high)).all(axis=2)
    if (size > _SMALL or is_camera) and inside.any():
        inside &= np.array([_related(part.first, sensors[number]) for number in near])[:, None]
    return bool(inside.any(axis=0).all())


def _related(mesh: Placed, sensor: Placed) -> bool:
    if mesh.is_instance and mesh.owner == sensor.owner:
        return True
    first, second = mesh.source, sensor.source
    return first.parent == second or (
        second.parent is not None and second.parent in (first, first.parent)
    )
