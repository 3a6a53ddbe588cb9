"""Reads from a product list's words where a camera may go. Unknown words allow every place."""

import re

from ..datasheet import Environment, Mounting

_MOUNTING_COLUMNS = ("mount", "mounting", "montage")
_ENVIRONMENT_COLUMNS = ("environment", "use", "location", "einsatz")
_MOUNTINGS = {Mounting.WALL: "wall|wand", Mounting.CEILING: "ceiling|decke"}
_ENVIRONMENTS = {
    Environment.INDOOR: r"indoor|inside|interior|innen|\bin\b",
    Environment.OUTDOOR: r"outdoor|outside|exterior|au(ß|ss)en|\bout\b",
}


def mounting_in(texts: dict[str, str]) -> Mounting:
    """`texts` are a row's cells, by their columns."""
    text = " ".join(texts.get(column, "") for column in _MOUNTING_COLUMNS)
    named = [key for key, words in _MOUNTINGS.items() if re.search(words, text, re.IGNORECASE)]
    return named[0] if len(named) == 1 else Mounting.ANY


def environment_in(texts: dict[str, str]) -> Environment:
    """`texts` are a row's cells, by their columns."""
    text = " ".join(texts.get(column, "") for column in _ENVIRONMENT_COLUMNS)
    named = [key for key, words in _ENVIRONMENTS.items() if re.search(words, text, re.IGNORECASE)]
    return named[0] if len(named) == 1 else Environment.ANY
