"""Makes wifi.blend: `python -m blend_samples.make_wifi`."""

from pathlib import Path

import bpy

from geomcover_addon import api

from . import kit, make_house


def add_template() -> bpy.types.Collection:
    access_point = bpy.data.objects.new("Access Point 5 GHz", None)
    tags = access_point.geomcover
    tags.role = "SENSOR"
    tags.kind = "ANTENNA"
    tags.power = 14
    tags.frequency = 5200
    tags.cost = 120
    tags.watts = 9
    templates = bpy.data.collections.new("Access Points")
    templates.objects.link(access_point)
    return templates


def build() -> None:
    scene = make_house.build()
    scene.name = "Wi-Fi"
    settings = scene.geomcover
    settings.mode = "ANTENNAS"
    settings.samples = 20_000
    settings.placement.mounts = 240
    for name in api.find_rooms(scene):
        scene.objects[name].geomcover.signal = -55  # enough for video calls
    settings.placement.templates = add_template()
    api.generate(scene)


if __name__ == "__main__":
    build()
    path = Path(__file__).with_name("wifi.blend")
    kit.save(path, place=(15, -11, 16), aim=(6, 4, 1), millimetres=40)
