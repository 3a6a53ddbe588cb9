"""The folder through which processes share work. Windows cannot poll a pipe, but can poll this."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Desk:
    folder: Path

    def claim(self, task: str) -> bool:
        """True for the first process that asks."""
        try:
            (self.folder / f"{task}.claim").touch(exist_ok=False)
        except FileExistsError:
            return False
        except OSError:  # as on a full disk, and to do a task twice does no harm
            pass
        return True

    def put(self, name: str, value: object) -> None:
        """It appears whole or not at all."""
        draft = self.folder / f"{name}.draft"
        with draft.open("wb") as file:
            pickle.dump(value, file, protocol=5)
        draft.replace(self.folder / name)

    def holds(self, name: str) -> bool:
        return (self.folder / name).exists()

    def read(self, name: str) -> Any:
        with (self.folder / name).open("rb") as file:
            return pickle.load(file)

    def take(self, name: str) -> Any:
        """None if it is not there yet."""
        try:
            value = self.read(name)
        except FileNotFoundError:
            return None
        (self.folder / name).unlink()
        return value
