"""Running totals of a changing choice. A change costs only the blocks that its sensor reaches."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Array
from ..matrix import BLOCK
from .gains import block_gains
from .problem import Problem


class Tally:
    def __init__(self, problem: Problem, sensors: Iterable[int]) -> None:
        self._problem = problem
        self._weights = problem.weights.reshape(-1, BLOCK)
        # Negative where a row has more than it needs.
        self._missing = (problem.need - problem.totals(sensors)).reshape(-1, BLOCK)
        self._losses = np.einsum("ij,ij->i", self._weights, self._missing > 0)

    @property
    def loss(self) -> float:
        return float(self._losses.sum())

    def add(self, sensor: int, sign: int = 1) -> Array:
        """Returns the blocks that had or have an unsatisfied row, of those that it reaches."""
        blocks, levels = self._problem.column(sensor)
        missing = self._missing[blocks]
        (np.subtract if sign > 0 else np.add)(missing, levels, out=missing)
        self._missing[blocks] = missing
        busy = (self._losses[blocks] > 0) | (sign < 0)
        self._losses[blocks] = np.einsum("ij,ij->i", self._weights[blocks], missing > 0)
        return blocks[busy]

    def gain(self, sensor: int) -> float:
        """The sum of area times min(level, missing), in double precision."""
        blocks, levels = self._problem.column(sensor)
        busy = self._losses[blocks] > 0
        given = np.clip(self._missing[blocks[busy]], 0, levels[busy])
        return float(np.einsum("ij,ij", given, self._weights[blocks[busy]]))

    def block_gains(self, blocks: Array) -> Array:
        """(m, sensors) the same for every sensor, block by block and in single precision."""
        return block_gains(self._problem, blocks, self._missing[blocks], self._weights[blocks])


def tally_of(problem: Problem, sensors: Iterable[int]) -> Tally:
    return problem.device.tally(problem, sensors) or Tally(problem, sensors)
