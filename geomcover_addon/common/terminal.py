"""Keeps what native libraries print off the user's terminal."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_STANDARD_ERROR = 2


@contextmanager
def quiet_errors() -> Iterator[None]:
    """For a call that is known to succeed, but complains on its way."""
    with ExitStack() as stack:
        with suppress(OSError, AttributeError):  # a program with no console has no such stream
            sys.stderr.flush()
            nowhere = stack.enter_context(Path(os.devnull).open("wb"))
            terminal = os.dup(_STANDARD_ERROR)
            stack.callback(os.close, terminal)
            stack.callback(os.dup2, terminal, _STANDARD_ERROR)
            os.dup2(nowhere.fileno(), _STANDARD_ERROR)
        yield
