"""Reads the sheets of an .xlsx file as the text that a spreadsheet shows."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from functools import lru_cache
from typing import Any

import openpyxl

from ...common.errors import GeomCoverError
from .figures import UNCALCULATED, unambiguous
from .spreadsheet import Row, Sheet, tidy

_MOST_XML_BYTES = 50_000_000  # about a million cells
_MOST_COLUMNS = 500  # a list has far fewer, so a cell beyond them is a stray one
# The parts of a number format. Only those in a group are shown as text beside the number.
_FORMAT_PART = re.compile(
    r"""
    "([^"]*)" | \\(.)
    | \[\$ ([^\]-]*) [^\]]* \]    # a currency, before the code of a locale
    | \[ [^\]]* \] | [_*].        # a colour or a condition, and padding
    | General | E[-+]
    | ([^0\#?.,@/])
    """,
    re.VERBOSE | re.IGNORECASE,
)


@lru_cache(maxsize=1)  # the sidebar, Generate and the report each ask for it
def workbook_sheets(data: bytes) -> tuple[Sheet, ...]:
    written = _load(data, with_results=False)
    has_formulas = any(cell.data_type == "f" for sheet in written for cell in _cells(sheet))
    calculated = _load(data, with_results=True) if has_formulas else written
    is_alone = sum(bool(_cells(sheet)) for sheet in written) == 1
    return tuple(
        _read_sheet("" if is_alone else sheet.title, sheet, results)
        for sheet, results in zip(written, calculated, strict=True)
    )


def _load(data: bytes, with_results: bool) -> list[Any]:
    """The worksheets, with either their formulas or the results that were saved with those."""
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they tell what would be lost by saving it again
            workbook = openpyxl.load_workbook(
                io.BytesIO(data), data_only=with_results, keep_links=False
            )
    except GeomCoverError:
        raise
    except Exception as error:  # openpyxl passes on whatever the damage causes in its parsers
        raise GeomCoverError(
            "it is damaged, or is no Excel workbook. Open it in a spreadsheet, and save it as "
            ".xlsx or CSV."
        ) from error
    return workbook.worksheets


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    if sum(part.file_size for part in parts if part.filename.endswith(".xml")) > _MOST_XML_BYTES:
        raise GeomCoverError("it has too many cells. Copy the products to try into a new file.")


def _cells(sheet: Any) -> list[Any]:
    """The cells that hold something."""
    # `iter_rows` would make every cell up to the last formatted one, which may be row 1,048,576.
    stored = sheet._cells.values()  # noqa: SLF001
    return [cell for cell in stored if cell.value is not None and cell.column <= _MOST_COLUMNS]


def _read_sheet(name: str, sheet: Any, results: Any) -> Sheet:
    texts: dict[int, dict[int, str]] = defaultdict(dict)  # by row and column, both from 1
    standing = set()  # the rows with something that is not struck out
    for cell in _cells(sheet):
        result = results.cell(cell.row, cell.column)
        is_uncalculated = result.value is None and result.data_type == "n"
        texts[cell.row][cell.column] = UNCALCULATED if is_uncalculated else _shown(result)
        if not cell.font.strike:
            standing.add(cell.row)
    _fill_merged(sheet, texts)

    width = max((max(cells) for cells in texts.values()), default=0)
    rows = []
    for number in sorted(texts):
        cells = tuple(texts[number].get(column, "") for column in range(1, width + 1))
        withdrawn = ""
        if sheet.sheet_state != "visible" or sheet.row_dimensions[number].hidden:
            withdrawn = "hidden"
        elif number not in standing:
            withdrawn = "struck out"
        if any(cells):
            rows.append(Row(number, cells, withdrawn))
    return Sheet(name, tuple(rows), _hidden_columns(sheet))


def _fill_merged(sheet: Any, texts: dict[int, dict[int, str]]) -> None:
    """A cell that is merged downwards holds for each of its rows."""
    for merged in sheet.merged_cells.ranges:
        text = texts.get(merged.min_row, {}).get(merged.min_col, "")
        for number in range(merged.min_row + 1, merged.max_row + 1):
            if text and number in texts:
                texts[number][merged.min_col] = text


def _hidden_columns(sheet: Any) -> frozenset[int]:
    spans = [span for span in sheet.column_dimensions.values() if span.hidden]
    return frozenset(index for span in spans for index in range(span.min - 1, span.max))


def _shown(cell: Any) -> str:
    """A cell's text. A number has all its digits, and the unit or currency of its format."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return tidy(str(value))
    for_positive, *_ = cell.number_format.split(";")
    literals = "".join("".join(groups) for groups in _FORMAT_PART.findall(for_positive))
    unit = literals.strip(" ()-+.,\N{EN DASH}")
    return tidy(f"{unambiguous(value)} {unit}")
