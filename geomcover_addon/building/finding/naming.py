"""What a space's name says about it, and names for the rooms and storeys that have none."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from .. import dimensions
from ..outlines import Room

# Patterns for whole words, in English and German, by what a note calls such spaces.
_WORDS_FOR_NO_ROOM = {
    "roofs": "roof|rooftop|dach|flachdach|dachfläche",
    "shafts": r"shaft|riser|duct|lift|elevator|hoistway|\w*schacht|aufzug|fahrstuhl",
    "outdoor spaces": r"balcony|terrace|patio|porch|courtyard|balkon|\w*terrasse|innenhof",
}
# These outrank those: a lift lobby is a room.
_WORDS_FOR_A_ROOM = (
    r"lobby|hall|room|office|space|access|stairs?|plant|motor|\w*raum|\w*flur|\w*halle"
)
_LETTER = r"[^\W\d_]"


def kind_of_non_room(name: str) -> str | None:
    """What a space with this name is, such as "shafts", if the name says that it is no room."""
    if _has_word(name, _WORDS_FOR_A_ROOM):
        return None
    for kind, words in _WORDS_FOR_NO_ROOM.items():
        if _has_word(name, words):
            return kind
    return None


def named_rooms(rooms: list[Room], storeys: list[tuple[float, str]]) -> list[Room]:
    """The rooms from the lowest storey up, each with a name and a storey.

    Those without a name are numbered on their storey, as a plan is read. `storeys` holds the
    elevation and the name of each storey that the model has.
    """

    def reading_order(numbered: tuple[int, Room]) -> tuple[object, ...]:
        storey_number, room = numbered
        left, _, _, top = room.outline.bounds
        # Rooms whose tops round to the same metre are one line, which is read from the left.
        return storey_number, room.name, -round(top), left

    named = []
    rooms_so_far: Counter[int] = Counter()  # on each storey
    numbered = zip(_storey_numbers(rooms), rooms, strict=True)
    for storey_number, room in sorted(numbered, key=reading_order):
        rooms_so_far[storey_number] += 1
        name = room.name or f"Room {storey_number}.{rooms_so_far[storey_number]:02}"
        storey = room.storey or _storey_name(room.level, storey_number, storeys)
        named.append(replace(room, name=name, storey=storey))
    return named


def _has_word(name: str, words: str) -> bool:
    """Whether the name has one of the words with no letter beside it, unlike "Dachboden"."""
    return re.search(rf"(?<!{_LETTER})({words})(?!{_LETTER})", name, re.IGNORECASE) is not None


def _storey_numbers(rooms: list[Room]) -> list[int]:
    """The storey of each room, counted from 1, by the levels of the rooms' floors alone."""
    levels = [room.level for room in rooms]
    storey_bottoms: list[float] = []
    for level in sorted(levels):
        if not storey_bottoms or level > storey_bottoms[-1] + dimensions.SAME_STOREY:
            storey_bottoms.append(level)
    return np.searchsorted(storey_bottoms, levels, side="right").tolist()


def _storey_name(level: float, number: int, storeys: list[tuple[float, str]]) -> str:
    """That of the model's highest storey that is not above the level, or else one by its number."""
    highest = level + dimensions.ELEVATION_OVER_FLOOR
    below = [name for elevation, name in sorted(storeys) if elevation <= highest]
    return below[-1] if below else f"Storey {number}"
