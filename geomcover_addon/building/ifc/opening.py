"""Opens an IFC file, zipped or not."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ...common.errors import GeomCoverError
from ...common.files import scratch_folder
from ...common.jobs import Job, Progress
from ...common.lasting import Lasting
from ..model_files import memory_to_read, plain_ifc

# "*" stands for a value that is derived from others, and only these classes have one. Renga
# writes it for any value that is not set, and ifcopenshell then cannot build the element.
_WITH_DERIVED_VALUES = (
    rb"IFC(?:SIUNIT|GEOMETRICREPRESENTATIONSUBCONTEXT|ORIENTEDEDGE|MIRROREDPROFILEDEF)"
)
_STRING = rb"'[^']*'"
_RIGHTFUL_STARS = _WITH_DERIVED_VALUES + rb"\s*\((?:" + _STRING + rb"|[^;'])*;"
_STAR_AS_A_VALUE = re.compile(rb"\*\s*[,)]")
_STAR_OR_WHAT_MAY_HOLD_ONE = re.compile(
    b"|".join([_STRING, rb"/\*.*?\*/", _RIGHTFUL_STARS, rb"\*"]), re.DOTALL | re.IGNORECASE
)


def require_ifcopenshell(task: str) -> Any:
    """The module ifcopenshell. If it does not load, the error starts with the words in `task`."""
    try:
        import ifcopenshell
    except ImportError as error:
        if str(__package__).startswith("bl_ext."):
            remedy = "Install GeomCover again from the zip for this system, and restart Blender."
        else:
            remedy = 'Run `pip install ".[ifc]"` in a clone of GeomCover.'
        raise GeomCoverError(
            f"{task} needs ifcopenshell, which does not load ({error}). {remedy}"
        ) from error
    return ifcopenshell


@dataclass(frozen=True)
class IfcSource(Lasting):
    """A file that each process opens for itself, once."""

    path: Path
    memory_limit: float  # GB

    def __reduce__(self) -> tuple[type, tuple[Path, float]]:
        return IfcSource, (self.path.resolve(), self.memory_limit)

    @cached_property
    def file(self) -> Any:
        return open_ifc(self.path, self.memory_limit)

    @cached_property
    def bytes_when_open(self) -> float:
        return memory_to_read(self.path)


def opened_by_a_worker(source: IfcSource, _worker: int) -> Job[None]:
    yield Progress("")
    _ = source.file


def open_ifc(path: Path, memory_limit: float) -> Any:
    """The ifcopenshell file. `memory_limit` is in GB."""
    with plain_ifc(path, memory_limit) as text_path:
        mended = _without_stray_stars(text_path.read_bytes())
        if mended is None:
            return _parsed(text_path, named=path)
    with scratch_folder() as folder:
        mended_path = folder / "mended.ifc"
        mended_path.write_bytes(mended)
        return _parsed(mended_path, named=path)


def _without_stray_stars(text: bytes) -> bytes | None:
    """The text with "$", for "not set", in place of each "*" that may not be. None if none is."""
    rightful = b"".join(re.findall(_RIGHTFUL_STARS, text))
    if len(_STAR_AS_A_VALUE.findall(text)) == len(_STAR_AS_A_VALUE.findall(rightful)):
        return None
    return _STAR_OR_WHAT_MAY_HOLD_ONE.sub(
        lambda found: b"$" if found[0] == b"*" else found[0], text
    )


def _parsed(text_path: Path, named: Path) -> Any:
    """Errors name the user's file, `named`."""
    ifcopenshell = require_ifcopenshell(f'Reading "{named.name}"')
    try:
        return ifcopenshell.open(str(text_path), format=".ifc")
    except (ifcopenshell.Error, OSError, RuntimeError) as error:
        raise GeomCoverError(
            f'"{named}" cannot be read as IFC ({error}). Export it again as IFC2X3 or IFC4.'
        ) from error
