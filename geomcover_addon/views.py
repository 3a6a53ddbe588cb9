"""What `api.measure` and `api.plan` return: the public part of what the stages pass on."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .common.arrays import Array
from .common.notes import texts_of
from .model.question import Solution, public_solution
from .model.results import CoverageData, PlanData


@dataclass(frozen=True, eq=False, repr=False)
class Coverage:
    """What each candidate gives each sample of the targets."""

    _data: CoverageData

    @property
    def engine(self) -> str:
        """The engine that measured it: "GPU" if that drew any sensor, or else "RAYS"."""
        return self._data.engine.value

    @property
    def drawn(self) -> int:
        """How many sensors the GPU engine drew. Exact rays measured the others."""
        return int(self._data.drawn.sum())

    @property
    def notes(self) -> tuple[str, ...]:
        return texts_of(self._data.notes)

    @property
    def seconds(self) -> dict[str, float]:
        return self._data.seconds

    @cached_property
    def points(self) -> Array:
        """(n, 3) world space, Blender units, offset applied."""
        return self._data.snapshot.frame.to_world(self._data.samples.points)

    @property
    def normals(self) -> Array:
        """(n, 3) unit, towards the side that counts. On a curve, straight up."""
        samples = self._data.samples
        if not samples.has_no_normal.any():
            return samples.normals
        up = np.array([0, 0, 1], np.float32)
        return np.where(samples.has_no_normal[:, None], up, samples.normals)

    @property
    def areas(self) -> Array:
        """(n,) square metres."""
        return self._data.areas

    @property
    def required(self) -> Array:
        """(n,) views or lux."""
        return self._data.required

    @property
    def coverable(self) -> Array:
        """(n,) whether all candidates together meet the requirement."""
        return self._data.coverable

    @property
    def sensors(self) -> list[str]:
        """Object names, in column order."""
        return self._data.sensors

    def column(self, j: int) -> Array:
        """(n,) what sensor `j` gives each sample: 0 or 1, or lux rounded down by up to 0.1%."""
        matrix = self._data.matrix
        sensor = range(matrix.sensor_count)[j]  # as in a list: from the end, or an IndexError
        return matrix.column(sensor).rounded_down().dense(matrix.row_count)

    def save(self, path: str | Path) -> None:
        """Write the matrix, for `plan(scene, matrix=path)` to use while the scene is unchanged."""
        from .coverage.saved import save_matrix

        save_matrix(Path(path), self._data)

    def __repr__(self) -> str:
        return f"<Coverage: {len(self.areas)} samples, {len(self.sensors)} sensors, {self.engine}>"


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A measured and solved scene."""

    _data: PlanData

    @cached_property
    def coverage(self) -> Coverage:
        return Coverage(self._data.coverage)

    @cached_property
    def solution(self) -> Solution:
        return public_solution(self._data.answer, self._data.score)

    @property
    def sensors(self) -> list[str]:
        """Names of the chosen sensors."""
        return self._data.sensors

    @property
    def achieved(self) -> float:
        """Percent of the open area that meets its requirement."""
        return self._data.judgement.verdict.achieved

    @cached_property
    def levels(self) -> Array:
        """(n,) what the chosen sensors give, by exact rays."""
        return self._data.judgement.levels.copy()

    @cached_property
    def satisfied(self) -> Array:
        """(n,) whether the chosen sensors meet the requirement."""
        return self._data.judgement.satisfied.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        return texts_of(self._data.notes)

    @property
    def seconds(self) -> dict[str, float]:
        """The time that each stage took."""
        return self._data.seconds

    def __repr__(self) -> str:
        return f"<Plan: {self.solution} for {self.coverage}>"
