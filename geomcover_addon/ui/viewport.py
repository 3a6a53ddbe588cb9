"""Reaches the 3D viewport from an operator, which a script may also call with none."""

from contextlib import AbstractContextManager

from bpy.types import Context, SpaceView3D


def viewport_of(context: Context) -> SpaceView3D | None:
    """The 3D viewport that the operator was called from, if it was."""
    space = context.space_data
    if space is None or space.type != "VIEW_3D":
        return None
    return space


def in_main_region(context: Context) -> AbstractContextManager[object]:
    """Lets Blender's own view operators run from a button, whose region is the sidebar."""
    region = next(region for region in context.area.regions if region.type == "WINDOW")
    return context.temp_override(region=region)
