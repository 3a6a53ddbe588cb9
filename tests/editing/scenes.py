"""Solved scenes to edit, and the edits that a user makes in a window."""

import bpy

from geomcover_addon import api
from tests.builders import camera, plane, rectangle, tag, walled_room
from tests.results import stored_json


def strip(scene):
    """A floor of 12 by 4 m. Each camera sees a square of 4 m, so three will do, and no others."""
    plane(size=(12, 4), role="TARGET")
    for x in (-4, -2, 0, 2, 4):
        camera(f"At {x}", (x, 0, 2), resolution=(1000, 1000))
    tag(scene, engine="RAYS", samples=12_000)
    api.plan(scene)
    return scene


def two_rooms(scene):
    for name, at in (("Office", (0, 0)), ("Corridor", (6.2, 0))):
        walled_room(rectangle(6, 4, at), name=name, storey="Ground", person=True)
    return tag(scene, engine="RAYS", scope="EACH", goal=95, samples=6000)


def light(scene):
    bpy.ops.geomcover.preset(preset="AUTO")
    scene.geomcover.bounce = True
    scene.geomcover.placement.layout = "ARRAY"
    api.generate(scene)
    return api.plan(scene)


def select(*objects):
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)


def duplicate(obj):
    """As Shift+D does."""
    select(obj)
    bpy.ops.object.duplicate()
    (copy,) = bpy.context.selected_objects
    return copy


def numbers(scene):
    return {entry["name"]: entry["number"] for entry in stored_json(scene)["schedule"]}


def chosen_names():
    return sorted(obj.name for obj in bpy.data.collections["GeomCover Selected"].objects)
