"""The plans as a DXF drawing, in metres at the model's own coordinates."""

import re
from enum import IntEnum
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array, transformed, turn_of
from ...common.jobs import Job, Progress
from ...model.sensor import Sensor
from ..drawings.fields import fields_on, zones_of
from ..drawings.floors import Floor, floors_of
from ..drawings.sheet import lines_of
from ..handover import VERTICAL_COSINE, Handover

# Metres.
_TEXT_HEIGHT = 0.14
_SYMBOL_RADIUS = 0.12
_NUMBER_ABOVE = 0.5  # along Y from a sensor that points straight up or down
_NUMBER_AHEAD = 0.6  # from any other

_VIEW_MARGIN = 1.2  # the drawing opens on so many times the layout's size
_SAME_AREA = 0.999  # a zone with this share of its field would only draw the same line again

_NOT_IN_A_NAME = re.compile(r'[<>/\\":;?*|=,`\x00-\x1f]')
_LONGEST_NAME = 200  # DXF allows 255, and a number may follow
# A reader takes these for the start of a code: %%c for a diameter, or \U+ for a letter.
_START_OF_A_CODE = re.compile(r"%(?=%)|\\(?=[UuMm]\+)")


class _Colour(IntEnum):
    """The AutoCAD Color Index."""

    RED = 1
    YELLOW = 2
    GREEN = 3
    CYAN = 4
    MAGENTA = 6
    INK = 7  # black or white, whichever shows on the background
    GREY = 8
    BROWN = 32


class _Drawing:
    """Takes shapes in the snapshot's frame, and adds them at the model's own coordinates."""

    def __init__(self, to_model: Array) -> None:
        self.file = ezdxf.new("R2013", units=ezdxf.units.M)
        self._space = self.file.modelspace()
        self._to_model = to_model
        self._layer_names: dict[str, str] = {}  # by the name that was wanted
        self._lower_case_names: set[str] = set()  # of all layers and blocks

    def layer(self, storey: str, content: str, colour: _Colour) -> str:
        """The name of a layer such as "Level 1 - Walls", which is made when first asked for."""
        wanted = f"{storey} - {content}"
        if wanted not in self._layer_names:
            self._layer_names[wanted] = self._new_name(wanted)
            self.file.layers.add(self._layer_names[wanted], color=colour.value)
        return self._layer_names[wanted]

    def new_block(self, wanted_name: str) -> Any:
        return self.file.blocks.new(self._new_name(wanted_name))

    def _new_name(self, wanted: str) -> str:
        """One that DXF allows, and that stands for nothing else, whatever the case."""
        name = _NOT_IN_A_NAME.sub("_", wanted).strip()[:_LONGEST_NAME] or "_"
        if name.lower() in self._lower_case_names:
            name = f"{name} {len(self._lower_case_names)}"
        while name.lower() in self._lower_case_names:
            name += "_"
        self._lower_case_names.add(name.lower())
        return name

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
            if line.is_closed:
                points = points[:-1]  # the last repeats the first
            self._space.add_lwpolyline(points.tolist(), close=line.is_closed, dxfattribs=attributes)

    def add_fill(self, shape: Geometry, level: float, layer: str) -> None:
        """A solid hatch for each of a flat shape's areas, at that Z."""
        attributes = {"layer": layer, "elevation": (0, 0, level + self._to_model[2, 3])}
        for part in shapely.get_parts(shape):
            rings = shapely.get_rings(part)  # the outer one, and then its holes
            if not len(rings):
                continue
            hatch = self._space.add_hatch(ezdxf.const.BYLAYER, dxfattribs=attributes)
            for index, ring in enumerate(rings):
                points = self._in_plan(ring)[:-1]
                flags = ezdxf.const.BOUNDARY_PATH_EXTERNAL if index == 0 else 0
                hatch.paths.add_polyline_path(points.tolist(), flags=flags)

    def add_text(self, words: str, middle: Array, layer: str) -> None:
        text = self._space.add_text(
            _literal(words), height=_TEXT_HEIGHT, dxfattribs={"layer": layer}
        )
        centred = ezdxf.enums.TextEntityAlignment.MIDDLE_CENTER
        text.set_placement(transformed(middle, self._to_model).tolist(), align=centred)

    def add_insert(self, block: Any, position: Array, degrees: float, layer: str) -> None:
        rotation = (degrees + np.degrees(turn_of(self._to_model))) % 360
        attributes = {"layer": layer, "rotation": float(rotation)}
        self._space.add_blockref(
            block.name, transformed(position, self._to_model).tolist(), attributes
        )

    def open_on(self, points: Array) -> None:
        """Sets the view that a reader starts with, so that it takes in these (n, 3) points."""
        in_model = transformed(points, self._to_model)[:, :2]
        low = in_model.min(axis=0)
        high = in_model.max(axis=0)
        size = _VIEW_MARGIN * float((high - low).max())
        self.file.set_modelspace_vport(size, ((low + high) / 2).tolist())


def _literal(words: str) -> str:
    """Text in which a reader finds no code. "^J" would be a line break, and "^ " is a caret."""
    words = re.sub(r"[\x00-\x1f]", " ", words).replace("^", "^ ")
    return _START_OF_A_CODE.sub(lambda match: match[0] + "\N{ZERO WIDTH SPACE}", words)


def write_dxf(handover: Handover, path: Path) -> Job[None]:
    drawing = _Drawing(handover.to_model)
    floors = floors_of(handover)
    for done, floor in enumerate(floors):
        _add_building(drawing, floor)
        _add_rooms(drawing, floor)
        yield from _add_fields(drawing, floor)
        _add_gaps(drawing, floor)
        yield Progress("Drawing the plans", done / len(floors))
    _add_sensors(drawing, handover, floors)
    drawing.open_on(np.vstack([handover.heat.points, handover.positions]))
    drawing.file.saveas(path)


def _add_building(drawing: _Drawing, floor: Floor) -> None:
    def add_lines_if_any(shape: Geometry, content: str, colour: _Colour) -> None:
        if not shape.is_empty:
            drawing.add_lines(shape, floor.level, drawing.layer(floor.name, content, colour))

    section = floor.section
    drawing.add_fill(section.walls, floor.level, drawing.layer(floor.name, "Walls", _Colour.GREY))
    add_lines_if_any(section.edges, "Walls", _Colour.GREY)
    add_lines_if_any(section.doors, "Doors", _Colour.BROWN)
    add_lines_if_any(section.glass, "Glass", _Colour.CYAN)
    add_lines_if_any(section.furniture, "Furniture", _Colour.GREY)
    add_lines_if_any(floor.steps, "Steps", _Colour.GREY)


def _add_rooms(drawing: _Drawing, floor: Floor) -> None:
    layer = drawing.layer(floor.name, "Rooms", _Colour.INK)
    for target, outline in floor.outlines.items():
        drawing.add_lines(outline, floor.level, layer)
        if floor.handover.targets[target].is_private:
            drawing.add_lines(
                outline, floor.level, drawing.layer(floor.name, "Private", _Colour.RED)
            )
        if not outline.is_empty:
            inside = outline.point_on_surface()
            middle = np.array([inside.x, inside.y, floor.level])
            drawing.add_text(floor.handover.targets[target].name, middle, layer)


def _add_fields(drawing: _Drawing, floor: Floor) -> Job[None]:
    zones = zones_of(floor.handover)
    fields = yield from fields_on(floor, zones)
    for field in fields.values():
        layer = drawing.layer(floor.name, "Fields of View", _Colour.GREEN)
        drawing.add_lines(field.outline, floor.level, layer)
        for zone, shape in zip(zones[1:], field.zones[1:], strict=True):
            if shape.area < _SAME_AREA * field.outline.area:
                layer = drawing.layer(floor.name, f"Zone {zone.name}", _Colour.YELLOW)
                drawing.add_lines(shape, floor.level, layer)


def _add_gaps(drawing: _Drawing, floor: Floor) -> None:
    heat = floor.handover.heat
    if not heat.counts:
        return
    gaps = floor.area_of(heat.is_gap)
    if not gaps.is_empty:
        drawing.add_fill(gaps, floor.level, drawing.layer(floor.name, "Gaps", _Colour.RED))


def _add_sensors(drawing: _Drawing, handover: Handover, floors: list[Floor]) -> None:
    """A block for each line of the bill, and an insert and a number for each sensor."""
    floor_names = {index: floor.name for floor in floors for index in floor.sensors}
    content = handover.record.kind.plural.title()
    for article in handover.articles:
        block = drawing.new_block(article.name)
        _draw_symbol(block, article.sensor)
        for index in article.members:
            storey = handover.record.schedule[index].storey or floor_names.get(index, "Site")
            identity = handover.sensors[index].identity
            degrees, to_number = _turn_and_number_offset(identity.axes)
            layer = drawing.layer(storey, content, _Colour.MAGENTA)
            drawing.add_insert(block, identity.origin, degrees, layer)
            layer = drawing.layer(storey, "Labels", _Colour.INK)
            drawing.add_text(str(index + 1), identity.origin + to_number, layer)


def _turn_and_number_offset(axes: Array) -> tuple[float, Array]:
    """For a sensor with these axes: its symbol's degrees from X, and (3,) where its number goes."""
    if abs(axes[2, 2]) > VERTICAL_COSINE:
        x, y, _ = axes[:, 0]
        to_number = np.array([0, _NUMBER_ABOVE, 0])
    else:
        x, y, _ = -axes[:, 2]
        to_number = _NUMBER_AHEAD * np.array([x, y, 0]) / np.hypot(x, y)
    return float(np.degrees(np.arctan2(y, x)) % 360), to_number


def _draw_symbol(block: Any, sensor: Sensor) -> None:
    """A crossed rectangle for a panel, or else a circle, with a nose along X if it is aimed."""
    if sensor.footprint.has_area and not sensor.footprint.is_round:
        corners = sensor.footprint.corners.tolist()
        block.add_lwpolyline(corners, close=True)
        block.add_line(corners[0], corners[2])
        block.add_line(corners[1], corners[3])
        return
    block.add_circle((0, 0), _SYMBOL_RADIUS)
    if sensor.field_of_view() is not None:
        nose = _SYMBOL_RADIUS * np.array([(1, 0), (3, 1), (3, -1)])
        block.add_lwpolyline(nose.tolist(), close=True)
