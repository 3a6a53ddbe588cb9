"""Draws the heat map, its legend and the chosen sensors' numbers in the viewport."""

from dataclasses import dataclass
from typing import Any

import blf
import bpy
import gpu
import numpy as np
from bpy.types import Scene
from bpy_extras.view3d_utils import location_3d_to_region_2d
from gpu_extras.batch import batch_for_shader

from ..common.errors import GeomCoverError
from ..report.colours import PALETTES
from ..report.heat import HeatMap, View
from ..report.record import Record, floor_of
from ..scene.write.stored import stored_heat, stored_record
from . import cutaway

_TWO_TRIANGLES = np.array([[0, 1, 2], [0, 2, 3]], np.int32)
_DEPTH_BIAS = 0.0004  # a share of the distance by which the map wins over its surface
_MOST_NUMBERS = 200


@dataclass
class _Drawn:
    result: str
    heat: HeatMap
    rows: Any
    corners: Any
    look: tuple[object, ...] = ()
    batch: Any = None
    legend: Any = None
    hidden_sensors: Any = None  # those that mostly serve what is hidden


_drawn: list[_Drawn] = []
_handles: list[Any] = []


def start() -> None:
    space = bpy.types.SpaceView3D
    _handles.append(space.draw_handler_add(_draw_map, (), "WINDOW", "POST_VIEW"))
    _handles.append(space.draw_handler_add(_draw_labels, (), "WINDOW", "POST_PIXEL"))


def stop() -> None:
    forget()
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")


def forget() -> None:
    _drawn.clear()


def _current(scene: Scene) -> _Drawn | None:
    settings, record = scene.geomcover, stored_record(scene)
    shown = settings.display
    if record is None or not shown.show or not bpy.context.space_data.overlay.show_overlays:
        return None
    if not _drawn or _drawn[0].result != settings.result:
        try:
            heat = stored_heat(scene)
        except GeomCoverError:
            return None
        squares, rows = heat.squares()
        _drawn[:] = [_Drawn(settings.result, heat, rows, squares.astype(np.float32).reshape(-1, 3))]
    drawn = _drawn[0]
    cut = cutaway.cut_height(bpy.context.region_data)
    visible = [_is_visible(target.name) for target in record.targets]
    sensor = settings.chosen_index * (shown.view == View.SENSOR)
    look = (cut, visible, shown.view, shown.palette, sensor)
    if drawn.look != look:
        colours = PALETTES[shown.palette][
            drawn.heat.shades(View(shown.view), settings.chosen_index)[drawn.rows]
        ]
        # Enough shading to show the form. Floors keep the legend's very colours.
        x, y, z = drawn.heat.normals[drawn.rows].T / 127
        shading = np.where(x**2 + y**2 + z**2, 0.74 + 0.26 * z + 0.1 * x - 0.08 * y, 1)
        colours[:, :3] *= shading[:, None]
        heat = drawn.heat
        below = heat.points[drawn.rows, 2] <= (cut - heat.origin[2]) * heat.metres_per_unit
        is_shown = np.take(visible, heat.targets)
        below &= is_shown[drawn.rows]
        drawn.hidden_sensors = [2 * is_shown[rows].sum() < len(rows) for rows in heat.served_rows]
        # Nothing at all cannot be drawn, so the first square is there with no area.
        firsts = 4 * np.flatnonzero(below).astype(np.int32)[:, None, None]
        indices = np.concatenate([0 * _TWO_TRIANGLES[None], firsts + _TWO_TRIANGLES])
        content = {"pos": drawn.corners, "color": np.repeat(colours, 4, axis=0)}
        drawn.batch = batch_for_shader(_shader(), "TRIS", content, indices=indices.reshape(-1, 3))
        drawn.look, drawn.legend = look, drawn.heat.legend(View(shown.view), record.kind.unit)
    return drawn


def _is_visible(target: str) -> bool:
    """An instance is named for its instancer first. What was renamed or deleted stays drawn."""
    obj = bpy.data.objects.get(target) or bpy.data.objects.get(target.partition("/")[0])
    return obj is None or obj.visible_get(viewport=bpy.context.space_data)


def _shader() -> gpu.types.GPUShader:
    return gpu.shader.from_builtin("FLAT_COLOR")


def _draw_map() -> None:
    drawn = _current(bpy.context.scene)
    if drawn is None:
        return
    projection = gpu.matrix.get_projection_matrix()
    projection[2][3] += _DEPTH_BIAS * (projection[2][3] if projection[3][3] == 0 else -0.005)
    with gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        gpu.matrix.load_projection_matrix(projection)
        gpu.matrix.translate(drawn.heat.origin.tolist())
        gpu.matrix.scale_uniform(1 / float(drawn.heat.metres_per_unit))
        gpu.state.depth_test_set("LESS_EQUAL")
        gpu.state.depth_mask_set(True)
        gpu.state.face_culling_set("BACK")
        drawn.batch.draw(_shader())
        gpu.state.face_culling_set("NONE")
        gpu.state.depth_mask_set(False)
        gpu.state.depth_test_set("NONE")


def _draw_labels() -> None:
    context = bpy.context
    drawn, record = _current(context.scene), stored_record(context.scene)
    if drawn is None or record is None:
        return
    settings, unit = context.scene.geomcover, context.preferences.system.ui_scale
    blf.size(0, 12 * unit)
    gpu.state.blend_set("ALPHA")
    numbered, floor = _numbered(record, cutaway.cut_height(context.region_data))
    is_looking = context.region_data.view_perspective == "CAMERA" and context.space_data.local_view
    for place, position in () if is_looking else numbered:
        spot = location_3d_to_region_2d(context.region, context.region_data, position)
        if spot is not None and not drawn.hidden_sensors[place]:
            if np.isfinite(floor):
                _plumb_line(spot, (*position[:2], floor))
            fill = (
                (0.28, 0.45, 0.7, 1) if place == settings.chosen_index else (0.08, 0.08, 0.1, 0.9)
            )
            width = blf.dimensions(0, str(place + 1))[0]
            _box(
                spot.x - width / 2 - 5 * unit, spot.y - 9 * unit, width + 10 * unit, 18 * unit, fill
            )
            _text(spot.x - width / 2, spot.y - 4.5 * unit, str(place + 1))

    title, entries = drawn.legend
    tools = next((r.width for r in context.area.regions if r.type == "TOOLS"), 0)
    x, line = tools + 12 * unit, 19 * unit
    width = max(blf.dimensions(0, title)[0], *(blf.dimensions(0, t)[0] + line for _, t in entries))
    _box(
        x,
        40 * unit,
        width + 20 * unit,
        line * (len(entries) + 1) + 14 * unit,
        (0.08, 0.08, 0.1, 0.85),
    )
    for row, (shade, label) in enumerate(reversed(entries)):
        y = 50 * unit + row * line
        _box(x + 9 * unit, y - 3 * unit, 15 * unit, 15 * unit, (0.7, 0.7, 0.7, 1))
        _box(
            x + 10 * unit,
            y - 2 * unit,
            13 * unit,
            13 * unit,
            PALETTES[settings.display.palette][shade],
        )
        _text(x + 10 * unit + line, y, label)
    _text(x + 10 * unit, 51 * unit + len(entries) * line, title)
    gpu.state.blend_set("NONE")


def _numbered(record: Record, cut: float) -> tuple[list[tuple[int, Any]], float]:
    """The chosen sensors with their places in world space, and the floor of a storey that is cut.

    A cut leaves only the sensors of its storey.
    """
    places = np.reshape([entry.position for entry in record.schedule], (-1, 3))
    places, low, high = places - record.shift, -np.inf, np.inf
    floors = [floor_of(rooms) for name, rooms in record.by_storey().items() if name]
    if floors and np.isfinite(cut):
        low = max((floor for floor in floors if floor < cut), default=low)
        high = min((floor for floor in floors if floor >= cut), default=high)
    shown = np.flatnonzero((places[:, 2] >= low) & (places[:, 2] < high))[:_MOST_NUMBERS]
    return [(place, places[place].tolist()) for place in shown.tolist()], low


def _plumb_line(top: Any, foot: tuple[float, ...]) -> None:
    """The wall that holds a sensor is cut away, so its number would seem to float."""
    bottom = location_3d_to_region_2d(bpy.context.region, bpy.context.region_data, foot)
    if bottom is not None:
        shader = gpu.shader.from_builtin("UNIFORM_COLOR")
        shader.uniform_float("color", (1, 1, 1, 0.8))
        batch_for_shader(shader, "LINES", {"pos": [top, bottom]}).draw(shader)


def _box(x: float, y: float, width: float, height: float, colour: Any) -> None:
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    corners = [(x, y), (x + width, y), (x, y + height), (x + width, y + height)]
    gpu.state.blend_set("ALPHA")
    shader.uniform_float("color", list(map(float, colour)))
    batch_for_shader(shader, "TRI_STRIP", {"pos": corners}).draw(shader)


def _text(x: float, y: float, text: str) -> None:
    blf.color(0, 1, 1, 1, 1)
    blf.position(0, x, y, 0)
    blf.draw(0, text)
