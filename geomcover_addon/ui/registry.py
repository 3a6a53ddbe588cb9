"""Registers everything with Blender. No bundled wheel is imported, so none can stop it."""

import atexit
import sys
from collections.abc import Callable
from typing import Any

import bpy
from bpy.app import handlers
from bpy.props import PointerProperty

from ..scene.write.saving import keep_paths_valid
from . import operators, overlay, panels, running, status
from .display_properties import GeomCoverDisplay, GeomCoverRow
from .placement_properties import GeomCoverPlacement
from .properties import GeomCoverTags
from .scene_properties import GeomCoverSettings

_GROUPS = (GeomCoverPlacement, GeomCoverDisplay, GeomCoverRow, GeomCoverTags, GeomCoverSettings)
_CLASSES = (*_GROUPS, *operators.CLASSES, *panels.CLASSES)
_OWNERS = (
    (bpy.types.Object, GeomCoverTags),
    (bpy.types.Collection, GeomCoverTags),
    (bpy.types.Scene, GeomCoverSettings),
)
_commands: list[Any] = []


@handlers.persistent
def _on_change(scene: bpy.types.Scene, _depsgraph: object = None) -> None:
    status.on_change(scene)


@handlers.persistent
def _before_undo(*_: object) -> None:
    running.stop_current()
    status.stop()


@handlers.persistent
def _before_load(*_: object) -> None:
    _before_undo()
    overlay.forget()
    if cache := sys.modules.get(f"{__package__.rpartition('.')[0]}.pipeline.cache"):
        cache.clear()


@handlers.persistent
def _before_save(destination: str, *_: object) -> None:
    keep_paths_valid(destination)


_HANDLERS = (
    (handlers.save_pre, _before_save),
    (handlers.depsgraph_update_post, _on_change),
    (handlers.frame_change_post, _on_change),
    (handlers.undo_pre, _before_undo),
    (handlers.redo_pre, _before_undo),
    (handlers.load_pre, _before_load),
)


def register(command: Callable[[list[str]], int] | None = None) -> None:
    """`command` is what `blender --command geomcover` runs."""
    if GeomCoverTags.is_registered:
        return
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for owner, group in _OWNERS:
        owner.geomcover = PointerProperty(name="GeomCover", type=group)
    for listeners, listener in _HANDLERS:
        listeners.append(listener)
    overlay.start()
    if command is not None:
        _commands.append(bpy.utils.register_cli_command("geomcover", command))
    if not bpy.app.binary_path:
        atexit.register(unregister)  # or the bpy module crashes as Python ends


def unregister() -> None:
    if not GeomCoverTags.is_registered:
        return
    atexit.unregister(unregister)
    _before_load()
    overlay.stop()
    while _commands:
        bpy.utils.unregister_cli_command(_commands.pop())
    for listeners, listener in _HANDLERS:
        if listener in listeners:
            listeners.remove(listener)
    for owner, _ in _OWNERS:
        del owner.geomcover
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
