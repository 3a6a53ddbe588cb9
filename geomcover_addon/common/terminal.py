"""Keeps what native libraries print off the user's terminal."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TextIO


def quiet_errors() -> AbstractContextManager[None]:
    """Hides the error stream, for a call that is known to succeed but complains on its way."""
    return _silenced(sys.stderr, descriptor=2)


def quiet_output() -> AbstractContextManager[None]:
    return _silenced(sys.stdout, descriptor=1)


@contextmanager
def _silenced(stream: TextIO, descriptor: int) -> Iterator[None]:
    """Points a stream's file descriptor at the null device, which silences C code as well."""
    with ExitStack() as stack:
        with suppress(OSError, AttributeError):  # a program with no console has no such stream
            stream.flush()
            c_library = ctypes.CDLL("ucrtbase" if os.name == "nt" else None)
            c_library.fflush(None)  # of all streams
            null_device = stack.enter_context(Path(os.devnull).open("wb"))
            terminal = os.dup(descriptor)
            # These run from the last to the first.
            stack.callback(os.close, terminal)
            stack.callback(os.dup2, terminal, descriptor)
            stack.callback(c_library.fflush, None)  # or C would print its buffer later
            os.dup2(null_device.fileno(), descriptor)
        yield
