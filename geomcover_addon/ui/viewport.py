"""Reaches and aims the 3D viewport from an operator, which a script may also call with none."""

import math
from contextlib import AbstractContextManager

import numpy as np
from bpy.types import Area, Context, Region, SpaceView3D
from mathutils import Euler, Vector

from ..common.arrays import Array

_SENSOR_WIDTH = 72  # millimetres, to which Blender relates a viewport's focal length
_FILLED_SHARE = 0.86  # of the free width or height, by what is framed
_PLAN_TILT = math.radians(35)  # from straight down. With more, walls hide much of the floor


def viewport_of(context: Context) -> SpaceView3D | None:
    """The 3D viewport that the operator was called from, if it was."""
    space = context.space_data
    if space is None or space.type != "VIEW_3D":
        return None
    return space


def in_main_region(context: Context) -> AbstractContextManager[object]:
    """Lets Blender's own view operators run from a button, whose region is the sidebar."""
    return context.temp_override(region=_region_of(context.area, "WINDOW"))


def is_looking_through_a_sensor(context: Context) -> bool:
    """The button Look leaves the viewport in a camera's view, and in a local view."""
    space = context.space_data
    return space.region_3d.view_perspective == "CAMERA" and bool(space.local_view)


def free_span(area: Area) -> tuple[int, int]:
    """The pixels of the main region between which neither the toolbar nor the sidebar lies."""
    main, toolbar, sidebar = (_region_of(area, name) for name in ("WINDOW", "TOOLS", "UI"))
    is_overlapped = main.width == area.width
    if not is_overlapped:
        return 0, main.width
    return toolbar.width, max(main.width - sidebar.width, toolbar.width + 1)


def look_down(context: Context) -> None:
    """Tilts the view, if need be, until it looks into rooms from above. Its heading stays."""
    view = context.space_data.region_3d
    tilt, _, heading = view.view_rotation.to_euler()
    if abs(tilt) > _PLAN_TILT:
        view.view_rotation = Euler((_PLAN_TILT, 0, heading)).to_quaternion()


def look_along(context: Context, direction: Array) -> None:
    """Turns the view to a direction of any length. With one of zero, it stays."""
    if direction.any():
        context.space_data.region_3d.view_rotation = Vector(direction).to_track_quat("-Z", "Y")


def frame(context: Context, points: Array) -> None:
    """Moves the view, without turning it, until (n, 3) points fill what the sidebar leaves."""
    space = context.space_data
    view = space.region_3d
    if view.view_perspective == "CAMERA":
        view.view_perspective = "PERSP"
    region = _region_of(context.area, "WINDOW")
    left, right = free_span(context.area)
    focal_pixels = space.lens / _SENSOR_WIDTH * max(region.width, region.height)
    middle_slope = (left + right - region.width) / 2 / focal_pixels
    half_slopes = _FILLED_SHARE * np.array([right - left, region.height]) / 2 / focal_pixels

    axes = np.array(view.view_rotation.to_matrix())
    in_view = points @ axes  # (n, 3) to the right, up, and towards the eye
    middle = (in_view.min(axis=0) + in_view.max(axis=0)) / 2
    offsets = in_view - middle
    distances = (np.abs(offsets[:, :2]) / half_slopes).max(axis=1)
    if view.view_perspective == "PERSP":
        distances += offsets[:, 2]
    distance = max(distances.max(), 2 * space.clip_start)
    middle[0] -= middle_slope * distance
    view.view_location = Vector(axes @ middle)
    view.view_distance = distance
    space.clip_end = max(space.clip_end, 3 * distance)


def _region_of(area: Area, region_type: str) -> Region:
    return next(region for region in area.regions if region.type == region_type)
