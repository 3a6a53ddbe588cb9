"""Two public buildings lit as offices, with rooms picked by a seed and checked by Radiance."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from bpy.types import Scene

from geomcover_addon import api
from geomcover_addon.model.elements import Use, use_of
from geomcover_addon.pipeline.measuring import cache
from geomcover_addon.scene.members import target_holders
from geomcover_addon.scene.tagging.presets import apply_preset
from tests import radiance
from tests.results import stored_json
from tests.shared import DATA

from .scenes import with_rooms
from .tables import clocked, print_table

_CHECKED = {"fzk_haus.ifc": 3, "institute.ifczip": 7}
# Radiance slows with each lamp. So of many, it gets those within these metres of the room.
_MANY_LAMPS, _NEAR = 100, (2, 2, 3)


def lit(scene: Scene) -> api.Plan:
    api.generate(scene)
    cache.clear()  # so that the solve pays for all of its bounce
    return api.plan(scene)


def by_radiance(
    scene: Scene, plan: api.Plan, room: dict[str, Any], walls: str
) -> dict[str, object]:
    data = plan.coverage._data
    rows = data.target_rows[room["name"]]
    points = plan.coverage.points[rows]
    low, high = points.min(axis=0) - _NEAR, points.max(axis=0) + _NEAR
    lamps = stored_json(scene)["schedule"]
    if len(lamps) > _MANY_LAMPS:
        low[2] = room["elevation"]
        lamps = [one for one in lamps if ((low < one["position"]) & (high > one["position"])).all()]
    rows = rows[data.requirements.on_grid[rows]]
    with tempfile.TemporaryDirectory() as folder:
        text = walls + radiance.panels_of(scene, lamps)
        lux = radiance.lux(Path(folder), text, plan.coverage.points[rows], 256)
    return {
        "room": room["name"],
        "points": len(rows),
        "average": room["lux"]["average"],
        "by Radiance": float(lux.mean()),
        "U0": room["lux"]["u0"],
        "U0 by Radiance": float(lux.min() / lux.mean()),
        "worst point": f"{np.abs(plan.levels[rows] / lux - 1).max():.1%}",
    }


def main() -> None:
    if not DATA.is_dir():
        print(f"The buildings are skipped: they are not at {DATA}")
        return
    buildings, checks = [], []
    for name, count in _CHECKED.items():
        scene = with_rooms(name)
        apply_preset(scene, "OFFICE", target_holders(scene), with_working_plane=True)
        scene.geomcover.placement.layout = "ARRAY"
        plan, seconds = clocked(partial(lit, scene))
        record = stored_json(scene)
        rooms = record["targets"]
        buildings.append(
            {
                "building": name,
                "rooms": f"{sum(room['passes'] for room in rooms)} of {len(rooms)}",
                **{
                    key: record[key] for key in ("arrays", "proven", "watts_per_m2", "bounce_error")
                },
                "lamps": len(plan.sensors),
                "seconds": seconds,
                "solve / solve less bounce": sum(plan.seconds.values())
                / (sum(plan.seconds.values()) - plan.seconds["bounce"]),
            }
        )
        walls = radiance.standard_surfaces(scene, lambda obj: use_of(obj.name) == Use.FURNITURE)
        picked = np.random.default_rng(0).choice(len(rooms), count, replace=False)
        checks += [by_radiance(scene, plan, rooms[number], walls) for number in picked]
    print_table("Arrays for every room", buildings)
    print_table("Against Radiance", checks)
