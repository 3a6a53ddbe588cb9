"""Spreads an engine over several processes. Each claims the next sensor by making a file."""

import json
import os
import pickle
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from .. import jobs
from ..children import Child
from ..matrix import Column, Columns
from ..sensors.base import Sensor
from .rays import RayEngine

_SETTLING_SECONDS = 0.2  # the first sensors say little about the pace


class Engine(Protocol):
    def columns(self, sensors: Iterable[Sensor]) -> Columns:
        """It may draw a few sensors ahead of the column that it gives."""


@dataclass(frozen=True)
class Helpers:
    """The processes that may join in."""

    most: int
    start: Callable[[], AbstractContextManager[Child]]
    least_seconds: float  # of work left, for one to be worth its start
    driver: str = ""  # they must have the same, so that it does not matter who measures what


class Team(ExitStack):
    """This process and its helpers, which end with the block. It never waits for one."""

    def __init__(
        self, rays: RayEngine, sensors: Sequence[Sensor], helpers: Helpers, notes: list[str]
    ) -> None:
        super().__init__()
        self._rays, self._sensors, self._helpers, self._notes = rays, sensors, helpers, notes
        self._vacancies, self._children = helpers.most, list[Child]()
        self._folder: Path | None = None
        self._ahead: dict[int, Column] = {}
        self._given = 0

    def take_on(self, idle: Child) -> None:
        """A helper that runs already is worth it for any work. With no room for it, it ends."""
        if self._vacancies > 0:
            self._hire(1, 0, idle)
        else:
            idle.kill()

    def columns(self, engine: Engine) -> Columns:
        # The second turn takes over from helpers that are late or dead.
        for turn in (self._claims(), self._missing()):
            with closing(_numbered(engine, self._sensors, turn)) as steps:
                for index, column in steps:
                    if column is not None and index >= self._given:
                        self._ahead[index] = column
                    yield from self._ready()
                    if self._given == len(self._sensors):
                        break
        yield from self._ready()
        if any(child.poll() for child in self._children):
            self._notes.append("A helper process stopped, so others did its share of the work.")

    def _claims(self) -> Iterator[int]:
        start, count = jobs.now(), len(self._sensors)
        for index in range(count):
            spent = jobs.now() - start
            left = spent / max(index, 1) * (count - index - 1)
            if spent > _SETTLING_SECONDS and left > self._helpers.least_seconds:
                self._hire(self._vacancies, index)
            if self._folder is None or _claim(self._folder, index):
                yield index

    def _missing(self) -> Iterator[int]:
        return (i for i in range(len(self._sensors)) if i >= self._given and not self._has(i))

    def _ready(self) -> Columns:
        while self._has(self._given):
            self._given += 1
            yield self._ahead.pop(self._given - 1)
        yield None

    def _has(self, index: int) -> bool:
        if index not in self._ahead and self._folder is not None:
            with suppress(FileNotFoundError):
                path = self._folder / f"{index}.column"
                self._ahead[index] = pickle.loads(path.read_bytes())
                path.unlink()
        return index in self._ahead

    def _hire(self, count: int, first: int, idle: Child | None = None) -> None:
        try:
            for _ in range(count):
                self._folder = self._folder or self._folder_with_work(first)
                child = idle or self.enter_context(self._helpers.start())
                self.callback(child.kill)
                self._children.append(child)
                self._vacancies -= 1
                assert child.stdin is not None
                child.stdin.write(f"{json.dumps(str(self._folder))}\n".encode())
                child.stdin.flush()
        except OSError as error:
            self._notes.append(f"Measuring took longer, as a helper did not start ({error}).")
            self._vacancies = 0

    def _folder_with_work(self, first: int) -> Path:
        made = tempfile.TemporaryDirectory(prefix="geomcover-", ignore_cleanup_errors=True)
        folder = Path(self.enter_context(made))
        with (folder / "work").open("wb") as file:
            work = self._rays.portable(), self._sensors, first, self._helpers.driver
            pickle.dump(work, file, protocol=5)
        return folder


def serve(
    engine_of: Callable[[RayEngine, Sequence[Sensor]], Engine] = lambda rays, _: rays,
    own_driver: str = "",
) -> None:
    """A helper's part. It waits to be told the folder."""
    parent, folder = os.getppid(), Path(json.loads(sys.stdin.readline()))
    with (folder / "work").open("rb") as file:
        site, sensors, first, driver = pickle.load(file)
    if driver != own_driver:
        sys.exit(1)
    claims = (i for i in range(first, len(sensors)) if os.getppid() == parent and _claim(folder, i))
    for index, column in _numbered(engine_of(RayEngine(*site), sensors), sensors, claims):
        if column is not None:
            draft = folder / f"{index}.draft"
            draft.write_bytes(pickle.dumps(column, protocol=5))
            draft.replace(folder / f"{index}.column")


def _numbered(
    engine: Engine, sensors: Sequence[Sensor], indices: Iterable[int]
) -> Generator[tuple[int, Column | None], None, None]:
    drawn = deque[int]()

    def noted() -> Iterator[Sensor]:
        for index in indices:
            drawn.append(index)
            yield sensors[index]

    for column in engine.columns(noted()):
        yield (-1, None) if column is None else (drawn.popleft(), column)


def _claim(folder: Path, index: int) -> bool:
    try:
        (folder / f"{index}.claim").touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
