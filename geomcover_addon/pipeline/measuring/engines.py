"""Picks the engine for each sensor, and has the engines fill the matrix."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, timed
from ...common.notes import Code, Note, Remark
from ...coverage.costs import places_worth_a_trial
from ...coverage.gpu import context
from ...coverage.gpu.engine import MOST_TRIANGLES, GpuEngine
from ...coverage.gpu.programs import ShaderRefused
from ...coverage.gpu.spot_check import SpotCheck
from ...coverage.rays.engine import RayEngine
from ...coverage.rays.spreading import cast_columns
from ...coverage.sources import Measured
from ...model.engine import Engine
from ...model.matrix import Column, MatrixBuilder
from ...model.sensor import Sensor
from ...workers.crew import Crew
from .trial import Trial

# With so many pairs of a sensor and a sample, checking the answer by exact rays takes longer than
# starting a worker.
_MANY_PAIRS = 5e7
# Of a whole process. Workers start late, share caches with it, and hand their results over.
_WORKERS_PACE = 0.7
_SPOT_CHECK_FAILED = Remark(
    Code.SPOT_CHECK_FAILED,
    "The GPU failed a spot check, so exact rays measured {names}. Run `geomcover doctor`, and set "
    "the engine to Rays if this repeats.",
)

Steps = Iterator[Column | Progress | None]  # columns in order, and the pauses between


class _NoGpu(Exception):
    """The message says what keeps the GPU engine from running."""


@dataclass(frozen=True)
class _Drawing:
    """The GPU engine's share of a measurement."""

    engine: GpuEngine
    numbers: Array  # of its sensors, ascending
    from_trial: dict[int, Column]  # those that it has drawn already


@dataclass(frozen=True)
class ThisMachine:
    """Measures with this process and its crew."""

    crew: Crew
    seconds: dict[str, float]
    casts_all_drawn: bool  # exact rays will follow for every pair that a drawn column claims

    def matrix(self, rays: RayEngine, sensors: list[Sensor], engine: Engine) -> Job[Measured]:
        drawing = None
        notes: tuple[Note, ...] = ()
        try:
            if engine is Engine.GPU:
                opened = yield from self._gpu_engine(rays, sensors)
                drawing = _Drawing(opened, np.arange(len(sensors)), from_trial={})
            elif engine is Engine.AUTO:
                drawing = yield from self._quicker_drawing(rays, sensors)
        except _NoGpu as obstacle:
            if engine is Engine.GPU:
                raise GeomCoverError(
                    f"The GPU engine cannot run: {obstacle}. Or set the engine to Rays."
                ) from None
            text = f"The Rays engine ran, because the GPU engine cannot: {obstacle}."
            notes = (Note(Code.OTHER_ENGINE_RAN, text),)
        with timed(self.seconds, "measure"):
            measured = yield from _measured(rays, sensors, drawing)
        if len(rays.samples) * int(measured.drawn.sum()) > _MANY_PAIRS:
            self.crew.cores.start()
        return replace(measured, notes=(*notes, *measured.notes))

    def _quicker_drawing(self, rays: RayEngine, sensors: list[Sensor]) -> Job[_Drawing | None]:
        """What this machine draws sooner than it casts, if anything."""
        _check_drawable(sensors)
        speed_up = 1 + _WORKERS_PACE * self.crew.cores.possible_workers
        with timed(self.seconds, "measure"):
            places = places_worth_a_trial(rays, sensors, speed_up)
        if not places:
            return None
        if self.crew.cluster is not None:
            raise _NoGpu("workers have no GPU context")
        numbers = np.sort(np.concatenate(places))
        engine = yield from self._gpu_engine(rays, [sensors[number] for number in numbers])
        trial = Trial(engine, rays, sensors, speed_up, self.casts_all_drawn)
        with timed(self.seconds, "measure"):
            if (yield from trial.drawing_wins(places)):
                return _Drawing(engine, numbers, trial.columns)
        return None

    def _gpu_engine(self, rays: RayEngine, sensors: list[Sensor]) -> Job[GpuEngine]:
        _check_drawable(sensors)
        if len(rays.triangles) > MOST_TRIANGLES:
            raise _NoGpu(
                f"it takes at most {MOST_TRIANGLES:,} triangles. Set fine detail to Ignore"
            )
        with timed(self.seconds, "prepare"):
            for _ in context.open_context():
                yield Progress("Opening the GPU")
            failure = context.failure()
            if failure is not None:
                raise _NoGpu(failure)
            yield Progress("Preparing", 1)
            try:
                return GpuEngine(rays, sensors)
            except ShaderRefused as error:
                raise _NoGpu(
                    "the graphics driver refuses its shaders. Update the driver"
                ) from error


def _check_drawable(sensors: list[Sensor]) -> None:
    if sensors[0].passes_walls:
        raise _NoGpu("it sees only the nearest wall, and a signal crosses many")


def _measured(rays: RayEngine, sensors: list[Sensor], drawing: _Drawing | None) -> Job[Measured]:
    """Draws what the drawing takes on, each column with a spot check, and casts the rest."""
    is_drawn = np.zeros(len(sensors), bool)
    is_rounded = np.zeros(len(sensors), bool)
    drawn: Steps = iter(())
    if drawing is not None:
        is_drawn[drawing.numbers] = True
        drawn = _drawn_columns(drawing, sensors)
    to_cast = [sensors[number] for number in np.flatnonzero(~is_drawn)]
    builder = MatrixBuilder(len(rays.samples))
    check = SpotCheck(rays)
    with closing(cast_columns(rays, to_cast)) as cast:
        for number, sensor in enumerate(sensors):
            progress = Progress("Measuring", number / len(sensors), sensor.name)
            column = yield from _next_column(drawn if is_drawn[number] else cast, progress)
            if is_drawn[number]:
                checked = yield from check.corrected(sensor, column, progress)
                is_drawn[number] = checked is column
                column = checked
            is_rounded[number] = column.is_rounded
            builder.add(column)
        for _ in cast:  # to its end, where the crew counts what it took
            yield progress
    notes = tuple(_SPOT_CHECK_FAILED.on(check.failed))
    return Measured(builder.finish(), is_drawn, exact=~is_drawn & ~is_rounded, notes=notes)


def _drawn_columns(drawing: _Drawing, sensors: list[Sensor]) -> Steps:
    from_trial = drawing.from_trial
    rest = [sensors[number] for number in drawing.numbers if number not in from_trial]
    steps = drawing.engine.columns(rest)
    for number in drawing.numbers:
        column = from_trial.pop(number, None)
        while column is None:
            yield None
            column = next(steps)
        yield column


def _next_column(steps: Steps, progress: Progress) -> Job[Column]:
    while not isinstance(step := next(steps), Column):
        yield progress if step is None else replace(progress, detail=step.detail)
    return step
