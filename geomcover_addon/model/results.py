"""What measuring and solving pass on. Scripts see these through `views`."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..common.arrays import Array, grouped
from .eye import Eye
from .light import Observers, Spread
from .matrix import Matrix
from .question import SolutionData
from .samples import Samples
from .sensor import Sensor, Site
from .snapshot import Snapshot
from .verdict import Verdict


class ExactRays(Site, Protocol):
    """The Rays engine, as later stages use it to check what the matrix says."""

    spread: Spread | None

    def levels(self, sensor: Sensor, rows: Array) -> Array: ...

    def sees_through_near_clip(self, eye: Eye, seen: Array) -> bool: ...


@dataclass(frozen=True, eq=False, repr=False)
class CoverageData:
    engine: str  # the one that ran
    coverable: Array  # (n,) whether all candidates together meet the requirement
    notes: tuple[str, ...]
    seconds: dict[str, float]
    snapshot: Snapshot
    samples: Samples
    matrix: Matrix
    exact: Array  # (sensors,) whose columns are bits that rays found, and so never too high
    rays: ExactRays
    rendered: int  # how many columns were not kept from the run before
    observers: dict[str, Observers]  # of each target whose glare is rated

    @property
    def areas(self) -> Array:
        return self.samples.areas

    @property
    def required(self) -> Array:
        return self.samples.required

    @property
    def sensors(self) -> list[str]:
        """Their names, in column order."""
        return [sensor.name for sensor in self.snapshot.sensors]

    @cached_property
    def target_rows(self) -> dict[str, Array]:
        """The samples of each target that has any, by name."""
        names, of_part = np.unique([t.name for t in self.snapshot.targets], return_inverse=True)
        groups = grouped(of_part.astype(np.int32)[self.samples.target], len(names))
        return {str(name): rows for name, rows in zip(names, groups, strict=True) if len(rows)}


@dataclass(frozen=True, eq=False, repr=False)
class PlanData:
    coverage: CoverageData
    solution: SolutionData
    notes: tuple[str, ...]
    seconds: dict[str, float]  # per stage
    levels: Array  # (n,) what the chosen sensors give, by exact rays
    satisfied: Array  # (n,) whether that meets the requirement
    alone: list[float]  # percent that would be lost without each chosen sensor
    verdict: Verdict  # on all the open area
    verdicts: dict[str, Verdict]  # on each target that has samples
    glare: dict[str, float]  # the worst UGR in each target that has observers
    arrays: int = 0  # how many the lamps were chosen from, if they were
    given: bool = False  # scored, not searched for

    @property
    def sensors(self) -> list[str]:
        """The names of the chosen ones."""
        names = self.coverage.sensors
        return [names[index] for index in self.solution.selected]
