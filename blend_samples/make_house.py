"""Makes house.blend: `python -m blend_samples.make_house`.

It is a bare model with no tags, named as an IFC import would be, so that Find Rooms is the first
step. `build` can leave out the spaces, and then the rooms come from the walls.
"""

from pathlib import Path

import bpy
import numpy as np

from . import kit
from .storeys import (
    CLEAR,
    LENGTH,
    OUTER,
    STOREY,
    WIDTH,
    Arch,
    Axis,
    Box,
    Door,
    Opening,
    Storey,
    Window,
    add_spaces,
    slab,
)

_WELL = (5.06, 6.06, 3.0, 7.0)  # the stair's opening in the upper floor
_STEPS = 16
_GOING = 0.25  # the depth of a step

# Each room's name and rectangle. The inner walls stand between them.
ROOMS: dict[str, dict[str, Box]] = {
    "Ground Floor": {
        "Living Room": (0, 4.94, 0, 8),
        "Hall": (5.06, 7.44, 0, 8),
        "Kitchen": (7.56, 12, 0, 4.44),
        "Study": (9.56, 12, 4.56, 8),
        "Cloakroom": (7.56, 9.44, 4.56, 8),
    },
    "Upper Floor": {
        "Main Bedroom": (0, 4.94, 0, 4.44),
        "Nursery": (0, 4.94, 4.56, 8),
        "Landing": (5.06, 7.44, 0, 8),
        "Guest Room": (7.56, 12, 0, 4.44),
        "Bathroom": (7.56, 12, 4.56, 8),
    },
}


def add_outer_walls(storey: Storey, middle_of_front: Opening) -> None:
    with_corners = (-OUTER, LENGTH + OUTER)
    front = (Window(1.2, 3.8), middle_of_front, Window(8.5, 11))
    back = (Window(1.2, 3.8), Window(8, 8.9), Window(9.9, 11.4))
    storey.wall(Axis.X, -OUTER / 2, with_corners, *front)
    storey.wall(Axis.X, WIDTH + OUTER / 2, with_corners, *back)
    for middle in (-OUTER / 2, LENGTH + OUTER / 2):
        storey.wall(Axis.Y, middle, (0, WIDTH), Window(1.4, 3), Window(5.5, 7))


def add_ground_floor(storey: Storey) -> None:
    storey.add("IfcSlab/Ground Slab", [slab(CLEAR - STOREY)], "Screed")
    add_outer_walls(storey, Door(5.75, 6.75))
    storey.wall(Axis.Y, 5, (0, WIDTH), Arch(0.8, 2.2))
    storey.wall(Axis.Y, 7.5, (0, WIDTH), Arch(1.2, 2.2), Door(6.6, 7.4))
    storey.wall(Axis.X, 4.5, (7.56, LENGTH), Door(9.8, 10.7))
    storey.wall(Axis.Y, 9.5, (4.56, WIDTH))
    left, right, front, _ = _WELL
    steps = [
        (left, right, front + i * _GOING, front + (i + 1) * _GOING, 0, (i + 1) * STOREY / _STEPS)
        for i in range(_STEPS)
    ]
    storey.add("IfcStair/Stair", steps, "Oak")
    storey.add(
        "IfcFurniture/Sofa", [(1, 3.4, 4.6, 5.3, 0, 0.45), (1, 3.4, 4.4, 4.6, 0, 0.85)], "Fabric"
    )
    storey.add("IfcFurniture/Bookcase", [(4.54, 4.94, 4, 7.6, 0, 2.2)], "Oak")
    storey.table("Dining Table", 1.2, 3.2, 1.4, 2.4)
    counters = [(11.4, 12, 0, 4.44, 0, 0.9), (9, 10, 1.3, 3.1, 0, 0.9)]
    storey.add("IfcFurniture/Counters", counters, "Enamel")
    storey.table("Desk", 10, 11.6, 7.1, 7.9)


def add_upper_floor(storey: Storey) -> None:
    left, right, front, back = _WELL
    west, east, south, north, low, high = slab(CLEAR - STOREY)
    around_well = [
        (west, left, south, north),
        (right, east, south, north),
        (left, right, south, front),
        (left, right, back, north),
    ]
    storey.add("IfcSlab/Upper Slab", [(*plan, low, high) for plan in around_well], "Screed")
    storey.add("IfcRoof/Roof", [slab(CLEAR)], "Screed")
    add_outer_walls(storey, Window(5.6, 6.9))
    storey.wall(Axis.Y, 5, (0, WIDTH), Door(1.2, 2.1), Door(7.05, 7.9))
    storey.wall(Axis.Y, 7.5, (0, WIDTH), Door(1.2, 2.1), Door(5, 5.8))
    storey.wall(Axis.X, 4.5, (0, 4.94))
    storey.wall(Axis.X, 4.5, (7.56, LENGTH))
    rails = [
        (right, right + 0.04, front, back, 0.9, 0.95),
        (left, right, front - 0.04, front, 0.9, 0.95),
    ]
    posts = [(right, right + 0.04, y, y + 0.04, 0, 0.9) for y in np.linspace(front, back - 0.04, 5)]
    storey.add("IfcRailing/Railing", [*rails, *posts], "Frame")
    beds = {
        "Bed": (0.8, 2.6, 2.44, 4.44),
        "Cot": (0, 1.4, 4.56, 5.3),
        "Guest Bed": (10, 12, 3.2, 4.44),
    }
    for name, plan in beds.items():
        storey.add(f"IfcFurniture/{name}", [(*plan, 0, 0.55)], "Fabric")
    storey.add("IfcFurniture/Wardrobe", [(4.34, 4.94, 2.5, 4.44, 0, 2.2)], "Oak")
    storey.add("IfcSanitaryTerminal/Bath", [(10.2, 12, 4.56, 5.36, 0, 0.6)], "Enamel")


def build(with_spaces: bool = True) -> bpy.types.Scene:
    scene = kit.new_scene("House")
    scene.geomcover.goal = 95

    ground_floor = Storey("Ground Floor", level=0)
    add_ground_floor(ground_floor)
    if with_spaces:
        add_spaces(ground_floor, ROOMS["Ground Floor"])

    upper_floor = Storey("Upper Floor", level=STOREY)
    add_upper_floor(upper_floor)
    if with_spaces:
        add_spaces(upper_floor, ROOMS["Upper Floor"])
    return scene


if __name__ == "__main__":
    build()
    path = Path(__file__).with_name("house.blend")
    kit.save(path, place=(15, -11, 16), aim=(6, 4, 1), millimetres=40)
