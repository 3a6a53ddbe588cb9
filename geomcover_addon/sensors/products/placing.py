"""Reads from a product list's words where a camera may go."""

import re
from typing import TypeVar

from ..datasheet import Environment, Mounting

T = TypeVar("T")

MOUNTING_WORDS = {Mounting.WALL: "wall|wand", Mounting.CEILING: "ceiling|decke"}
ENVIRONMENT_WORDS = {
    Environment.INDOOR: r"indoor|inside|interior|internal|innen|\bin\b",
    Environment.OUTDOOR: r"outdoor|outside|exterior|external|au(ß|ss)en|\bout\b",
}
_ANYWHERE = re.compile(r"\b(any|both|all|either|universal|beide)\b", re.IGNORECASE)


def limit_in(text: str, words: dict[T, str], anywhere: T) -> T | None:
    """The one place that a cell names, or `anywhere` if it names both. None if it is not clear."""
    named = [key for key, pattern in words.items() if re.search(pattern, text, re.IGNORECASE)]
    if len(named) == 1:
        return named[0]
    if named or not text or _ANYWHERE.search(text):
        return anywhere
    return None
