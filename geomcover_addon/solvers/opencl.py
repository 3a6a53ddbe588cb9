"""Runs the kernels through OpenCL."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyopencl as cl

from ..arrays import Array, spans
from ..errors import GeomCoverError
from ..matrix import BLOCK, CODE_BIAS, CODE_SHIFT, Matrix
from .devices import TEAM, NumpyDevice
from .relaxation import STRETCH, Relaxation

_KERNELS = Path(__file__).parent / "kernels"
_LEVEL_TYPES = {
    "uint8": f"-D BITS -D LEVEL=ushort -D SLOT_LENGTH={BLOCK // 16}",
    "uint16": f"-D LEVEL=ushort -D SLOT_LENGTH={BLOCK} -D CODE_SHIFT={CODE_SHIFT} "
    f"-D CODE_BIAS={CODE_BIAS}u",
    "float32": f"-D LEVEL=float -D SLOT_LENGTH={BLOCK}",
}


class DeviceFailed(GeomCoverError):
    def __init__(self, name: str, reason: str) -> None:
        super().__init__(f'OpenCL fails on "{name}": {reason}. Choose another device, or NumPy.')
        self.reason = reason


@cache
def ranked_devices() -> dict[str, Any]:
    """By name: graphics cards first, then by their raw speed."""
    devices = []
    with _ignoring_failure():
        for platform in cl.get_platforms():
            with _ignoring_failure():
                devices += [d for d in platform.get_devices() if d.available and d.endian_little]
    devices.sort(
        key=lambda d: (
            not d.type & cl.device_type.GPU,
            -d.max_compute_units * d.max_clock_frequency,
        )
    )
    named: dict[str, Any] = {}
    for device in devices:
        name = f"{device.name.strip()} ({device.platform.name.strip()})"
        named[f"{name} #{len(named) + 1}" if name in named else name] = device
    return named


@contextmanager
def _ignoring_failure() -> Iterator[None]:
    """OpenCL reports "no platform" and "no device" as errors."""
    try:
        yield
    except cl.Error:
        return


@cache
def _queue(name: str) -> Any:
    return cl.CommandQueue(cl.Context([ranked_devices()[name]]))


@cache
def _kernels(name: str, file: str, options: str) -> dict[str, Any]:
    source = "".join((_KERNELS / f"{part}.cl").read_text("utf-8") for part in ("common", file))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cl.CompilerWarning)
        program = cl.Program(_queue(name).context, source).build(options)
    return {kernel.function_name: kernel for kernel in program.all_kernels()}


class OpenClDevice(NumpyDevice):
    """Serves one solve, and keeps that solve's large arrays on the device while they fit."""

    cells_per_step = 1 << 29

    def __init__(self, name: str) -> None:
        self.name = name
        device = ranked_devices()[name]
        self.largest_buffer = device.max_mem_alloc_size
        self._room = device.global_mem_size // 2
        # One fixed size, because PoCL compiles a kernel anew for each.
        self._group = min(4 if device.type & cl.device_type.CPU else 32, device.max_work_group_size)
        self._kept: dict[tuple[int, int], tuple[Array, Any]] = {}
        with self._explained():
            self._queue = _queue(name)
            self._gains_kernel("uint8")

    def slot_gains(self, matrix: Matrix, tasks: Array, missing: Array, weights: Array) -> Array:
        gains = np.empty(len(tasks), np.float32)
        slots_per_buffer = max(1, self.largest_buffer // (4 * BLOCK))
        with self._explained():
            # Each pair of a stretch of slots and a stretch of rows makes one launch.
            for rows in spans(len(missing), slots_per_buffer):
                lacking, weight = self._buffer(missing[rows]), self._buffer(weights[rows])
                for slots in spans(len(matrix.data), slots_per_buffer):
                    own: Array = tasks - np.array([slots.start, rows.start], np.int32)
                    here: Array | slice = slice(None)
                    if max(len(missing), len(matrix.data)) > slots_per_buffer:
                        here = ((own >= 0) & (own < slots_per_buffer)).all(axis=1)
                    data = self._resident(matrix.data, slots)
                    kernel = self._gains_kernel(matrix.data.dtype.name.replace("64", "32"))
                    own = own[here]
                    gains[here] = self._run(kernel, len(own), 1, data, own, lacking, weight)[:, 0]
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

    def _gains_kernel(self, stored: str) -> Any:
        return _kernels(self.name, "gains", f"-D BLOCK={BLOCK} {_LEVEL_TYPES[stored]}")[
            "slot_gains"
        ]

    def _score(self, name: str, level: Relaxation, count: int, width: int, *rest: Any) -> Array:
        with self._explained():
            options = f"-D TEAM={TEAM} -D STRETCH={STRETCH // 16}"
            kernel = _kernels(self.name, "subsets", options)[name]
            shares, weights = (
                self._resident(a, slice(0, None)) for a in (level.shares, level.weights)
            )
            return self._run(
                kernel, count, width, shares, weights, np.int32(level.size // 16), *rest
            )

    def _run(self, kernel: Any, count: int, width: int, *arguments: Any) -> Array:
        """Every kernel ends with the number of tasks and `width` results for each."""
        results = np.empty((count, width), np.float32)
        if count:
            output = cl.Buffer(self._queue.context, cl.mem_flags.WRITE_ONLY, results.nbytes)
            inputs = [self._buffer(a) if isinstance(a, np.ndarray) else a for a in arguments]
            size = -(-count // self._group) * self._group
            kernel(self._queue, (size,), (self._group,), *inputs, np.int32(count), output)
            cl.enqueue_copy(self._queue, results, output)
        return results

    def _buffer(self, values: Array) -> Any:
        kind = {"f": np.float32, "i": np.int32}.get(values.dtype.kind, values.dtype)
        # OpenCL has no empty buffers.
        values = np.ascontiguousarray(values if values.size else np.zeros(1), kind)
        flags = cl.mem_flags.READ_ONLY | cl.mem_flags.COPY_HOST_PTR
        return cl.Buffer(self._queue.context, flags, hostbuf=values)

    def _resident(self, values: Array, part: slice) -> Any:
        key = (id(values), part.start)
        if key in self._kept:
            return self._kept[key][1]
        buffer = self._buffer(values[part])
        if buffer.size <= self._room:
            self._room -= buffer.size
            self._kept[key] = (values, buffer)  # holding the array keeps its id from being reused
        return buffer

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except cl.Error as error:
            raise DeviceFailed(self.name, str(error).splitlines()[0]) from error
