"""Finds words in a name. The head of `words.toml` explains how words are written."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

# Unicode does not take these apart into a letter and an accent.
_OWN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "œ": "oe", "ł": "l"})
# How they are typed where a keyboard or a file format lacks them.
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_LINKS = "(?:s|e|n|en|es)?"  # join the parts of a compound, as in "Besprechungsraum"
_NUMBERING = re.compile(r"[a-z]{1,2}|[ivx]+")  # what is left of "A101", "2.OG" or "III"


def plain(text: str) -> str:
    """Its words in lower case, without accents and digits, and with one space between them."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)  # as in "MainBedroom"
    decomposed = unicodedata.normalize("NFKD", parted.casefold().translate(_OWN_LETTERS))
    unaccented = re.sub(r"[\u0300-\u036f]", "", decomposed)
    return re.sub(r"[\W\d_]+", " ", unaccented).strip()


def spellings(word: str) -> set[str]:
    """The plain forms that a word of the file stands for."""
    lower = unicodedata.normalize("NFC", word).casefold()
    return {plain(lower), plain(lower.translate(_SPELLED_OUT))}


@dataclass(frozen=True)
class Span:
    """Where a word stands in a plain name."""

    start: int
    end: int

    def is_inside(self, other: "Span") -> bool:
        return self != other and other.start <= self.start and self.end <= other.end


@dataclass(frozen=True)
class WordList:
    """Words of one meaning, each with its marks."""

    words: tuple[str, ...]
    room_endings: tuple[str, ...] = ()
    fillers: frozenset[str] = frozenset()  # plain

    def spans_in(self, name: str) -> list[Span]:
        """Where its words stand in a plain name. Of two at one place, the longer counts."""
        if self._is_whole_name(name):
            return [Span(0, len(name))]
        run_together = name.replace(" ", "")
        if not any(stem in run_together for stem in self._stems):  # most patterns are never built
            return []
        return [Span(*match.span()) for match in self._pattern.finditer(name)]

    @cached_property
    def _stems(self) -> set[str]:
        return {form.replace(" ", "") for word in self.words for form in spellings(word)}

    def _is_whole_name(self, name: str) -> bool:
        if not self._whole_names:
            return False
        telling = [
            word
            for word in name.split()
            if word not in self.fillers and not _NUMBERING.fullmatch(word)
        ]
        return bool(self._whole_names & {" ".join(telling), " ".join(telling).removesuffix("s")})

    @cached_property
    def _whole_names(self) -> set[str]:
        return {form for word in self.words if word.startswith("=") for form in spellings(word)}

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        endings = _any_of(form for ending in self.room_endings for form in spellings(ending))
        longest_first = sorted(self.words, key=lambda word: -len(plain(word)))
        patterns = [_pattern_of(word, endings) for word in longest_first if word[0] != "="]
        return re.compile("|".join(patterns) or "(?!)")


def _pattern_of(word: str, endings: str) -> str:
    pattern = _any_of(spellings(word))
    if not word.startswith("*"):
        pattern = rf"\b{pattern}"
    if word.endswith("*"):
        return pattern
    if word.endswith("+"):
        pattern += f"(?:{_LINKS} ?{endings})?"
    return rf"{pattern}s?\b"


def _any_of(phrases: Iterable[str]) -> str:
    """Plain text has only letters and spaces, so it needs no escaping."""
    choices = "|".join(phrase.replace(" ", " ?") for phrase in sorted(phrases))
    return f"(?:{choices})"
