"""Describes a tag or a setting without Blender. Its property and its option are made from this.

Blender stores no default in a file, so a field's default must never change.
"""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from .choices import Choice, Item


class Unit(Enum):
    """The units that Blender formats by itself. Any other is named in the label."""

    NONE = auto()
    ANGLE = auto()  # stored in radians; shown and typed in degrees
    DISTANCE = auto()  # in the scene's own unit
    PERCENT = auto()
    SECONDS = auto()


@dataclass(frozen=True)
class Field:
    label: str
    description: str


@dataclass(frozen=True)
class Switch(Field):
    default: bool = False


@dataclass(frozen=True)
class Count(Field):
    _: KW_ONLY
    default: int = 0
    min: int = 0
    max: int | None = None
    soft_min: int | None = None  # dragging stops at a soft limit, and typing does not
    soft_max: int | None = None


@dataclass(frozen=True)
class Number(Field):
    _: KW_ONLY
    default: float = 0.0
    min: float | None = 0
    max: float | None = None
    soft_max: float | None = None
    unit: Unit = Unit.NONE
    decimals: int = 2


@dataclass(frozen=True)
class Pixels(Field):
    """A width and a height."""


@dataclass(frozen=True)
class Text(Field):
    default: str = ""
    is_hidden: bool = False


@dataclass(frozen=True)
class FilePath(Field):
    keyword: str = ""  # a word that may stand in place of a path


@dataclass(frozen=True)
class DataBlock(Field):
    """Points to something else in the .blend file."""

    among: str  # the attribute of `bpy.data` that lists them
    object_types: tuple[str, ...] = ()  # the only ones to offer, if any are named


@dataclass(frozen=True)
class OneOf(Field):
    """A choice from a menu. The first item is the default."""

    items: Callable[[], list[Item]]
    parse: Callable[[str], Any] = str  # turns an identifier into what the code works with

    @staticmethod
    def of(choices: type[Choice], label: str, description: str) -> "OneOf":
        return OneOf(label, description, choices.items, choices)


def as_typed(value: Any) -> Any:
    """The number that the user typed: Blender keeps 99.9 in single precision, as 99.90000153."""
    if isinstance(value, float):
        return float(str(np.float32(value)))
    return value


def stored_value(field: Field, value: Any) -> str | float | bool:
    """What Blender holds for a field, as plain data. A data-block gives its name."""
    if isinstance(field, DataBlock):
        return "" if value is None else value.name
    return as_typed(value)


def default_of(field: Field) -> str | float | bool:
    """The field's default, in the form that `stored_value` gives."""
    if isinstance(field, OneOf):
        return field.items()[0].identifier
    if isinstance(field, Switch | Count | Number | Text):
        return as_typed(field.default)
    return ""
