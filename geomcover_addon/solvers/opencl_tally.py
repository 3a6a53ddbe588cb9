"""A tally that stays on the OpenCL device between the greedy's rounds."""

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array
from ..matrix import BLOCK, Matrix
from .gains import slot_tasks
from .problem import Problem
from .tally import Tally

if TYPE_CHECKING:
    from .opencl import OpenClDevice


class OpenClTally(Tally):
    def __init__(self, device: "OpenClDevice", problem: Problem, sensors: Iterable[int]) -> None:
        self._device, self._problem = device, problem
        size = len(problem.need)
        self._weights = device.resident(problem.weights)
        self._missing = device.scratch(problem.need - problem.totals(sensors))
        self._lacking, self._rates = (device.scratch(np.empty(size, np.float32)) for _ in range(2))
        self._scale = problem.weights.max()
        # Adding nothing to every block fills in the rest.
        blocks = np.arange(size // BLOCK)
        self._losses = self._add(problem.parts[0], np.stack([0 * blocks, blocks], axis=1), 0)

    def add(self, sensor: int, sign: int = 1) -> Array:
        touched = []
        for part, tasks in self._tasks(sensor):
            blocks = tasks[:, 1]
            touched.append(blocks[(self._losses[blocks] > 0) | (sign < 0)])
            self._losses[blocks] = self._add(part, tasks, sign)
        return np.concatenate(touched)

    def gain(self, sensor: int) -> float:
        state = (self._weights, self._missing)
        return math.fsum(
            float(
                self._launch(
                    "exact_gains", part, tasks[self._losses[tasks[:, 1]] > 0], *state
                ).sum()
            )
            for part, tasks in self._tasks(sensor)
        )

    def block_gains(self, blocks: Array) -> Array:
        gains = np.zeros((len(blocks), self._problem.sensor_count))
        for part, slots, row, sensor in slot_tasks(self._problem, blocks, self._losses[blocks] > 0):
            tasks = np.stack([slots, blocks[row]], axis=1)
            arguments = (tasks, self._lacking, self._rates)
            found = self._device.launch(
                "gains", "slot_gains", part, len(tasks), np.float32, *arguments
            )
            gains[row, sensor] = found
        return gains * self._scale

    def _tasks(self, sensor: int) -> Iterator[tuple[Matrix, Array]]:
        for part, rows in self._problem.placed_parts():
            slots = np.arange(part.starts[sensor], part.starts[sensor + 1])
            yield part, np.stack([slots, part.blocks[slots] + rows.start // BLOCK], axis=1)

    def _add(self, part: Matrix, tasks: Array, sign: int) -> Array:
        state = (
            self._weights,
            np.float64(1 / self._scale),
            self._missing,
            self._lacking,
            self._rates,
        )
        return self._launch("add_slots", part, tasks, np.float64(sign), *state)

    def _launch(self, name: str, part: Matrix, tasks: Array, *rest: Any) -> Array:
        return self._device.launch("tally", name, part, len(tasks), np.float64, tasks, *rest)
