"""Small pieces of HTML. All text is escaped here, so a name never becomes an element."""

from collections.abc import Iterable
from html import escape

from ..tables import Table


def table_of(table: Table, kind: str = "") -> str:
    def row(tag: str, values: Iterable[object]) -> str:
        cells = []
        for column, value in enumerate(values):
            style = (
                "text"
                if column in table.text_columns
                else {"Pass": "pass", "Fail": "fail"}.get(str(value), "")
            )
            cells.append(f'<{tag} class="{style}">{escape(str(value))}</{tag}>')
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(row("td", values) for values in table.rows)
    head = row("th", table.header)
    return f'<table class="{kind}"><thead>{head}</thead><tbody>{body}</tbody></table>'


def list_of(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def legend_of(entries: Iterable[tuple[str, str]]) -> str:
    """Each is a colour and its meaning."""
    keys = (
        f'<span><i style="background:{fill}"></i>{escape(label)}</span>' for fill, label in entries
    )
    return f'<div class="legend">{"".join(keys)}</div>'
