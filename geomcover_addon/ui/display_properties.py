"""How a result is shown."""

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context

from ..report.colours import Palette
from ..report.heat import View
from .enums import enum_items
from .objects import select_only
from .viewing.picking import pick_row


def _select_room(display: bpy.types.PropertyGroup, context: Context) -> None:
    """Selects the room that was clicked. The list of rooms is that of all objects, filtered."""
    if display.room_index >= len(context.scene.objects):
        return
    room = context.scene.objects[display.room_index]
    if context.mode == "OBJECT" and room.name in context.view_layer.objects:
        select_only(context, room)


def _active_row(display: bpy.types.PropertyGroup) -> int:
    return display.id_data.geomcover.chosen_index


def _pick_row(_display: bpy.types.PropertyGroup, row: int) -> None:
    pick_row(bpy.context, row)


class GeomCoverDisplay(bpy.types.PropertyGroup):
    show: BoolProperty(name="Heat Map", description="Draw the result in the viewport", default=True)
    view: EnumProperty(
        name="View",
        description="What the colours stand for",
        items=enum_items(View.items()),
    )
    palette: EnumProperty(
        name="Colours",
        description="For the heat map, the result mesh and the report",
        items=enum_items(Palette.items()),
    )
    room_index: IntProperty(
        name="Room",
        description="Click to select it, for a preset or to delete it. Double-click to rename it",
        min=0,
        update=_select_room,
        options={"HIDDEN"},
    )
    # The list's way to `chosen_index`, which a script or a run can so set without selecting.
    sensor_index: IntProperty(
        name="Sensor",
        description="Click to select it. The figure is the area that only it covers",
        get=_active_row,
        set=_pick_row,
        options={"HIDDEN"},
    )


class GeomCoverRow(bpy.types.PropertyGroup):
    """Gives a list in the sidebar its length. What a row shows is in the stored result."""
