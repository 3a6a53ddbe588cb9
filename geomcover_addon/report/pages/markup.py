"""Small pieces of HTML. All text is escaped here, so a name never becomes an element."""

import base64
from collections.abc import Iterable
from html import escape

from ..record import Outcome
from ..tables import Cell, Table, TableColumn, rows_of

_OUTCOME_STYLES = {Outcome.PASS: "pass", Outcome.FAIL: "fail"}


def table_of(table: Table, style: str = "") -> str:
    def row(tag: str, cells: Iterable[Cell]) -> str:
        elements = (_cell(tag, column, cell) for column, cell in zip(table, cells, strict=True))
        return f"<tr>{''.join(elements)}</tr>"

    head = row("th", (column.title for column in table))
    body = "".join(row("td", cells) for cells in rows_of(table))
    return f'<table class="{style}"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _cell(tag: str, column: TableColumn, cell: Cell) -> str:
    if isinstance(cell, Outcome):
        style = _OUTCOME_STYLES.get(cell, "")
        text = cell.value
    else:
        style = "text" if column.is_text else ""
        text = str(cell)
    return f'<{tag} class="{style}">{escape(text)}</{tag}>'


def list_of(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def legend_of(entries: Iterable[tuple[str, str]]) -> str:
    """Each entry is a CSS colour and its meaning."""
    keys = (
        f'<span><i style="background:{fill}"></i>{escape(label)}</span>' for fill, label in entries
    )
    return f'<div class="legend">{"".join(keys)}</div>'


def png_address(png: bytes) -> str:
    """A URL that holds the picture itself, so that the page needs no other file."""
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"
