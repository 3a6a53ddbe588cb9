"""What is asked of a solver, and what it answers."""

from dataclasses import dataclass

from ..arrays import Array

METHODS = ("OPTIMAL", "GREEDY", "EXHAUSTIVE")


@dataclass(frozen=True)
class Question:
    method: str
    costs: Array  # (sensors,)
    fixed: Array  # (sensors,) bool
    goal: float  # percent of the coverable area
    max_sensors: int  # fixed ones included; 0 for no limit
    time_limit: float


@dataclass(frozen=True)
class Solution:
    selected: list[int]  # column indices, ascending
    cost: float
    covered: float  # percent of the coverable area that meets its requirement
    uncoverable: float  # percent of the required area that no choice can satisfy
    lower_bound: float  # no choice that meets the goal costs less
    proven: bool  # True only if no better answer exists
    goal_met: bool
    notes: tuple[str, ...] = ()
