"""Small scenes for the tests of people, and rays that are written apart from the add-on."""

import bpy
import numpy as np
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from blend_samples import make_shop
from geomcover_addon import api
from geomcover_addon.pipeline.measuring import cache
from tests.builders import box, plane, tag

HEADER = "Name,Price,Width,Height,HFOV,VFOV,Mounting,Environment,Bit Rate,Watts"


def shop(**settings):
    cache.clear()
    return tag(make_shop.build(), **{"samples": 6000, "engine": "RAYS", **settings})


def shop_with_rooms(**settings):
    scene = shop(**settings)
    api.find_rooms(scene, people=True)
    return scene


def by_room(scene, **settings):
    return tag(scene, scope="EACH", goal=95, engine="RAYS", glazing=True, **settings)


def use_products(scene, folder, *rows):
    path = folder / "cameras.csv"
    path.write_text("\n".join([HEADER, *rows]), encoding="utf-8")
    scene.geomcover.placement.products = str(path)


def two_rooms(between="IfcDoor/Door"):
    """A hall from X = 0 to 6 and a toilet from 6.1 to 9, with a doorway that `between` fills."""
    plane("Hall", (6, 4), (3, 2, 0), role="TARGET", person=True)
    plane("Toilet", (2.9, 4), (7.55, 2, 0), role="TARGET", private=True)
    box("Ceiling", (9.2, 4.2, 0.1), (4.5, 2, 2.85))
    for y in (-0.05, 4.05):
        box("Long Wall", (9.2, 0.1, 2.8), (4.5, y, 1.4))
    for x in (-0.05, 9.05):
        box("End Wall", (0.1, 4, 2.8), (x, 2, 1.4))
    for y in (0.75, 3.25):
        box("Partition", (0.1, 1.5, 2.8), (6.05, y, 1.4))
    box("Lintel", (0.1, 1, 0.7), (6.05, 2, 2.45))
    return box(between, (0.04, 1, 2.1), (6.05, 2, 1.05)) if between else None


def sees(scene, camera, point):
    """By Blender's own projection and rays. The camera must have the scene's resolution."""
    x, y, depth = world_to_camera_view(scene, camera, Vector(point))
    if not (0 <= x <= 1 and 0 <= y <= 1 and depth > 0):
        return False
    start = camera.matrix_world.translation
    offset = Vector(point) - start
    graph = bpy.context.evaluated_depsgraph_get()
    return not scene.ray_cast(graph, start, offset.normalized(), distance=offset.length - 1e-4)[0]


def world_corners(obj):
    return np.array([obj.matrix_world @ vertex.co for vertex in obj.data.vertices])
