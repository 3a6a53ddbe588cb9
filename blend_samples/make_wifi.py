"""Makes wifi.blend: `python -m blend_samples.make_wifi`."""

from pathlib import Path

import bpy

from geomcover_addon import api

from . import kit, make_house


def build() -> None:
    scene = make_house.build()
    scene.name, settings = "Wi-Fi", scene.geomcover
    settings.mode, settings.samples, settings.placement.mounts = "ANTENNAS", 20_000, 240
    for name in api.find_rooms(scene):
        scene.objects[name].geomcover.signal = -55  # enough for video calls
    point = bpy.data.objects.new("Access Point 5 GHz", None)
    tags, templates = point.geomcover, bpy.data.collections.new("Access Points")
    tags.role, tags.kind, tags.power, tags.frequency = "SENSOR", "ANTENNA", 14, 5200
    tags.cost, tags.watts = 120, 9
    templates.objects.link(point)
    settings.placement.templates = templates
    api.generate(scene)


if __name__ == "__main__":
    build()
    kit.save(Path(__file__).with_name("wifi.blend"), (15, -11, 16), (6, 4, 1), 40)
