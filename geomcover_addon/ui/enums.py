"""Hands the items of an enum to Blender."""

from ..common.choices import Item, check_numbers_differ


def enum_items(items: list[Item]) -> list[tuple[str, str, str, str, int]]:
    """The items as the tuples that `EnumProperty` takes."""
    check_numbers_differ(items)
    return [
        (item.identifier, item.label, item.description, item.icon or "NONE", item.number)
        for item in items
    ]
