"""Finds the price of one piece in a list that prices packs, or so many pieces at a time."""

import re

from ...common.errors import GeomCoverError
from .figures import Cell
from .headings import Heading

_PIECES = r"(?:each|ea|pcs?|pce|pieces?|units?|st|stk|stck|stück)\.?"
_PACK = r"(?:pack|pk|box|carton|karton|set)"
_COUNT = re.compile(
    rf"(?:per|pro|je|/|{_PACK}(?: of)?)?\s*([1-9]\d*(?:[.,]000)?)"
    rf"(?:er)?[\s-]*(?:{_PIECES}|{_PACK})?"
)
_PACK_IN_NAME = re.compile(
    rf"\b(?:[2-9]|\d\d+)(?:er)?[\s-]*{_PACK}\b|\b{_PACK} of \d|\b(?:twin|doppel|multi)[\s-]?pack"
)


def pieces_priced(
    heading: Heading, price_units: list[Cell], packs: list[Cell]
) -> tuple[int, Cell | None]:
    """How many pieces a price under this heading is for, and the cell that says so."""
    if heading.is_per_pack:
        cells = packs
    elif heading.is_per_piece:
        return 1, None
    else:
        cells = price_units
    if not cells:
        if heading.is_per_pack:
            raise GeomCoverError(
                f'its {heading.title} is for a pack. Give its size in a column "Pack Qty", or '
                "give the price of one."
            )
        return 1, None
    count = _count_in(cells[0])
    if not count:
        raise cells[0].fault("Give the number of pieces that the price is for.")
    return count, cells[0]


def may_be_a_pack(name: str, packs: list[Cell]) -> bool:
    """Whether the product is sold by several, so that a plain price may be for all of them."""
    is_named_so = _PACK_IN_NAME.search(name.lower()) is not None
    return is_named_so or any(_count_in(cell) != 1 for cell in packs)


def _count_in(cell: Cell) -> int:
    """0 if it is not understood."""
    text = cell.text.lower()
    if re.fullmatch(_PIECES, text):
        return 1
    match = _COUNT.fullmatch(text)
    return int(re.sub(r"\D", "", match[1])) if match else 0
