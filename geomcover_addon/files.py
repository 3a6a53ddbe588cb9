"""Writes output files whole or not at all."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import GeomCoverError


def check_writable(path: Path) -> None:
    """Fail before a long run rather than after it."""
    if path.is_dir():
        raise GeomCoverError(f'"{path}" is a folder. Name a file to write.')
    if not _is_stream(path):
        with _explained(path), tempfile.TemporaryFile(dir=path.parent):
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
    with _explained(path), tempfile.TemporaryDirectory(".geomcover", ".", path.parent) as folder:
        draft = Path(folder) / path.name
        yield draft
        draft.replace(path)


def _is_stream(path: Path) -> bool:
    """A pipe or a device must be written to, never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise GeomCoverError(
            f'Cannot write "{path}": {error.strerror}. Choose a folder that exists, has room '
            "and may be written to."
        ) from error
