"""The rows of a sheet, and how to get them from CSV as any spreadsheet may have saved it."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from ...common.errors import GeomCoverError
from ..wide_text import wide_encoding

_SEPARATORS = (";", "\t", ",", "|")
_INVISIBLE = re.compile(r"[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
# East Asian keyboards type a wide form of each ASCII character.
_NARROW = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}


@dataclass(frozen=True)
class Row:
    number: int  # from 1, as a spreadsheet shows it
    cells: tuple[str, ...]
    withdrawn: str = ""  # how its author took it off the list, such as "hidden"


@dataclass(frozen=True)
class Sheet:
    name: str  # empty if the file has no other
    rows: tuple[Row, ...]  # without the blank ones
    hidden_columns: frozenset[int] = frozenset()  # from 0


def csv_sheet(data: bytes, has_header: Callable[[Sheet], bool]) -> Sheet:
    """The file, split at the first separator that gives it a header. Empty if none does."""
    text = _decoded(data)
    for separator in _SEPARATORS:
        stream = io.StringIO(text, newline="")
        try:
            records = list(csv.reader(stream, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            continue
        rows = [Row(number, tuple(map(tidy, cells))) for number, cells in enumerate(records, 1)]
        sheet = Sheet("", tuple(row for row in rows if any(row.cells)))
        if has_header(sheet):
            _check_quotes(records, separator)
            return sheet
    return Sheet("", ())


def _decoded(data: bytes) -> str:
    """The text of a file. A code page cannot be told from it, so the western one stands for all."""
    if encoding := wide_encoding(data):
        return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        is_mac = b"\r" in data and b"\n" not in data
        return data.decode("mac-roman" if is_mac else "cp1252", errors="replace")


def _check_quotes(records: list[list[str]], separator: str) -> None:
    """A quote that is left open takes the rows after it into its cell, where they would be lost."""
    row_length = max(map(len, records))
    for number, cells in enumerate(records, 1):
        later_lines = [line for cell in cells for line in cell.splitlines()[1:]]
        for line in later_lines:
            parts = line.split(separator)
            if len(parts) >= row_length and any(part.isdecimal() for part in parts):
                raise GeomCoverError(f"row {number} opens a quote and does not close it. Close it.")


def tidy(cell: str) -> str:
    """Without marks that cannot be seen, and with single spaces for any white space."""
    return " ".join(re.sub(r"[\x00-\x1f]", " ", _INVISIBLE.sub("", cell)).split())


def plain(text: str) -> str:
    """With one spelling for each letter and digit, for a text that is to be understood."""
    return unicodedata.normalize("NFC", text).translate(_NARROW)
