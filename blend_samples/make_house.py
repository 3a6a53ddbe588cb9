"""Makes house.blend: `python -m blend_samples.make_house`.

It is a bare model with no tags, named as an IFC import would be, so that Find Rooms is the first
step. `build` can leave out the spaces, and then the rooms come from the walls.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

import bpy
import numpy as np

from . import kit

Box = tuple[float, ...]  # from and to, in X, Y and Z

# Metres.
LENGTH = 12.0  # inside the outer walls, along X
WIDTH = 8.0
STOREY = 3.0  # from floor to floor
CLEAR = 2.75  # from floor to ceiling
OUTER = 0.3  # the thickness of the outer walls
INNER = 0.12
_DOOR_HEAD = 2.1
_ARCH_HEAD = 2.2
_WINDOW_SILL = 0.9
_WINDOW_HEAD = 2.25
_DOOR_THICKNESS = 0.05
_FRAME_WIDTH = 0.06
_FRAME_DEPTH = 0.08
_PANE_THICKNESS = 0.02
_WELL = (5.06, 6.06, 3.0, 7.0)  # the stair's opening in the upper floor
_STEPS = 16
_GOING = 0.25  # the depth of a step

_COLOURS = {
    "Plaster": (0.88, 0.86, 0.8),
    "Screed": (0.62, 0.6, 0.57),
    "Oak": (0.6, 0.42, 0.24),
    "Frame": (0.16, 0.17, 0.19),
    "Fabric": (0.2, 0.3, 0.45),
    "Enamel": (0.93, 0.93, 0.93),
}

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


class Axis(Enum):
    X = auto()
    Y = auto()


@dataclass(frozen=True)
class Opening:
    """A gap in a wall, from `start` to `stop` along it."""

    start: float
    stop: float


class Arch(Opening):
    pass


class Door(Opening):
    pass


class Window(Opening):
    pass


@dataclass(frozen=True)
class WallLine:
    """The centre line of a wall: along one axis, at `middle` on the other."""

    axis: Axis
    middle: float

    @property
    def thickness(self) -> float:
        far_side = WIDTH if self.axis is Axis.X else LENGTH
        return INNER if 0 <= self.middle <= far_side else OUTER

    def box(self, start: float, stop: float, low: float, high: float, depth: float) -> Box:
        """A box that is centred on the line, from `start` to `stop` along it."""
        near = self.middle - depth / 2
        far = self.middle + depth / 2
        if self.axis is Axis.X:
            return (start, stop, near, far, low, high)
        return (near, far, start, stop, low, high)

    def masonry(self, start: float, stop: float, low: float = 0, high: float = CLEAR) -> Box:
        return self.box(start, stop, low, high, self.thickness)


class Storey:
    """Adds the elements of one storey. Their heights count from its floor."""

    def __init__(self, name: str, level: float) -> None:
        self.level = level
        self.collection = kit.collection(f"IfcBuildingStorey/{name}")

    def add(self, name: str, boxes: Sequence[Box], paint: str) -> bpy.types.Object:
        """Adds one object that is made of boxes."""
        ends = np.reshape(boxes, (-1, 3, 2)) + np.array([0, 0, self.level])[:, None]
        shape = kit.boxes(centres=ends.mean(axis=2), sizes=ends[..., 1] - ends[..., 0])
        material = kit.material(paint, _COLOURS[paint])
        return kit.mesh_object(name, *shape, self.collection, material, smooth=False)

    def wall(
        self, axis: Axis, middle: float, span: tuple[float, float], *openings: Opening
    ) -> None:
        """Adds a wall with its doors and windows. The openings come in order along its span."""
        line = WallLine(axis, middle)
        built_up_to, end = span
        pieces = []
        for opening in openings:
            start, stop = opening.start, opening.stop
            pieces.append(line.masonry(built_up_to, start))
            match opening:
                case Arch():
                    pieces.append(line.masonry(start, stop, low=_ARCH_HEAD))
                case Door():
                    pieces.append(line.masonry(start, stop, low=_DOOR_HEAD))
                    leaf = line.box(start, stop, 0, _DOOR_HEAD, _DOOR_THICKNESS)
                    self.add("IfcDoor/Door", [leaf], "Oak")
                case Window():
                    pieces.append(line.masonry(start, stop, low=_WINDOW_HEAD))
                    pieces.append(line.masonry(start, stop, high=_WINDOW_SILL))
                    self._window(line, start, stop)
            built_up_to = stop
        pieces.append(line.masonry(built_up_to, end))
        self.add("IfcWall/Wall", pieces, "Plaster")

    def _window(self, line: WallLine, start: float, stop: float) -> None:
        pane_start = start + _FRAME_WIDTH
        pane_stop = stop - _FRAME_WIDTH
        pane_low = _WINDOW_SILL + _FRAME_WIDTH
        pane_high = _WINDOW_HEAD - _FRAME_WIDTH
        jambs = [
            line.box(at, at + _FRAME_WIDTH, _WINDOW_SILL, _WINDOW_HEAD, _FRAME_DEPTH)
            for at in (start, pane_stop)
        ]
        rails = [
            line.box(pane_start, pane_stop, at, at + _FRAME_WIDTH, _FRAME_DEPTH)
            for at in (_WINDOW_SILL, pane_high)
        ]
        pane = line.box(pane_start, pane_stop, pane_low, pane_high, _PANE_THICKNESS)
        _glaze(self.add("IfcWindow/Window", [*jambs, *rails, pane], "Frame"))

    def outer_walls(self, middle_of_front: Opening) -> None:
        with_corners = (-OUTER, LENGTH + OUTER)
        front = (Window(1.2, 3.8), middle_of_front, Window(8.5, 11))
        back = (Window(1.2, 3.8), Window(8, 8.9), Window(9.9, 11.4))
        self.wall(Axis.X, -OUTER / 2, with_corners, *front)
        self.wall(Axis.X, WIDTH + OUTER / 2, with_corners, *back)
        for middle in (-OUTER / 2, LENGTH + OUTER / 2):
            self.wall(Axis.Y, middle, (0, WIDTH), Window(1.4, 3), Window(5.5, 7))

    def table(self, name: str, left: float, right: float, front: float, back: float) -> None:
        legs = [
            (x, x + 0.06, y, y + 0.06, 0, 0.71)
            for x in (left + 0.05, right - 0.11)
            for y in (front + 0.05, back - 0.11)
        ]
        self.add(f"IfcFurniture/{name}", [(left, right, front, back, 0.71, 0.75), *legs], "Oak")


def _glaze(window: bpy.types.Object) -> None:
    """Gives glass to the six faces of a window's last box, which is its pane."""
    glass = kit.material("Glass", (0.55, 0.75, 0.85))
    glass.diffuse_color[3] = 0.25  # its alpha
    window.data.materials.append(glass)
    for face in window.data.polygons[-6:]:
        face.material_index = 1


def _slab(low: float) -> Box:
    """A slab over the whole plan, with its underside at this height."""
    return (-OUTER, LENGTH + OUTER, -OUTER, WIDTH + OUTER, low, low + STOREY - CLEAR)


def add_ground_floor(storey: Storey) -> None:
    storey.add("IfcSlab/Ground Slab", [_slab(CLEAR - STOREY)], "Screed")
    storey.outer_walls(Door(5.75, 6.75))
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
    west, east, south, north, low, high = _slab(CLEAR - STOREY)
    around_well = [
        (west, left, south, north),
        (right, east, south, north),
        (left, right, south, front),
        (left, right, back, north),
    ]
    storey.add("IfcSlab/Upper Slab", [(*plan, low, high) for plan in around_well], "Screed")
    storey.add("IfcRoof/Roof", [_slab(CLEAR)], "Screed")
    storey.outer_walls(Window(5.6, 6.9))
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


def add_spaces(storey: Storey, rooms: dict[str, Box]) -> None:
    for name, plan in rooms.items():
        space = storey.add(f"IfcSpace/{name}", [(*plan, 0, CLEAR)], "Plaster")
        space.hide_viewport = True
        space.hide_render = True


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
