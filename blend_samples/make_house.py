"""Makes house.blend: `python -m blend_samples.make_house`.

It is a bare model with no tags, named as an IFC import would be, so that Find Rooms is the first
step. `build` can leave out the spaces, and then the rooms come from the walls.
"""

from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np

from . import kit

Box = tuple[float, ...]  # from and to, in X, Y and Z
Opening = tuple[str, float, float]  # a door, a window or an arch; from and to along the wall

LENGTH, WIDTH, STOREY, CLEAR = 12.0, 8.0, 3.0, 2.75
OUTER, INNER = 0.3, 0.12
_HEIGHTS = {"door": (0.0, 2.1), "arch": (0.0, 2.2), "window": (0.9, 2.25)}
_COLOURS = {
    **{"Plaster": (0.88, 0.86, 0.8), "Screed": (0.62, 0.6, 0.57), "Oak": (0.6, 0.42, 0.24)},
    **{"Frame": (0.16, 0.17, 0.19), "Fabric": (0.2, 0.3, 0.45), "Enamel": (0.93, 0.93, 0.93)},
}
_WELL = (5.06, 6.06, 3.0, 7.0)  # the stair's opening in the upper floor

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


class Storey:
    def __init__(self, name: str, level: float) -> None:
        self.level, self.home = level, kit.collection(f"IfcBuildingStorey/{name}")

    def add(self, name: str, boxes: Sequence[Box], paint: str) -> bpy.types.Object:
        ends = np.reshape(boxes, (-1, 3, 2)) + np.array([0, 0, self.level])[:, None]
        shape = kit.boxes(ends.mean(axis=2), ends[..., 1] - ends[..., 0])
        return kit.mesh_object(name, *shape, self.home, kit.material(paint, _COLOURS[paint]), False)

    def wall(self, axis: str, middle: float, span: tuple[float, float], *openings: Opening) -> None:
        """Along the axis, with its middle at that place on the other one."""
        is_outer = middle < 0 or middle > (WIDTH if axis == "X" else LENGTH)
        thickness = OUTER if is_outer else INNER

        def box(start: float, stop: float, low: float, high: float, depth: float) -> Box:
            across = middle - depth / 2, middle + depth / 2
            return (
                (start, stop, *across, low, high)
                if axis == "X"
                else (*across, start, stop, low, high)
            )

        pieces, done = [], span[0]
        for kind, start, stop in openings:
            sill, head = _HEIGHTS[kind]
            pieces += [
                box(done, start, 0, CLEAR, thickness),
                box(start, stop, head, CLEAR, thickness),
            ]
            done = stop
            if kind == "door":
                self.add("IfcDoor/Door", [box(start, stop, 0, head, 0.05)], "Oak")
            elif kind == "window":
                pieces.append(box(start, stop, 0, sill, thickness))
                jambs = [box(at, at + 0.06, sill, head, 0.08) for at in (start, stop - 0.06)]
                rails = [
                    box(start + 0.06, stop - 0.06, at, at + 0.06, 0.08)
                    for at in (sill, head - 0.06)
                ]
                pane = box(start + 0.06, stop - 0.06, sill + 0.06, head - 0.06, 0.02)
                _glaze(self.add("IfcWindow/Window", [*jambs, *rails, pane], "Frame"))
        self.add("IfcWall/Wall", [*pieces, box(done, span[1], 0, CLEAR, thickness)], "Plaster")

    def outer_walls(self, middle_of_front: Opening) -> None:
        windows = ("window", 1.2, 3.8), ("window", 9.9, 11.4)
        along = (-OUTER, LENGTH + OUTER)
        self.wall("X", -OUTER / 2, along, windows[0], middle_of_front, ("window", 8.5, 11))
        self.wall("X", WIDTH + OUTER / 2, along, windows[0], ("window", 8, 8.9), windows[1])
        for middle in (-OUTER / 2, LENGTH + OUTER / 2):
            self.wall("Y", middle, (0, WIDTH), ("window", 1.4, 3), ("window", 5.5, 7))

    def table(self, name: str, left: float, right: float, front: float, back: float) -> None:
        legs = [
            (x, x + 0.06, y, y + 0.06, 0, 0.71)
            for x in (left + 0.05, right - 0.11)
            for y in (front + 0.05, back - 0.11)
        ]
        self.add(f"IfcFurniture/{name}", [(left, right, front, back, 0.71, 0.75), *legs], "Oak")


def _glaze(window: bpy.types.Object) -> None:
    """Its last box is the pane, in the frame's own mesh."""
    glass = kit.material("Glass", (0.55, 0.75, 0.85))
    glass.diffuse_color[3] = 0.25
    window.data.materials.append(glass)
    for face in window.data.polygons[-6:]:
        face.material_index = 1


def _slab(low: float) -> Box:
    return (-OUTER, LENGTH + OUTER, -OUTER, WIDTH + OUTER, low, low + STOREY - CLEAR)


def add_ground_floor(storey: Storey) -> None:
    storey.add("IfcSlab/Ground Slab", [_slab(CLEAR - STOREY)], "Screed")
    storey.outer_walls(("door", 5.75, 6.75))
    storey.wall("Y", 5, (0, WIDTH), ("arch", 0.8, 2.2))
    storey.wall("Y", 7.5, (0, WIDTH), ("arch", 1.2, 2.2), ("door", 6.6, 7.4))
    storey.wall("X", 4.5, (7.56, LENGTH), ("door", 9.8, 10.7))
    storey.wall("Y", 9.5, (4.56, WIDTH))
    left, right, front, _ = _WELL
    steps = [
        (left, right, front + i / 4, front + (i + 1) / 4, 0, (i + 1) * 3 / 16) for i in range(16)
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
    x0, x1, y0, y1, low, high = _slab(CLEAR - STOREY)
    around_well = [
        (x0, left, y0, y1),
        (right, x1, y0, y1),
        (left, right, y0, front),
        (left, right, back, y1),
    ]
    storey.add("IfcSlab/Upper Slab", [(*plan, low, high) for plan in around_well], "Screed")
    storey.add("IfcRoof/Roof", [_slab(CLEAR)], "Screed")
    storey.outer_walls(("window", 5.6, 6.9))
    storey.wall("Y", 5, (0, WIDTH), ("door", 1.2, 2.1), ("door", 7.05, 7.9))
    storey.wall("Y", 7.5, (0, WIDTH), ("door", 1.2, 2.1), ("door", 5, 5.8))
    storey.wall("X", 4.5, (0, 4.94))
    storey.wall("X", 4.5, (7.56, LENGTH))
    rails = [
        (right, right + 0.04, front, back, 0.9, 0.95),
        (left, right, front - 0.04, front, 0.9, 0.95),
    ]
    posts = [(right, right + 0.04, y, y + 0.04, 0, 0.9) for y in np.linspace(front, back - 0.04, 5)]
    storey.add("IfcRailing/Railing", [*rails, *posts], "Frame")
    for name, plan in {
        "Bed": (0.8, 2.6, 2.44, 4.44),
        "Cot": (0, 1.4, 4.56, 5.3),
        "Guest Bed": (10, 12, 3.2, 4.44),
    }.items():
        storey.add(f"IfcFurniture/{name}", [(*plan, 0, 0.55)], "Fabric")
    storey.add("IfcFurniture/Wardrobe", [(4.34, 4.94, 2.5, 4.44, 0, 2.2)], "Oak")
    storey.add("IfcSanitaryTerminal/Bath", [(10.2, 12, 4.56, 5.36, 0, 0.6)], "Enamel")


def build(with_spaces: bool = True) -> bpy.types.Scene:
    scene = kit.new_scene("House")
    scene.geomcover.goal = 95
    for level, add, (name, rooms) in zip(
        (0, STOREY), (add_ground_floor, add_upper_floor), ROOMS.items(), strict=True
    ):
        storey = Storey(name, level)
        add(storey)
        for room, plan in rooms.items() if with_spaces else ():
            space = storey.add(f"IfcSpace/{room}", [(*plan, 0, CLEAR)], "Plaster")
            space.hide_viewport = space.hide_render = True
    return scene


if __name__ == "__main__":
    build()
    kit.save(Path(__file__).with_name("house.blend"), (15, -11, 16), (6, 4, 1), 40)
