"""A tally that stays on the OpenCL device between the greedy's rounds."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Array
from ..matrix import BLOCK, Matrix
from .gains import GAIN_ERROR
from .problem import Problem
from .tally import Tally

if TYPE_CHECKING:
    from .opencl import OpenClDevice

GANG = 4  # blocks in one task


def block_losses(
    device: "OpenClDevice", problem: Problem, sensors: Iterable[int], kernel: str, *rest: Any
) -> Array:
    """(blocks,) the area that these sensors leave unsatisfied."""
    chosen, need, losses = np.fromiter(sensors, int), device.resident(problem.need), []
    for part, rows in problem.placed_parts():
        arguments = (
            part.slots[:, chosen],
            np.int32(len(chosen)),
            np.int32(rows.start // BLOCK),
            need,
        )
        losses.append(
            device.launch("tally", kernel, part, len(part.slots), "f8", *arguments, *rest)
        )
    return np.concatenate(losses)


class OpenClTally(Tally):
    def __init__(self, device: "OpenClDevice", problem: Problem, sensors: Iterable[int]) -> None:
        self._device, self._problem = device, problem
        size = len(problem.need)
        self._weights = device.resident(problem.weights)
        self._missing, self._lacking, self._rates = (device.blank(n * size) for n in (8, 4, 4))
        self._scale = problem.weights.max()
        scale = np.float64(1 / self._scale)
        self._state = (self._weights, scale, self._missing, self._lacking, self._rates)
        self._losses = block_losses(device, problem, sensors, "start", *self._state)
        self._stale, self._gains = self._losses > 0, np.zeros(problem.sensor_count)

    def add(self, sensor: int, sign: int = 1) -> None:
        for part, tasks in self._tasks(sensor):
            blocks = tasks[:, 1]
            self._stale[blocks] |= (self._losses[blocks] > 0) | (sign < 0)
            arguments = (np.float64(sign), *self._state)
            self._losses[blocks] = self._launch("add_slots", part, tasks, *arguments)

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

    def credits(self) -> Array:
        credits = self._by_sensor("credits", self._losses > 0, self._missing, self._rates)
        return credits * (1 + GAIN_ERROR)

    def _gain_changes(self) -> Array:
        return self._by_sensor("gain_changes", self._stale, self._lacking, self._rates, self._kept)

    @cached_property
    def _kept(self) -> Any:
        return self._device.scratch(np.zeros((len(self._stale), len(self._gains)), np.float32))

    def _by_sensor(self, kernel: str, wanted: Array, *rest: Any) -> Array:
        """(sensors,) a kernel's sums over the wanted blocks."""
        sums = np.zeros(len(self._gains))
        for part, rows in self._problem.placed_parts():
            first = rows.start // BLOCK
            blocks = first + np.flatnonzero(wanted[first : rows.stop // BLOCK])
            table = (self._device.resident(part.slots), np.int32(len(sums)), np.int32(first))
            listed = (np.stack([blocks, self._losses[blocks] > 0], axis=1), np.int32(len(blocks)))
            count = -(-len(blocks) // GANG) * len(sums)
            found = self._device.launch("tally", kernel, part, count, "f8", *table, *listed, *rest)
            sums += found.reshape(-1, len(sums)).sum(axis=0)
        return sums * self._scale

    def _tasks(self, sensor: int) -> Iterator[tuple[Matrix, Array]]:
        for part, rows in self._problem.placed_parts():
            slots = np.arange(part.starts[sensor], part.starts[sensor + 1])
            yield part, np.stack([slots, part.blocks[slots] + rows.start // BLOCK], axis=1)

    def _launch(self, name: str, part: Matrix, tasks: Array, *rest: Any) -> Array:
        return self._device.launch("tally", name, part, len(tasks), np.float64, tasks, *rest)
