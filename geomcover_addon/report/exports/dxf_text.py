"""Names that DXF allows, text in which it finds no code, and fonts that have the text's letters."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any

LETTER_WIDTH = 0.8  # of its height: a little over the average in Arial, to be on the safe side

_NOT_IN_A_NAME = re.compile(r'[<>/\\":;?*|=,`\x00-\x1f]')
_LONGEST_NAME = 200  # DXF allows 255, and a number and a layer's content may follow
# A reader takes these for the start of a code: %%c for a diameter, or \U+ for a letter.
_START_OF_A_CODE = re.compile(r"%(?=%)|\\(?=[UuMm]\+)")


@dataclass(frozen=True)
class _Font:
    family: str
    file: str
    scripts: tuple[str, ...] = ()  # as the Unicode names of their letters begin


# A drawing can only name its fonts. Windows and macOS have Arial, which has Latin, Greek,
# Cyrillic, Hebrew and Arabic letters. The others come with Windows.
_USUAL_FONT = _Font("Arial", "arial.ttf")
_OTHER_FONTS = (
    _Font("Malgun Gothic", "malgun.ttf", ("HANGUL",)),
    _Font("MS Gothic", "msgothic.ttc", ("HIRAGANA", "KATAKANA", "HALFWIDTH KATAKANA")),
    # After those two, since Korean and Japanese use Chinese letters as well.
    _Font("Microsoft YaHei", "msyh.ttc", ("CJK", "IDEOGRAPHIC", "FULLWIDTH")),
    _Font("Tahoma", "tahoma.ttf", ("THAI",)),
)


def style_for(words: str, file: Any) -> str:
    """The name of a text style that can show these words. It is added to the file if need be."""
    font = _font_for(words)
    if font.family not in file.styles:
        style = file.styles.add(font.family, font=font.file)
        style.set_extended_font_data(font.family)
    return font.family


def _font_for(words: str) -> _Font:
    letter_names = [unicodedata.name(letter, "") for letter in words]
    for font in _OTHER_FONTS:
        if any(name.startswith(font.scripts) for name in letter_names):
            return font
    return _USUAL_FONT


def literal(words: str) -> str:
    """Text in which a reader finds no code. "^J" would be a line break, and "^ " is a caret."""
    words = re.sub(r"[\x00-\x1f]", " ", words).replace("^", "^ ")
    return _START_OF_A_CODE.sub(lambda match: match[0] + "\N{ZERO WIDTH SPACE}", words)


def allowed_name(wanted: str) -> str:
    return _NOT_IN_A_NAME.sub("_", wanted)[:_LONGEST_NAME].strip() or "_"


class UniqueNames:
    """Gives out names that DXF allows and tells apart. It takes no notice of case."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = {name.casefold() for name in taken}

    def new(self, wanted: str) -> str:
        """As near to the wanted name as may be, such as "Level 1", or else "Level 1 (2)"."""
        name = stem = allowed_name(wanted)
        numbers = count(2)
        while name.casefold() in self._taken:
            name = f"{stem} ({next(numbers)})"
        self._taken.add(name.casefold())
        return name
