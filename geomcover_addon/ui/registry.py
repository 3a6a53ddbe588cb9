"""Registers everything with Blender."""

from typing import Any

import bpy
from bpy.props import PointerProperty

from . import lamp_operators, operators, panels
from .placement_properties import GeomCoverPlacement
from .properties import GeomCoverSettings, GeomCoverTags

_CLASSES = (
    GeomCoverPlacement,
    GeomCoverTags,
    GeomCoverSettings,
    *operators.CLASSES,
    *lamp_operators.CLASSES,
    *panels.CLASSES,
)
_OWNERS = (
    (bpy.types.Object, GeomCoverTags),
    (bpy.types.Collection, GeomCoverTags),
    (bpy.types.Scene, GeomCoverSettings),
)
_commands: list[Any] = []


def register() -> None:
    if GeomCoverTags.is_registered:
        return
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for owner, group in _OWNERS:
        owner.geomcover = PointerProperty(name="GeomCover", type=group)
    _commands.append(bpy.utils.register_cli_command("geomcover", _run_command))


def unregister() -> None:
    if not GeomCoverTags.is_registered:
        return
    bpy.utils.unregister_cli_command(_commands.pop())
    for owner, _ in _OWNERS:
        del owner.geomcover
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)


def _run_command(arguments: list[str]) -> int:
    from ..cli import main

    return main(arguments)
