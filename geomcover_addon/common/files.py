"""Output files, which are written whole or not at all, and temporary folders."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import GeomCoverError

_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.3, 0.5)  # the pauses before a locked file is given up on


def check_writable(path: Path) -> None:
    """Raises an error if the file cannot be written, so that a long run need not end in one."""
    if path.is_dir():
        raise GeomCoverError(f'"{path}" is a folder. Name a file to write.')
    if not _is_stream(path):
        with _explained(path), _folder_beside(path):
            pass


def write_text(path: Path, text: str) -> None:
    with drafted(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A file beside `path` to write, which replaces it only once it is whole."""
    if _is_stream(path):
        with _explained(path):
            yield path
        return
    with _explained(path), _folder_beside(path) as folder:
        draft = folder / path.name
        yield draft
        _retried(lambda: draft.replace(path))


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private folder among the system's temporary files, which is removed afterwards."""
    folder = Path(tempfile.mkdtemp(prefix="geomcover-"))
    try:
        yield folder
    finally:
        _remove(folder)


@contextmanager
def _folder_beside(path: Path) -> Iterator[Path]:
    """A hidden, temporary folder next to `path`, and so on the same disk."""
    # Not through `tempfile`. On Windows it retries almost forever in a folder that cannot be
    # written, and a file from one of its folders can be read by its owner alone.
    folder = path.with_name(f".{os.urandom(6).hex()}.geomcover")
    folder.mkdir()
    try:
        yield folder
    finally:
        _remove(folder)


def _remove(folder: Path) -> None:
    """Removes a folder if it can. One that stays behind is no reason to lose a result."""
    with suppress(OSError):
        _retried(lambda: shutil.rmtree(folder))


def _retried(action: Callable[[], object]) -> None:
    """Runs an action, and tries again for about a second while it is denied.

    On Windows a virus scanner holds each new file open for a moment, which locks it.
    """
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            action()
            return
        time.sleep(seconds)
    action()


def _is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, which must be written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """Turns a failure to write `path` into a message."""
    try:
        yield
    except OSError as error:
        raise GeomCoverError(
            f'Cannot write "{path}": {error.strerror}. Choose a folder that exists, has room '
            "and may be written to."
        ) from error
