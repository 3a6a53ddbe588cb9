"""What is asked of a solver, and what it answers."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..arrays import Array

if TYPE_CHECKING:
    from .limits import Breach

METHODS = ("OPTIMAL", "GREEDY", "EXHAUSTIVE")
RANKS = ("AREA", "COST", "SPACING")


@dataclass(frozen=True)
class Wishes:
    """Which alternatives the exhaustive search returns. A filter of 0 is off."""

    count: int = 1
    rank: str = "AREA"
    max_cost: float = 0.0
    min_spacing: float = 0.0
    positions: Array | None = None  # (sensors, 3)

    @property
    def filters(self) -> bool:
        return bool(self.max_cost or self.min_spacing)


@dataclass(frozen=True)
class Question:
    method: str
    costs: Array  # (sensors,)
    fixed: Array  # (sensors,) bool
    goal: float  # percent of the coverable area
    max_sensors: int  # fixed ones included; 0 for no limit
    time_limit: float
    device: str = ""  # part of a name; empty for the best
    wishes: Wishes = Wishes()
    mounts: Array | None = None  # (sensors,) numbers; at most one sensor of each is chosen
    start: tuple[int, ...] = ()  # a choice that the answer must be no worse than
    other_start: tuple[int, ...] = ()  # and another, where parts of each may be the better ones


@dataclass(frozen=True)
class CurvePoint:
    """One greedy step. The layout is the fixed sensors and every `sensor` up to here."""

    count: int
    sensor: int
    cost: float
    covered: float


@dataclass(frozen=True)
class Alternative:
    selected: list[int]
    cost: float
    covered: float
    spacing: float | None  # the sum of each sensor's distance to its nearest neighbour


@dataclass(frozen=True)
class Solution:
    selected: list[int]  # column indices, ascending
    levels: list[float]  # for each of those, from 0 to 1; all 1 unless lamps are dimmed
    cost: float
    covered: float  # percent of the coverable area that meets its requirement
    uncoverable: float  # percent of the required area that no choice can satisfy
    lower_bound: float  # no choice that meets the goal costs less
    proven: bool  # True only if no better answer exists
    goal_met: bool
    device: str  # where the kernels ran
    notes: tuple[str, ...]
    curve: list[CurvePoint] = field(repr=False)
    alternatives: list[Alternative] = field(repr=False)  # of the exhaustive search, best first
    _breaches: tuple["Breach", ...] = field(default=(), repr=False)
    _is_settled: bool = field(default=True, repr=False)  # more time would change nothing
