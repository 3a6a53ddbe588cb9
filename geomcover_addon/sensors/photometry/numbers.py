"""Reads a run of numbers from text, and knows the line of each."""

import re

import numpy as np

from ...common.arrays import Array
from .luminaire import BadFile

_LARGEST = 1e12
_SEPARATING_COMMA = re.compile(r",(?!\d)|,\d+,")


class Numbers:
    def __init__(self, lines: list[str], first_line: int, decimal_commas: bool = False) -> None:
        """Unless told, commas are decimal where there is no point and none plainly separates."""
        text = "\n".join(lines)
        if not decimal_commas:
            decimal_commas = not re.search(r"\.\d|\d\.", text) and not _SEPARATING_COMMA.search(
                text
            )
        split = [line.split() for line in text.replace(",", " ."[decimal_commas]).split("\n")]
        self._words = [word for words in split for word in words]
        self._ends = np.cumsum([len(words) for words in split])
        self._first_line, self._taken = first_line, 0

    def fail(self, problem: str, back: int = 1) -> BadFile:
        """An error on the line of the number that was taken `back` numbers ago."""
        index = min(max(self._taken - back, 0), max(len(self._words) - 1, 0))
        line = min(int(np.searchsorted(self._ends, index, side="right")), len(self._ends) - 1)
        return BadFile(self._first_line + line, problem)

    def take(self, count: int, what: str) -> Array:
        words = self._words[self._taken : self._taken + count]
        values = np.fromiter(map(_number, words), float, len(words))
        self._taken += len(words)
        bad = np.flatnonzero(~(np.abs(values) < _LARGEST))
        if len(bad):
            problem = f"{words[bad[0]][:20]!r} is not a usable number, in {what}"
            raise self.fail(problem, len(words) - bad[0])
        if len(words) < count:
            raise self.fail(f"the file ends after {len(words)} of {count} numbers in {what}")
        return values

    def count(self, what: str, least: int, most: int) -> int:
        value = self.take(1, what)[0]
        if value != int(value) or not least <= value <= most:
            raise self.fail(f"{what} is {value:g}, not a whole number from {least} to {most:,}")
        return int(value)

    def angles(self, count: int, what: str, least: float, most: float) -> Array:
        values = self.take(count, what)
        wrong = (values < least) | (values > most) | (np.diff(values, prepend=-np.inf) <= 0)
        if wrong.any():
            problem = f"{what} must rise, from {least} to at most {most} degrees"
            raise self.fail(problem, count - int(wrong.argmax()))
        return values

    def intensities(self, planes: int, angles: int) -> Array:
        values = self.take(planes * angles, "the intensities")
        # Goniometers leave a little negative noise.
        negative = values < -0.01 * values.max()
        if values.max() <= 0:
            raise self.fail("no intensity is above zero")
        if negative.any():
            raise self.fail("an intensity is negative", len(values) - int(negative.argmax()))
        return np.maximum(values, 0).reshape(planes, angles)

    def expect_end(self) -> None:
        """Text may follow the data, but more numbers mean that a count is wrong."""
        if self._taken < len(self._words) and np.isfinite(_number(self._words[self._taken])):
            raise self.fail("there are more numbers than the counts of angles call for", 0)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan
