"""Applies the dimming levels of the last result to the lamps."""

import json

from bpy.types import Scene

from ...common.errors import GeomCoverError, quoted
from ..changes.stamps import current_stamp, is_current
from ..members import copy_tags, scene_members
from .stored import stored_record


def apply_dimming(scene: Scene) -> None:
    record = stored_record(scene) or {}
    dimmed = [entry for entry in record.get("schedule", ()) if entry.get("level", 1) < 1]
    if not dimmed or record.get("dimming_applied"):
        raise GeomCoverError("There are no levels to apply. Turn on Dimming and solve.")
    objects = {obj.name: obj for obj in scene.objects if obj.type == "LIGHT" and not obj.library}
    if absent := [entry["name"] for entry in dimmed if entry["name"] not in objects]:
        raise GeomCoverError(
            f"{quoted(absent)} cannot be dimmed: gone, linked or inside an instance. Make them "
            "real, local lamps and solve again."
        )
    was_current = is_current(scene)
    holders = scene_members(scene).holders
    for entry in dimmed:
        lamp = objects[entry["name"]]
        if lamp.data.users > 1 or lamp.data.library:
            lamp.data = lamp.data.copy()
        lamp.data.energy *= entry["level"]
        if lamp.data.type != "SUN":
            # Its own tags now state the flux, whether that came from tags, a file or the power.
            copy_tags(holders.get(lamp) or lamp, lamp)
            lamp.geomcover.lumens = max(entry["lumens"] / record["maintenance_factor"], 1e-6)
            lamp.geomcover.watts = entry["watts"] or 0
    scene.geomcover.result = json.dumps({**record, "dimming_applied": True})
    if was_current:
        scene.geomcover.solved_state = current_stamp(scene)
