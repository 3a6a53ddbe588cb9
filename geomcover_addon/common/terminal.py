"""Keeps what native libraries print off the user's terminal."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TextIO


def quiet_errors() -> AbstractContextManager[None]:
    """For a call that is known to succeed, but complains on its way."""
    return _silenced(sys.stderr, 2)


def quiet_output() -> AbstractContextManager[None]:
    return _silenced(sys.stdout, 1)


@contextmanager
def _silenced(stream: TextIO, descriptor: int) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError, AttributeError):  # a program with no console has no such stream
            stream.flush()
            flush = ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush
            flush(None)
            nowhere = stack.enter_context(Path(os.devnull).open("wb"))
            terminal = os.dup(descriptor)
            stack.callback(os.close, terminal)
            stack.callback(os.dup2, terminal, descriptor)
            stack.callback(flush, None)  # or C would print its buffer later
            os.dup2(nowhere.fileno(), descriptor)
        yield
