"""Output files, which are written whole or not at all, and temporary folders."""

import errno
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

from .errors import GeomCoverError, needing_libraries
from .jobs import Job

_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.3, 0.5)  # the pauses before a locked file is given up on
_OUT_OF_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_CANNOT_FLUSH = (errno.EINVAL, errno.ENOTSUP)  # as some network drives answer
MAKE_ROOM = "Make room on the disk, or name a file on another."


class WriteError(GeomCoverError):
    """A file cannot be written. The message names it."""


def check_writable(path: Path) -> None:
    """Raises an error if the file cannot be written, so that a long run need not end in one."""
    if path.is_dir():
        raise WriteError(f'"{path}" is a folder. Name a file to write.')
    if path.is_file() and not os.access(path, os.W_OK):
        raise WriteError(f'"{path}" is read-only. Allow writing to it, or name another file.')
    if not _is_stream(path):
        with _explained(path), _folder_beside(path):
            pass


def write_text(path: Path, text: str) -> None:
    with drafted(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")


def write_all(writers: Iterable[tuple[Path, Job[None]]]) -> Job[None]:
    """Runs the job of each file, even if another fails. One error then names all that failed."""
    messages = []
    faults = []
    for path, job in writers:
        try:
            with needing_libraries():
                yield from job
        except WriteError as error:
            messages.append(str(error))
        except GeomCoverError as error:
            messages.append(f'Cannot write "{path}". {error}')
        except Exception as fault:  # noqa: BLE001 - raised below, once the others are written
            messages.append(f'Cannot write "{path}": {fault!r}.')
            faults.append(fault)
    if faults:
        faults[0].add_note("\n".join(messages))
        raise faults[0]
    if messages:
        raise WriteError("\n".join(messages))


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A file beside `path` to write, which replaces it only once it is whole.

    Write it through Python's own files. Native libraries may take no notice of a full disk.
    """
    if _is_stream(path):
        with _explained(path):
            yield path
        return
    with _explained(path), _folder_beside(path) as folder:
        draft = folder / path.name
        yield draft
        _put_in_place(draft, path, backups=0)


@contextmanager
def drafted_in_place(path: Path, backups: int) -> Iterator[Path]:
    """As `drafted`, but in the very folder of `path`, for a file that holds relative paths.

    So many older versions are kept, with 1, 2 and so on after their suffix.
    """
    draft = path.with_name(f"{_hidden_name()}{path.suffix}")
    try:
        with _explained(path):
            yield draft
            _put_in_place(draft, path, backups)
    finally:
        with suppress(OSError):
            _retried(lambda: draft.unlink(missing_ok=True))


def _put_in_place(draft: Path, path: Path, backups: int) -> None:
    _retried(partial(_flush, draft))
    if not backups or not path.is_file():
        _retried(partial(draft.replace, path))
        return
    versions = [path.with_name(f"{path.name}{number}") for number in range(1, backups + 1)]
    for newer, older in reversed(list(pairwise([path, *versions]))):
        if newer.is_file():
            _retried(partial(newer.replace, older))
    try:
        _retried(partial(draft.replace, path))
    finally:
        if not path.exists():
            versions[0].replace(path)


def _flush(path: Path) -> None:
    """Waits until the disk has the file. A network drive may tell only now that it is full."""
    with path.open("r+b") as file:  # Windows flushes only what is open for writing
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _CANNOT_FLUSH:
                raise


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
    folder = path.with_name(_hidden_name())
    folder.mkdir()
    try:
        yield folder
    finally:
        _remove(folder)


def _hidden_name() -> str:
    return f".{os.urandom(6).hex()}.geomcover"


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
        reason = error.strerror or error
        raise WriteError(f'Cannot write "{path}": {reason}. {_remedy(error)}') from error


def _remedy(error: OSError) -> str:
    if error.errno in _OUT_OF_ROOM:
        return MAKE_ROOM
    if isinstance(error, PermissionError):  # on Windows, also for a file that is open in Excel
        return "Close any program that has it open, or choose a folder that may be written to."
    return "Choose a folder that exists, has room and may be written to."
