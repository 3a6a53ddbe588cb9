"""What `api.measure` and `api.plan` return. Names with an underscore are for the package."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Array, grouped
from .matrix import Matrix
from .model.verdict import Verdict
from .sampling.samples import Samples
from .settings import Settings
from .snapshot import Snapshot
from .solvers.question import Solution

if TYPE_CHECKING:
    from .coverage.rays import RayEngine


@dataclass(frozen=True, eq=False, repr=False)
class Coverage:
    """What each candidate gives each sample of the targets."""

    engine: str  # the one that ran
    coverable: Array  # (n,) whether all candidates together meet the requirement
    notes: tuple[str, ...]
    seconds: dict[str, float]
    _snapshot: Snapshot
    _samples: Samples
    _matrix: Matrix
    _rays: "RayEngine"
    _rendered: int  # how many columns were not kept from the run before

    @cached_property
    def points(self) -> Array:
        """(n, 3) world space, Blender units, offset applied."""
        return self._snapshot.frame.to_world(self._samples.points)

    @property
    def normals(self) -> Array:
        """(n, 3) unit, towards the side that counts. On a curve, straight up."""
        normals, sideless = self._samples.normals, self._samples.sideless
        return (
            np.where(sideless[:, None], np.array([0, 0, 1], "f4"), normals)
            if sideless.any()
            else normals
        )

    @property
    def areas(self) -> Array:
        """(n,) square metres."""
        return self._samples.areas

    @property
    def required(self) -> Array:
        """(n,) views or lux."""
        return self._samples.required

    @property
    def sensors(self) -> list[str]:
        """Object names, in column order."""
        return [sensor.name for sensor in self._snapshot.sensors]

    def column(self, j: int) -> Array:
        """(n,) what sensor `j` gives each sample: 0 or 1, or lux rounded down by up to 0.1%."""
        column = self._matrix.column(range(self._matrix.sensor_count)[j])
        return column.rounded_down().dense(self._matrix.row_count)

    def save(self, path: str | Path) -> None:
        """Write the matrix, for `plan(scene, matrix=path)` to use while the scene is unchanged."""
        from .coverage.saved import save_matrix

        save_matrix(Path(path), self._matrix, self.engine, self._rays, [*self._snapshot.sensors])

    @cached_property
    def _target_rows(self) -> dict[str, Array]:
        """The samples of each target that has any, by name."""
        names, of_part = np.unique([t.name for t in self._snapshot.targets], return_inverse=True)
        groups = grouped(of_part.astype(np.int32)[self._samples.target], len(names))
        return {str(name): rows for name, rows in zip(names, groups, strict=True) if len(rows)}

    def __repr__(self) -> str:
        return f"<Coverage: {len(self.areas)} samples, {len(self.sensors)} sensors, {self.engine}>"


@dataclass(frozen=True, eq=False)
class Plan:
    """A measured and solved scene."""

    coverage: Coverage
    solution: Solution
    notes: tuple[str, ...]
    seconds: dict[str, float]  # per stage
    levels: Array = field(repr=False)  # (n,) what the chosen sensors give, by exact rays
    satisfied: Array = field(repr=False)  # (n,) whether that meets the requirement
    _settings: Settings = field(repr=False)
    _alone: list[float] = field(repr=False)  # percent that would be lost without each chosen one
    _verdict: Verdict = field(repr=False)  # on all the open area
    _verdicts: dict[str, Verdict] = field(repr=False)  # on each target that has samples
    _given: bool = field(default=False, repr=False)  # scored, not searched for

    @property
    def achieved(self) -> float:
        """Percent of the open area that meets its requirement."""
        return self._verdict.achieved

    @property
    def sensors(self) -> list[str]:
        """Names of the chosen sensors."""
        names = self.coverage.sensors
        return [names[index] for index in self.solution.selected]
