"""Pickles for workers. Large values that many batches hold go in files of their own, once."""

import pickle
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from ..common.lasting import Lasting


class Parcels:
    """The main process's files."""

    def __init__(self, new_path: Callable[[], Path]) -> None:
        self._new_path = new_path
        self._paths: dict[int, Path] = {}  # by the `id` of each lasting value that is alive
        self.lasting_bytes = 0  # of their files

    def filed(self, value: object) -> Path:
        path = self._new_path()
        with path.open("wb") as file:
            _Packer(file, self, value).dump(value)
        return path

    def path_of(self, value: Lasting) -> Path:
        if id(value) not in self._paths:
            path = self._paths[id(value)] = self.filed(value)
            size = path.stat().st_size
            self.lasting_bytes += size
            weakref.finalize(value, self._forget, id(value), size).atexit = False
        return self._paths[id(value)]

    def _forget(self, identity: int, size: int) -> None:
        remove(self._paths.pop(identity))
        self.lasting_bytes -= size


_unpacked: dict[Path, Any] = {}  # in a worker: each lasting value, for as long as it has its file


def loaded(path: Path) -> Any:
    with path.open("rb") as file:
        return pickle.load(file)


def drop_the_outdated() -> None:
    for path in [path for path in _unpacked if not path.exists()]:
        del _unpacked[path]


def _lasting(path: Path) -> Any:
    if path not in _unpacked:
        _unpacked[path] = loaded(path)
    return _unpacked[path]


class _Packer(pickle.Pickler):
    def __init__(self, file: IO[bytes], parcels: Parcels, whole: object) -> None:
        super().__init__(file, protocol=5)
        self._parcels = parcels
        self._whole = whole

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, Lasting) and value is not self._whole:
            return _lasting, (self._parcels.path_of(value),)
        return NotImplemented


def remove(path: Path) -> None:
    with suppress(OSError):  # on Windows a worker may have it open. It then goes with its folder
        path.unlink()
