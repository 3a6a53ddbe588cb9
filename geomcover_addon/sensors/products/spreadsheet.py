"""Reads a CSV file as any spreadsheet in any country may have saved it."""

import csv
import io
import re
from collections.abc import Callable
from dataclasses import dataclass

from ..wide_text import wide_encoding

_SEPARATORS = (";", "\t", ",", "|")
_MINUS = "\N{MINUS SIGN}"
_APOSTROPHES = "'\N{RIGHT SINGLE QUOTATION MARK}"  # the Swiss group thousands with them
_AMOUNT = re.compile(
    rf"""
    (?P<prefix> [^\d\-{_MINUS}+]*? ) \s*          # such as a currency's sign
    (?P<number>
        [-{_MINUS}+]? [.,]?
        \d (?: [\d.,{_APOSTROPHES}\s]* \d )?      # digits, with any marks between them
        (?: E[-+]\d+ )?
    ) \s*
    (?P<suffix> \D* )                             # such as a unit
    """,
    re.VERBOSE,
)
# Such as 2,688 or 1.250.000: groups of three digits, with the same mark between all of them.
_IN_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")


@dataclass(frozen=True)
class Row:
    number: int  # from 1, as a spreadsheet shows it
    cells: list[str]


def decoded(data: bytes) -> str:
    """The text of a file. A code page cannot be told from it, so the western one stands for all."""
    if encoding := wide_encoding(data):
        return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        is_mac = b"\r" in data and b"\n" not in data
        return data.decode("mac-roman" if is_mac else "cp1252", errors="replace")


def rows_from_header(text: str, is_header: Callable[[list[str]], bool]) -> list[Row]:
    """The header, and the rows after it that are not blank. Empty if no separator gives one."""
    for separator in _SEPARATORS:
        rows = _split(text, separator)
        for index, row in enumerate(rows):
            if is_header(row.cells):
                return [kept for kept in rows[index:] if any(kept.cells)]
    return []


def _split(text: str, separator: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    return [Row(number, [_tidy(cell) for cell in cells]) for number, cells in enumerate(reader, 1)]


def _tidy(cell: str) -> str:
    """With single spaces for control characters and for runs of white space."""
    return " ".join(re.sub(r"[\x00-\x1f]", " ", cell).split())


def amount(cell: str, is_large: bool) -> tuple[float, str]:
    """The number in a cell, and its unit in lower case. Raises ValueError if it holds no number.

    "2,688" can be read in two ways. It is in the thousands if such a figure `is_large`.
    """
    match = _AMOUNT.fullmatch(cell)
    if match is None:
        raise ValueError
    digits = re.sub(rf"[\s{_APOSTROPHES}]", "", match["number"]).replace(_MINUS, "-")

    marks = re.findall("[.,]", digits)
    has_both_marks = len(set(marks)) > 1  # as in 1.249,50, where the first groups thousands
    has_only_groups = _IN_THOUSANDS.fullmatch(digits) and (is_large or len(marks) > 1)
    if has_both_marks or has_only_groups:
        digits = digits.replace(marks[0], "")
    unit = (match["prefix"] + match["suffix"]).strip().lower()
    return float(digits.replace(",", ".")), unit
