"""Opens and saves .blend files for the command line."""

from pathlib import Path

import bpy
from bpy.types import Scene

from ..common.errors import GeomCoverError


def empty_scene(name: str) -> Scene:
    """Starts a new file and returns its scene. The preferences stay, and with them the add-ons."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.name = name
    return bpy.context.scene


def open_blend(path: Path) -> Scene:
    if not path.is_file():
        raise GeomCoverError(f'There is no file "{path}". Check the path.')
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path.resolve()), use_scripts=False)
    except RuntimeError as error:
        raise GeomCoverError(
            f'Blender cannot open "{path}" ({str(error).strip()}). Give a .blend file, an IFC '
            "file, or a model that Blender imports."
        ) from error
    return bpy.context.scene


def save_blend(path: Path) -> None:
    # Blender writes a draft beside the file and renames it, so a failure harms nothing.
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(path.resolve()), copy=True)
    except RuntimeError as error:
        raise GeomCoverError(
            f'Cannot save "{path}" ({str(error).strip()}). Choose a folder that has room and '
            "may be written to."
        ) from error
