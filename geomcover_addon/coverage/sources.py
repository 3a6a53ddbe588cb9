"""Where a coverage matrix can come from: this machine, a file, or other machines."""

from dataclasses import dataclass
from typing import Protocol

from ..common.arrays import Array
from ..common.jobs import Job
from ..common.notes import Note
from ..model.engine import Engine
from ..model.matrix import Matrix
from ..model.sensor import Sensor
from .rays.engine import RayEngine


@dataclass(frozen=True)
class Measured:
    matrix: Matrix
    drawn: Array  # (sensors,) whose columns the render passes made. Exact rays made the others
    exact: Array  # (sensors,) whose columns rays made, and nothing has rounded
    notes: tuple[Note, ...] = ()


class MatrixSource(Protocol):
    def matrix(self, rays: RayEngine, sensors: list[Sensor], engine: Engine, /) -> Job[Measured]:
        """What each sensor gives each of `rays.samples`. `engine` is the one that was asked for."""
