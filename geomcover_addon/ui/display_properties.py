"""How a result is shown."""

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty
from bpy.types import Context

from ..report.colours import Palette
from ..report.heat import View
from .enums import enum_items


def _select_room(display: bpy.types.PropertyGroup, context: Context) -> None:
    room = next(iter(context.scene.objects[display.room_index :]), None)
    if room is not None and context.mode == "OBJECT" and room.name in context.view_layer.objects:
        for other in context.selected_objects:
            other.select_set(False)
        room.select_set(True)
        context.view_layer.objects.active = room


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
