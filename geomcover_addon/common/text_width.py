"""Measures, cuts and wraps text in columns, of which a Chinese letter takes two."""

import unicodedata
from collections.abc import Callable

_WIDE = ("W", "F")  # Unicode's East Asian widths "wide" and "fullwidth"
_ELLIPSIS = "..."  # which every encoding has


def width_of(text: str) -> int:
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> int:
    if unicodedata.combining(letter):
        return 0
    return 2 if unicodedata.east_asian_width(letter) in _WIDE else 1


def shortened(text: str, width: int) -> str:
    """The text if it fits, or else its start and an ellipsis."""
    if width_of(text) <= width:
        return text
    return _start_of(_start_of(text, width - len(_ELLIPSIS)) + _ELLIPSIS, width)


def wrapped(text: str, width: float, measure: Callable[[str], float] = width_of) -> list[str]:
    """Lines that break at spaces. A word longer than a line, such as a path, stays whole."""
    lines: list[str] = []
    for word in text.split():
        if lines and measure(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _start_of(text: str, width: int) -> str:
    used = 0
    for index, letter in enumerate(text):
        used += _letter_width(letter)
        if used > width:
            return text[:index]
    return text
