"""The samples at the sizes of the paper's Table 1, and the public buildings."""

import bpy

import geomcover_addon
from blend_samples import kit
from geomcover_addon import api
from tests.shared import DATA, SAMPLES

SIZES = {"pavilion": 3_400_000, "car_chassis": 900_000, "ruins": 2_600_000, "sculpture": 3_100_000}


def open_sample(name: str, samples: int | None = None) -> bpy.types.Scene:
    geomcover_addon.register()
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLES / f"{name}.blend"))
    bpy.context.scene.geomcover.samples = samples or SIZES.get(name, 1)
    return bpy.context.scene


def measured(name: str) -> api.Coverage:
    return api.measure(open_sample(name))


def imported(building: str) -> bpy.types.Scene:
    scene = kit.new_scene("Building")
    api.import_model(scene, DATA / "buildings" / building)
    return scene


def with_rooms(building: str) -> bpy.types.Scene:
    api.find_rooms(scene := imported(building))
    return scene
