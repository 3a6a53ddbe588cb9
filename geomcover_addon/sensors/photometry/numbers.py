"""Reads a run of numbers from text, and knows the line of each."""

import re

import numpy as np

from ...common.arrays import Array
from .luminaire import BadFile

_LARGEST = 1e12  # more is a damaged file
_NEGATIVE_NOISE = 0.01  # of the peak. Goniometers leave a little, which is taken for zero
_DECIMAL_POINT = re.compile(r"\.\d|\d\.")
_SEPARATING_COMMA = re.compile(r",(?!\d)|,\d+,")


class Numbers:
    """The words of some lines, to be taken in turn. Each `what` names them in an error."""

    def __init__(self, lines: list[str], first_line: int, decimal_commas: bool = False) -> None:
        """Unless told, commas are decimal where there is no point and none plainly separates."""
        text = "\n".join(lines)
        if decimal_commas or not (_DECIMAL_POINT.search(text) or _SEPARATING_COMMA.search(text)):
            text = text.replace(",", ".")
        else:
            text = text.replace(",", " ")
        words_by_line = [line.split() for line in text.split("\n")]
        self._words = [word for words in words_by_line for word in words]
        self._line_ends = np.cumsum([len(words) for words in words_by_line])
        self._first_line = first_line
        self._taken = 0

    def fault(self, problem: str, back: int = 1) -> BadFile:
        """An error on the line of the number that was taken `back` numbers ago."""
        last_word = max(len(self._words) - 1, 0)
        word = min(max(self._taken - back, 0), last_word)
        last_line = len(self._line_ends) - 1
        line = min(int(np.searchsorted(self._line_ends, word, side="right")), last_line)
        return BadFile(self._first_line + line, problem)

    def take(self, count: int, what: str) -> Array:
        words = self._words[self._taken : self._taken + count]
        values = np.fromiter(map(_number_or_nan, words), float, len(words))
        self._taken += len(words)
        is_usable = np.abs(values) < _LARGEST
        if not is_usable.all():
            first_bad = int(is_usable.argmin())
            problem = f"{words[first_bad][:20]!r} is not a usable number, in {what}"
            raise self.fault(problem, back=len(words) - first_bad)
        if len(words) < count:
            raise self.fault(f"the file ends after {len(words)} of {count} numbers in {what}")
        return values

    def take_one(self, what: str) -> float:
        return float(self.take(1, what)[0])

    def take_count(self, what: str, least: int, most: int) -> int:
        value = self.take_one(what)
        if value != int(value) or not least <= value <= most:
            raise self.fault(f"{what} is {value:g}, not a whole number from {least} to {most:,}")
        return int(value)

    def take_angles(self, count: int, what: str, least: float, most: float) -> Array:
        angles = self.take(count, what)
        rises = np.diff(angles, prepend=-np.inf)
        is_wrong = (angles < least) | (angles > most) | (rises <= 0)
        if is_wrong.any():
            problem = f"{what} must rise, from {least} to at most {most} degrees"
            raise self.fault(problem, back=count - int(is_wrong.argmax()))
        return angles

    def take_intensities(self, plane_count: int, angle_count: int) -> Array:
        """(planes, angles) none of which is below zero."""
        values = self.take(plane_count * angle_count, "the intensities")
        if values.max() <= 0:
            raise self.fault("no intensity is above zero")
        is_negative = values < -_NEGATIVE_NOISE * values.max()
        if is_negative.any():
            back = len(values) - int(is_negative.argmax())
            raise self.fault("an intensity is negative", back)
        return np.maximum(values, 0).reshape(plane_count, angle_count)

    def expect_end(self) -> None:
        """Text may follow the data, but more numbers mean that a count is wrong."""
        if self._taken < len(self._words) and np.isfinite(_number_or_nan(self._words[self._taken])):
            raise self.fault("there are more numbers than the counts of angles call for", back=0)


def _number_or_nan(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan
