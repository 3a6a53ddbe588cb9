"""Shares out the sensors. Each process claims the next one when it has room for it."""

from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Protocol

from ... import jobs
from ...matrix import Column, Columns
from ...sensors.base import Sensor
from ..rays import RayEngine
from .crew import Crew, Starter

_SETTLING_SECONDS = 0.2  # the first sensors say little about the pace


class Engine(Protocol):
    driver: str  # engines with the same one give the same columns

    def columns(self, sensors: Iterable[Sensor]) -> Columns:
        """It may draw a few sensors ahead of the column that it gives."""


@dataclass(frozen=True)
class Vacancies:
    count: int
    start: Starter
    least_seconds: float  # of work left, for helpers to be worth their start


class SharedColumns:
    """This process's part. It never waits for a helper."""

    def __init__(
        self, crew: Crew, engine: Engine, rays: RayEngine, sensors: Sequence[Sensor]
    ) -> None:
        self._crew, self._engine, self._rays, self._sensors = crew, engine, rays, sensors
        self._ahead: dict[int, Column] = {}
        self._given = 0

    def columns(self, vacancies: Vacancies) -> Columns:
        # The second turn takes over from helpers that are late or dead.
        for turn in (self._claims(vacancies), self._missing()):
            with closing(numbered(self._engine, self._sensors, turn)) as steps:
                for index, column in steps:
                    if column is not None and index >= self._given:
                        self._ahead[index] = column
                    yield from self._ready()
                    if self._given == len(self._sensors):
                        return
        yield from self._ready()

    def _claims(self, vacancies: Vacancies) -> Iterator[int]:
        crew, start, wanted = self._crew, jobs.now(), vacancies.count
        for index in range(len(self._sensors)):
            spent = jobs.now() - start
            left = spent / max(index, 1) * (len(self._sensors) - index - 1)
            while wanted > 0 and spent > _SETTLING_SECONDS and left > vacancies.least_seconds:
                hired = crew.hire(vacancies.start, self._rays, self._sensors, index)
                wanted = wanted - 1 if hired else 0
            if crew.desk is None or crew.desk.claim(f"column-{index}"):
                yield index

    def _missing(self) -> Iterator[int]:
        return (i for i in range(len(self._sensors)) if i >= self._given and not self._has(i))

    def _ready(self) -> Columns:
        while self._has(self._given):
            self._given += 1
            yield self._ahead.pop(self._given - 1)
        yield None

    def _has(self, index: int) -> bool:
        desk = self._crew.desk
        if index not in self._ahead and desk and (delivered := desk.take(f"column-{index}")):
            driver, column = delivered
            if driver == self._engine.driver:
                self._ahead[index] = column
            else:
                self._crew.dismiss("The run took longer, as a helper got another graphics driver.")
        return index in self._ahead


def numbered(
    engine: Engine, sensors: Sequence[Sensor], indices: Iterable[int]
) -> Generator[tuple[int, Column | None], None, None]:
    """The engine's steps on some of the sensors, with the index of each column."""
    drawn = deque[int]()

    def noted() -> Iterator[Sensor]:
        for index in indices:
            drawn.append(index)
            yield sensors[index]

    for column in engine.columns(noted()):
        yield (-1, None) if column is None else (drawn.popleft(), column)
