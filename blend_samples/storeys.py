"""Builds storeys from boxes, named as an IFC import would name them. All have one footprint."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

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

_COLOURS = {
    "Plaster": (0.88, 0.86, 0.8),
    "Screed": (0.62, 0.6, 0.57),
    "Oak": (0.6, 0.42, 0.24),
    "Frame": (0.16, 0.17, 0.19),
    "Fabric": (0.2, 0.3, 0.45),
    "Enamel": (0.93, 0.93, 0.93),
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


def slab(low: float) -> Box:
    """A slab over the whole plan, with its underside at this height."""
    return (-OUTER, LENGTH + OUTER, -OUTER, WIDTH + OUTER, low, low + STOREY - CLEAR)


def add_spaces(storey: Storey, rooms: dict[str, Box]) -> None:
    for name, plan in rooms.items():
        space = storey.add(f"IfcSpace/{name}", [(*plan, 0, CLEAR)], "Plaster")
        space.hide_viewport = True
        space.hide_render = True
