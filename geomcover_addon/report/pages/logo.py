"""Embeds the user's logo in the report."""

from pathlib import Path
from xml.etree import ElementTree

from ...common.errors import GeomCoverError
from .markup import data_address

_MOST_BYTES = 10_000_000  # a report must still go by mail
_PNG_START = b"\x89PNG\r\n\x1a\n"
_PNG_END = b"IEND"
_JPEG_START = b"\xff\xd8\xff"
_JPEG_SCAN = b"\xff\xda"
_JPEG_END = b"\xff\xd9"
_SVG_ROOT = "{http://www.w3.org/2000/svg}svg"  # without its namespace, no browser shows it


def logo_element(path: Path | None) -> str:
    """As an image, in which an SVG can run no script and restyle nothing of the page."""
    if path is None:
        return ""
    data = _contents(path)
    media_type = _media_type(data)
    if media_type is None:
        raise _error(path, "is no PNG, JPEG or SVG image, or is damaged")
    return f'<img class="logo" alt="Logo" src="{data_address(data, media_type)}">'


def _contents(path: Path) -> bytes:
    if not path.is_file():
        raise _error(path, "is not there, or is no file")
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise _error(path, f"is over {_MOST_BYTES / 1e6:g} MB")
        return path.read_bytes()
    except OSError as error:
        raise _error(path, f"cannot be read ({error.strerror})") from None


def _media_type(data: bytes) -> str | None:
    """By what it holds, whatever its name says. None too for a file that is cut off."""
    if data.startswith(_PNG_START):
        return "image/png" if _PNG_END in data else None
    if data.startswith(_JPEG_START):
        # A thumbnail has an end of its own, so the one that counts follows the last scan.
        return "image/jpeg" if data.rfind(_JPEG_END) > data.rfind(_JPEG_SCAN) > 0 else None
    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, LookupError, ValueError):  # the last two are for its encoding
        return None
    return "image/svg+xml" if root.tag == _SVG_ROOT else None


def _error(path: Path, trouble: str) -> GeomCoverError:
    return GeomCoverError(f'The logo "{path}" {trouble}. Choose another file, or clear Logo.')
