"""Runs the kernels through OpenCL. `NumpyDevice` says what each one computes."""

import math
import warnings
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyopencl as cl
from numpy.typing import DTypeLike

from ...common.arrays import Array, spans
from ...model.matrix import BLOCK, CODE_BIAS, CODE_SHIFT, Matrix
from .failure import DeviceFailed
from .numpy_device import LANES, NumpyDevice, Rows
from .pooled import POOLS_PER_CHECK, TEAM_SIZE, Relaxation, TeamCredits, Teams

Buffer: TypeAlias = Any  # a `cl.Buffer`: memory on the device

BLOCKS_PER_TASK = 16  # of the kernel `gain_changes`
_KERNELS = Path(__file__).parent / "kernels"
# The compiler's options for each type that a matrix may store its levels in.
_LEVEL_OPTIONS = {
    "uint8": f"-D BITS -D LEVEL=ushort -D SLOT_LENGTH={BLOCK // LANES}",
    "uint16": f"-D LEVEL=ushort -D SLOT_LENGTH={BLOCK} -D CODE_SHIFT={CODE_SHIFT} "
    f"-D CODE_BIAS={CODE_BIAS}u",
    "float32": f"-D LEVEL=float -D SLOT_LENGTH={BLOCK}",
}
_ALIGNMENT = 128  # bytes: the size of a double16, the widest vector that the kernels read
_TALLY_BYTES_PER_ROW = 16  # a double and two floats
# Tasks in a work group. A kernel always gets the same size, because PoCL compiles it anew for each.
_GPU_GROUP_SIZE = 32
_CPU_GROUP_SIZE = 16
_CPU_GROUP_SIZE_FOR_LONG_TASKS = 4


def rank(device: Any) -> tuple[bool, bool, int]:
    """A sort key that puts the best device first.

    Cards with their own memory come first, because makers count compute units too differently.
    """
    is_gpu = bool(device.type & cl.device_type.GPU)
    is_integrated = False
    with suppress(cl.Error):  # OpenCL 2 made it optional
        is_integrated = bool(device.host_unified_memory)
    return not is_gpu, is_integrated, -device.max_compute_units * device.max_clock_frequency


@cache
def ranked_devices() -> dict[str, Any]:
    """The usable OpenCL devices by name, the best first."""
    devices = []
    # OpenCL reports "no platform" and "no device" as errors.
    with suppress(cl.Error):
        for platform in cl.get_platforms():
            with suppress(cl.Error):
                devices += [
                    device
                    for device in platform.get_devices()
                    if device.available and device.endian_little
                ]
    devices.sort(key=rank)
    named: dict[str, Any] = {}
    for device in devices:
        name = f"{device.name.strip()} ({device.platform.name.strip()})"
        if name in named:
            name = f"{name} #{len(named) + 1}"
        named[name] = device
    return named


@cache
def _queue(device_name: str) -> Any:
    return cl.CommandQueue(cl.Context([ranked_devices()[device_name]]))


@cache
def _kernels(device_name: str, file: str, options: str) -> dict[str, Any]:
    """The kernels of one file by name, compiled with common.cl before it."""
    source = "".join((_KERNELS / f"{stem}.cl").read_text("utf-8") for stem in ("common", file))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cl.CompilerWarning)
        program = cl.Program(_queue(device_name).context, source).build(f"-w {options}")
    return {kernel.function_name: kernel for kernel in program.all_kernels()}


class OpenClDevice(NumpyDevice):
    """Serves one solve, and keeps that solve's large arrays on the device while they fit."""

    cells_per_step = 1 << 29

    def __init__(self, name: str) -> None:
        self.name = name
        device = ranked_devices()[name]
        self.largest_buffer = device.max_mem_alloc_size
        self._most_resident_bytes = device.global_mem_size // 2
        self._is_cpu = bool(device.type & cl.device_type.CPU)
        self._has_doubles = bool(device.double_fp_config)
        self._largest_group_size = device.max_work_group_size
        # The resident ones, by the `id` of their array and the first row that they hold.
        self.buffers: dict[tuple[int, int], Buffer] = {}
        with self._reporting_failure():
            self._queue = _queue(name)
            self._matrix_kernel("gains", "slot_gains", "uint8")  # a broken driver fails here

    def sums(self, matrix: Matrix, sensors: Array, factors: Array) -> Array:
        if not (len(sensors) and self._can_sum(matrix)):
            return super().sums(matrix, sensors, factors)
        slots = matrix.slots[:, sensors]  # (blocks, sensors)
        by_block = self.run_tally_kernel(
            "sums",
            matrix,
            arguments=(slots, np.int32(len(sensors)), self.writable_copy(factors.astype(float))),
            task_count=len(slots),
            result_type=np.dtype((np.float64, BLOCK)),
        )
        return by_block.reshape(-1)

    def loss(self, problem: Rows, sensors: Iterable[int]) -> float:
        if not self.can_hold(problem):
            return super().loss(problem, sensors)
        weights = self.resident(problem.weights)
        return float(self.block_losses(problem, sensors, "losses", weights).sum())

    def block_losses(
        self, problem: Rows, sensors: Iterable[int], kernel_name: str, *last_arguments: Any
    ) -> Array:
        """(blocks,) the area that these sensors leave unsatisfied.

        The kernel is `losses` or `start_tally`, whose arguments differ only after the need.
        """
        chosen = np.fromiter(sensors, int)
        need = self.resident(problem.need)
        losses = []
        for matrix, rows in problem.matrices_with_rows():
            slots = matrix.slots[:, chosen]
            first_block = np.int32(rows.start // BLOCK)
            arguments = (slots, np.int32(len(chosen)), first_block, need, *last_arguments)
            losses.append(self.run_tally_kernel(kernel_name, matrix, arguments, len(slots)))
        return np.concatenate(losses)

    def can_hold(self, problem: Rows) -> bool:
        return all(self._can_sum(matrix) for matrix in problem.matrices)

    def _can_sum(self, matrix: Matrix) -> bool:
        """Exact sums take doubles, levels that a float holds, and each array in one buffer."""
        tally_bytes = _TALLY_BYTES_PER_ROW * (matrix.row_count + BLOCK)
        fits = max(matrix.data.nbytes, matrix.slots.nbytes, tally_bytes) <= self.largest_buffer
        is_exact = self._has_doubles and matrix.data.dtype != np.float64
        return is_exact and fits and len(matrix.data) > 0

    def run_tally_kernel(
        self,
        name: str,
        matrix: Matrix,
        arguments: tuple[Any, ...],
        task_count: int,
        result_type: DTypeLike = np.float64,
    ) -> Array:
        """Run a kernel of tally.cl, which takes the matrix's data before these arguments."""
        with self._reporting_failure():
            kernel = self._matrix_kernel("tally", name, matrix.data.dtype.name)
            data = self.resident(matrix.data)
            return self._run(kernel, (data, *arguments), task_count, result_type)

    def slot_gains(self, matrix: Matrix, tasks: Array, missing: Array, weights: Array) -> Array:
        gains = np.empty(len(tasks), np.float32)
        level_type = "float32" if matrix.data.dtype == np.float64 else matrix.data.dtype.name
        slot_bytes = np.dtype(level_type).itemsize * matrix.data.shape[1]
        row_bytes = np.dtype(np.float32).itemsize * BLOCK
        slots_per_buffer = max(self.largest_buffer // slot_bytes, 1)
        rows_per_buffer = max(self.largest_buffer // row_bytes, 1)
        with self._reporting_failure():
            kernel = self._matrix_kernel("gains", "slot_gains", level_type)
            # Each pair of a span of rows and a span of slots makes one launch.
            for rows in spans(len(missing), rows_per_buffer):
                missing_buffer = self._as_argument(missing[rows])
                weight_buffer = self._as_argument(weights[rows])
                for slots in spans(len(matrix.data), slots_per_buffer):
                    shifted: Array = tasks - np.array([slots.start, rows.start], np.int32)
                    in_span = (shifted >= 0) & (shifted < (slots_per_buffer, rows_per_buffer))
                    is_here = in_span[:, 0] & in_span[:, 1]
                    data = self.resident(matrix.data, slots, level_type)
                    arguments = (data, shifted[is_here], missing_buffer, weight_buffer)
                    gains[is_here] = self._run(kernel, arguments, is_here.sum(), np.float32)
        return gains

    def last_pick_losses(self, relaxation: Relaxation, teams: Teams, max_loss: float) -> Array:
        arguments = (*_team_arguments(teams), np.float32(max_loss))
        return self._run_subset_kernel(
            "last_pick_losses", relaxation, arguments, len(teams), results_per_task=TEAM_SIZE
        )

    def credits(self, relaxation: Relaxation, teams: Teams, picks: int) -> TeamCredits:
        arguments = (*_team_arguments(teams), relaxation.largest_shares, np.float32(picks))
        results = self._run_subset_kernel(
            "credits", relaxation, arguments, len(teams), results_per_task=TEAM_SIZE + 2
        )
        return TeamCredits(
            credits=results[:, :TEAM_SIZE],
            prefix_loss=results[:, TEAM_SIZE],
            hopeless_loss=results[:, TEAM_SIZE + 1],
        )

    def subset_losses(self, relaxation: Relaxation, subsets: Array, max_loss: float) -> Array:
        arguments = (subsets, np.int32(subsets.shape[1]), np.float32(max_loss))
        results = self._run_subset_kernel(
            "subset_losses", relaxation, arguments, len(subsets), results_per_task=1
        )
        return results[:, 0]

    def resident(
        self, values: Array, rows: slice = slice(0, None), dtype: DTypeLike | None = None
    ) -> Buffer:
        """A buffer of an array that never changes. If there is room, it stays while that does."""
        key = (id(values), rows.start)
        if key in self.buffers:
            return self.buffers[key]
        host_array = np.ascontiguousarray(values[rows], dtype)
        # A CPU reads the array where it lies, but vectors of floats only if they are aligned.
        is_misaligned = host_array.dtype == np.float32 and host_array.ctypes.data % _ALIGNMENT != 0
        in_place = self._is_cpu and not is_misaligned
        access = cl.mem_flags.USE_HOST_PTR if in_place else cl.mem_flags.COPY_HOST_PTR
        buffer = self._allocated(cl.mem_flags.READ_ONLY | access, host_array=host_array)
        resident_bytes = sum(kept.size for kept in self.buffers.values())
        if resident_bytes + buffer.size <= self._most_resident_bytes:
            self.buffers[key] = buffer
            weakref.finalize(values, _forget, weakref.ref(self), key)
        return buffer

    def writable_copy(self, values: Array) -> Buffer:
        flags = cl.mem_flags.READ_WRITE | cl.mem_flags.COPY_HOST_PTR
        return self._allocated(flags, host_array=values)

    def empty(self, count: int, dtype: DTypeLike) -> Buffer:
        """A buffer for `count` values, which a kernel has yet to write."""
        size = count * np.dtype(dtype).itemsize
        if not self._is_cpu:
            return self._allocated(cl.mem_flags.READ_WRITE, size)
        # NumPy asks for huge pages, which are several times quicker to touch first.
        memory = np.empty(size + _ALIGNMENT, np.uint8)
        offset = -memory.ctypes.data % _ALIGNMENT
        flags = cl.mem_flags.READ_WRITE | cl.mem_flags.USE_HOST_PTR
        return self._allocated(flags, host_array=memory[offset : offset + size])

    def _allocated(self, flags: int, size: int = 0, host_array: Array | None = None) -> Buffer:
        with self._reporting_failure():
            return cl.Buffer(self._queue.context, flags, size, host_array)

    def _matrix_kernel(self, file: str, name: str, level_type: str) -> Any:
        """A kernel that is compiled for a matrix that stores this type."""
        sizes = f"-D BLOCK={BLOCK} -D BLOCKS_PER_TASK={BLOCKS_PER_TASK}"
        return _kernels(self.name, file, f"{sizes} {_LEVEL_OPTIONS[level_type]}")[name]

    def _run_subset_kernel(
        self,
        name: str,
        relaxation: Relaxation,
        arguments: tuple[Any, ...],
        task_count: int,
        results_per_task: int,
    ) -> Array:
        """Run a kernel of subsets.cl, which takes the relaxation before these arguments."""
        with self._reporting_failure():
            options = f"-D TEAM_SIZE={TEAM_SIZE} -D STEPS_PER_CHECK={POOLS_PER_CHECK // LANES}"
            kernel = _kernels(self.name, "subsets", options)[name]
            shares = self.resident(relaxation.shares)
            weights = self.resident(relaxation.weights)
            steps = np.int32(relaxation.pool_count // LANES)
            result_type = np.dtype((np.float32, (results_per_task,)))
            return self._run(kernel, (shares, weights, steps, *arguments), task_count, result_type)

    def _run(
        self, kernel: Any, arguments: tuple[Any, ...], task_count: int, result_type: DTypeLike
    ) -> Array:
        """Every kernel's arguments end with the number of tasks, and a result for each."""
        results = np.empty(task_count, result_type)
        if not task_count:
            return results
        output = self._allocated(cl.mem_flags.READ_WRITE, results.nbytes)
        inputs = [
            self._as_argument(argument) if isinstance(argument, np.ndarray) else argument
            for argument in arguments
        ]
        group_size = self._group_size(has_many_results=results.ndim > 1)
        padded_count = math.ceil(task_count / group_size) * group_size
        kernel(self._queue, (padded_count,), (group_size,), *inputs, np.int32(task_count), output)
        cl.enqueue_copy(self._queue, results, output)
        return results

    def _group_size(self, has_many_results: bool) -> int:
        """Tasks in a work group. Those with many results each are long ones."""
        if not self._is_cpu:
            size = _GPU_GROUP_SIZE
        elif has_many_results:
            size = _CPU_GROUP_SIZE_FOR_LONG_TASKS
        else:
            size = _CPU_GROUP_SIZE
        return min(size, self._largest_group_size)

    def _as_argument(self, values: Array) -> Buffer:
        """A copy for one launch, as `float` or `int`."""
        dtype = np.float32 if values.dtype.kind == "f" else np.int32
        if not values.size:
            values = np.zeros(1)  # OpenCL has no empty buffers
        return self.writable_copy(np.ascontiguousarray(values, dtype))

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except (cl.Error, OSError) as error:  # pyopencl keeps compiled kernels on disk
            first_line = str(error).partition("\n")[0]
            raise DeviceFailed(self.name, first_line) from error


def _team_arguments(teams: Teams) -> tuple[Any, ...]:
    depth = np.int32(teams.prefixes.shape[1])
    return teams.prefixes, depth, teams.prefix_of, teams.candidates


def _forget(device_ref: "weakref.ref[OpenClDevice]", key: tuple[int, int]) -> None:
    """Drop a resident buffer whose array has gone, unless the device went first."""
    device = device_ref()
    if device is not None:
        device.buffers.pop(key, None)
