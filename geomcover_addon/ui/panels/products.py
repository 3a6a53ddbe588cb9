"""Shows, under the Products field, what was read from the list and what was skipped."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from bpy.types import Context, UILayout

from ...common.errors import GeomCoverError, needing_libraries, quoted
from ...scene.write.templates import product_list_path
from ...sensors.products import wording
from ...sensors.products.catalogue import read_listing
from ...sensors.products.product import Listing, ProductForm
from ...settings.scene import Settings
from .common import paragraph

_MOST_OF_A_KIND = 3  # products, assumptions or reasons. The notes at Generate have more
_BOX_PIXELS = 12  # that a box takes of the width


@dataclass(frozen=True)
class Line:
    text: str
    icon: str
    is_detail: bool = False


def draw_product_list(layout: UILayout, context: Context, settings: Settings) -> None:
    path = product_list_path(context.scene, settings)
    if path is None or settings.kind.products is None:
        return
    column = layout.box().column(align=True)
    for line in lines_about(path, settings.kind.products):
        row = column.row()
        row.active = not line.is_detail
        paragraph(row, context, line.text, line.icon, inset=_BOX_PIXELS)


def lines_about(path: Path, form: ProductForm) -> tuple[Line, ...]:
    """The list is read again only when it has changed, or a photometry file is put beside it."""
    stamp = None
    with suppress(OSError):  # reading it says so
        file = path.stat()
        stamp = (file.st_mtime_ns, file.st_size, path.parent.stat().st_mtime_ns)
    return _cached_lines(path, form, stamp)


@lru_cache(maxsize=4)
def _cached_lines(path: Path, form: ProductForm, _stamp: object) -> tuple[Line, ...]:
    try:
        with needing_libraries():
            listing = read_listing(path, form)
    except GeomCoverError as error:
        # The field above shows the folder, which would not fit on a line.
        return (Line(str(error).replace(str(path), path.name), "ERROR"),)
    return (*_read_lines(listing), *_doubt_lines(listing))


def _read_lines(listing: Listing) -> list[Line]:
    lines = [Line(f"Read {wording.count_of(listing)}", "CHECKMARK")]
    for product in listing.products[:_MOST_OF_A_KIND]:
        lines.append(Line(product.name, "DOT"))
        lines.append(_detail(wording.figures_of(product, listing.currency)))
    if len(listing.products) > _MOST_OF_A_KIND:
        lines.append(Line(f"and {len(listing.products) - _MOST_OF_A_KIND:,} more", "DOT"))
    lines.append(Line("Columns", "SPREADSHEET"))
    lines.append(_detail(", ".join(wording.column_lines(listing))))
    if unread := wording.unread_of(listing):
        lines.append(_detail(f"Not read: {quoted(unread, _MOST_OF_A_KIND)}"))
    return lines


def _doubt_lines(listing: Listing) -> list[Line]:
    lines = []
    if assumed := wording.assumed_lines(listing):
        lines += [Line("To check", "ERROR"), *_first_few(assumed)]
    if listing.skipped:
        count = len(listing.skipped)
        icon = "ERROR" if any(one.may_be_product for one in listing.skipped) else "INFO"
        lines.append(Line(f"Skipped {count:,} {'row' if count == 1 else 'rows'}", icon))
        lines += _first_few(wording.skipped_lines(listing.skipped))
    return lines


def _first_few(texts: list[str]) -> list[Line]:
    lines = [_detail(text[0].upper() + text[1:]) for text in texts[:_MOST_OF_A_KIND]]
    if len(texts) > _MOST_OF_A_KIND:
        lines.append(_detail("Generate lists the rest"))
    return lines


def _detail(text: str) -> Line:
    return Line(text, "BLANK1", is_detail=True)
