"""What measuring and solving pass on. Scripts see these through `views`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from ..common.arrays import Array, grouped, make_read_only
from ..common.jobs import Job
from ..common.notes import Note
from .engine import Engine
from .eye import Eye
from .lighting.calculation_surfaces import CalculationSurface
from .lighting.finishes import RoomShell
from .lighting.light import GlareView, NodeInterpolation, Observers
from .matrix import Matrix
from .question import Answer, Score
from .radio.constructions import AssumedLoss
from .radio.reception import Reception
from .samples import Requirements, Samples
from .sensor import Sensor, Site
from .snapshot import Snapshot, Target
from .verdict import Verdict


class PrivacyMasks(Protocol):
    shells: Array  # (t, 3, 3) the faces around the private spaces


@dataclass(frozen=True, kw_only=True)
class Intrusion:
    """What one camera does to the private targets, each of which is given by its name."""

    stands_in: str = ""
    looks_into: tuple[str, ...] = ()
    through_open_doors: tuple[str, ...] = ()  # those that it would look into besides

    def violated(self, masks: bool) -> tuple[str, ...]:
        """Those that it violates. Masks excuse a view, but not a place."""
        names = [self.stands_in] if self.stands_in else []
        if not masks:
            names += self.looks_into
        return tuple(dict.fromkeys(names))


class PrivateSpaces(Protocol):
    def intrusions(self, cameras: Sequence[Sensor]) -> Job[list[Intrusion]]: ...

    def seen_with_doors_open(self, cameras: Sequence[Sensor]) -> Job[list[tuple[str, ...]]]: ...


class ExactRays(Site, Protocol):
    """The Rays engine, as later stages use it to check what the matrix says."""

    interpolation: NodeInterpolation | None

    @property
    def masks(self) -> PrivacyMasks | None: ...

    def levels(self, sensor: Sensor, rows: Array) -> Array: ...

    def assumed_losses(self, megahertz: float) -> list[AssumedLoss]: ...

    def has_room_for_near_clip(self, eye: Eye) -> bool: ...

    def sees_through_near_clip(self, eye: Eye, seen: Array) -> bool: ...


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CoverageData:
    """What each candidate gives each sample."""

    snapshot: Snapshot
    samples: Samples
    requirements: Requirements
    matrix: Matrix
    coverable: Array  # (n,) whether all candidates together meet the requirement
    exact: Array  # (sensors,) whose columns rays found and nothing rounded, so none is too high
    rays: ExactRays
    privacy: PrivateSpaces
    observers: dict[str, Observers]  # of each target whose glare is rated
    surfaces: dict[str, list[CalculationSurface]]  # of each room and task area
    shells: dict[str, RoomShell]  # of each room in which light bounces
    grid_axes: dict[int, Array]  # (2, 2) of each calculation grid, by its target's index
    rooms_of_tasks: dict[str, str]  # for each task area within a room, that room
    drawn: Array  # (sensors,) whose columns the render passes made
    measured_count: int  # how many columns were not kept from the run before
    notes: tuple[Note, ...]
    seconds: dict[str, float]  # per stage

    def __post_init__(self) -> None:
        make_read_only(self)

    @property
    def engine(self) -> Engine:
        """GPU if the render passes made any column."""
        return Engine.GPU if self.drawn.any() else Engine.RAYS

    @property
    def areas(self) -> Array:
        return self.samples.areas

    @property
    def required(self) -> Array:
        return self.requirements.required

    @property
    def sensors(self) -> list[str]:
        """The sensors' names, in column order."""
        return [sensor.name for sensor in self.snapshot.sensors]

    @cached_property
    def target_rows(self) -> dict[str, Array]:
        """The samples of each target that has any, by name. The parts of an instance share one."""
        part_names = [target.name for target in self.snapshot.targets]
        names, name_of_part = np.unique(part_names, return_inverse=True)
        groups = grouped(name_of_part.astype(np.int32)[self.samples.target], len(names))
        return {str(name): rows for name, rows in zip(names, groups, strict=True) if len(rows)}

    @cached_property
    def known_surface_lux(self) -> dict[int, dict[int, Array]]:
        """What has been cast so far: by the lamp's column, and then by the surface's number."""
        return {}

    def target_named(self, name: str) -> Target:
        """The target with a name from `target_rows`. Of an instance, its first sampled part."""
        first_row = self.target_rows[name][0]
        return self.snapshot.targets[self.samples.target[first_row]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Judgement:
    """What exact rays say of a layout, however it was found."""

    levels: Array  # (n,) what the chosen sensors give
    satisfied: Array  # (n,) whether that meets the requirement
    alone: list[float]  # percent that would be lost without each chosen sensor
    verdict: Verdict  # on all the open area
    verdicts: dict[str, Verdict]  # on each target that has samples
    worst_views: dict[str, GlareView]  # for glare, in each target that has observers
    surface_levels: dict[CalculationSurface, Array]  # the lux on each one's cells
    clipping: list[str]  # the cameras that see through what is nearer than their clip start
    intrusions: list[Intrusion]  # of each chosen sensor
    reception: Reception | None = None  # of antennas

    def __post_init__(self) -> None:
        make_read_only(self)

    @cached_property
    def glare(self) -> dict[str, float]:
        """The worst UGR in each target that has observers."""
        return {name: view.rating for name, view in self.worst_views.items()}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlanData:
    """A measured, solved and judged scene: all that is needed to write the result."""

    coverage: CoverageData
    answer: Answer
    score: Score
    judgement: Judgement
    notes: tuple[Note, ...]
    seconds: dict[str, float]  # per stage
    painted_requirement: Array  # (n,) what the vertex colours compare the levels with
    hides_candidates: bool  # so many that they would bury the chosen ones
    can_be_refined: bool
    arrays: int = 0  # how many the lamps were chosen from, if they were
    given: bool = False  # scored, not searched for
    excuses_nothing: bool = False  # it was judged as if all the open area were within reach

    @property
    def chosen(self) -> list[Sensor]:
        return [self.coverage.snapshot.sensors[column] for column in self.answer.selected]

    @property
    def sensors(self) -> list[str]:
        """The names of the chosen sensors."""
        return [sensor.name for sensor in self.chosen]
