"""From a snapshot to its coverage."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from ..building.floors import with_flipped_floors
from ..common.jobs import Job, Progress, timed
from ..common.notes import Remark
from ..coverage.gpu.engine import is_worth_drawing
from ..coverage.memory import spare_bytes
from ..coverage.occlusion_culling import with_reach
from ..coverage.parallel.cluster import Cluster
from ..coverage.parallel.pool import WorkerPool
from ..coverage.rays.engine import RayEngine
from ..coverage.verifier import RayVerifier
from ..model.matrix import Matrix
from ..model.results import CoverageData
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot
from ..placement.causes import lost_area_notes
from ..placement.checks import scene_warnings
from ..sampling.targets import sample_targets
from ..settings.scene import Settings
from ..solvers.problem import need_of
from . import cache
from .edits import unchanged_columns
from .engines import ThisMachine
from .prepare import prepare

_QUICK_SAMPLES = 4000


class MatrixSource(Protocol):
    """Gets the matrix from somewhere else: a file, or other machines."""

    def matrix(
        self, rays: RayEngine, sensors: list[Sensor], engine: str, notes: list[str], /
    ) -> Job[tuple[Matrix, str]]:
        """The matrix and the engine that made it."""


def quick_site(snapshot: Snapshot) -> Job[tuple[Snapshot, RayEngine]]:
    """A few samples, for a look at the scene that leaves the kept measurement alone."""
    samples, _ = yield from sample_targets(with_flipped_floors(snapshot), _QUICK_SAMPLES)
    rays = RayEngine(snapshot.blockers, snapshot.parts, samples)
    return (yield from _fitted(snapshot, rays)), rays


def cluster_of(elsewhere: MatrixSource | None) -> Cluster | None:
    return elsewhere if isinstance(elsewhere, Cluster) else None


def measure(
    snapshot: Snapshot,
    settings: Settings,
    seconds: dict[str, float],
    elsewhere: MatrixSource | None = None,
) -> Job[CoverageData]:
    with WorkerPool() as pool:
        return (yield from measure_with(pool, snapshot, settings, seconds, elsewhere))


def measure_with(
    pool: WorkerPool,
    snapshot: Snapshot,
    settings: Settings,
    seconds: dict[str, float],
    elsewhere: MatrixSource | None,
) -> Job[CoverageData]:
    """Any workers stay in the pool, for the exact rays that follow."""
    if cluster := cluster_of(elsewhere):
        cluster.check_engine(settings.engine)
    site = yield from prepare(snapshot, settings, seconds)
    rays, samples, notes, last = site.rays, site.rays.samples, list(site.notes), site.last
    with timed(seconds, "prepare"):
        as_read, snapshot = snapshot.sensors, (yield from _fitted(snapshot, rays))
        notes += [warning.message for warning in scene_warnings(snapshot, rays)]
        # Fitting a camera changes no level, though it follows the other rooms' pixel densities.
        keyed, memo = (
            as_read if settings.mode == "CAMERAS" else snapshot.sensors,
            dict[int, bytes](),
        )
        keys = [cache.sensor_key(sensor, memo) for sensor in keyed]
    with timed(seconds, "bounce" if settings.bounces else "prepare"):
        bouncing = yield from site.lit.with_bounce(list(snapshot.sensors), keys, cluster)
        snapshot = replace(snapshot, sensors=tuple(bouncing))
    last = last if last and last.engine_choice == settings.engine and elsewhere is None else None
    if last is not None and last.coverage.samples is samples and keys == last.sensor_keys:
        causes = yield from lost_area_notes(snapshot, as_read, rays, last.coverage.coverable)
        told = (*snapshot.notes, *notes, *last.engine_notes, *causes)
        return replace(last.coverage, notes=told, seconds=seconds, snapshot=snapshot, rendered=0)

    with timed(seconds, "measure"):
        known = (yield from unchanged_columns(last, site, snapshot, keys)) if last else {}
        fresh = [s for s, key in zip(snapshot.sensors, keys, strict=True) if key not in known]
        fresh = yield from with_reach(site.culler, samples, fresh)
    spare, engine_notes = (
        spare_bytes(
            replace(snapshot, sensors=tuple(fresh)),
            settings.samples,
            settings.memory_limit,
            samples,
        ),
        list[str](),
    )
    if elsewhere is not None:
        with timed(seconds, "measure"):
            matrix, ran = yield from elsewhere.matrix(rays, fresh, settings.engine, engine_notes)
    elif last is not None and not fresh:
        matrix, ran = Matrix.from_columns(len(samples), ()), last.coverage.engine
        engine_notes = last.engine_notes
    else:
        here = ThisMachine(pool, spare, seconds)
        matrix, ran = yield from here.matrix(rays, fresh, settings.engine, engine_notes)
    is_cast = (ran == rays.name or not (elsewhere or is_worth_drawing(s, samples)) for s in fresh)
    new = zip(map(matrix.column, range(len(fresh))), is_cast, strict=True)
    columns, exact = zip(*(known.get(key) or next(new) for key in keys), strict=True)
    matrix = Matrix.from_columns(len(samples), columns) if known else matrix

    with timed(seconds, "check"):
        is_exact = np.array(exact) & matrix.binary
        verifier = RayVerifier(matrix, snapshot.sensors, rays, pool, is_exact)
        coverable = yield from verifier.coverable(need_of(samples.required, matrix.binary))
        causes = yield from lost_area_notes(snapshot, as_read, rays, coverable)
    coverable.flags.writeable = False
    told = (*snapshot.notes, *notes, *engine_notes, *pool.notes, *causes)
    measured = (snapshot, samples, matrix, is_exact, rays, len(fresh), site.lit.observers)
    coverage = CoverageData(ran, coverable, told, seconds, *measured)
    site.last = cache.Measurement(
        coverage, keys, ran if elsewhere else settings.engine, engine_notes
    )
    return coverage


def _fitted(snapshot: Snapshot, rays: RayEngine) -> Job[Snapshot]:
    sensors, remarks = [], dict[Remark, list[str]]()
    for sensor in snapshot.sensors:
        sensors.append(sensor.fitted(rays))
        for remark in sensors[-1].remarks(rays):
            remarks.setdefault(remark, []).append(sensor.name)
        yield Progress("Preparing", len(sensors) / len(snapshot.sensors))
    notes = (remark.on(names)[0].text for remark, names in remarks.items())
    return replace(snapshot, sensors=tuple(sensors), notes=(*snapshot.notes, *notes))
