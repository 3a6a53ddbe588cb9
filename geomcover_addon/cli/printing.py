"""Prints text for a person at a terminal, or for a log, where each message is one plain line."""

import os
import re
import sys
from contextlib import suppress
from typing import TextIO

from ..common.text_width import wrapped

_USUAL_WIDTH = 80
_LONGEST_LINE = 100  # longer ones are hard to read, however wide the terminal is
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")  # an object's name can hold any

_printed_notes: set[str] = set()


def terminal_width(stream: TextIO) -> int | None:
    """The columns that a line may fill. None for a log, or a terminal that cannot redraw a line."""
    if os.environ.get("TERM") == "dumb":
        return None
    try:
        # Not `isatty`, which on Windows is also true of NUL.
        columns = os.get_terminal_size(stream.fileno()).columns
    except (OSError, ValueError, AttributeError):
        return None
    # A Windows console starts a new line as soon as its last column is written.
    return (columns or _USUAL_WIDTH) - 1


def printable(text: str, stream: TextIO) -> str:
    """The text on one line, with an escape for each letter that the stream's encoding lacks."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    one_line = _CONTROL_CHARACTER.sub(" ", text)
    return one_line.encode(encoding, "backslashreplace").decode(encoding)


def print_aside(text: str, *, end: str = "\n") -> None:
    """Prints to the error stream. A log that has no room for it is no reason to lose a run."""
    with suppress(OSError):
        print(text, end=end, file=sys.stderr, flush=True)


def paragraph(text: str, stream: TextIO, *, lead: str = "") -> str:
    """On a terminal it is wrapped, and its further lines are indented as far as the `lead`."""
    text = printable(text, stream)
    width = terminal_width(stream)
    if width is not None:
        lines = wrapped(text, min(width, _LONGEST_LINE) - len(lead))
        text = ("\n" + " " * len(lead)).join(lines)
    return lead + text


def print_note(text: str) -> None:
    """Prints it once for each command. A result repeats notes that were made on the way to it."""
    if text not in _printed_notes:
        _printed_notes.add(text)
        print_aside(paragraph(text, sys.stderr, lead="Note: "))


def forget_notes() -> None:
    _printed_notes.clear()


def print_error(message: str) -> None:
    """Each line of the message is a failure of its own."""
    for line in message.splitlines():
        print_aside(paragraph(line, sys.stderr, lead="geomcover: "))
