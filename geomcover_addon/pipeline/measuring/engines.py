"""Picks the engine, and has it fill the matrix."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, timed
from ...common.notes import Code, Note, Remark
from ...coverage.gpu import context
from ...coverage.gpu.engine import MOST_TRIANGLES, GpuEngine, is_worth_drawing
from ...coverage.gpu.programs import ShaderRefused
from ...coverage.gpu.spot_check import SpotCheck
from ...coverage.rays.engine import RayEngine
from ...coverage.rays.spreading import cast_columns
from ...coverage.sources import Measured
from ...model.engine import Engine
from ...model.matrix import Column, Matrix, MatrixBuilder
from ...model.sensor import Sensor
from ...workers.crew import Crew

# With so many pairs of a sensor and a sample, checking the answer by exact rays takes longer than
# starting a worker.
_MANY_PAIRS = 5e7
_SPOT_CHECK_FAILED = Remark(
    Code.SPOT_CHECK_FAILED,
    "The GPU failed a spot check, so exact rays measured {names}. Run `geomcover doctor`, and set "
    "the engine to Rays if this repeats.",
)


class _NoGpu(Exception):
    """The message says what keeps the GPU engine from running."""


@dataclass(frozen=True)
class ThisMachine:
    """Measures with this process and its crew."""

    crew: Crew
    seconds: dict[str, float]

    def matrix(self, rays: RayEngine, sensors: list[Sensor], engine: Engine) -> Job[Measured]:
        """Measures on the GPU if the choice of engine allows it and it can, and else by rays."""
        notes = []
        if self.crew.cluster is not None:
            if engine is not Engine.RAYS:
                text = "The Rays engine ran, because workers have no GPU context."
                notes.append(Note(Code.OTHER_ENGINE_RAN, text))
        elif engine is not Engine.RAYS:
            try:
                return (yield from self._rendered(rays, sensors))
            except _NoGpu as obstacle:
                if engine is Engine.GPU:
                    raise GeomCoverError(
                        f"The GPU engine cannot run: {obstacle}. Or set the engine to Rays."
                    ) from None
                text = f"The Rays engine ran, because the GPU engine cannot: {obstacle}."
                notes.append(Note(Code.OTHER_ENGINE_RAN, text))
        with timed(self.seconds, "measure"), closing(cast_columns(rays, sensors)) as columns:
            matrix = yield from _filled(columns, len(rays.samples), sensors)
        return Measured(matrix, Engine.RAYS, tuple(notes))

    def _rendered(self, rays: RayEngine, sensors: list[Sensor]) -> Job[Measured]:
        if sensors[0].passes_walls:
            raise _NoGpu("it sees only the nearest wall, and a signal crosses many")
        if len(rays.triangles) > MOST_TRIANGLES:
            raise _NoGpu(
                f"it takes at most {MOST_TRIANGLES:,} triangles. Set fine detail to Ignore"
            )
        with timed(self.seconds, "prepare"):
            engine = yield from _gpu_engine(rays, sensors)
            check = SpotCheck(rays)
        with timed(self.seconds, "measure"):
            matrix = yield from _filled(engine.columns(sensors), len(rays.samples), sensors, check)
        drawn = sum(is_worth_drawing(sensor, rays.samples) for sensor in sensors)
        if len(rays.samples) * drawn > _MANY_PAIRS:
            self.crew.cores.start()
        return Measured(matrix, Engine.GPU, tuple(_SPOT_CHECK_FAILED.on(check.failed)))


def _gpu_engine(rays: RayEngine, sensors: list[Sensor]) -> Job[GpuEngine]:
    for _ in context.open_context():
        yield Progress("Opening the GPU")
    failure = context.failure()
    if failure is not None:
        raise _NoGpu(failure)
    yield Progress("Preparing", 1)
    try:
        return GpuEngine(rays, sensors)
    except ShaderRefused as error:
        raise _NoGpu("the graphics driver refuses its shaders. Update the driver") from error


def _filled(
    columns: Iterable[Column | Progress | None],
    rows: int,
    sensors: Sequence[Sensor],
    check: SpotCheck | None = None,
) -> Job[Matrix]:
    """Collects the sensors' columns in a matrix, after the spot check if there is one."""
    builder = MatrixBuilder(rows)
    done = 0
    for column in columns:
        sensor = sensors[min(done, len(sensors) - 1)]
        progress = Progress("Measuring", done / len(sensors), sensor.name)
        if not isinstance(column, Column):  # a pause between steps
            yield replace(progress, detail=column.detail) if column else progress
            continue
        if check is not None:
            column = yield from check.corrected(sensor, column, progress)
        builder.add(column)
        done += 1
    return builder.finish()
