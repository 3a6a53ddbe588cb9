"""From a snapshot to its coverage."""

from dataclasses import replace

import numpy as np

from ..arrays import spans
from ..coverage.passes import MOST_TRIANGLES, GpuEngine
from ..coverage.programs import ShaderRefused
from ..coverage.rays import RayEngine, rows_per_step
from ..coverage.referee import RayReferee
from ..errors import GeomCoverError, quoted
from ..jobs import Job, Progress, timed
from ..matrix import MatrixBuilder
from ..results import Coverage
from ..sampling.samples import sample_targets
from ..scene import gpu_context
from ..settings import Settings
from ..snapshot import Snapshot
from ..solvers.problem import need_of


def measure(snapshot: Snapshot, settings: Settings, seconds: dict[str, float]) -> Job[Coverage]:
    with timed(seconds, "sample"):
        samples, notes = yield from sample_targets(snapshot, settings.samples)
    with timed(seconds, "prepare"):
        rays = RayEngine(snapshot.triangles, samples)
        yield from _finish_requirements(snapshot, rays)
        snapshot = yield from _fitted(snapshot, rays)
        engine = yield from _engine(snapshot, rays, settings.engine, notes)
    with timed(seconds, "measure"):
        builder = MatrixBuilder(len(samples))
        for done, sensor in enumerate(snapshot.sensors):
            progress = Progress("Measuring", done / len(snapshot.sensors), sensor.name)
            builder.add((yield from engine.column(sensor, progress)))
        matrix = builder.finish()
    with timed(seconds, "check"):
        referee = RayReferee(matrix, snapshot.sensors, rays)
        coverable = yield from referee.coverable(need_of(samples.required, matrix.binary))
    told = (*snapshot.notes, *notes)
    return Coverage(engine.name, coverable, told, seconds, snapshot, samples, matrix, rays)


def _fitted(snapshot: Snapshot, rays: RayEngine) -> Job[Snapshot]:
    sensors, remarks = [], dict[str, list[str]]()
    for sensor in snapshot.sensors:
        sensors.append(sensor.fitted(rays, remarks))
        yield Progress("Preparing", len(sensors) / len(snapshot.sensors))
    notes = (message.format(quoted(names)) for message, names in remarks.items())
    return replace(snapshot, sensors=tuple(sensors), notes=(*snapshot.notes, *notes))


def _finish_requirements(snapshot: Snapshot, rays: RayEngine) -> Job[None]:
    """Add what needs light to work out. So far a reference's samples hold only a factor on it."""
    samples = rays.samples
    for index, target in enumerate(snapshot.targets):
        if not target.reference:
            continue
        rows = np.flatnonzero(samples.target == index)
        lux = np.zeros(len(rows))
        for lamp in (lamp.fitted(rays, {}) for lamp in target.reference):
            for part in spans(len(rows), rows_per_step(lamp)):
                lux[part] += rays.levels(lamp, rows[part])
                yield Progress("Measuring the reference", part.stop / len(rows))
        # A little less, or rounding would keep the very same lamps from matching it.
        samples.required[rows] *= lux * (1 - 1e-4)
    floors = np.array([target.limits.least for target in snapshot.targets], np.float32)
    if floors.any():
        np.maximum(samples.required, floors[samples.target], out=samples.required)


def _engine(
    snapshot: Snapshot, rays: RayEngine, choice: str, notes: list[str]
) -> Job[GpuEngine | RayEngine]:
    if choice == "RAYS":
        return rays
    for _ in gpu_context.open_context():
        yield Progress("Opening the GPU")
    obstacle = gpu_context.failure()
    if len(snapshot.triangles) > MOST_TRIANGLES:
        obstacle = f"it takes at most {MOST_TRIANGLES:,} triangles. Set fine detail to Ignore"
    if obstacle is None:
        try:
            return GpuEngine(snapshot, rays)
        except ShaderRefused:
            obstacle = "the graphics driver refuses its shaders. Update the driver"
    if choice == "GPU":
        raise GeomCoverError(f"The GPU engine cannot run: {obstacle}. Or set the engine to Rays.")
    notes.append(f"The Rays engine ran, because the GPU engine cannot: {obstacle}.")
    return rays
