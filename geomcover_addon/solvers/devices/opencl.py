"""Runs the kernels through OpenCL."""

import warnings
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyopencl as cl

from ...common.arrays import Array, spans
from ...model.matrix import BLOCK, CODE_BIAS, CODE_SHIFT, Matrix
from .failure import DeviceFailed
from .numpy_device import TEAM, NumpyDevice, Rows
from .pooled import STRETCH, Relaxation

BLOCKS_PER_TASK = 16
_KERNELS = Path(__file__).parent / "kernels"
_LEVEL_TYPES = {
    "uint8": f"-D BITS -D LEVEL=ushort -D SLOT_LENGTH={BLOCK // 16}",
    "uint16": f"-D LEVEL=ushort -D SLOT_LENGTH={BLOCK} -D CODE_SHIFT={CODE_SHIFT} "
    f"-D CODE_BIAS={CODE_BIAS}u",
    "float32": f"-D LEVEL=float -D SLOT_LENGTH={BLOCK}",
}


def rank(device: Any) -> tuple[bool, bool, int]:
    """Cards with their own memory come first. Makers count compute units too differently."""
    is_gpu, is_integrated = bool(device.type & cl.device_type.GPU), False
    with suppress(cl.Error):  # OpenCL 2 made it optional
        is_integrated = bool(device.host_unified_memory)
    return not is_gpu, is_integrated, -device.max_compute_units * device.max_clock_frequency


@cache
def ranked_devices() -> dict[str, Any]:
    """By name, the best first."""
    devices = []
    # OpenCL reports "no platform" and "no device" as errors.
    with suppress(cl.Error):
        for platform in cl.get_platforms():
            with suppress(cl.Error):
                devices += [d for d in platform.get_devices() if d.available and d.endian_little]
    devices.sort(key=rank)
    named: dict[str, Any] = {}
    for device in devices:
        name = f"{device.name.strip()} ({device.platform.name.strip()})"
        named[f"{name} #{len(named) + 1}" if name in named else name] = device
    return named


@cache
def _queue(name: str) -> Any:
    return cl.CommandQueue(cl.Context([ranked_devices()[name]]))


@cache
def _kernels(name: str, file: str, options: str) -> dict[str, Any]:
    source = "".join((_KERNELS / f"{part}.cl").read_text("utf-8") for part in ("common", file))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cl.CompilerWarning)
        program = cl.Program(_queue(name).context, source).build(f"-w {options}")
    return {kernel.function_name: kernel for kernel in program.all_kernels()}


class OpenClDevice(NumpyDevice):
    """Serves one solve, and keeps that solve's large arrays on the device while they fit."""

    cells_per_step = 1 << 29

    def __init__(self, name: str) -> None:
        self.name = name
        device = ranked_devices()[name]
        self.largest_buffer = device.max_mem_alloc_size
        self._room = device.global_mem_size // 2
        self._is_cpu, self._has_doubles = device.type & cl.device_type.CPU, device.double_fp_config
        self._largest_group = device.max_work_group_size
        self.buffers: dict[tuple[int, int], Any] = {}
        with self._explained():
            self._queue = _queue(name)
            self._matrix_kernel("gains", "slot_gains", "uint8")

    def sums(self, matrix: Matrix, sensors: Array, factors: Array) -> Array:
        if not (len(sensors) and self._can_sum(matrix)):
            return super().sums(matrix, sensors, factors)
        slots, block = matrix.slots[:, sensors], np.dtype((np.float64, BLOCK))
        arguments = (slots, np.int32(len(sensors)), self.scratch(factors.astype(float)))
        return self.launch("tally", "sums", matrix, len(slots), block, *arguments).reshape(-1)

    def loss(self, problem: Rows, sensors: Iterable[int]) -> float:
        if not self.can_hold(problem):
            return super().loss(problem, sensors)
        weights = self.resident(problem.weights)
        return float(self.block_losses(problem, sensors, "losses", weights).sum())

    def block_losses(self, problem: Rows, sensors: Iterable[int], kernel: str, *rest: Any) -> Array:
        """(blocks,) the area that these sensors leave unsatisfied."""
        chosen, losses = np.fromiter(sensors, int), []
        need = self.resident(problem.need)
        for part, rows in problem.placed_parts():
            count, first = np.int32(len(chosen)), np.int32(rows.start // BLOCK)
            arguments = (part.slots[:, chosen], count, first, need, *rest)
            losses.append(self.launch("tally", kernel, part, len(part.slots), "f8", *arguments))
        return np.concatenate(losses)

    def can_hold(self, problem: Rows) -> bool:
        return all(map(self._can_sum, problem.parts))

    def _can_sum(self, matrix: Matrix) -> bool:
        """That takes doubles, levels that a float holds, and each array in one buffer."""
        largest = max(matrix.data.nbytes, matrix.slots.nbytes, 16 * (matrix.row_count + BLOCK))
        exact = self._has_doubles and matrix.data.dtype != np.float64
        return bool(exact and len(matrix.data) and largest <= self.largest_buffer)

    def launch(
        self, file: str, name: str, matrix: Matrix, count: int, kind: Any, *rest: Any
    ) -> Array:
        """Run a kernel whose first argument is the whole matrix."""
        with self._explained():
            kernel = self._matrix_kernel(file, name, matrix.data.dtype.name)
            return self._run(kernel, count, kind, self.resident(matrix.data), *rest)

    def slot_gains(self, matrix: Matrix, tasks: Array, missing: Array, weights: Array) -> Array:
        gains = np.empty(len(tasks), np.float32)
        stored = matrix.data.dtype.name.replace("64", "32")
        slot_bytes = np.dtype(stored).itemsize * matrix.data.shape[1]
        sizes = np.maximum(self.largest_buffer // np.array([slot_bytes, 4 * BLOCK]), 1)
        with self._explained():
            kernel = self._matrix_kernel("gains", "slot_gains", stored)
            # Each pair of a stretch of rows and a stretch of slots makes one launch.
            for rows in spans(len(missing), sizes[1]):
                lacking, weight = self._buffer(missing[rows]), self._buffer(weights[rows])
                for slots in spans(len(matrix.data), sizes[0]):
                    own: Array = tasks - np.array([slots.start, rows.start], np.int32)
                    here = np.logical_and(*((own >= 0) & (own < sizes)).T)
                    data = self.resident(matrix.data, slots, stored)
                    gains[here] = self._run(
                        kernel, here.sum(), "f4", data, own[here], lacking, weight
                    )
        return gains

    def last_losses(
        self, level: Relaxation, prefixes: Array, owners: Array, teams: Array, limit: float
    ) -> Array:
        arguments = (prefixes, np.int32(prefixes.shape[1]), owners, teams, np.float32(limit))
        return self._score("last_losses", level, len(teams), TEAM, *arguments)

    def credits(
        self, level: Relaxation, prefixes: Array, owners: Array, teams: Array, picks: int
    ) -> Array:
        arguments = (prefixes, np.int32(prefixes.shape[1]), owners, teams, level.largest)
        return self._score("credits", level, len(teams), TEAM + 2, *arguments, np.float32(picks))

    def subset_losses(self, level: Relaxation, subsets: Array, limit: float) -> Array:
        arguments = (subsets, np.int32(subsets.shape[1]), np.float32(limit))
        return self._score("subset_losses", level, len(subsets), 1, *arguments)[:, 0]

    def resident(self, values: Array, part: slice = slice(0, None), kind: Any = None) -> Any:
        """A buffer of an array that never changes. It goes when the array does."""
        key = (id(values), part.start)
        if key in self.buffers:
            return self.buffers[key]
        # A CPU reads the array where it lies.
        access = cl.mem_flags.USE_HOST_PTR if self._is_cpu else cl.mem_flags.COPY_HOST_PTR
        held = np.ascontiguousarray(values[part], kind)
        if self._is_cpu and held.ctypes.data % 128 and held.dtype == np.float32:
            access = cl.mem_flags.COPY_HOST_PTR  # vectors of floats are read aligned
        buffer = self._allocated(cl.mem_flags.READ_ONLY | access, hostbuf=held)
        if sum(kept.size for kept in self.buffers.values()) + buffer.size <= self._room:
            self.buffers[key] = buffer
            weakref.finalize(values, _forget, weakref.ref(self), key)
        return buffer

    def scratch(self, values: Array) -> Any:
        flags = cl.mem_flags.READ_WRITE | cl.mem_flags.COPY_HOST_PTR
        return self._allocated(flags, hostbuf=values)

    def blank(self, size: int) -> Any:
        if not self._is_cpu:
            return self._allocated(cl.mem_flags.READ_WRITE, size)
        # NumPy asks for huge pages, which are several times quicker to touch first.
        memory = np.empty(size + 128, np.uint8)
        flags = cl.mem_flags.READ_WRITE | cl.mem_flags.USE_HOST_PTR
        aligned = memory[-memory.ctypes.data % 128 :][:size]
        return self._allocated(flags, hostbuf=aligned)

    def _allocated(self, flags: int, size: int = 0, hostbuf: Array | None = None) -> Any:
        with self._explained():
            return cl.Buffer(self._queue.context, flags, size, hostbuf)

    def _matrix_kernel(self, file: str, name: str, stored: str) -> Any:
        options = f"-D BLOCK={BLOCK} -D BLOCKS_PER_TASK={BLOCKS_PER_TASK} {_LEVEL_TYPES[stored]}"
        return _kernels(self.name, file, options)[name]

    def _score(self, name: str, level: Relaxation, count: int, width: int, *rest: Any) -> Array:
        with self._explained():
            options = f"-D TEAM={TEAM} -D STRETCH={STRETCH // 16}"
            kernel = _kernels(self.name, "subsets", options)[name]
            data = self.resident(level.shares), self.resident(level.weights)
            kind = np.dtype((np.float32, (width,)))
            return self._run(kernel, count, kind, *data, np.int32(level.size // 16), *rest)

    def _run(self, kernel: Any, count: int, kind: Any, *arguments: Any) -> Array:
        """Every kernel ends with the number of tasks and a result for each."""
        results = np.empty(count, kind)
        if count:
            output = self._allocated(cl.mem_flags.READ_WRITE, results.nbytes)
            inputs = [self._buffer(a) if isinstance(a, np.ndarray) else a for a in arguments]
            # One fixed size a kernel, because PoCL compiles it anew for each.
            group = 4 if np.dtype(kind).ndim else 16  # tasks with many results are long ones
            group = min(group if self._is_cpu else 32, self._largest_group)
            kernel(
                self._queue,
                (int(-(-count // group) * group),),
                (group,),
                *inputs,
                np.int32(count),
                output,
            )
            cl.enqueue_copy(self._queue, results, output)
        return results

    def _buffer(self, values: Array) -> Any:
        kind = np.float32 if values.dtype.kind == "f" else np.int32
        # OpenCL has no empty buffers.
        return self.scratch(np.ascontiguousarray(values if values.size else np.zeros(1), kind))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (cl.Error, OSError) as error:  # it keeps compiled kernels on disk
            raise DeviceFailed(self.name, str(error).partition("\n")[0]) from error


def _forget(device: "weakref.ref[OpenClDevice]", key: tuple[int, int]) -> None:
    if (alive := device()) is not None:
        alive.buffers.pop(key, None)
