"""Reads a CSV file as any spreadsheet in any country may have saved it."""

import csv
import io
import re
from collections.abc import Callable

_NUMBER = re.compile(r"([^\d\-−+]*?)\s*([-−+]?[.,]?\d(?:[\d.,'’\s]*\d)?(?:E[-+]\d+)?)\s*(\D*)")  # noqa: RUF001


def decoded(data: bytes) -> str:
    """A code page cannot be told from the file, so the western one stands for all."""
    if data.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return data.decode("utf-32", errors="replace")
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", errors="replace")
    if data.count(0) > len(data) // 3:
        order = "le" if data[1::2].count(0) > data[::2].count(0) else "be"
        return data.decode(f"utf-16-{order}", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        is_mac = b"\r" in data and b"\n" not in data
        return data.decode("mac-roman" if is_mac else "cp1252", errors="replace")


def table(text: str, is_header: Callable[[list[str]], bool]) -> list[tuple[int, list[str]]]:
    """From the header on, each row with its number. Empty if no separator gives a header."""
    for separator in ";\t,|":
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True
        )
        rows = [(number, list(map(_tidy, row))) for number, row in enumerate(reader, 1)]
        for place, (_, cells) in enumerate(rows):
            if is_header(cells):
                return [row for row in rows[place:] if any(row[1])]
    return []


def _tidy(cell: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f]", " ", cell).split())


def amount(cell: str, is_large: bool) -> tuple[float, str]:
    """The number in a cell, and its unit. In "2,688" a mark groups thousands if it `is_large`."""
    if not (match := _NUMBER.fullmatch(cell)):
        raise ValueError
    digits = re.sub(r"[\s'’]", "", match[2]).replace("−", "-")  # noqa: RUF001
    marks = re.findall("[.,]", digits)
    is_grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*", digits)
    if (is_grouped and (is_large or len(marks) > 1)) or len(set(marks)) > 1:
        digits = digits.replace(marks[0], "")
    return float(digits.replace(",", ".")), (match[1] + match[3]).strip().lower()
