"""Follows the pointer: a press on a sensor grabs it, and resting on the heat map reads it.

A gizmo is asked about every move of the pointer. An operator that always ran would be too, but
Blender does not autosave while one runs.
"""

from dataclasses import dataclass

import bpy
from bpy.types import Context, Region
from mathutils import Matrix

from .. import status
from ..following import reading_at
from . import canvas
from .heat_map import shown_map
from .numbers import marker_at
from .probing import sample_under

_REST_SECONDS = 0.2
_HIT, _MISS = 0, -1  # as a gizmo tells Blender
# Pixels at an interface scale of 1.
_LABEL_OFFSET = 14  # to the right of the pointer and over it, where the cursor leaves it free
_LABEL_HEIGHT = 20
_LABEL_PADDING = 6
_DOT_SIZE = 4


@dataclass
class _Pointer:
    region: int = 0  # its address. A reference could outlive the region
    pixel: tuple[int, int] = (0, 0)
    reading: str = ""
    view: Matrix | None = None  # for which the reading holds


_pointer = _Pointer()


def forget() -> None:
    """Drops the reading, until the pointer has moved and rests again."""
    _pointer.reading = ""
    if bpy.app.timers.is_registered(_on_rest):
        bpy.app.timers.unregister(_on_rest)


def reading() -> str:
    """The text that is shown by the pointer, if any."""
    return _pointer.reading


class GEOMCOVER_GT_sensors(bpy.types.Gizmo):
    """Stands for all the sensors that are drawn."""

    def draw(self, _context: Context) -> None:
        """The overlay draws them, also where gizmos are turned off."""

    def test_select(self, context: Context, location: tuple[int, int]) -> int:
        x, y = location
        marker = marker_at(context, x, y)
        if (context.region.as_pointer(), (x, y)) != (_pointer.region, _pointer.pixel):
            _on_move(context.region, x, y, is_on_a_sensor=marker is not None)
        if marker is None:
            return _MISS
        self.target_set_operator("geomcover.grab").sensor = marker.object
        return _HIT


class GEOMCOVER_GGT_sensors(bpy.types.GizmoGroup):
    bl_label = "GeomCover Sensors"
    bl_space_type = "VIEW_3D"
    bl_region_type = "WINDOW"
    bl_options = {"PERSISTENT"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.mode == "OBJECT" and len(context.scene.geomcover.chosen) > 0

    def setup(self, _context: Context) -> None:
        self.gizmos.new(GEOMCOVER_GT_sensors.__name__)


def _on_move(region: Region, x: int, y: int, *, is_on_a_sensor: bool) -> None:
    if reading():
        status.redraw()
    forget()
    _pointer.region = region.as_pointer()
    _pointer.pixel = (x, y)
    if not is_on_a_sensor:
        bpy.app.timers.register(_on_rest, first_interval=_REST_SECONDS)


def _on_rest() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if region.as_pointer() == _pointer.region and not status.user_is_busy(window):
                    with bpy.context.temp_override(window=window, area=area, region=region):
                        _read(bpy.context)


def _read(context: Context) -> None:
    shown = shown_map(context)
    row = None if shown is None else sample_under(context, shown, _pointer.pixel)
    if row is not None:
        _pointer.reading = reading_at(context.scene, row)
        _pointer.view = context.region_data.perspective_matrix.copy()
        context.region.tag_redraw()


def draw_reading() -> None:
    context = bpy.context
    if not reading() or context.region.as_pointer() != _pointer.region:
        return
    if context.region_data.perspective_matrix != _pointer.view or shown_map(context) is None:
        forget()
        return
    scale = canvas.start_text(context)
    x, y = _pointer.pixel
    dot = _DOT_SIZE * scale
    canvas.draw_box(x - dot / 2, y - dot / 2, dot, dot, canvas.BACKING)
    left = x + _LABEL_OFFSET * scale
    bottom = y + _LABEL_OFFSET * scale / 2
    padding = _LABEL_PADDING * scale
    width = canvas.width_of(reading()) + 2 * padding
    canvas.draw_box(left, bottom, width, _LABEL_HEIGHT * scale, canvas.BACKING)
    canvas.draw_text(left + padding, bottom + padding, reading())


CLASSES = (GEOMCOVER_GT_sensors, GEOMCOVER_GGT_sensors)
