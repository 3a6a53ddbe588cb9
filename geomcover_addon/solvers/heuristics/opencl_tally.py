"""A tally that stays on the OpenCL device between the greedy's rounds."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...model.matrix import BLOCK
from ..devices.opencl import BLOCKS_PER_TASK, Buffer, OpenClDevice
from ..gains import GAIN_ERROR
from ..problem import Problem
from .tally import Tally


class OpenClTally(Tally):
    """All that is per row lives in buffers, which tally.cl describes. The host keeps the rest."""

    def __init__(self, problem: Problem, sensors: Iterable[int]) -> None:
        device = problem.device
        assert isinstance(device, OpenClDevice)
        self._device = device
        self._problem = problem
        row_count = len(problem.need)
        self._weights = device.resident(problem.weights)
        self._missing = device.empty(row_count, np.float64)
        self._missing_float = device.empty(row_count, np.float32)
        self._open_weights = device.empty(row_count, np.float32)
        # Open weights are shares of this, which brings them within the range of a float32.
        self._largest_weight = problem.weights.max()
        # The last arguments of the kernels that write the tally.
        self._tally_arguments = (
            self._weights,
            np.float64(1 / self._largest_weight),
            self._missing,
            self._missing_float,
            self._open_weights,
        )
        losses = device.block_losses(problem, sensors, "start_tally", *self._tally_arguments)
        self._start_from(losses)

    def exact_gain(self, sensor: int) -> float:
        has_open_rows = self._block_losses > 0
        results = self._run_on_slots(
            "exact_gains", sensor, self._weights, self._missing, has_open_rows
        )
        return math.fsum(float(gains.sum()) for _, gains in results)

    def credits(self) -> Array:
        area_per_level = self._device.empty(len(self._problem.need), np.float32)
        self._device.run_tally_kernel(
            "credit_weights",
            self._problem.measured,
            arguments=(self._missing, self._open_weights, area_per_level),
            task_count=len(self._block_losses),
            result_type=np.int8,
        )
        # With those weights a gain is a credit, and its change from 0 is the whole of it.
        has_open_rows = self._block_losses > 0
        credits = self._renew_gains(has_open_rows, area_per_level, self._zero_gains())
        return credits * (1 + GAIN_ERROR)

    def _change(self, sensor: int, is_removal: bool) -> None:
        sign = np.float64(-1 if is_removal else 1)
        for blocks, losses in self._run_on_slots("add_slots", sensor, sign, *self._tally_arguments):
            self._record(blocks, losses, is_removal)

    def _gain_changes(self) -> Array:
        return self._renew_gains(self._is_stale, self._open_weights, self._cached_gains)

    @cached_property
    def _cached_gains(self) -> Buffer:
        return self._zero_gains()

    def _zero_gains(self) -> Buffer:
        shape = (len(self._block_losses), self._problem.sensor_count)
        return self._device.writable_copy(np.zeros(shape, np.float32))

    def _renew_gains(self, is_wanted: Array, weights: Buffer, cached_gains: Buffer) -> Array:
        """(sensors,) by how much the gains in the wanted blocks differ from the cached ones."""
        sensor_count = self._problem.sensor_count
        changes = np.zeros(sensor_count)
        for matrix, rows in self._problem.matrices_with_rows():
            first_block = rows.start // BLOCK
            blocks = first_block + np.flatnonzero(is_wanted[first_block : rows.stop // BLOCK])
            has_open_rows = self._block_losses[blocks] > 0
            arguments = (
                self._device.resident(matrix.slots),
                np.int32(sensor_count),
                np.int32(first_block),
                np.stack([blocks, has_open_rows], axis=1),
                np.int32(len(blocks)),
                self._missing_float,
                weights,
                cached_gains,
            )
            task_count = math.ceil(len(blocks) / BLOCKS_PER_TASK) * sensor_count
            by_task = self._device.run_tally_kernel("gain_changes", matrix, arguments, task_count)
            changes += by_task.reshape(-1, sensor_count).sum(axis=0)
        return changes * self._largest_weight

    def _run_on_slots(
        self, kernel_name: str, sensor: int, *last_arguments: Any
    ) -> Iterator[tuple[Array, Array]]:
        """For each matrix: the blocks that a sensor reaches, and a kernel's result for each."""
        for matrix, rows in self._problem.matrices_with_rows():
            first_slot, end_slot = matrix.starts[sensor : sensor + 2]
            first_block = rows.start // BLOCK
            block_of_slot = self._device.resident(matrix.blocks, dtype=np.int32)
            arguments = (block_of_slot, np.int32(first_slot), np.int32(first_block))
            results = self._device.run_tally_kernel(
                kernel_name, matrix, (*arguments, *last_arguments), end_slot - first_slot
            )
            yield first_block + matrix.blocks[first_slot:end_slot], results
