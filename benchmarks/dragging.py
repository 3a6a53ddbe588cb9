"""From moving a chosen sensor in the institute to its new picture, against a whole update."""

from typing import Any

import bpy
import gpu
import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from geomcover_addon import api
from geomcover_addon.common.jobs import now
from geomcover_addon.coverage.gpu import context
from geomcover_addon.report.colours import Palette
from geomcover_addon.report.heat import View
from geomcover_addon.report.record import SensorRecord, floor_of
from geomcover_addon.scene.write.stored import required_record, stored_heat
from geomcover_addon.ui.cutaway import CUT_HEIGHT
from geomcover_addon.ui.overlay.heat_map import Display, draw_map, map_for
from tests.builders import tag
from tests.shared import DATA

from .scenes import imported
from .tables import print_table

_WIDTH, _HEIGHT = 1400, 900
_SENSORS = 12  # picked by a seed
_STEPS = 5  # of each drag
_STEP = 0.1  # metres


def _solved(mode: str) -> Scene:
    scene = imported("institute.ifczip")
    api.find_rooms(scene, people=True)
    if mode == "LAMPS":
        bpy.ops.geomcover.preset(preset="AUTO")
        scene.geomcover.placement.layout = "ARRAY"
    else:
        tag(scene, goal=95)
    api.generate(scene)
    api.plan(scene)
    return scene


def _picture(scene: Scene, storey: str, target: gpu.types.GPUOffScreen) -> np.ndarray:
    """The overlay's own drawing of a storey from above, read back so that all its work is done."""
    record = required_record(scene)
    display = Display(
        cut_height=floor_of(record.by_storey()[storey]) + CUT_HEIGHT,
        is_target_visible=[True] * len(record.targets),
        view=View.LEVEL,
        palette=Palette(scene.geomcover.display.palette),
        sensor=0,
    )
    shown = map_for(scene, record, display)
    assert shown is not None
    reach = float(np.abs(shown.heat.points).max())
    with target.bind(), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        buffer = gpu.state.active_framebuffer_get()
        buffer.clear(color=(0, 0, 0, 1), depth=1.0)
        gpu.matrix.load_projection_matrix(Matrix.Diagonal((1 / reach, 1 / reach, -1 / reach, 1)))
        gpu.matrix.load_matrix(Matrix.Translation((-shown.heat.origin).tolist()))
        draw_map(shown)
        pixels = gpu.types.Buffer("UBYTE", _WIDTH * _HEIGHT * 4)
        buffer.read_color(0, 0, _WIDTH, _HEIGHT, 4, 0, "UBYTE", data=pixels)
    return np.frombuffer(pixels, np.uint8)


def _drag(scene: Scene, entry: SensorRecord, target: gpu.types.GPUOffScreen) -> list[float]:
    """The seconds of each step towards the middle of its room. The sensor is then put back."""
    sensor: Object = scene.objects[entry.name]
    start = sensor.location.copy()
    heat = stored_heat(scene)
    room = [room.name for room in required_record(scene).targets].index(entry.room)
    towards = (heat.points[heat.targets == room].mean(axis=0) + heat.origin - start[:]) * (1, 1, 0)
    step = _STEP * towards / max(np.linalg.norm(towards), _STEP) + (0.01, 0, 0)
    at_rest = _picture(scene, entry.storey, target)
    seconds = []
    for count in range(1, _STEPS + 1):
        started = now()
        sensor.location = np.add(start[:], count * step)
        bpy.context.view_layer.update()
        picture = _picture(scene, entry.storey, target)
        seconds.append(now() - started)
    assert not np.array_equal(picture, at_rest), f"{entry.name} changed no pixel"
    sensor.location = start
    bpy.context.view_layer.update()
    return seconds


def dragging(mode: str) -> dict[str, Any]:
    scene = _solved(mode)
    for _ in context.open_context():
        pass
    target = gpu.types.GPUOffScreen(_WIDTH, _HEIGHT)
    schedule = [entry for entry in required_record(scene).schedule if entry.room]
    picked = np.random.default_rng(0).choice(len(schedule), _SENSORS, replace=False)
    seconds = np.array([_drag(scene, schedule[index], target) for index in picked])

    scene.objects[schedule[picked[0]].name].location.x += _STEP
    started = now()
    api.update(scene)
    update = now() - started
    return {
        "mode": mode.lower(),
        "sensors": len(schedule),
        "samples": f"{required_record(scene).samples:,}",
        "median step": float(np.median(seconds)),
        "slowest step": float(seconds.max()),
        "update": update,
        "update / median step": update / float(np.median(seconds)),
    }


def main() -> None:
    if not DATA.is_dir():
        print(f"The institute is skipped: it is not at {DATA}")
        return
    print_table("Seconds from a move to its picture", map(dragging, ("CAMERAS", "LAMPS")))
