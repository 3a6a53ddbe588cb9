"""What a space's name says about it, and names for the floors and storeys that have none."""

import re
from collections import Counter
from dataclasses import replace
from enum import Enum

import numpy as np

from ...common.arrays import Array
from ...common.left_out import LeftOut
from .. import dimensions
from .building import IfcSpace, Room, Unplanned
from .storeys import Storeys


class NonRoom(Enum):
    """What a space may be named as. Each value is what a note calls such spaces."""

    ROOF = "roofs"
    SHAFT = "shafts"
    OUTDOOR = "outdoor spaces"
    VOID = "voids"


# Patterns for whole words, in English and German.
_WORDS_FOR_NO_ROOM = {
    NonRoom.ROOF: "roof|rooftop|dach|flachdach|dachfläche",
    NonRoom.SHAFT: r"shaft|riser|duct|lift|elevator|hoistway|\w*schacht|aufzug|fahrstuhl",
    NonRoom.OUTDOOR: r"balcony|terrace|patio|porch|courtyard|balkon|\w*terrasse|innenhof",
}
# These outrank those: a lift lobby is a room.
_WORDS_FOR_A_ROOM = (
    r"lobby|hall|room|office|space|access|stairs?|plant|motor|\w*raum|\w*flur|\w*halle"
)
_WORDS_FOR_A_VOID = "void|open to below|air ?space|plenum|luftraum|vide"
_LETTER = r"[^\W\d_]"


def kind_of_non_room(name: str) -> NonRoom | None:
    """What a space with this name is, if the name says that it is no room."""
    if _has_word(name, _WORDS_FOR_A_VOID):
        return NonRoom.VOID
    if _has_word(name, _WORDS_FOR_A_ROOM):
        return None
    for kind, words in _WORDS_FOR_NO_ROOM.items():
        if _has_word(name, words):
            return kind
    return None


def _has_word(name: str, words: str) -> bool:
    """Whether the name has one of the words with no letter beside it, unlike "Dachboden"."""
    return re.search(rf"(?<!{_LETTER})({words})(?!{_LETTER})", name, re.IGNORECASE) is not None


class Namer:
    """Numbers what has no name on its storey, in the order in which a plan is read."""

    def __init__(self, rooms: list[Room], storeys: Storeys) -> None:
        self._storeys = storeys
        self._storey_bottoms: list[float] = []  # by the levels of the rooms' floors alone
        for level in sorted(room.level for room in rooms if not room.is_stair):
            if (
                not self._storey_bottoms
                or level > self._storey_bottoms[-1] + dimensions.SAME_STOREY
            ):
                self._storey_bottoms.append(level)
        self._counts: Counter[tuple[str, int]] = Counter()

    def rooms(self, rooms: list[Room]) -> list[Room]:
        """The rooms from the lowest storey up and then the stairs, with names and storeys."""

        def reading_order(room: Room) -> tuple[object, ...]:
            left, _, _, top = room.outline.bounds
            name = "" if room.space is None else room.space.name
            # Rooms whose tops round to the same metre are one line, which is read from the left.
            return room.is_stair, self._number_at(room.level), not name, name, -round(top), left

        named: list[Room] = []
        for room in sorted(rooms, key=reading_order):
            place = room.flat.middle
            name = self._name("Stair" if room.is_stair else "Room", place, room.space)
            own_space = None if room.is_stair else room.space  # a stair's is that of its head
            storey = self._storey(place, own_space, named)
            named.append(replace(room, name=name, storey=storey))
        return named

    def left_out(self, floors: list[Unplanned], rooms: list[Room]) -> list[tuple[LeftOut, Array]]:
        """Each floor's entry, and a point on it. `rooms` have their storeys already."""
        entries = []
        for floor in sorted(floors, key=lambda each: (self._number_at(each.place[2]), -each.area)):
            entry = LeftOut(
                name=self._name("Floor", floor.place, floor.space),
                storey=self._storey(floor.place, floor.space, rooms),
                area=round(floor.area, 1),
                reason=floor.reason,
            )
            entries.append((entry, floor.place))
        return entries

    def _number_at(self, level: float) -> int:
        """The storey of a floor, counted from 1."""
        highest = level + dimensions.ELEVATION_OVER_FLOOR
        return max(int(np.searchsorted(self._storey_bottoms, highest, side="right")), 1)

    def _name(self, noun: str, place: Array, space: IfcSpace | None) -> str:
        if space is not None:
            return space.name
        number = self._number_at(place[2])
        self._counts[noun, number] += 1
        return f"{noun} {number}.{self._counts[noun, number]:02}"

    def _storey(self, place: Array, space: IfcSpace | None, named: list[Room]) -> str:
        """Its space's, or else the model's at that level, or else that of the rooms there."""
        number = self._number_at(place[2])
        of_rooms = (room.storey for room in named if self._number_at(room.level) == number)
        of_model = self._storeys.name_of(space) or self._storeys.name_at(place)
        return of_model or next(of_rooms, f"Storey {number}")
