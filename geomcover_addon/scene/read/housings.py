"""Finds the meshes that are sensors' own housings.

A lamp's flux is what leaves its housing, and a camera looks out of its dome.
"""

import numpy as np

from ...common.arrays import Array
from ...kinds.kind import Housing
from ...model.snapshot import Frame
from ...settings.tags import Role
from .parts import Part
from .placed import Placed

_MARGIN = 0.05  # metres by which a sensor may stick out of its housing


def is_housing(
    part: Part, rule: Housing, sensors: list[Placed], origins: Array, frame: Frame
) -> bool:
    """Whether every copy of an untagged mesh is around a sensor. `origins` are the sensors'."""
    if part.first.role is not Role.NONE or not len(part.shape.vertices):
        return False
    vertices = frame.from_world(part.world_vertices())
    low = vertices.min(axis=1) - _MARGIN  # (copies, 3)
    high = vertices.max(axis=1) + _MARGIN
    size = (high - low).max() - 2 * _MARGIN
    if size > rule.largest_related:
        return False
    near = np.flatnonzero((origins[:, 0] >= low[:, 0].min()) & (origins[:, 0] <= high[:, 0].max()))
    is_inside = ((origins[near, None] >= low) & (origins[near, None] <= high)).all(axis=2)
    if size > rule.largest_unrelated and is_inside.any():
        is_related = np.array([_are_related(part.first, sensors[number]) for number in near])
        is_inside &= is_related[:, None]
    return bool(is_inside.any(axis=0).all())


def _are_related(mesh: Placed, sensor: Placed) -> bool:
    """As parent and child, as siblings, or as members of one instance."""
    if mesh.is_instance and mesh.owner == sensor.owner:
        return True
    if mesh.source.parent == sensor.source:
        return True
    parent = sensor.source.parent
    return parent is not None and parent in (mesh.source, mesh.source.parent)
