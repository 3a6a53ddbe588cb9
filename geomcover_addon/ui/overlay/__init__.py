"""Draws the result in the viewport, and lets the pointer read it and grab its sensors."""

from typing import Any

import bpy
from bpy.app import handlers
from bpy.types import Depsgraph, Object, Scene

from ..viewing import looking, picking, presenting
from . import backdrop, bodies, heat_map, legend, markers, numbers, pointer, room_verdict

__all__ = ["forget", "start", "stop"]

# From the bottom to the top.
_IN_THE_SCENE = (
    presenting.notice_another_scene,
    backdrop.draw_backdrop,
    heat_map.draw_heat_map,
    bodies.draw_bodies,
)
_OVER_THE_SCENE = (
    numbers.draw_numbers,
    legend.draw_legend,
    room_verdict.draw_room_verdict,
    pointer.draw_reading,
)
_handles: list[Any] = []


@handlers.persistent
def _on_change(scene: Scene, depsgraph: Depsgraph) -> None:
    if bpy.app.background:
        return
    changed = [update.id.name for update in depsgraph.updates if isinstance(update.id, Object)]
    markers.forget(changed)
    backdrop.mark_stale()
    pointer.forget()
    picking.follow_selection(scene, depsgraph.view_layer)


@handlers.persistent
def _on_jump(*_: object) -> None:
    """After an undo, a redo or a change of frame, anything may be otherwise."""
    markers.forget()
    backdrop.mark_stale()
    pointer.forget()
    picking.forget()


_HANDLERS = (
    (handlers.depsgraph_update_post, _on_change),
    (handlers.undo_post, _on_jump),
    (handlers.redo_post, _on_jump),
    (handlers.frame_change_post, _on_jump),
)


def start() -> None:
    for stage, functions in (("POST_VIEW", _IN_THE_SCENE), ("POST_PIXEL", _OVER_THE_SCENE)):
        for draw in functions:
            _handles.append(bpy.types.SpaceView3D.draw_handler_add(draw, (), "WINDOW", stage))
    for listeners, listener in _HANDLERS:
        listeners.append(listener)
    for cls in pointer.CLASSES:
        bpy.utils.register_class(cls)


def stop() -> None:
    forget()
    for cls in reversed(pointer.CLASSES):
        bpy.utils.unregister_class(cls)
    for listeners, listener in _HANDLERS:
        if listener in listeners:
            listeners.remove(listener)
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")


def forget() -> None:
    """Drops all that was worked out for the open file."""
    for module in (heat_map, backdrop, markers, bodies, numbers, pointer):
        module.forget()
    for module in (looking, picking, presenting):
        module.forget()
