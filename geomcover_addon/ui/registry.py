"""Registers everything with Blender. No bundled wheel is imported, so none can stop it."""

import atexit
import sys
from collections.abc import Callable
from typing import Any

import bpy
from bpy.app import handlers
from bpy.props import PointerProperty

from ..scene.write.saving import keep_paths_valid
from . import following, operators, overlay, panels, running, status, updating
from .display_properties import GeomCoverDisplay, GeomCoverRow
from .properties import mode_group, placement_group, settings_group, tags_group

_OWNERS = (bpy.types.Object, bpy.types.Collection, bpy.types.Scene)  # each has `geomcover`
_registered: list[type] = []
_commands: list[Any] = []


@handlers.persistent
def _on_change(scene: bpy.types.Scene, _depsgraph: object = None) -> None:
    status.on_change(scene)
    updating.on_change(scene)


@handlers.persistent
def _stop_work(*_: object) -> None:
    """Stops all that refers to Blender's data, before that is freed."""
    running.stop_current()
    status.stop()
    updating.stop()


@handlers.persistent
def _forget_file(*_: object) -> None:
    """Stops all work, and drops all that was kept about the open file."""
    _stop_work()
    overlay.forget()
    following.forget()
    # Importing the cache would load the bundled libraries. If no run has done so, it is empty.
    add_on_package = __package__.rpartition(".")[0]
    cache = sys.modules.get(f"{add_on_package}.pipeline.measuring.cache")
    if cache is not None:
        cache.clear()


@handlers.persistent
def _before_save(destination: str, *_: object) -> None:
    keep_paths_valid(destination)


_HANDLERS = (
    (handlers.save_pre, _before_save),
    (handlers.depsgraph_update_post, _on_change),
    (handlers.frame_change_post, _on_change),
    (handlers.undo_post, _on_change),
    (handlers.redo_post, _on_change),
    (handlers.undo_pre, _stop_work),
    (handlers.redo_pre, _stop_work),
    (handlers.load_pre, _forget_file),
)


def register(command: Callable[[list[str]], int] | None = None) -> None:
    """Adds everything to Blender, once. `command` is what `blender --command geomcover` runs."""
    if _registered:
        return
    tags = tags_group()
    placement = placement_group()
    mode = mode_group()
    settings = settings_group(placement, mode)
    groups = (placement, mode, GeomCoverDisplay, GeomCoverRow, tags, settings)
    for cls in (*groups, *operators.CLASSES, *panels.CLASSES):
        bpy.utils.register_class(cls)
        _registered.append(cls)
    for owner in _OWNERS:
        group = settings if owner is bpy.types.Scene else tags
        owner.geomcover = PointerProperty(name="GeomCover", type=group)
    for listeners, listener in _HANDLERS:
        listeners.append(listener)
    overlay.start()
    if command is not None:
        _commands.append(bpy.utils.register_cli_command("geomcover", command))
    is_python_module = not bpy.app.binary_path
    if is_python_module:
        atexit.register(unregister)  # or the bpy module crashes as Python ends


def unregister() -> None:
    if not _registered:
        return
    atexit.unregister(unregister)
    _forget_file()
    overlay.stop()
    while _commands:
        bpy.utils.unregister_cli_command(_commands.pop())
    for listeners, listener in _HANDLERS:
        if listener in listeners:
            listeners.remove(listener)
    for owner in _OWNERS:
        del owner.geomcover
    while _registered:
        bpy.utils.unregister_class(_registered.pop())
