"""A DXF file in the making, with its layers, its blocks and the room that it takes."""

from enum import IntEnum
from typing import Any

import ezdxf
import numpy as np
import shapely
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import BoundingBox2d
from shapely import Geometry

from ...common.arrays import Array, transformed, turn_of
from ..drawings.sheet import lines_of
from .dxf_text import UniqueNames, allowed_name, literal, style_for

TEXT_HEIGHT = 0.14  # metres
_VIEW_MARGIN = 1.1  # the drawing opens on so many times its size


class Colour(IntEnum):
    """The AutoCAD Color Index."""

    RED = 1
    GREEN = 3
    CYAN = 4
    BLUE = 5
    MAGENTA = 6
    INK = 7  # black or white, whichever shows on the background
    GREY = 8
    ORANGE = 30
    BROWN = 32


class Drawing:
    """Takes shapes in the snapshot's frame, and adds them at the model's own coordinates."""

    def __init__(self, to_model: Array) -> None:
        self.file = ezdxf.new("R2013", units=ezdxf.units.M)
        self.space = self.file.modelspace()
        self.extents = BoundingBox2d()  # at the model's coordinates
        self._to_model = to_model
        self._storey_names = UniqueNames()
        self._block_names = UniqueNames(block.name for block in self.file.blocks)
        self._prefixes: dict[str, str] = {}  # of the layers, by the storey's own name

    def layer(self, storey: str, content: str, colour: Colour) -> str:
        """The name of a layer such as "Level 1 - Walls", which is made when first asked for."""
        if storey not in self._prefixes:
            self._prefixes[storey] = self._storey_names.new(storey)
        name = f"{self._prefixes[storey]} - {allowed_name(content)}"
        if name not in self.file.layers:
            self.file.layers.add(name, color=colour.value)
        return name

    def new_block(self, wanted_name: str) -> Any:
        return self.file.blocks.new(self._block_names.new(wanted_name))

    def _in_plan(self, line: Geometry) -> Array:
        """(n, 2) its corners at the model's coordinates."""
        return shapely.get_coordinates(line) @ self._to_model[:2, :2].T + self._to_model[:2, 3]

    def add_lines(self, shape: Geometry, level: float, layer: str) -> None:
        """A flat shape's lines and outlines, at that Z."""
        attributes = {"layer": layer, "elevation": level + self._to_model[2, 3]}
        for line in lines_of(shape):
            points = self._in_plan(line)
            if not len(points):
                continue
            self.extents.extend(points.tolist())
            if line.is_closed:
                points = points[:-1]  # the last repeats the first
            self.space.add_lwpolyline(points.tolist(), close=line.is_closed, dxfattribs=attributes)

    def add_fill(self, shape: Geometry, level: float, layer: str) -> None:
        """A solid hatch for each of a flat shape's areas, at that Z."""
        attributes = {"layer": layer, "elevation": (0, 0, level + self._to_model[2, 3])}
        for part in shapely.get_parts(shape):
            rings = shapely.get_rings(part)  # the outer one, and then its holes
            if not len(rings):
                continue
            hatch = self.space.add_hatch(ezdxf.const.BYLAYER, dxfattribs=attributes)
            for index, ring in enumerate(rings):
                points = self._in_plan(ring)[:-1]
                self.extents.extend(points.tolist())
                flags = ezdxf.const.BOUNDARY_PATH_EXTERNAL if index == 0 else 0
                hatch.paths.add_polyline_path(points.tolist(), flags=flags)

    def add_text(self, words: str, middle: Array, layer: str) -> None:
        attributes = {"layer": layer, "style": style_for(words, self.file)}
        text = self.space.add_text(literal(words), height=TEXT_HEIGHT, dxfattribs=attributes)
        text.set_placement(self.in_model(middle), align=TextEntityAlignment.MIDDLE_CENTER)

    def add_insert(self, block: Any, position: Array, degrees: float, layer: str) -> Any:
        rotation = (degrees + np.degrees(turn_of(self._to_model))) % 360
        attributes = {"layer": layer, "rotation": float(rotation)}
        return self.space.add_blockref(block.name, self.in_model(position), attributes)

    def in_model(self, point: Array) -> list[float]:
        return transformed(point, self._to_model).tolist()

    def take_in(self, points: Array) -> None:
        """Widens the extents to these (n, 3) points."""
        in_plan = transformed(points, self._to_model)[:, :2]
        self.extents.extend([in_plan.min(axis=0).tolist(), in_plan.max(axis=0).tolist()])

    def open_on_everything(self) -> None:
        """Sets the view that a reader starts with."""
        size = _VIEW_MARGIN * max(self.extents.size.x, self.extents.size.y)
        self.file.set_modelspace_vport(size, self.extents.center)
