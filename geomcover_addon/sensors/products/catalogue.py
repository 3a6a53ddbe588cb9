"""Turns the rows of a product list into cameras or luminaires."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from ...common.errors import GeomCoverError, quoted
from ..photometry.load import load_file
from .spreadsheet import amount, decoded, table

GENERIC = Path(__file__).with_name("generic.csv")
_MOST_BYTES = 5_000_000
_ANGLE = dict.fromkeys(("°", "º", "˚", "deg", "degree", "degrees", "grad"), 1.0)
_PIXELS = dict.fromkeys(("px", "pixel", "pixels"), 1.0)
_FEET = dict.fromkeys(("ft", "feet", "'"), 0.3048)
# Each column's units with their factors, and its greatest value. A price may be in any currency.
_COLUMNS: dict[str, tuple[dict[str, float], float]] = {
    "price": ({}, 1e12),
    **dict.fromkeys(("width", "height"), (_PIXELS, 1e6)),
    **dict.fromkeys(("hfov", "vfov"), (_ANGLE, 360)),
    "range": (
        {**dict.fromkeys(("m", "metres", "meters"), 1.0), **_FEET, "cm": 0.01, "km": 1e3},
        1e6,
    ),
    "watts": ({"w": 1, "watt": 1, "watts": 1, "kw": 1e3}, 1e6),
    "lumens": ({"lm": 1, "lumen": 1, "lumens": 1, "klm": 1e3}, 1e9),
}
_LARGE = ("price", "width", "height", "lumens")
_NO_CURRENCY = re.compile(r"[#%!?]|^[km]$")  # a spreadsheet's error, or a multiple
_TOTALS = ("total", "totals", "sum", "subtotal", "summe", "gesamt")
_BLANKS = ("", "-", "–", "n/a", "na")  # noqa: RUF001


@dataclass(frozen=True)
class ProductForm:
    """The columns that describe one kind of product, besides its name, price and watts."""

    plural: str
    telltale: str  # a row that fills this column is of this kind
    needed: tuple[str, ...]
    figures: tuple[str, ...]  # the columns of numbers, needed or not


LUMINAIRES = ProductForm("lamps", "photometry", needed=("photometry",), figures=("lumens",))
CAMERAS = ProductForm(
    "cameras",
    "hfov",
    needed=("width", "height", "hfov"),
    figures=("width", "height", "hfov", "vfov", "range"),
)


@dataclass(frozen=True)
class Product:
    """A figure of 0 was not given."""

    name: str
    price: float
    watts: float = 0.0
    width: float = 0.0  # pixels
    height: float = 0.0
    hfov: float = 0.0  # degrees
    vfov: float = 0.0
    range: float = 0.0  # metres
    lumens: float = 0.0
    photometry: str = ""


def read_products(path: Path, form: ProductForm) -> list[Product]:
    """Those of one kind. A list may hold both cameras and luminaires."""
    (_, header), *rows = _rows(path, form)
    titles, products = [_title(cell) for cell in header], dict[str, Product]()
    if twice := [t for t, _ in titles if t in _COLUMNS and [n for n, _ in titles].count(t) > 1]:
        raise GeomCoverError(f'"{path}" has the column {quoted(twice)} twice. Remove one.')
    for number, cells in rows:
        given = {
            title: (cell, unit)
            for (title, unit), cell in zip(titles, cells, strict=False)
            if cell.lower() not in _BLANKS
        }
        row_form = next((one for one in (LUMINAIRES, CAMERAS) if one.telltale in given), form)
        name = given.get("name", ("", ""))[0]
        if name.lower().rstrip(":") in _TOTALS:
            continue
        try:
            if any(cells[len(header) :]):
                raise GeomCoverError("it has more cells than the header. Quote any with a comma.")
            if row_form != form:
                continue
            if name in products:
                raise GeomCoverError("an earlier row has that name. Rename one.")
            products[name] = _product(given, form, path.parent)
        except GeomCoverError as error:
            raise GeomCoverError(f'"{path}", row {number} ("{name}"): {error}') from error
    if not products:
        raise GeomCoverError(f'"{path}" lists no {form.plural}. Add a row for each.')
    return list(products.values())


def _rows(path: Path, form: ProductForm) -> list[tuple[int, list[str]]]:
    def is_header(cells: list[str]) -> bool:
        return "name" in (titles := [_title(cell)[0] for cell in cells]) and (
            not _COLUMNS.keys().isdisjoint(titles) or "photometry" in titles
        )

    try:
        if path.exists() and (not path.is_file() or path.stat().st_size > _MOST_BYTES):
            raise OSError(0, "it is no file of a few megabytes at most")
        rows = table(decoded(path.read_bytes()), is_header)
    except OSError as error:
        raise GeomCoverError(
            f'Cannot read the products "{path}": {error.strerror}. Check the path.'
        ) from error
    except csv.Error:
        rows = []
    titles = [_title(cell)[0] for cell in rows[0][1]] if rows else []
    if absent := [column for column in ("name", "price", *form.needed) if column not in titles]:
        raise GeomCoverError(
            f'"{path}" has no column {quoted(map(_shown, absent), 5)}. Save it as CSV, with a row '
            "that names its columns."
        )
    return rows


def _title(cell: str) -> tuple[str, str]:
    """The column's name, and any unit after it, as in "Range (ft)"."""
    name, _, unit = re.sub(r"\s*(?:[(\[/]|\sin\s)\s*", "|", cell.lower(), count=1).partition("|")
    return re.sub(r"[\W_]", "", name), unit.strip(" )]")


def _shown(column: str) -> str:
    return column.upper() if column.endswith("fov") else column.title()


def _product(given: dict[str, tuple[str, str]], form: ProductForm, folder: Path) -> Product:
    if absent := [column for column in ("name", "price", *form.needed) if column not in given]:
        raise GeomCoverError(f"it has no {_shown(absent[0])}. Fill that in.")
    wanted = (column for column in ("price", "watts", *form.figures) if column in given)
    figures = {column: _figure(column, *given[column]) for column in wanted}
    photometry = ""
    if "photometry" in form.needed:
        named = given["photometry"][0]
        places = (folder / named.replace("\\", "/"), folder / PureWindowsPath(named).name)
        path = next((place for place in places if place.is_file()), places[0]).absolute()
        load_file(path)
        photometry = str(path)
    return Product(given["name"][0], **figures, photometry=photometry)


def _figure(column: str, cell: str, usual_unit: str) -> float:
    units, most = _COLUMNS[column]
    try:
        value, unit = amount(cell.removesuffix(",-").removesuffix(".-"), column in _LARGE)
        if not units and _NO_CURRENCY.search(unit):
            raise ValueError
        value *= (units[unit] if unit else units.get(usual_unit, 1)) if units else 1
    except (ValueError, KeyError):
        kind = f" in {next(iter(units))}" if units else ""
        raise GeomCoverError(f'its {_shown(column)} is "{cell}". Give one number{kind}.') from None
    least = 1 if column in CAMERAS.needed else 0
    if not least <= value <= most:
        raise GeomCoverError(f'its {_shown(column)} is "{cell}". Give {least} to {most:,.0f}.')
    return value
