"""Opens and saves .blend files for the command line."""

from pathlib import Path

import bpy

from ..errors import GeomCoverError


def open_blend(path: Path) -> None:
    if not path.is_file():
        raise GeomCoverError(f'There is no file "{path}". Check the path.')
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path.resolve()), use_scripts=False)
    except RuntimeError as error:
        raise GeomCoverError(
            f'Blender cannot open "{path}" ({str(error).strip()}). Give a .blend file with '
            "tagged targets and sensors."
        ) from error


def save_blend(path: Path) -> None:
    # Blender writes a draft beside the file and renames it, so a failure harms nothing.
    try:
        bpy.ops.wm.save_as_mainfile(filepath=str(path.resolve()), copy=True)
    except RuntimeError as error:
        raise GeomCoverError(
            f'Cannot save "{path}" ({str(error).strip()}). Choose a folder that has room and '
            "may be written to."
        ) from error
