"""Inside the institute: against the plain loop, and after edits."""

from typing import Any

import bpy
from bpy.types import Object, Scene

from geomcover_addon import api
from geomcover_addon.pipeline.measuring import cache
from tests.builders import tag
from tests.shared import DATA

from .baselines import plain_loop_seconds
from .scenes import with_rooms
from .tables import clocked, print_table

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


def _measured(scene: Scene, engine: str) -> tuple[api.Coverage, float]:
    """With the seconds of the whole call."""
    cache.clear()
    return clocked(lambda: api.measure(tag(scene, engine=engine)))


def measuring(storeys: int) -> dict[str, Any]:
    scene = _with_candidates(storeys)
    coverage, seconds = _measured(scene, "AUTO")
    plain = plain_loop_seconds(coverage)
    return {
        "storeys": storeys,
        "size": f"{len(coverage.sensors):,} x {len(coverage.areas):,}",
        "api.measure": seconds,
        "drawn": coverage.drawn,
        "plain loop": plain,
        "loop / api.measure": plain / seconds,
        "all drawn": _measured(scene, "GPU")[1],
    }


def _room_and_desk(scene: Scene) -> tuple[Object, Object]:
    room = scene.objects[_ROOM]
    furniture = (obj for obj in scene.objects if obj.name.startswith("IfcFurnishing"))
    return room, min(furniture, key=lambda obj: (obj.location - room.location).length)


def _solved(scene: Scene, edit: str, rows: list[dict[str, Any]]) -> api.Plan:
    plan, seconds = clocked(lambda: api.plan(scene))
    rows.append({"edit": edit, "measured": plan.coverage._data.measured_count, "seconds": seconds})
    return plan


def camera_edits() -> list[dict[str, Any]]:
    scene = tag(with_rooms("institute.ifczip"), goal=95)
    api.generate(scene)
    cache.clear()
    room, desk = _room_and_desk(scene)
    rows: list[dict[str, Any]] = []
    first = _solved(scene, "none: the first solve", rows)
    chosen = next(name for name in first.sensors if _ROOM in name)
    tag(scene.objects[chosen], banned=True)
    _solved(scene, "ban its camera", rows)
    tag(room, views=2, pixel_density=125)
    _solved(scene, "ask for two views at 125 px/m", rows)
    tag(room, offset=1.0)
    _solved(scene, "raise its plane", rows)
    desk.location.y += 0.3
    _solved(scene, "move its furniture", rows)
    return rows


def lamp_edits() -> list[dict[str, Any]]:
    """With bounce, which the preset turns on."""
    scene = with_rooms("institute.ifczip")
    bpy.ops.geomcover.preset(preset="AUTO", full=True)
    scene.geomcover.placement.layout = "ARRAY"
    api.generate(scene)
    cache.clear()
    _, desk = _room_and_desk(scene)
    rows: list[dict[str, Any]] = []
    _solved(scene, "none: the first solve", rows)
    desk.location.y += 0.3
    _solved(scene, "move its furniture", rows)
    return rows


def main() -> None:
    if not DATA.is_dir():
        print(f"The institute is skipped: it is not at {DATA}")
        return
    print_table("Seconds of measuring in the institute", map(measuring, (1, 5)))
    print_table("Cameras, after an edit in one room", camera_edits())
    print_table("Lamps, after an edit in one room", lamp_edits())
