"""Makes shop.blend: `python -m blend_samples.make_shop`.

It is a bare model with no tags, named as an IFC import would be, so that Find Rooms is the first
step.
"""

from pathlib import Path

import bpy

from . import kit
from .storeys import (
    CLEAR,
    LENGTH,
    OUTER,
    STOREY,
    WIDTH,
    Axis,
    Box,
    Door,
    Storey,
    Window,
    add_spaces,
    slab,
)

# Each room's name and rectangle. The inner walls stand between them.
ROOMS: dict[str, Box] = {
    "Sales Floor": (0, 8.44, 0, 8),
    "Office": (8.56, 12, 0, 2.44),
    "Toilet": (8.56, 12, 2.56, 3.94),
    "Store": (8.56, 12, 4.06, 8),
}


def add_shell(storey: Storey) -> None:
    storey.add("IfcSlab/Ground Slab", [slab(CLEAR - STOREY)], "Screed")
    storey.add("IfcRoof/Roof", [slab(CLEAR)], "Screed")
    with_corners = (-OUTER, LENGTH + OUTER)
    shop_front = (Window(0.5, 4.2), Door(4.7, 5.8), Window(6.3, 8), Window(9.5, 11.1))
    storey.wall(Axis.X, -OUTER / 2, with_corners, *shop_front)
    storey.wall(Axis.X, WIDTH + OUTER / 2, with_corners, Door(9.7, 10.7))
    storey.wall(Axis.Y, -OUTER / 2, (0, WIDTH))
    storey.wall(Axis.Y, LENGTH + OUTER / 2, (0, WIDTH))
    storey.wall(Axis.Y, 8.5, (0, WIDTH), Door(0.4, 1.3), Door(2.85, 3.65), Door(4.4, 5.3))
    for middle in (2.5, 4):
        storey.wall(Axis.X, middle, (8.56, LENGTH))


def shelving(left: float, right: float, front: float, back: float, height: float) -> list[Box]:
    """A plinth, a core full of goods, and boards that stand out from it."""
    boards = [(left, right, front, back, z - 0.03, z) for z in (height / 3, 2 * height / 3, height)]
    core = (left + 0.06, right - 0.06, front + 0.06, back - 0.06, 0, height - 0.03)
    return [(left, right, front, back, 0, 0.15), core, *boards]


def add_fittings(storey: Storey) -> None:
    storey.add("IfcFurniture/Wall Shelves", shelving(0, 0.45, 0.8, 7.5, 2.0), "Oak")
    storey.add("IfcFurniture/Back Shelves", shelving(1, 4.4, 7.55, 8, 2.0), "Oak")
    for left in (1.6, 3.5):
        storey.add("IfcFurniture/Gondola", shelving(left, left + 0.7, 2.4, 6.2, 1.35), "Oak")
    storey.table("Display Table", 1.6, 3.4, 0.5, 1.2)
    counter = [(5.7, 8.44, 5.9, 6.5, 0, 0.95), (6.2, 6.6, 6.05, 6.35, 0.95, 1.2)]  # and its till
    storey.add("IfcFurniture/Counter", counter, "Fabric")
    storey.add("IfcFurniture/Cabinet", [(5.7, 8.44, 7.6, 8, 0, 1.1)], "Enamel")

    storey.table("Desk", 11.2, 11.95, 0.4, 2)
    storey.add("IfcFurniture/Safe", [(9.6, 10.1, 1.94, 2.44, 0, 0.8)], "Frame")
    storey.add("IfcSanitaryTerminal/Pan", [(11.35, 12, 3.05, 3.45, 0, 0.42)], "Enamel")
    storey.add("IfcSanitaryTerminal/Basin", [(9.9, 10.4, 3.55, 3.94, 0.7, 0.85)], "Enamel")
    storey.add("IfcFurniture/Rack", shelving(11.4, 12, 4.2, 7.9, 2.1), "Enamel")
    storey.add("IfcFurniture/Pallet", [(8.6, 9.4, 6.6, 7.8, 0, 0.9)], "Oak")


def build() -> bpy.types.Scene:
    scene = kit.new_scene("Shop")
    scene.geomcover.goal = 95
    storey = Storey("Ground Floor", level=0)
    add_shell(storey)
    add_fittings(storey)
    add_spaces(storey, ROOMS)
    return scene


if __name__ == "__main__":
    build()
    kit.save(
        Path(__file__).with_name("shop.blend"), place=(11, -9, 15), aim=(6, 4, 0), millimetres=40
    )
