"""Finds the meshes that are sensors' own housings.

A lamp's flux is what leaves its housing, and a camera looks out of its dome.
"""

import numpy as np

from ...common.arrays import Array
from ...common.notes import Note
from ...kinds.kind import Housing
from ...model.sensor import Sensor
from ...model.snapshot import Frame
from ...settings.tags import Role
from .parts import Part
from .placed import Placed

_MARGIN = 0.05  # metres by which a sensor may stick out of its housing


def without_housings(
    occluders: list[Part],
    rule: Housing,
    candidates: list[Placed],
    sensors: tuple[Sensor, ...],
    frame: Frame,
) -> tuple[list[Part], list[Note]]:
    """The occluders that are no housings, and a note on those that are.

    `sensors` are the `candidates` as they were read, in the same order.
    """
    origins = np.array([sensor.identity.origin for sensor in sensors])
    blocking = []
    housing_names = []
    for part in occluders:
        if _is_housing(part, rule, candidates, origins, frame):
            housing_names.append(part.first.name)
        else:
            blocking.append(part)
    return blocking, rule.remark.on(housing_names)


def _is_housing(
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
    # A first cut along X spares testing every sensor against every copy.
    x = origins[:, 0]
    near = np.flatnonzero((x >= low[:, 0].min()) & (x <= high[:, 0].max()))
    near_origins = origins[near, None]
    is_inside = ((near_origins >= low) & (near_origins <= high)).all(axis=2)  # (near, copies)
    if size > rule.largest_unrelated and is_inside.any():
        is_related = np.array([_are_related(part.first, sensors[i]) for i in near])
        is_inside &= is_related[:, None]
    holds_a_sensor = is_inside.any(axis=0)  # (copies,)
    return bool(holds_a_sensor.all())


def _are_related(mesh: Placed, sensor: Placed) -> bool:
    """As parent and child, as siblings, or as members of one instance."""
    if mesh.is_instance and mesh.owner == sensor.owner:
        return True
    if mesh.source.parent == sensor.source:
        return True
    parent = sensor.source.parent
    return parent is not None and parent in (mesh.source, mesh.source.parent)
