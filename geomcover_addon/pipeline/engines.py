"""Picks the engine and its helpers, and has them fill the matrix."""

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass

from ..children import Child, python_helper
from ..coverage.helpers.columns import SharedColumns, Vacancies
from ..coverage.helpers.crew import Crew
from ..coverage.passes import MOST_TRIANGLES, GpuEngine
from ..coverage.programs import ShaderRefused
from ..coverage.rays import RayEngine
from ..coverage.spot_check import SpotCheck
from ..errors import GeomCoverError, quoted
from ..jobs import Job, Progress, timed
from ..matrix import Columns, Matrix, MatrixBuilder
from ..scene import gpu_context, gpu_probe
from ..sensors.base import Sensor


class _NoGpu(Exception):
    """The message says what keeps the GPU engine from running."""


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
_MANY_PAIRS = 5e7  # checking the answer then takes longer than starting a helper
_MOST_CHECKING = 3  # helpers that start for that alone


@dataclass(frozen=True)
class ThisMachine:
    """Measures with this process and its helpers."""

    crew: Crew
    spare_bytes: float
    seconds: dict[str, float]

    def matrix(
        self, rays: RayEngine, sensors: list[Sensor], engine: str, notes: list[str]
    ) -> Job[tuple[Matrix, str]]:
        """The matrix, and the engine that made it."""
        if engine != "RAYS":
            try:
                return (yield from self._rendered(rays, sensors, notes)), GpuEngine.name
            except _NoGpu as obstacle:
                if engine == "GPU":
                    raise GeomCoverError(
                        f"The GPU engine cannot run: {obstacle}. Or set the engine to Rays."
                    ) from None
                notes.append(f"The Rays engine ran, because the GPU engine cannot: {obstacle}.")
        gpu_probe.dismiss_child()
        count = _RAY_TERMS.count(rays, self.spare_bytes)
        vacancies = Vacancies(count, _ray_helper, _RAY_TERMS.least_seconds)
        with timed(self.seconds, "measure"):
            columns = SharedColumns(self.crew, rays, rays, sensors).columns(vacancies)
            return (yield from _filled(columns, len(rays.samples), sensors)), rays.name

    def _rendered(self, rays: RayEngine, sensors: list[Sensor], notes: list[str]) -> Job[Matrix]:
        if sensors[0].passes_walls:
            raise _NoGpu("it sees only the nearest wall, and a signal crosses many")
        if len(rays.triangles) > MOST_TRIANGLES:
            raise _NoGpu(
                f"it takes at most {MOST_TRIANGLES:,} triangles. Set fine detail to Ignore"
            )
        with timed(self.seconds, "prepare"):
            # Helpers first, so that they get ready while this process does.
            vacancies = yield from self._gpu_vacancies(rays, sensors)
            engine, check = (yield from self._gpu_engine(rays, sensors)), SpotCheck(rays)
        with timed(self.seconds, "measure"):
            columns = SharedColumns(self.crew, engine, rays, sensors).columns(vacancies)
            matrix = yield from _filled(columns, len(rays.samples), sensors, check)
        if len(rays.samples) * len(sensors) > _MANY_PAIRS:
            self._hire_for_exact_rays(rays, sensors)
        if check.distrusted:
            notes.append(
                f"The GPU failed a spot check, so exact rays measured {quoted(check.distrusted)}. "
                "Run `geomcover doctor`, and set the engine to Rays if this repeats."
            )
        return matrix

    def _gpu_vacancies(self, rays: RayEngine, sensors: list[Sensor]) -> Job[Vacancies]:
        """A software driver sets up all triangles on one thread, which leaves cores idle."""
        self.crew.enter_context(gpu_probe.probing())
        for _ in gpu_probe.probe():
            yield Progress("Opening the GPU")
        count = _GPU_TERMS.count(rays, self.spare_bytes) if gpu_probe.found_software() else 0
        # The child that tried the context runs already, so it is worth having for any work.
        if (idle := gpu_probe.take_child()) is not None:
            if count > 0 and self.crew.hire(lambda: nullcontext(idle), rays, sensors, 0):
                count -= 1
            else:
                idle.kill()
        return Vacancies(count, _gpu_helper, _GPU_TERMS.least_seconds)

    def _hire_for_exact_rays(self, rays: RayEngine, sensors: list[Sensor]) -> None:
        """In place of any with a GPU context, whose driver keeps its large textures."""
        self.crew.dismiss()
        for _ in range(min(_RAY_TERMS.count(rays, self.spare_bytes), _MOST_CHECKING)):
            if not self.crew.hire(_ray_helper, rays, sensors, len(sensors)):
                break

    def _gpu_engine(self, rays: RayEngine, sensors: list[Sensor]) -> Job[GpuEngine]:
        for _ in gpu_context.open_context():
            yield Progress("Opening the GPU")
        if (failure := gpu_context.failure()) is not None:
            raise _NoGpu(failure)
        yield Progress("Preparing", 1)
        try:
            return GpuEngine(rays, sensors)
        except ShaderRefused as error:
            raise _NoGpu("the graphics driver refuses its shaders. Update the driver") from error


def _ray_helper() -> AbstractContextManager[Child]:
    return python_helper("coverage.helpers.helper")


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
