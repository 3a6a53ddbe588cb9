"""The indoor floor that a run does not take in."""

from dataclasses import replace

import numpy as np
from bpy.types import Scene

from ...building import dimensions
from ...building.probing import UP, distances_down
from ...common.left_out import LeftOut
from ...coverage.rays.tracer import Tracer
from ...model.snapshot import AreaType, Snapshot
from ..bim.known_rooms import floors_without_target

_DECIMALS = 3


def left_out_of(scene: Scene, snapshot: Snapshot) -> tuple[LeftOut, ...] | None:
    """None if the snapshot has no rooms, or no search for them has accounted for the floor."""
    if not any(target.area_type.is_indoors for target in snapshot.targets):
        return None
    floors = floors_without_target(scene, {target.name for target in snapshot.targets})
    if not floors:
        return None if floors is None else ()

    # The user may have drawn a target there, or joined two rooms.
    own = [
        snapshot.triangles[target.triangles][target.counted]
        for target in snapshot.targets
        if target.area_type is not AreaType.DOOR
    ]
    places = snapshot.frame.from_world(np.array([place for _, place in floors]))
    reach = dimensions.FLOOR_TOLERANCE
    drops = distances_down(Tracer(np.concatenate(own)), places + reach * UP)
    positions = snapshot.frame.to_model(places).round(_DECIMALS).tolist()
    return tuple(
        replace(floor, position=tuple(position))
        for (floor, _), position, drop in zip(floors, positions, drops, strict=True)
        if drop > 2 * reach
    )
