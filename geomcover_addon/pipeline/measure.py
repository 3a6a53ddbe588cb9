"""From a snapshot to its coverage."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from ..building.floors import with_flipped_floors
from ..building.margins import find_margins
from ..building.open_area import find_built_over
from ..building.tops import find_tops
from ..common.arrays import Array, spans
from ..common.errors import quoted
from ..common.jobs import Job, Progress, timed
from ..coverage.parallel.pool import WorkerPool
from ..coverage.rays.engine import RayEngine, rows_per_step
from ..coverage.rays.panes import Panes
from ..coverage.shutters import Shutters, with_reach
from ..coverage.verifier import RayVerifier
from ..model.matrix import Matrix
from ..model.results import CoverageData
from ..model.sensor import Sensor
from ..model.settings import Settings
from ..model.snapshot import Snapshot
from ..placement.causes import lost_area_notes
from ..placement.checks import scene_warnings
from ..placement.space import matter_tracer
from ..sampling.targets import sample_targets
from ..solvers.problem import need_of
from . import cache
from .engines import ThisMachine
from .lighting import LitSite, lit_site
from .memory import spare_bytes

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


def prepare(
    snapshot: Snapshot, settings: Settings, seconds: dict[str, float]
) -> Job[cache.CacheEntry]:
    """The samples and the ray tracer, from the last run if they still fit."""
    spare_bytes(snapshot, settings)
    key = cache.site_key(snapshot, settings)
    if (kept := cache.find(key)) is not None:
        return kept
    with timed(seconds, "sample"):
        samples, notes = yield from sample_targets(
            with_flipped_floors(snapshot),
            settings.samples,
            settings.scope == "EACH",
            settings.arrays,
        )
    with timed(seconds, "prepare"):
        yield Progress("Preparing")
        rays = RayEngine(snapshot.blockers, snapshot.parts, samples, Panes.of(snapshot))
        shutters = Shutters(snapshot.blockers)
        in_margin = yield from find_margins(snapshot, samples, matter_tracer(snapshot, rays))
        notes += yield from _exempt(snapshot, rays, in_margin)
        if settings.scope == "EACH":  # files from before that scope keep their answers
            is_top, told = yield from find_tops(snapshot, samples)
            samples.exempt[is_top], notes = True, notes + told
    with timed(seconds, "bounce" if settings.bounces else "prepare"):
        lit = yield from lit_site(snapshot, settings, rays)
    with timed(seconds, "prepare"):
        yield from _finish_requirements(snapshot, rays, lit)
        samples.required[in_margin] = 0
    # Scripts get these very arrays, and later runs use them again.
    for values in (samples.normals, samples.areas, samples.required):
        values.flags.writeable = False
    return cache.keep(cache.CacheEntry(key, rays, notes, shutters, lit))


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
    kept = yield from prepare(snapshot, settings, seconds)
    rays, samples, notes = kept.rays, kept.rays.samples, list(kept.notes)
    with timed(seconds, "prepare"):
        as_read, snapshot = snapshot.sensors, (yield from _fitted(snapshot, rays))
        notes += [warning.message for warning in scene_warnings(snapshot, rays)]
        memo: dict[int, bytes] = {}
        keys = [cache.sensor_key(sensor, memo) for sensor in snapshot.sensors]
    with timed(seconds, "bounce" if settings.bounces else "prepare"):
        bouncing = yield from kept.lit.with_bounce(list(snapshot.sensors), keys)
        snapshot = replace(snapshot, sensors=tuple(bouncing))
    last = kept.coverage if kept.engine_choice == settings.engine and elsewhere is None else None
    if last is not None and keys == kept.sensor_keys:
        causes = yield from lost_area_notes(snapshot, as_read, rays, last.coverable)
        told = (*snapshot.notes, *notes, *kept.engine_notes, *causes)
        return replace(last, notes=told, seconds=seconds, snapshot=snapshot, rendered=0)

    with timed(seconds, "measure"):
        walled = yield from with_reach(kept.shutters, samples, list(snapshot.sensors))
        snapshot = replace(snapshot, sensors=tuple(walled))
    spare = spare_bytes(snapshot, settings, samples)
    columns = () if last is None else map(last.matrix.column, range(len(kept.sensor_keys)))
    known = dict(zip(kept.sensor_keys, columns, strict=False))
    fresh = [s for s, k in zip(snapshot.sensors, keys, strict=True) if k not in known]
    engine_notes: list[str] = []
    if elsewhere is not None:
        with timed(seconds, "measure"):
            matrix, ran = yield from elsewhere.matrix(rays, fresh, settings.engine, engine_notes)
    elif last is not None and not fresh:
        matrix, ran = Matrix.from_columns(len(samples), ()), last.engine
        engine_notes = kept.engine_notes
    else:
        here = ThisMachine(pool, spare, seconds)
        matrix, ran = yield from here.matrix(rays, fresh, settings.engine, engine_notes)
    if known:
        new = map(matrix.column, range(len(fresh)))
        matrix = Matrix.from_columns(len(samples), (known.get(k) or next(new) for k in keys))
    with timed(seconds, "check"):
        verifier = RayVerifier(matrix, snapshot.sensors, rays, pool)
        coverable = yield from verifier.coverable(need_of(samples.required, matrix.binary))
        causes = yield from lost_area_notes(snapshot, as_read, rays, coverable)
    coverable.flags.writeable = False
    told = (*snapshot.notes, *notes, *engine_notes, *pool.notes, *causes)
    coverage = CoverageData(
        ran,
        coverable,
        told,
        seconds,
        snapshot,
        samples,
        matrix,
        rays,
        len(fresh),
        kept.lit.observers,
    )
    kept.coverage, kept.sensor_keys, kept.engine_notes = coverage, keys, engine_notes
    kept.engine_choice = settings.engine if elsewhere is None else ran
    return coverage


def _fitted(snapshot: Snapshot, rays: RayEngine) -> Job[Snapshot]:
    sensors, remarks = [], dict[str, list[str]]()
    for sensor in snapshot.sensors:
        sensors.append(sensor.fitted(rays, remarks))
        yield Progress("Preparing", len(sensors) / len(snapshot.sensors))
    notes = (message.format(quoted(names)) for message, names in remarks.items())
    return replace(snapshot, sensors=tuple(sensors), notes=(*snapshot.notes, *notes))


def _finish_requirements(snapshot: Snapshot, rays: RayEngine, lit: LitSite) -> Job[None]:
    """Add what needs light to work out. So far a reference's samples hold only a factor on it."""
    samples = rays.samples
    for index, target in enumerate(snapshot.targets):
        if not target.reference:
            continue
        rows = np.flatnonzero(samples.target == index)
        lux = np.zeros(len(rows))
        lamps = [lamp.fitted(rays, {}) for lamp in target.reference]
        for lamp in (yield from lit.with_bounce(lamps, list(map(cache.sensor_key, lamps)))):
            for part in spans(len(rows), rows_per_step(lamp)):
                lux[part] += rays.levels(lamp, rows[part])
                yield Progress("Measuring the reference", part.stop / len(rows))
        # A little less, or rounding would keep the very same lamps from matching it.
        samples.required[rows] *= lux * (1 - 1e-4)
    floors = np.array([target.limits.least for target in snapshot.targets], np.float32)
    if floors.any():
        # Between the grid's points, what an average implies is only shown.
        is_between = ~samples.on_grid & ~samples.exempt
        samples.advisory[:] = is_between & (samples.required == 0) & (floors[samples.target] > 0)
        implied = floors[samples.target] * (~is_between | samples.advisory)
        np.maximum(samples.required, implied, out=samples.required)


def _exempt(snapshot: Snapshot, rays: RayEngine, in_margin: Array) -> Job[list[str]]:
    """Marks the samples that are in a margin or built over. Returns notes."""
    samples, tracer = rays.samples, matter_tracer(snapshot, rays)
    built_over, notes = yield from find_built_over(snapshot, samples, tracer)
    samples.exempt[:] = in_margin | built_over
    margins = np.bincount(samples.target, ~in_margin, len(snapshot.targets))
    sampled = np.bincount(samples.target, minlength=len(snapshot.targets))
    if lost := [snapshot.targets[i].name for i in np.flatnonzero((sampled > 0) & (margins == 0))]:
        notes.append(f"The margin leaves nothing of {quoted(lost)} to cover. Narrow it.")
    return notes
