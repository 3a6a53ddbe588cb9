"""Ten copies of the institute side by side, against one."""

from typing import Any

import bpy

from geomcover_addon import api
from geomcover_addon.pipeline.measuring import cache
from tests.builders import tag
from tests.results import stored_json
from tests.shared import DATA

from .isolated import isolated
from .peak import peak_gigabytes
from .scenes import imported
from .tables import clocked, print_table

_APART = (60, 40)  # metres


def copies(count: int) -> dict[str, Any]:
    scene = tag(imported("institute.ifczip"), goal=95)
    for obj in [obj for obj in scene.objects if obj.type == "MESH"]:
        for number in range(1, count):
            copy = obj.copy()
            copy.location.x += _APART[0] * (number % 2)
            copy.location.y += _APART[1] * (number // 2)
            obj.users_collection[0].objects.link(copy)
    bpy.context.view_layer.update()
    _, finding = clocked(lambda: api.find_rooms(scene))
    _, generating = clocked(lambda: api.generate(scene))
    cache.clear()
    plan, solving = clocked(lambda: api.plan(scene))
    rooms = stored_json(scene)["targets"]
    return {
        "copies": count,
        "rooms": f"{sum(room['passes'] for room in rooms)} of {len(rooms)}",
        "size": f"{len(plan.coverage.sensors):,} x {len(plan.coverage.areas):,}",
        "cameras": len(plan.sensors),
        "proven": plan.solution.proven,
        "find rooms": finding,
        "generate": generating,
        "solve": solving,
        "GB": peak_gigabytes(),
    }


def main() -> None:
    if DATA.is_dir():
        print_table("Copies of the institute", [isolated(copies, count) for count in (1, 10)])
    else:
        print(f"The institute is skipped: it is not at {DATA}")
