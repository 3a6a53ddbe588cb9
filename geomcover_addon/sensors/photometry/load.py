"""Decodes a photometry file and hands it to the reader for its format."""

import codecs
import re
from functools import lru_cache
from pathlib import Path, PureWindowsPath

from ...common.errors import GeomCoverError
from .ies import parse_ies, tilt_line
from .luminaire import BadFile, Luminaire

_MOST_BYTES = 20_000_000


def load_file(path: Path) -> Luminaire:
    try:
        data = _read(path)
    except OSError as error:
        raise GeomCoverError(
            f'Cannot read the photometry file "{path}": {error.strerror}. Fix its path.'
        ) from error
    return load_bytes(data, path.name, path.parent)


@lru_cache(maxsize=16)  # many lamps share a file
def load_bytes(data: bytes, name: str, folder: Path | None = None) -> Luminaire:
    """`folder` is where a TILT file is looked for."""

    def read_beside(other: str) -> list[str]:
        if folder is None:
            raise ValueError("it is not packed with the rest")
        return _lines(_read(folder / PureWindowsPath(other).name))

    if len(data) > _MOST_BYTES:
        raise GeomCoverError(
            f'"{name}" is over {_MOST_BYTES // 10**6} MB, far more than a photometry file. '
            "Choose an IES or EULUMDAT file."
        )
    lines = _lines(data)
    second_is_a_digit = len(lines) > 1 and lines[1].strip() in ("0", "1", "2", "3", "4")
    try:
        if tilt_line(lines) is None and (second_is_a_digit or name.lower().endswith(".ldt")):
            from .eulumdat import parse_eulumdat

            luminaire = parse_eulumdat(lines)
        else:
            luminaire = parse_ies(lines, read_beside)
        if not 0 < luminaire.lumens < 1e15:
            raise BadFile(len(lines), "it gives no usable amount of light")
    except BadFile as error:
        raise GeomCoverError(
            f'Photometry file "{name}", {error}. Get a whole IES or EULUMDAT file from the maker.'
        ) from error
    return luminaire


def _read(path: Path) -> bytes:
    if path.exists() and not path.is_file():
        raise OSError(0, "it is not a file")
    with path.open("rb") as file:
        return file.read(_MOST_BYTES + 1)


def _lines(data: bytes) -> list[str]:
    """Only the numbers matter, so a wrong guess at a code page does no harm."""
    head = data[:200]
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) // 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    text = data.decode(encoding, errors="replace").partition("\x1a")[0]  # DOS's end of file
    return re.split(r"\r{0,2}\n|\r", text.rstrip())
