"""Inside the institute: against the plain loop, and after edits."""

from typing import Any

import bpy
from bpy.types import Scene

from geomcover_addon import api
from geomcover_addon.pipeline.measuring import cache
from tests.builders import tag
from tests.shared import DATA

from .baselines import plain_loop_seconds
from .scenes import with_rooms
from .tables import print_table

_MOUNTS_PER_STOREY, _ONE_STOREY, _ROOM = 250, "Erdgeschoss", "101 Buero Meier"


def _with_candidates(storeys: int) -> Scene:
    """Spread over the whole building, with one goal."""
    scene = with_rooms("institute.ifczip")
    if storeys == 1:
        others = scene.collection.children["institute"].children
        gone = [obj for c in others if not c.name.endswith(_ONE_STOREY) for obj in c.objects]
        gone += [obj for obj in scene.objects if obj.geomcover.storey not in ("", _ONE_STOREY)]
        bpy.data.batch_remove(gone)
    tag(scene, scope="COVERABLE", glazing=False, samples=40_000 * storeys, method="GREEDY")
    scene.geomcover.placement.mounts = _MOUNTS_PER_STOREY * storeys
    api.generate(scene)
    return scene


def _measured(scene: Scene, engine: str) -> api.Coverage:
    cache.clear()
    return api.measure(tag(scene, engine=engine))


def measuring(storeys: int) -> dict[str, Any]:
    scene = _with_candidates(storeys)
    rays, coverage = _measured(scene, "RAYS").seconds["measure"], _measured(scene, "GPU")
    seconds, plain = coverage.seconds["measure"], plain_loop_seconds(coverage)
    return {
        "storeys": storeys,
        "size": f"{len(coverage.sensors):,} x {len(coverage.areas):,}",
        "GPU": seconds,
        "ms each": 1000 * seconds / len(coverage.sensors),
        "drawn": int((~coverage._data.exact).sum()),
        "plain loop": plain,
        "loop / GPU": plain / seconds,
        "Rays": rays,
    }


def edits() -> list[dict[str, Any]]:
    scene = tag(with_rooms("institute.ifczip"), goal=95)
    api.generate(scene)
    cache.clear()
    room, rows = scene.objects[_ROOM], []
    furniture = (obj for obj in scene.objects if obj.name.startswith("IfcFurnishing"))
    desk = min(furniture, key=lambda obj: (obj.location - room.location).length)

    def solve(edit: str) -> api.Plan:
        plan = api.plan(scene)
        measured = plan.coverage._data.measured_count
        rows.append({"edit": edit, "measured": measured, "seconds": sum(plan.seconds.values())})
        return plan

    chosen = next(name for name in solve("none: the first solve").sensors if _ROOM in name)
    tag(scene.objects[chosen], banned=True)
    solve("ban its camera")
    tag(room, views=2, pixel_density=125)
    solve("ask for two views at 125 px/m")
    tag(room, offset=1.0)
    solve("raise its plane")
    desk.location.y += 0.3
    solve("move its furniture")
    return rows


def main() -> None:
    if not DATA.is_dir():
        print(f"The institute is skipped: it is not at {DATA}")
        return
    print_table("Seconds of measuring in the institute", map(measuring, (1, 5)))
    print_table("After an edit in one room", edits())
