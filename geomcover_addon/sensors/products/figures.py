"""Reads the numbers in a product list, with their units and ranges."""

import re
from dataclasses import dataclass

from ...common.errors import GeomCoverError
from .spreadsheet import amount

_NO_CURRENCY = re.compile(r"[#%!?]|^[km]$")  # a spreadsheet's error, or a multiple
# In a range. It follows something, so that a minus sign is not taken for it.
_BETWEEN_ENDS = re.compile(
    r"(?<=\S)\s*(?:[-~\N{EN DASH}\N{EM DASH}\N{HORIZONTAL ELLIPSIS}]|\.{2,}|\s(?:to|bis|à)\s)\s*"
)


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
QUANTITIES = {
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
class Cell:
    text: str
    heading_unit: str  # which holds if the text has none
    title: str = ""  # of its column, as written


def title_of(column: str) -> str:
    """A column's name as the manual writes it."""
    return column.upper() if column.endswith("fov") else column.title()


def ends_of(column: str, cell: Cell) -> list[Cell]:
    """The two ends of a range of angles, such as "103° to 32°", or else the cell alone."""
    texts = _BETWEEN_ENDS.split(cell.text)
    if column not in ("hfov", "vfov") or len(texts) != 2:
        return [cell]
    return [Cell(text, cell.heading_unit) for text in texts]


def bit_rate_in(cell: Cell) -> float:
    """Mbit/s at the most. It is 0 for words such as "variable", so the report estimates it."""
    *_, greatest = _BETWEEN_ENDS.split(cell.text)
    try:
        value, unit = amount(greatest, is_large=True)
    except ValueError:
        return 0.0
    is_in_kilobits = (unit or cell.heading_unit).startswith("k")
    return max(value / 1000 if is_in_kilobits else value, 0.0)


def figure_in(column: str, cell: Cell) -> float:
    """The cell's number in the unit that `Product` has for that column, if it is in range."""
    quantity = QUANTITIES[column]
    fault = f'its {title_of(column)} is "{cell.text}"'
    try:
        value = _converted(cell, quantity)
    except ValueError:
        in_unit = f" in {next(iter(quantity.units))}" if quantity.units else ""
        raise GeomCoverError(f"{fault}. Give one number{in_unit}.") from None
    if not quantity.least <= value <= quantity.most:
        raise GeomCoverError(f"{fault}. Give {quantity.least} to {quantity.most:,.0f}.")
    return value


def _converted(cell: Cell, quantity: _Quantity) -> float:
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
