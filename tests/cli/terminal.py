"""Runs a program on a real pseudo-terminal, and works out what a person would see there."""

import os
import subprocess
import unicodedata
from contextlib import suppress
from dataclasses import dataclass

from tests.shared import ROOT


@dataclass
class Seen:
    status: int
    raw: str  # all that was sent to the terminal
    screen: list[str]  # the lines that are left at the end
    frames: list[str]  # what was drawn, and later drawn over


def on_a_terminal(command, columns=80, interrupt_at=None, cwd=ROOT, **variables):
    """Ctrl+C is typed as soon as the words `interrupt_at` appear."""
    import fcntl
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    process = subprocess.Popen(
        command,
        cwd=cwd,
        env=os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"} | variables,
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
        start_new_session=True,
        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
    )
    os.close(theirs)
    received = b""
    with suppress(OSError):  # which is how Linux says that the other end has closed
        while piece := os.read(ours, 4096):
            received += piece
            if interrupt_at and interrupt_at.encode() in received:
                os.write(ours, b"\x03")
                interrupt_at = None
    os.close(ours)
    raw = received.decode()
    lines = [line.split("\r") for line in raw.split("\r\n")]
    frames = [piece for pieces in lines for piece in pieces[:-1] if piece.strip()]
    return Seen(process.wait(), raw, [_drawn_over(pieces) for pieces in lines], frames)


def _drawn_over(pieces):
    line = ""
    for piece in pieces:
        line = piece + line[len(piece) :]
    return line.rstrip()


def columns_of(text):
    return len(text) + sum(unicodedata.east_asian_width(letter) == "W" for letter in text)
