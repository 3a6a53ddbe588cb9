"""Draws the heat map, its legend and the chosen sensors' numbers in the viewport."""

from typing import Any

import bpy

from .heat_map import draw_heat_map, forget
from .labels import draw_labels

__all__ = ["forget", "start", "stop"]

_handles: list[Any] = []


def start() -> None:
    space = bpy.types.SpaceView3D
    _handles.append(space.draw_handler_add(draw_heat_map, (), "WINDOW", "POST_VIEW"))
    _handles.append(space.draw_handler_add(draw_labels, (), "WINDOW", "POST_PIXEL"))


def stop() -> None:
    forget()
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
