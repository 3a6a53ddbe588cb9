"""A row of rooms as an IFC file, and the steps that tests take with it."""

import numpy as np

from geomcover_addon import api
from geomcover_addon.scene.notes import kept_notes
from tests.builders import tag
from tests.building.accounts import world_triangles
from tests.ifc_writer import IfcWriter, block, guid_for
from tests.results import stored_json

WIDTH, HEIGHT = 4.0, 3.0
ROOMS = (("1", "Office", 5), ("2", "Store", 3))


def row_of_rooms(rooms=ROOMS, **options):
    """An `IfcWriter`. Each room has a number, a name and a length, and the next is 0.2 m on."""
    ifc = IfcWriter(**options)
    ifc.storey("Ground", 0.0)
    ifc.shell(sum(length + 0.2 for *_, length in rooms) - 0.2, WIDTH)
    left = 0.0
    for number, name, length in rooms:
        if left:
            wall = block(left - 0.2, left, 0, WIDTH, 0, HEIGHT)
            ifc.add("IfcWall", f"Before {number}", wall)
        air = block(left, left + length, 0, WIDTH, 0, HEIGHT)
        ifc.add("IfcSpace", number, air, LongName=name, GlobalId=guid_for(number))
        left += length + 0.2
    return ifc


def placed_at(x, y, degrees=0.0):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, -sin, 0, x], [sin, cos, 0, y], [0, 0, 1, 0], [0, 0, 0, 1]])


def rooms_of(scene, ifc, folder):
    """The plan area of each room by its name, once the model is imported."""
    api.import_model(scene, ifc.write(folder / "model.ifc"))
    return {name: plan_area(scene.objects[name]) for name in api.find_rooms(scene)}


def plan_area(obj):
    a, b, c = world_triangles(obj).swapaxes(0, 1)
    return round(float(np.cross(b - a, c - a)[:, 2].sum()) / 2, 1)


def notes_in(scene):
    """All that the import and the search for rooms had to say, as one text."""
    collections = scene.collection.children_recursive
    return " ".join(note.text for each in collections for note in kept_notes(each))


def planned(scene, **settings):
    """The result of solving with the scene's own candidates."""
    tag(scene, **{"engine": "RAYS", "samples": 1500, "time_limit": 2, "goal": 90} | settings)
    api.plan(scene)
    return stored_json(scene)


def achieved(record):
    return {target["name"]: round(target["achieved"]) for target in record["targets"]}
