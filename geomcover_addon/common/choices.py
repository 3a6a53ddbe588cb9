"""Enums that a user picks from, in the sidebar or on the command line."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Self


@dataclass(frozen=True)
class Item:
    """One entry of a menu."""

    identifier: str
    number: int  # what a .blend file stores, so it never changes
    label: str
    description: str
    icon: str = ""


def check_numbers_differ(items: Iterable[Item]) -> None:
    """Blender would silently take the later of two items with one number for the earlier."""
    first_with: dict[int, Item] = {}
    for item in items:
        first = first_with.setdefault(item.number, item)
        if first is not item:
            raise ValueError(
                f"{item.identifier} has the number of {first.identifier}. Give it a new one"
            )


class Choice(StrEnum):
    """An enum whose members are written as the fields of an `Item`. Each equals its identifier."""

    item: Item

    def __new__(
        cls,
        identifier: str,
        number: int = 0,
        label: str = "",
        description: str = "",
        icon: str = "",
    ) -> Self:
        member = str.__new__(cls, identifier)
        member._value_ = identifier
        member.item = Item(identifier, number, label, description, icon)
        return member

    @classmethod
    def items(cls) -> list[Item]:
        return [member.item for member in cls]
