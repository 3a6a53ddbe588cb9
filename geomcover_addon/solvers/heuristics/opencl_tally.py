"""A tally that stays on the OpenCL device between the greedy's rounds."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...model.matrix import BLOCK
from ..devices.opencl import BLOCKS_PER_TASK, OpenClDevice
from ..gains import GAIN_ERROR
from ..problem import Problem
from .tally import Tally


class OpenClTally(Tally):
    def __init__(self, problem: Problem, sensors: Iterable[int]) -> None:
        device = problem.device
        assert isinstance(device, OpenClDevice)
        self._device, self._problem = device, problem
        size = len(problem.need)
        self._weights = device.resident(problem.weights)
        self._missing, self._lacking, self._rates = (device.blank(n * size) for n in (8, 4, 4))
        self._scale = problem.weights.max()
        scale = np.float64(1 / self._scale)
        self._state = (self._weights, scale, self._missing, self._lacking, self._rates)
        self._losses = device.block_losses(problem, sensors, "start", *self._state)
        self._stale, self._gains = self._losses > 0, np.zeros(problem.sensor_count)

    def add(self, sensor: int, sign: int = 1) -> None:
        for blocks, losses in self._by_slot("add_slots", sensor, np.float64(sign), *self._state):
            self._stale[blocks] |= (self._losses[blocks] > 0) | (sign < 0)
            self._losses[blocks] = losses

    def gain(self, sensor: int) -> float:
        found = self._by_slot("exact_gains", sensor, self._weights, self._missing, self._losses > 0)
        return math.fsum(float(gains.sum()) for _, gains in found)

    def credits(self) -> Array:
        rates, blocks = self._device.blank(4 * len(self._problem.need)), len(self._losses)
        arguments = (self._missing, self._rates, rates)
        self._device.launch(
            "tally", "credit_rates", self._problem.parts[0], blocks, "i1", *arguments
        )
        return self._by_sensor(self._losses > 0, rates, self._no_gains()) * (1 + GAIN_ERROR)

    def _gain_changes(self) -> Array:
        return self._by_sensor(self._stale, self._rates, self._kept)

    @cached_property
    def _kept(self) -> Any:
        return self._no_gains()

    def _no_gains(self) -> Any:
        return self._device.scratch(np.zeros((len(self._stale), len(self._gains)), np.float32))

    def _by_sensor(self, wanted: Array, rates: Any, kept: Any) -> Array:
        """(sensors,) by how much the gains in the wanted blocks differ from the kept ones."""
        sums = np.zeros(len(self._gains))
        for part, rows in self._problem.placed_parts():
            first = rows.start // BLOCK
            blocks = first + np.flatnonzero(wanted[first : rows.stop // BLOCK])
            table = (self._device.resident(part.slots), np.int32(len(sums)), np.int32(first))
            listed = (np.stack([blocks, self._losses[blocks] > 0], axis=1), np.int32(len(blocks)))
            count = -(-len(blocks) // BLOCKS_PER_TASK) * len(sums)
            arguments = (*table, *listed, self._lacking, rates, kept)
            found = self._device.launch("tally", "gain_changes", part, count, "f8", *arguments)
            sums += found.reshape(-1, len(sums)).sum(axis=0)
        return sums * self._scale

    def _by_slot(self, kernel: str, sensor: int, *rest: Any) -> Iterator[tuple[Array, Array]]:
        """Per part: the blocks that a sensor reaches, and a kernel's result for each."""
        for part, rows in self._problem.placed_parts():
            (start, stop), first = part.starts[sensor : sensor + 2], rows.start // BLOCK
            where = (
                self._device.resident(part.blocks, kind=np.int32),
                np.int32(start),
                np.int32(first),
            )
            found = self._device.launch("tally", kernel, part, stop - start, "f8", *where, *rest)
            yield part.blocks[start:stop] + first, found
