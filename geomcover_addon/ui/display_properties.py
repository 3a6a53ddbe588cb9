"""How a result is shown."""

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context

from ..report.colours import Palette
from ..report.heat import View
from .enums import enum_items
from .objects import select_only


def _select_room(display: bpy.types.PropertyGroup, context: Context) -> None:
    """Selects the room that was clicked. The list of rooms is that of all objects, filtered."""
    if display.room_index >= len(context.scene.objects):
        return
    room = context.scene.objects[display.room_index]
    if context.mode == "OBJECT" and room.name in context.view_layer.objects:
        select_only(context, room)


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


class GeomCoverRow(bpy.types.PropertyGroup):
    """Gives a list in the sidebar its length. What a row shows is in the stored result."""
