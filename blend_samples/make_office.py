"""Makes office.blend: `python -m blend_samples.make_office`."""

from pathlib import Path

import bpy
import numpy as np

from geomcover_addon import api
from geomcover_addon.kinds.presets import LIGHTING_CLASSES

from . import kit

LENGTH, WIDTH, HEIGHT = 9.6, 6.0, 2.8
BORDER = 0.5  # along the walls, which EN 12464-1 leaves out of the task area


def add_room(parent: bpy.types.Collection) -> None:
    plaster = kit.material("Plaster", (0.85, 0.85, 0.82))
    x, y, z = LENGTH / 2 + 0.1, WIDTH / 2 + 0.1, HEIGHT / 2
    long, short, slab = (
        (2 * x, 0.2, HEIGHT),
        (0.2, 2 * y + 0.2, HEIGHT),
        (2 * x + 0.2, 2 * y + 0.2, 0.2),
    )
    pieces = {
        "Far Walls": ([(0, y, z), (-x, 0, z)], [long, short]),
        "Near Walls": ([(0, -y, z), (x, 0, z)], [long, short]),
        "Ceiling": ([(0, 0, HEIGHT + 0.1)], [slab]),
        "Slab": ([(0, 0, -0.11)], [slab]),
    }
    for name, (centres, sizes) in pieces.items():
        shape = kit.boxes(np.array(centres), np.array(sizes))
        obj = kit.mesh_object(name, *shape, parent, plaster, smooth=False)
        if name in ("Near Walls", "Ceiling"):
            obj.hide_set(True)  # they still cast shadows


def add_furniture(parent: bpy.types.Collection) -> None:
    desks = np.array([(x, y, 0.71) for x in (-3, 0, 3) for y in (-1.3, 1.3)])
    sides = np.concatenate([desks + np.array([side, 0, -0.365]) for side in (-0.75, 0.75)])
    oak = kit.material("Oak", (0.6, 0.42, 0.24))
    kit.mesh_object("Desks", *kit.boxes(desks, np.array([1.6, 0.8, 0.04])), parent, oak, False)
    kit.mesh_object(
        "Desk Sides", *kit.boxes(sides, np.array([0.04, 0.7, 0.69])), parent, oak, False
    )
    cupboards = kit.boxes(np.array([(-2, 2.78, 1), (1.5, 2.78, 1)]), np.array([1.8, 0.42, 2]))
    kit.mesh_object("Cupboards", *cupboards, parent, oak, smooth=False)


def add_task_area(parent: bpy.types.Collection) -> None:
    x, y = LENGTH / 2, WIDTH / 2
    points = kit.sheet(np.linspace(-x, x, 44), np.linspace(-y, y, 26), 0)
    tags = kit.surface(
        "Desk Plane", points, parent, kit.material("Carpet", (0.3, 0.33, 0.4))
    ).geomcover
    tags.role, tags.offset, tags.margin, tags.max_glare = "TARGET", 0.75, BORDER, 19
    for name, value in LIGHTING_CLASSES["OFFICE"].tags.items():
        setattr(tags, name, value)


def add_template() -> bpy.types.Collection:
    """A 600 mm panel, whose prisms cut off the glare of flat angles."""
    panel, templates = kit.light("Panel", "AREA", 4000), bpy.data.collections.new("Luminaires")
    panel.size, panel.spread = 0.6, np.radians(155)
    tags = kit.aimed("Panel 600", panel, (0, 0, 0), (0, 0, -1), templates).geomcover
    tags.role, tags.lumens, tags.watts = "SENSOR", 4000, 33
    return templates


def build() -> None:
    scene = kit.new_scene("Office")
    settings, room = scene.geomcover, kit.collection("Room")
    settings.mode, settings.goal, settings.samples = "LAMPS", 100, 20_000
    settings.maintenance_factor, settings.bounce = 0.8, True
    add_room(room)
    add_furniture(room)
    add_task_area(room)
    placement = settings.placement
    placement.layout, placement.standoff, placement.templates = "ARRAY", 0, add_template()
    api.generate(scene)


if __name__ == "__main__":
    build()
    kit.save(Path(__file__).with_name("office.blend"), (8.5, -11, 9.5), (0, 0, 0.7), 45)
