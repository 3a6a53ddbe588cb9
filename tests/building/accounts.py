"""Finds a scene's rooms, and has the separate check hold them against the file."""

import json

import bpy
import numpy as np

from blend_samples import kit
from geomcover_addon import api
from tests.building.generator import generate
from tests.floor_reference import FloorReference

MOST_SHARE = 0.02  # of the floor


def world_triangles(obj):
    points = np.array([obj.matrix_world @ vertex.co for vertex in obj.data.vertices])
    return points[[face.vertices[:] for face in obj.data.loop_triangles]]


def objects_in(collection):
    return (
        list(bpy.data.collections[collection].objects) if collection in bpy.data.collections else []
    )


def left_out_in():
    return json.loads(bpy.data.collections["GeomCover Rooms"]["geomcover_left_out"])


def account_of(reference, shift=0):
    targets = objects_in("GeomCover Rooms") + objects_in("GeomCover Stairs")
    stand_ins = objects_in("GeomCover Stand-in Floors")
    return reference.account(
        [world_triangles(obj) + shift for obj in targets],
        [world_triangles(obj) + shift for obj in stand_ins],
    )


def remove_spaces_and_rooms(scene):
    made = ("geomcover_room", "geomcover_stand_in")
    bpy.data.batch_remove(
        [
            o
            for o in scene.objects
            if o.name.startswith("IfcSpace/") or any(key in o for key in made)
        ]
    )


def faults_of_seed(seed, folder):
    """What is wrong with the rooms of a generated building, with its traits and its account."""
    path = folder / f"{seed}.ifc"
    made = generate(seed, path)
    scene = kit.new_scene("Generated")
    api.import_model(scene, path)
    names = api.find_rooms(scene)
    account = account_of(FloorReference(path))
    stairs = objects_in("GeomCover Stairs")
    left_out = left_out_in()
    most = MOST_SHARE * account.standing
    checks = {
        f"{account.missed:.1f} m² are in no target": account.missed <= most,
        f"{account.doubled:.1f} m² are in two": account.doubled <= most,
        f"{account.in_the_air:.1f} m² are in the air": account.in_the_air <= most,
        f"{len(names)} rooms for {made.room_count}": len(names) == made.room_count,
        f"{len(stairs)} stairs for {made.stair_count}": len(stairs) == made.stair_count,
        f"{set(made.space_names) - set(names)} name no room": set(made.space_names) <= set(names),
        f"{left_out} is left out": not left_out,
    }
    return [fault for fault, holds in checks.items() if not holds], made.traits, account


def accounts_of_file(path):
    """With its spaces and then without: the rooms' names, the account, and what is left out."""
    reference = FloorReference(path)
    scene = kit.new_scene("Public")
    api.import_model(scene, path)
    shift = np.array(scene.get("geomcover_shift", (0, 0, 0)))
    for _ in range(2):
        names = api.find_rooms(scene)
        yield names, account_of(reference, shift), left_out_in()
        remove_spaces_and_rooms(scene)
