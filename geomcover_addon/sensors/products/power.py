"""Reads the watts that a product draws, from among the other figures of its supply."""

import re
from dataclasses import replace

from ...common.errors import GeomCoverError
from .figures import Cell, Reading, figure_in

_WATTAGE = r"(?<![\w.,])\d[\d.,]*\s*(?:k?w|watts?)\b(?!\s*/\s*[a-z])"
_REPLACES = r"(?:equiv\w*|eq|replace\w*|ersetzt|ersatz|entspricht|äquivalent|vergleich\w*)\b\.?"
# The watts of the bulb that an LED stands in for, with the word before them or else after them.
_OF_ANOTHER_LAMP = re.compile(
    rf"{_REPLACES}(?:\s*(?:to|for|of|für|zu|:))?\s*{_WATTAGE}"
    rf"|{_WATTAGE}[\s-]*{_REPLACES}(?!(?:\s*(?:to|for|of|für|zu|:))?\s*\d)"
)
_SEVERAL_LAMPS = re.compile(r"(\d+)\s*[x×*]\s*(\d[\d.,]*\s*(?:w|watts?)?)")
# What datasheets put beside the watts, and which leaves the greatest of them the one that counts.
_OF_THE_SUPPLY = re.compile(
    r"802\.3\s*(?:af|at|bt)|poe\+*|(?:class|klasse|type?)\s*\d\b(?![.,]\d|\s*w)"
    r"|\d[\d.,/-]*\s*(?:v\s*(?:ac|dc)?|m?a|hz|%)(?!\w)"
    r"|\b(?:[ad]c|max(?:imum|imal)?|typ(?:ical|isch)?|approx|ca|up to|bis|ir|led|on|off|with|mit"
    r"|without|ohne|or|oder)\b|[\s,;:./()±<≤~*]"
)


def watts_in(cell: Cell) -> Reading[float] | None:
    """The most that it draws, as in "12 V DC, max. 7.5 W". None for words such as PoE."""
    if re.search(rf"\b{_REPLACES}", cell.title.lower()):
        return None
    text = cell.text.lower()
    own = re.sub(r"\(\s*\)", "", _OF_ANOTHER_LAMP.sub(" ", text)).strip()
    replaced = re.findall(_WATTAGE, " ".join(_OF_ANOTHER_LAMP.findall(text)))
    try:
        reading = _watts(replace(cell, text=own))
        others = [figure_in("watts", replace(cell, text=other)) for other in replaced]
    except GeomCoverError:
        return None
    if reading is None or any(other <= reading.value for other in others):
        return None  # "60 W equivalent 8 W" has them the other way round
    return reading


def _watts(cell: Cell) -> Reading[float] | None:
    if several := _SEVERAL_LAMPS.fullmatch(cell.text):
        each = figure_in("watts", replace(cell, text=several[2]))
        return Reading(int(several[1]) * each, is_certain=True)
    wattages = re.findall(_WATTAGE, cell.text)
    if not wattages:
        return Reading(figure_in("watts", cell), is_certain=True)

    rest = _OF_THE_SUPPLY.sub("", re.sub(_WATTAGE, " ", cell.text))
    has_other_figures = len(wattages) > 1 or any(letter.isdecimal() for letter in rest)
    if rest and has_other_figures:  # they may have to be added, multiplied or left out
        return None
    greatest = max(figure_in("watts", replace(cell, text=text)) for text in wattages)
    is_the_only_choice = len(wattages) == 1 or "max" in cell.text
    return Reading(greatest, is_certain=is_the_only_choice and not rest)
