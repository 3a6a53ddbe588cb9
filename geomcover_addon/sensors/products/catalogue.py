"""Turns the rows of a product list into cameras or luminaires."""

import csv
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

from ...common.errors import GeomCoverError, quoted
from ..datasheet import Environment, Mounting
from ..photometry.load import load_file
from .currencies import currencies_in
from .figures import QUANTITIES, Cell, bit_rate_in, ends_of, figure_in, title_of
from .headings import Heading, by_usual_names, is_header
from .placing import ENVIRONMENT_WORDS, MOUNTING_WORDS, limit_in
from .spreadsheet import Row, decoded, rows_from_header

GENERIC = Path(__file__).with_name("generic.csv")
_MOST_BYTES = 5_000_000
_WIDEST_ZOOM = 180  # degrees
_TOTALS = ("total", "totals", "sum", "subtotal", "summe", "gesamt")
_BLANKS = ("", "-", "\N{EN DASH}", "n/a", "na")


@dataclass(frozen=True)
class ProductForm:
    """The columns that describe one kind of product, besides its name, price and watts."""

    plural: str
    telltale: str  # a row that fills this column is of this kind
    needed: tuple[str, ...]
    figures: tuple[str, ...]  # the columns of numbers, needed or not

    @property
    def all_needed(self) -> tuple[str, ...]:
        return ("name", "price", *self.needed)


LUMINAIRES = ProductForm(
    plural="lamps", telltale="photometry", needed=("photometry",), figures=("lumens",)
)
CAMERAS = ProductForm(
    plural="cameras",
    telltale="hfov",
    needed=("width", "height", "hfov"),
    figures=("width", "height", "hfov", "vfov", "range"),
)


@dataclass(frozen=True)
class Product:
    """One row of a list. A figure of 0 was not given."""

    name: str
    price: float
    watts: float = 0.0
    width: float = 0.0  # pixels
    height: float = 0.0
    hfov: float = 0.0  # degrees
    vfov: float = 0.0
    range: float = 0.0  # metres
    lumens: float = 0.0
    photometry: str = ""  # the absolute path of its file
    hfov_tele: float = 0.0  # at the long end of a varifocal lens; `hfov` is then its wide end
    vfov_tele: float = 0.0
    mounting: Mounting = Mounting.ANY
    environment: Environment = Environment.ANY
    bit_rate: float = 0.0  # Mbit/s
    currency: str = field(default="", compare=False)  # of its price, if the list names one
    unread: tuple[str, ...] = field(default=(), compare=False)  # what its row says besides


def read_products(path: Path, form: ProductForm) -> list[Product]:
    """The products of one kind in a CSV file. A list may hold both cameras and luminaires."""
    rows = _read_rows(path)
    headings = by_usual_names([Heading.of(cell) for cell in rows[0].cells] if rows else [])
    _check_columns(path, [heading.column for heading in headings], form)

    products: dict[str, Product] = {}
    for row in rows[1:]:
        filled = _filled_cells(row, headings)
        name = filled["name"].text if "name" in filled else ""
        if name.lower().rstrip(":") in _TOTALS:
            continue
        try:
            if any(row.cells[len(headings) :]):
                raise GeomCoverError("it has more cells than the header. Quote any with a comma.")
            if _is_of_another_kind(filled, form):
                continue
            if name in products:
                raise GeomCoverError("an earlier row has that name. Rename one.")
            products[name] = _product(filled, form, path.parent)
        except GeomCoverError as error:
            raise GeomCoverError(f'"{path}", row {row.number} ("{name}"): {error}') from error
    if not products:
        raise GeomCoverError(f'"{path}" lists no {form.plural}. Add a row for each.')
    return list(products.values())


def _read_rows(path: Path) -> list[Row]:
    """The file's rows, from its header on. Empty if it has no header, or is no CSV."""
    try:
        if path.exists() and (not path.is_file() or path.stat().st_size > _MOST_BYTES):
            raise OSError(0, "it is no file of a few megabytes at most")
        return rows_from_header(decoded(path.read_bytes()), is_header)
    except OSError as error:
        raise GeomCoverError(
            f'Cannot read the products "{path}": {error.strerror}. Check the path.'
        ) from error
    except csv.Error:
        return []


def _check_columns(path: Path, columns: list[str], form: ProductForm) -> None:
    absent = [title_of(column) for column in form.all_needed if column not in columns]
    is_of_other_kind = any(other.telltale in columns for other in (LUMINAIRES, CAMERAS))
    if form.telltale not in columns and is_of_other_kind:
        raise GeomCoverError(
            f'"{path}" lists no {form.plural}: it has no column {quoted(absent, most=5)}. Choose '
            "another list, or clear Products."
        )
    if absent:
        raise GeomCoverError(
            f'"{path}" has no column {quoted(absent, most=5)}. Save it as CSV, with a row '
            "that names its columns."
        )
    repeated = [column for column in columns if column in QUANTITIES and columns.count(column) > 1]
    if repeated:
        raise GeomCoverError(f'"{path}" has the column {quoted(repeated)} twice. Remove one.')


def _filled_cells(row: Row, headings: list[Heading]) -> dict[str, Cell]:
    """The row's cells that say something, by their column."""
    return {
        heading.column: Cell(text, heading.unit, heading.title)
        for heading, text in zip(headings, row.cells, strict=False)
        if text.lower() not in _BLANKS
    }


def _is_of_another_kind(filled: dict[str, Cell], wanted: ProductForm) -> bool:
    """A row that does not tell its kind is taken for the wanted one, and will then be faulted."""
    for form in (LUMINAIRES, CAMERAS):
        if form.telltale in filled:
            return form != wanted
    return False


def _product(filled: dict[str, Cell], form: ProductForm, folder: Path) -> Product:
    for column in form.all_needed:
        if column not in filled:
            raise GeomCoverError(f"it has no {title_of(column)}. Fill that in.")
    # From the greatest down. Only an angle of view can have two.
    ranges = {
        column: sorted(
            (figure_in(column, end) for end in ends_of(column, filled[column])), reverse=True
        )
        for column in ("price", "watts", *form.figures)
        if column in filled
    }
    figures = {column: ends[0] for column, ends in ranges.items()}
    least = {column: ends[-1] for column, ends in ranges.items() if ends[-1] < ends[0]}
    if "vfov" in least and "hfov" not in least:
        raise GeomCoverError("its VFOV is a range, and its HFOV is not. Give both ends of both.")
    if "hfov" in least and figures["hfov"] > _WIDEST_ZOOM:
        raise GeomCoverError(f"it zooms out beyond {_WIDEST_ZOOM}°. Give one HFOV.")
    texts = {column: cell.text for column, cell in filled.items()}
    mounting = limit_in(texts.get("mounting", ""), MOUNTING_WORDS, Mounting.ANY)
    environment = limit_in(texts.get("environment", ""), ENVIRONMENT_WORDS, Environment.ANY)
    bit_rate = bit_rate_in(filled["bitrate"]) if "bitrate" in filled else 0.0
    worded = {"mounting": mounting, "environment": environment, "bitrate": bit_rate}
    unread = []
    for column, cell in filled.items():
        if column in worded and not worded[column]:
            unread.append(f"{cell.title}: {cell.text}")
        elif column not in (*worded, *figures, *form.all_needed):
            unread.append(cell.title)
    photometry = ""
    if "photometry" in form.needed:
        path = _photometry_path(filled["photometry"].text, folder)
        load_file(path)  # so that a bad file is reported with its row
        photometry = str(path)
    return Product(
        name=filled["name"].text,
        price=figures["price"],
        watts=figures.get("watts", 0.0),
        width=figures.get("width", 0.0),
        height=figures.get("height", 0.0),
        hfov=figures.get("hfov", 0.0),
        vfov=figures.get("vfov", 0.0),
        hfov_tele=least.get("hfov", 0.0),
        vfov_tele=least.get("vfov", 0.0),
        range=figures.get("range", 0.0),
        mounting=mounting or Mounting.ANY,
        environment=environment or Environment.ANY,
        bit_rate=bit_rate,
        currency=next(iter(currencies_in(f"{texts['price']} {filled['price'].title}")), ""),
        unread=tuple(unread),
        lumens=figures.get("lumens", 0.0),
        photometry=photometry,
    )


def _photometry_path(written: str, folder: Path) -> Path:
    """Where the list says that a file is, or else beside the list, which is in `folder`."""
    as_written = folder / written.replace("\\", "/")
    beside_list = folder / PureWindowsPath(written).name
    if not as_written.is_file() and beside_list.is_file():
        return beside_list.absolute()
    return as_written.absolute()
