"""Opens and saves .blend files for the command line."""

import errno
import os
from pathlib import Path

import bpy
from bpy.types import Scene

from ..common import files
from ..common.errors import GeomCoverError
from ..common.terminal import quiet_output

# A compressed file ends with the table of Zstandard's seekable format, and that with this mark.
_ZSTANDARD_START = b"\x28\xb5\x2f\xfd"
_SEEK_TABLE_END = b"\xb1\xea\x92\x8f"
# Any other ends with an empty block, whose header has 24 bytes, or 32 from Blender 5.0.
_LAST_BLOCKS = (b"ENDB".ljust(24, b"\0"), b"ENDB".ljust(32, b"\0"))
_TAIL_BYTES = 32
# When a write fails, Blender gives only such a text. It may be left over from some earlier call.
_SYSTEM_ERRORS = {os.strerror(code) for code in (0, *errno.errorcode)}
_WRITE_FAILED = "Failed to write blendfile"  # which Blender 5.3 puts before it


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
    """Saves a copy of the open file, which replaces an older one only once it has been read back.

    Blender reports success when the disk fills up during the last part of a compressed file.
    """
    _check_may_be_replaced(path)
    backups = bpy.context.preferences.filepaths.save_version
    with files.drafted_in_place(path.resolve(), backups) as draft:
        try:
            with quiet_output():  # Blender would announce the draft's name
                bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True)
        except RuntimeError as error:
            reason = str(error).strip().removeprefix("Error: ")
            if reason in _SYSTEM_ERRORS or reason.startswith(_WRITE_FAILED):
                raise _cut_short(path) from error
            raise files.WriteError(
                f'Cannot save "{path}": {reason}. Choose a folder that has room and may be '
                "written to."
            ) from error
        # In this order, since Blender aborts on reading some files that are cut short.
        if not (_has_its_end(draft) and _is_readable(draft)):
            raise _cut_short(path)


def _cut_short(path: Path) -> files.WriteError:
    return files.WriteError(
        f'Cannot save "{path}": only a part of it reached the disk. {files.MAKE_ROOM}'
    )


def _check_may_be_replaced(path: Path) -> None:
    """Blender refuses these too, but it sees only the draft's name."""
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise files.WriteError(f'Cannot save "{path}": it is read-only. Name another file.')
    linked = [Path(bpy.path.abspath(library.filepath)).resolve() for library in bpy.data.libraries]
    if path.resolve() in linked:
        raise files.WriteError(f'Cannot save "{path}": the scene links to it. Name another file.')


def _has_its_end(path: Path) -> bool:
    with path.open("rb") as file:
        is_compressed = file.read(len(_ZSTANDARD_START)) == _ZSTANDARD_START
        file.seek(max(path.stat().st_size - _TAIL_BYTES, 0))
        tail = file.read()
    return tail.endswith(_SEEK_TABLE_END if is_compressed else _LAST_BLOCKS)


def _is_readable(path: Path) -> bool:
    """Whether Blender can list the file's scenes, for which it goes through all of its blocks."""
    try:
        with (
            quiet_output(),
            bpy.data.temp_data() as data,
            data.libraries.load(str(path)) as (listed, _),
        ):
            return bool(listed.scenes)
    except OSError:
        return False
