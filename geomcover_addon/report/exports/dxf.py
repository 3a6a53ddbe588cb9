"""The plans as a DXF drawing, in metres at the model's own coordinates."""

import re
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
from shapely import Geometry

from ...common.jobs import Job, Progress
from ...model.sensor import Sensor
from ..drawings.fields import fields_on, zones_of
from ..drawings.floors import Floor, floors_of
from ..handover import Handover

_RED, _YELLOW, _GREEN, _CYAN, _MAGENTA, _INK, _GREY, _BROWN = 1, 2, 3, 4, 6, 7, 8, 32
_NUMBER_HEIGHT, _NAME_HEIGHT, _SYMBOL = 0.14, 0.14, 0.12


class _Drawing:
    def __init__(self, handover: Handover) -> None:
        self.file = ezdxf.new("R2013", units=ezdxf.units.M)
        self.space, self._shift = self.file.modelspace(), handover.to_model
        self._names: dict[tuple[str, str], str] = {}

    def name(self, table: str, wanted: str) -> str:
        """One that DXF allows, and that stands for nothing else, whatever the case."""
        if (table, wanted) not in self._names:
            stem = name = re.sub(r'[<>/\\":;?*|=,`\x00-\x1f]', "_", wanted).strip()[:200] or "_"
            while name.lower() in (taken.lower() for taken in self._names.values()):
                name = f"{stem} {len(self._names)}" if name == stem else f"{name}_"
            self._names[table, wanted] = name
        return self._names[table, wanted]

    def on(self, storey: str, kind: str, colour: int) -> dict[str, Any]:
        name = self.name("layer", f"{storey} - {kind}")
        if name not in self.file.layers:
            self.file.layers.add(name, color=colour)
        return {"layer": name}

    def lines(self, shape: Geometry, height: float, layer: dict[str, Any]) -> None:
        parts = shapely.get_parts(shapely.get_parts(shape))
        for line in (*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]):
            points = shapely.get_coordinates(line) + self._shift[:2]
            if len(points):
                self.space.add_lwpolyline(
                    points[: -1 if line.is_closed else None].tolist(),
                    close=line.is_closed,
                    dxfattribs=layer | {"elevation": height + self._shift[2]},
                )

    def fill(self, shape: Geometry, height: float, layer: dict[str, Any]) -> None:
        for part in shapely.get_parts(shape):
            if len(rings := shapely.get_rings(part)):
                raised = {"elevation": (0, 0, height + self._shift[2])}
                hatch = self.space.add_hatch(ezdxf.const.BYLAYER, dxfattribs=layer | raised)
                for number, ring in enumerate(rings):
                    points = shapely.get_coordinates(ring)[:-1] + self._shift[:2]
                    hatch.paths.add_polyline_path(points.tolist(), flags=int(number == 0))

    def text(self, words: str, place: np.ndarray, height: float, layer: dict[str, Any]) -> None:
        # A reader takes these for codes: %%c for a diameter, \U+ for a letter, ^J for a break.
        words = re.sub(r"[\x00-\x1f]", " ", words).replace("^", "^ ")
        words = re.sub(r"%(?=%)|\\(?=[UuMm]\+)", lambda match: match[0] + "\u200b", words)
        text = self.space.add_text(words, height=height, dxfattribs=layer)
        middle = ezdxf.enums.TextEntityAlignment.MIDDLE_CENTER
        text.set_placement((place + self._shift).tolist(), align=middle)


def write_dxf(handover: Handover, path: Path) -> Job[None]:
    drawing, floors = _Drawing(handover), floors_of(handover)
    for done, floor in enumerate(floors):
        yield from _add_floor(drawing, floor)
        yield Progress("Drawing the plans", done / len(floors))
    storeys = {place: floor.name for floor in floors for place in floor.sensors}
    kind = handover.record.kind.plural.title()
    for number, article in enumerate(handover.articles, 1):
        block = drawing.file.blocks.new(drawing.name(f"block {number}", article.name))
        _add_symbol(block, article.sensor)
        for place in article.members:
            entry, identity = handover.record.schedule[place], handover.sensors[place].identity
            storey = entry.storey or storeys.get(place, "Site")
            is_level = abs(identity.axes[2, 2]) > 0.9999
            x, y, _ = identity.axes[:, 0] if is_level else -identity.axes[:, 2]
            turn = {"rotation": float(np.degrees(np.arctan2(y, x)) % 360)}
            position = (identity.origin + handover.to_model).tolist()
            drawing.space.add_blockref(
                block.name, position, drawing.on(storey, kind, _MAGENTA) | turn
            )
            beside = (
                identity.origin + np.array([0, 0.5, 0])
                if is_level
                else identity.origin + 0.6 * np.array([x, y, 0]) / np.hypot(x, y)
            )
            drawing.text(str(place + 1), beside, _NUMBER_HEIGHT, drawing.on(storey, "Labels", _INK))
    points = np.vstack([handover.heat.points, handover.places]) + handover.to_model
    low, high = points.min(axis=0), points.max(axis=0)
    drawing.file.set_modelspace_vport(
        1.2 * float((high - low)[:2].max()), ((low + high) / 2)[:2].tolist()
    )
    drawing.file.saveas(path)


def _add_floor(drawing: _Drawing, floor: Floor) -> Job[None]:
    handover, name, level, section = floor.handover, floor.name, floor.level, floor.section
    drawing.fill(section.walls, level, drawing.on(name, "Walls", _GREY))
    for kind, shape, colour in (
        ("Walls", section.edges, _GREY),
        ("Doors", section.doors, _BROWN),
        ("Glass", section.glass, _CYAN),
        ("Furniture", section.furniture, _GREY),
    ):
        if not shape.is_empty:
            drawing.lines(shape, level, drawing.on(name, kind, colour))
    for number, outline in floor.outlines.items():
        drawing.lines(outline, level, drawing.on(name, "Rooms", _INK))
        if not outline.is_empty:
            middle = np.append(shapely.get_coordinates(outline.point_on_surface())[0], level)
            drawing.text(
                handover.targets[number].name, middle, _NAME_HEIGHT, drawing.on(name, "Rooms", _INK)
            )
    zones = zones_of(handover)
    for field in (yield from fields_on(floor, zones)).values():
        drawing.lines(field.zones[0], level, drawing.on(name, "Fields of View", _GREEN))
        for zone, shape in zip(zones[1:], field.zones[1:], strict=True):
            if shape.area < 0.999 * field.zones[0].area:
                drawing.lines(shape, level, drawing.on(name, f"Zone {zone.name}", _YELLOW))
    if (
        handover.heat.counts
        and not (gaps := floor.area_of(handover.heat.is_open & ~handover.heat.satisfied)).is_empty
    ):
        drawing.fill(gaps, level, drawing.on(name, "Gaps", _RED))


def _add_symbol(block: Any, sensor: Sensor) -> None:
    """It looks along X."""
    if sensor.footprint.has_area and not sensor.footprint.is_round:
        corners = sensor.footprint.corners
        block.add_lwpolyline(corners.tolist(), close=True)
        for start, end in zip(corners[:2], corners[2:], strict=True):
            block.add_line(start.tolist(), end.tolist())
        return
    block.add_circle((0, 0), _SYMBOL)
    if sensor.field_of_view() is not None:
        block.add_lwpolyline((_SYMBOL * np.array([(1, 0), (3, 1), (3, -1)])).tolist(), close=True)
