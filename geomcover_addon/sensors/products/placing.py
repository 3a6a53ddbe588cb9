"""Reads from a product list's words where a camera may go."""

import re
from typing import TypeVar

from ..datasheet import Environment, Mounting
from .figures import Reading

T = TypeVar("T")

MOUNTING_WORDS = {Mounting.WALL: "wall|wand", Mounting.CEILING: "ceiling|decke"}
ENVIRONMENT_WORDS = {
    Environment.INDOOR: r"indoor|inside|interior|internal|innen|\bin\b",
    Environment.OUTDOOR: r"outdoor|outside|exterior|external|au(ß|ss)en|\bout\b",
}
_ANYWHERE = re.compile(r"\b(any|both|all|either|universal|beide)\b", re.IGNORECASE)
_DENIAL = r"(?:not|no|non|never|without|except|nicht|nie|kein\w*|ohne|au(?:ß|ss)er)"
# These words, and these endings of a place's own, leave its meaning alone.
_FILLER = (
    r"(?:only|nur|for|für|zur|im|an|der|den|on|the|a|and|und|or|oder|use|mount(?:ed|ing|able)?"
    r"|montage|suitable|geeignet|rated|i[pk]\s?\d\d)"
)
_ENDING = r"(?:s|n?(?:montage|einbau|anbau|aufbau|bereich|einsatz|raum))?"
_BETWEEN_CLAUSES = re.compile(r"[,;()]|\b(?:but|aber)\b")


def limit_in(text: str, words: dict[T, str], anywhere: T) -> Reading[T] | None:
    """The one place that a cell allows, or `anywhere` if it allows both. None if it is unclear."""
    text = text.lower()
    if re.search(rf"\b{_DENIAL}\b", text):
        return _limit_by_denial(text, words)
    named = _places_in(text, words)
    if not named and not _ANYWHERE.search(text):
        return None
    place = named[0] if len(named) == 1 else anywhere
    return Reading(place, is_certain=_names_only_places(_ANYWHERE.sub("", text), words))


def _limit_by_denial(text: str, words: dict[T, str]) -> Reading[T] | None:
    """The place that is left by such as "not for outdoor use" or "wall, not ceiling"."""
    allowed, denied = set(), set()
    for clause in _BETWEEN_CLAUSES.split(text):
        rest, denials = re.subn(rf"^\s*{_DENIAL}\b", "", clause)
        places = _places_in(rest, words)
        if not _names_only_places(rest, words) or (denials and not places):
            return None
        if denials:
            denied.update(places)
        else:
            allowed.update(places)
    left = [place for place in words if place not in denied]
    if len(left) != 1 or allowed & denied:
        return None
    return Reading(left[0], is_certain=bool(allowed))


def _places_in(text: str, words: dict[T, str]) -> list[T]:
    return [place for place, pattern in words.items() if re.search(pattern, text)]


def _names_only_places(text: str, words: dict[T, str]) -> bool:
    known = rf"\b(?:(?:{'|'.join(words.values())}){_ENDING}|{_FILLER})\b"
    return re.search(r"\w", re.sub(known, "", text)) is None
