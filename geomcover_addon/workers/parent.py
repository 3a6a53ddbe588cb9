"""What a child process sees of its parent."""

import os
import pickle
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

REPLIES_FILE = "replies"
LENGTH_BYTES = 8  # before each reply, so that the parent can tell one that is still being written


class Parent:
    """The child's end of the link: it reads messages, writes replies, and ends with its parent."""

    def __init__(self, folder: Path, pid: int) -> None:
        self._folder = folder
        self._is_alive = _liveness_test(pid)
        self._replies = (folder / REPLIES_FILE).open("ab")

    def messages(self) -> Iterator[Any]:
        """The parent's messages, as they come. This process ends here if the parent has ended."""
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.exit_if_gone()
                yield pickle.load(sys.stdin.buffer)
        self._exit()

    def reply(self, value: object) -> None:
        pickled = pickle.dumps(value, protocol=5)
        self._replies.write(len(pickled).to_bytes(LENGTH_BYTES) + pickled)
        self._replies.flush()

    def exit_if_gone(self) -> None:
        """For long work to call often. It takes about a microsecond."""
        if not self._is_alive():
            self._exit()

    def _exit(self) -> NoReturn:
        """Ends this process and removes its folder, which a parent that was killed has left."""
        self._replies.close()
        shutil.rmtree(self._folder, ignore_errors=True)
        os._exit(1)


def _liveness_test(pid: int) -> Callable[[], bool]:
    """A function that tells whether the parent, which has this process ID, still runs."""
    try:
        import _winapi
    except ImportError:
        return lambda: os.getppid() == pid
    # On Windows `getppid` lists all processes each time, and goes on naming a dead parent.
    windows: Any = _winapi
    try:
        handle = windows.OpenProcess(windows.SYNCHRONIZE, False, pid)
    except PermissionError:  # it runs, and the end of standard input will tell when it stops
        return lambda: True
    except OSError:
        return lambda: False
    return lambda: windows.WaitForSingleObject(handle, 0) == windows.WAIT_TIMEOUT
