"""Picks the engine and its helpers, and has them fill the matrix."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ..children import Child, python_helper
from ..coverage.passes import MOST_TRIANGLES, GpuEngine
from ..coverage.programs import ShaderRefused
from ..coverage.rays import RayEngine
from ..coverage.spot_check import SpotCheck
from ..coverage.team import Helpers, Team
from ..errors import GeomCoverError, quoted
from ..jobs import Job, Progress, timed
from ..matrix import Columns, Matrix, MatrixBuilder
from ..scene import gpu_context, gpu_probe
from ..sensors.base import Sensor


@dataclass(frozen=True)
class _Terms:
    """What one helper costs, and how many there may be."""

    most: int
    least_seconds: float
    base_bytes: float
    bytes_per_sample: float
    bytes_per_triangle: float

    def count(self, rays: RayEngine, spare_bytes: float) -> int:
        each = self.base_bytes + self.bytes_per_sample * len(rays.samples)
        each += self.bytes_per_triangle * len(rays.triangles)
        affinity = getattr(os, "sched_getaffinity", None)
        cores = len(affinity(0)) if affinity else os.cpu_count() or 1
        return int(min(cores - 1, self.most, spare_bytes / each))


# The bytes are from the peaks that the benchmarks measure.
_RAY_TERMS = _Terms(15, 1.5, base_bytes=6e7, bytes_per_sample=75, bytes_per_triangle=150)
_GPU_TERMS = _Terms(3, 3, base_bytes=2.2e8, bytes_per_sample=90, bytes_per_triangle=550)


def measure_here(
    rays: RayEngine,
    sensors: Sequence[Sensor],
    choice: str,
    spare_bytes: float,
    notes: list[str],
    seconds: dict[str, float],
) -> Job[tuple[Matrix, str]]:
    """The matrix, and the engine that made it."""
    if choice != "RAYS":
        if (obstacle := _obstacle(rays, sensors)) is None:
            with gpu_probe.probing():
                with timed(seconds, "prepare"):
                    for _ in gpu_context.open_context():
                        yield Progress("Opening the GPU")
                    yield Progress("Preparing", 1)
                try:
                    if (obstacle := gpu_context.failure()) is None:
                        matrix = yield from _rendered(rays, sensors, spare_bytes, notes, seconds)
                        return matrix, GpuEngine.name
                except ShaderRefused:
                    obstacle = "the graphics driver refuses its shaders. Update the driver"
        if choice == "GPU":
            raise GeomCoverError(
                f"The GPU engine cannot run: {obstacle}. Or set the engine to Rays."
            )
        notes.append(f"The Rays engine ran, because the GPU engine cannot: {obstacle}.")
    if (idle := gpu_probe.take_child()) is not None:
        idle.kill()
    count = _RAY_TERMS.count(rays, spare_bytes)
    helpers = Helpers(count, lambda: python_helper("coverage.team"), _RAY_TERMS.least_seconds)
    with timed(seconds, "measure"), Team(rays, sensors, helpers, notes) as team:
        return (yield from _filled(team.columns(rays), len(rays.samples), sensors)), rays.name


def _obstacle(rays: RayEngine, sensors: Sequence[Sensor]) -> str | None:
    """What keeps the GPU engine from this scene."""
    if sensors[0].passes_walls:
        return "it sees only the nearest wall, and a signal crosses many"
    if len(rays.triangles) > MOST_TRIANGLES:
        return f"it takes at most {MOST_TRIANGLES:,} triangles. Set fine detail to Ignore"
    return None


def _rendered(
    rays: RayEngine,
    sensors: Sequence[Sensor],
    spare_bytes: float,
    notes: list[str],
    seconds: dict[str, float],
) -> Job[Matrix]:
    # A software driver sets up all triangles on the caller's thread, which leaves cores idle.
    count = _GPU_TERMS.count(rays, spare_bytes) if gpu_context.is_software_without_window() else 0
    helpers = Helpers(count, _gpu_helper, _GPU_TERMS.least_seconds, gpu_context.description())
    with Team(rays, sensors, helpers, notes) as team:
        with timed(seconds, "prepare"):
            # First, so that both make their engines at once.
            if (idle := gpu_probe.take_child()) is not None:
                team.take_on(idle)
            engine, check = GpuEngine(rays, sensors), SpotCheck(rays)
        with timed(seconds, "measure"):
            matrix = yield from _filled(team.columns(engine), len(rays.samples), sensors, check)
    if check.distrusted:
        notes.append(
            f"The GPU failed a spot check, so exact rays measured {quoted(check.distrusted)}. "
            "Run `geomcover doctor`, and set the engine to Rays if this repeats."
        )
    return matrix


@contextmanager
def _gpu_helper() -> Iterator[Child]:
    with gpu_probe.gpu_child() as (child, _):
        yield child


def _filled(
    columns: Columns, rows: int, sensors: Sequence[Sensor], check: SpotCheck | None = None
) -> Job[Matrix]:
    builder, done = MatrixBuilder(rows), 0
    for column in columns:
        sensor = sensors[min(done, len(sensors) - 1)]
        progress = Progress("Measuring", done / len(sensors), sensor.name)
        if column is None:
            yield progress
        else:
            builder.add((yield from check.mended(sensor, column, progress)) if check else column)
            done += 1
    return builder.finish()
