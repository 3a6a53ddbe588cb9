"""Turns the rows of a product list into cameras or luminaires."""

import csv
import re
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath

from ...common.errors import GeomCoverError, quoted
from ..datasheet import Environment, Mounting
from ..photometry.load import load_file
from .placing import ENVIRONMENT_WORDS, MOUNTING_WORDS, limit_in
from .spreadsheet import Row, amount, decoded, rows_from_header

GENERIC = Path(__file__).with_name("generic.csv")
_MOST_BYTES = 5_000_000
_NO_CURRENCY = re.compile(r"[#%!?]|^[km]$")  # a spreadsheet's error, or a multiple
_BEFORE_UNIT = re.compile(r"\s*(?:[(\[/]|\sin\s)\s*")  # in a heading: a bracket, a slash or "in"
# In a range. It follows something, so that a minus sign is not taken for it.
_BETWEEN_ENDS = re.compile(
    r"(?<=\S)\s*(?:[-~\N{EN DASH}\N{EM DASH}\N{HORIZONTAL ELLIPSIS}]|\.{2,}|\s(?:to|bis|à)\s)\s*"
)
_WIDEST_ZOOM = 180  # degrees
_OTHER_NAMES = {
    **dict.fromkeys(("mount", "mounttype", "mountingtype", "montage"), "mounting"),
    **dict.fromkeys(("use", "location", "indooroutdoor", "einsatz"), "environment"),
}
_TOTALS = ("total", "totals", "sum", "subtotal", "summe", "gesamt")
_BLANKS = ("", "-", "\N{EN DASH}", "n/a", "na")


@dataclass(frozen=True)
class _Quantity:
    """What a column of numbers may hold."""

    units: dict[str, float]  # each one's factor. Messages name the first
    most: float
    least: int = 0
    is_large: bool = False  # so that "2,688" is in the thousands


_DEGREES = dict.fromkeys(("°", "º", "˚", "deg", "degree", "degrees", "grad"), 1.0)
_PIXELS = dict.fromkeys(("px", "pixel", "pixels"), 1.0)
_METRES = {
    **dict.fromkeys(("m", "metres", "meters"), 1.0),
    **dict.fromkeys(("ft", "feet", "'"), 0.3048),
    "cm": 0.01,
    "km": 1e3,
}
_QUANTITIES = {
    "price": _Quantity({}, most=1e12, is_large=True),  # in any currency
    "width": _Quantity(_PIXELS, least=1, most=1e6, is_large=True),
    "height": _Quantity(_PIXELS, least=1, most=1e6, is_large=True),
    "hfov": _Quantity(_DEGREES, least=1, most=360),
    "vfov": _Quantity(_DEGREES, most=360),
    "range": _Quantity(_METRES, most=1e6),
    "watts": _Quantity({"w": 1, "watt": 1, "watts": 1, "kw": 1e3}, most=1e6),
    "lumens": _Quantity({"lm": 1, "lumen": 1, "lumens": 1, "klm": 1e3}, most=1e9, is_large=True),
}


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
    unread: tuple[str, ...] = field(default=(), compare=False)  # what its row says besides


@dataclass(frozen=True)
class _Heading:
    """A cell of the header, such as "Range (ft)"."""

    column: str  # in lower case, and only its letters and digits
    unit: str
    title: str  # as written

    @staticmethod
    def of(cell: str) -> "_Heading":
        name, _, unit = _BEFORE_UNIT.sub("|", cell.lower(), count=1).partition("|")
        return _Heading(column=re.sub(r"[\W_]", "", name), unit=unit.strip(" )]"), title=cell)


@dataclass(frozen=True)
class _Cell:
    text: str
    heading_unit: str  # which holds if the text has none
    title: str = ""  # of its column, as written


def read_products(path: Path, form: ProductForm) -> list[Product]:
    """The products of one kind in a CSV file. A list may hold both cameras and luminaires."""
    rows = _read_rows(path)
    headings = _by_usual_names([_Heading.of(cell) for cell in rows[0].cells] if rows else [])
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


def _by_usual_names(headings: list[_Heading]) -> list[_Heading]:
    """The headings, with the first other name for a column in its place if the list lacks that."""
    columns = {heading.column for heading in headings}
    renamed = []
    for heading in headings:
        usual = _OTHER_NAMES.get(heading.column)
        if heading.column == "indoor" and heading.unit == "outdoor":  # as "Indoor/Outdoor" is split
            usual = "environment"
        elif heading.column == "power" and heading.unit in _QUANTITIES["watts"].units:
            usual = "watts"  # with no unit, it may as well say "PoE" or "12 V"
        if usual is None or usual in columns:
            renamed.append(heading)
        else:
            columns.add(usual)
            renamed.append(replace(heading, column=usual))
    return renamed


def _read_rows(path: Path) -> list[Row]:
    """The file's rows, from its header on. Empty if it has no header, or is no CSV."""
    try:
        if path.exists() and (not path.is_file() or path.stat().st_size > _MOST_BYTES):
            raise OSError(0, "it is no file of a few megabytes at most")
        return rows_from_header(decoded(path.read_bytes()), _is_header)
    except OSError as error:
        raise GeomCoverError(
            f'Cannot read the products "{path}": {error.strerror}. Check the path.'
        ) from error
    except csv.Error:
        return []


def _is_header(cells: list[str]) -> bool:
    columns = {_Heading.of(cell).column for cell in cells}
    return "name" in columns and not columns.isdisjoint([*_QUANTITIES, "photometry"])


def _check_columns(path: Path, columns: list[str], form: ProductForm) -> None:
    absent = [_title(column) for column in form.all_needed if column not in columns]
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
    repeated = [column for column in columns if column in _QUANTITIES and columns.count(column) > 1]
    if repeated:
        raise GeomCoverError(f'"{path}" has the column {quoted(repeated)} twice. Remove one.')


def _title(column: str) -> str:
    """A column's name as the manual writes it."""
    return column.upper() if column.endswith("fov") else column.title()


def _filled_cells(row: Row, headings: list[_Heading]) -> dict[str, _Cell]:
    """The row's cells that say something, by their column."""
    return {
        heading.column: _Cell(text, heading.unit, heading.title)
        for heading, text in zip(headings, row.cells, strict=False)
        if text.lower() not in _BLANKS
    }


def _is_of_another_kind(filled: dict[str, _Cell], wanted: ProductForm) -> bool:
    """A row that does not tell its kind is taken for the wanted one, and will then be faulted."""
    for form in (LUMINAIRES, CAMERAS):
        if form.telltale in filled:
            return form != wanted
    return False


def _product(filled: dict[str, _Cell], form: ProductForm, folder: Path) -> Product:
    for column in form.all_needed:
        if column not in filled:
            raise GeomCoverError(f"it has no {_title(column)}. Fill that in.")
    # From the greatest down. Only an angle of view can have two.
    ranges = {
        column: sorted(
            (_figure(column, end) for end in _ends(column, filled[column])), reverse=True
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
    bit_rate = _bit_rate(filled["bitrate"]) if "bitrate" in filled else 0.0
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
        unread=tuple(unread),
        lumens=figures.get("lumens", 0.0),
        photometry=photometry,
    )


def _ends(column: str, cell: _Cell) -> list[_Cell]:
    """The two ends of a range of angles, such as "103° to 32°", or else the cell alone."""
    texts = _BETWEEN_ENDS.split(cell.text)
    if column not in ("hfov", "vfov") or len(texts) != 2:
        return [cell]
    return [_Cell(text, cell.heading_unit) for text in texts]


def _bit_rate(cell: _Cell) -> float:
    """Mbit/s at the most. It is 0 for words such as "variable", so the report estimates it."""
    *_, greatest = _BETWEEN_ENDS.split(cell.text)
    try:
        value, unit = amount(greatest, is_large=True)
    except ValueError:
        return 0.0
    is_in_kilobits = (unit or cell.heading_unit).startswith("k")
    return max(value / 1000 if is_in_kilobits else value, 0.0)


def _photometry_path(written: str, folder: Path) -> Path:
    """Where the list says that a file is, or else beside the list, which is in `folder`."""
    as_written = folder / written.replace("\\", "/")
    beside_list = folder / PureWindowsPath(written).name
    if not as_written.is_file() and beside_list.is_file():
        return beside_list.absolute()
    return as_written.absolute()


def _figure(column: str, cell: _Cell) -> float:
    """The cell's number in the unit that `Product` has for that column, if it is in range."""
    quantity = _QUANTITIES[column]
    fault = f'its {_title(column)} is "{cell.text}"'
    try:
        value = _converted(cell, quantity)
    except ValueError:
        in_unit = f" in {next(iter(quantity.units))}" if quantity.units else ""
        raise GeomCoverError(f"{fault}. Give one number{in_unit}.") from None
    if not quantity.least <= value <= quantity.most:
        raise GeomCoverError(f"{fault}. Give {quantity.least} to {quantity.most:,.0f}.")
    return value


def _converted(cell: _Cell, quantity: _Quantity) -> float:
    """Raises ValueError unless the cell holds one number, in a unit that the quantity has."""
    text = cell.text.removesuffix(",-").removesuffix(".-")  # as a whole price may be written
    value, unit = amount(text, quantity.is_large)
    is_price = not quantity.units
    if is_price:
        if _NO_CURRENCY.search(unit):
            raise ValueError
        return value
    if not unit:
        return value * quantity.units.get(cell.heading_unit, 1)
    if unit not in quantity.units:
        raise ValueError
    return value * quantity.units[unit]
