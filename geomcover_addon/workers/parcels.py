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


class Unpacker:
    """A worker's side. It keeps each lasting value for as long as that has its file."""

    def __init__(self) -> None:
        self._known: dict[Path, Any] = {}

    def loaded(self, path: Path) -> Any:
        with path.open("rb") as file:
            unpickler = pickle.Unpickler(file)
            unpickler.persistent_load = self._lasting  # type: ignore[method-assign]
            return unpickler.load()

    def drop_the_outdated(self) -> None:
        self._known = {path: value for path, value in self._known.items() if path.exists()}

    def _lasting(self, name: str) -> Any:
        path = Path(name)
        if path not in self._known:
            self._known[path] = self.loaded(path)
        return self._known[path]


class _Packer(pickle.Pickler):
    def __init__(self, file: IO[bytes], parcels: Parcels, whole: object) -> None:
        super().__init__(file, protocol=5)
        self._parcels = parcels
        self._whole = whole

    def persistent_id(self, value: object) -> str | None:
        if isinstance(value, Lasting) and value is not self._whole:
            return str(self._parcels.path_of(value))
        return None


def remove(path: Path) -> None:
    with suppress(OSError):  # on Windows a worker may have it open. It then goes with its folder
        path.unlink()
