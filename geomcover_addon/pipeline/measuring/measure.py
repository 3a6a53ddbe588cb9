"""From a snapshot to its coverage."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...building.floors import with_flipped_floors
from ...common.arrays import Array
from ...common.jobs import Job, Progress, timed
from ...common.notes import Code, Note, Remark
from ...coverage.memory import spare_bytes
from ...coverage.occlusion_culling import with_occlusion_culled
from ...coverage.rays.engine import RayEngine
from ...coverage.sources import MatrixSource, Measured
from ...coverage.verifier import RayVerifier
from ...model.matrix import Matrix
from ...model.results import CoverageData
from ...model.samples import Requirements
from ...model.snapshot import Snapshot
from ...placement.causes import lost_area_notes
from ...placement.checks import scene_warnings
from ...placement.space import Space
from ...sampling.targets import SampleBudget, sample_targets
from ...settings.scene import Scope, Settings
from ...solvers.problem import need_of
from ...workers.crew import Crew
from ..people_notes import question_notes
from . import cache
from .digests import sensor_keys
from .edits import KnownColumn, unchanged_columns
from .engines import ThisMachine
from .prepare import prepare
from .site import PreparedSite, SiteRules, matter_tracer

_QUICK_BUDGET = SampleBudget(4000)  # for the sidebar's warnings, which follow every edit


@dataclass(frozen=True)
class Resources:
    """What one measurement and the solve after it work with."""

    elsewhere: MatrixSource | None = None  # gives the matrix in place of this machine
    seconds: dict[str, float] = field(default_factory=dict)  # so far, by stage


@dataclass(frozen=True, kw_only=True)
class _Columns:
    """The matrix of all sensors, and how it came about."""

    matrix: Matrix
    exact: Array  # (sensors,) whose columns need no second ray
    drawn: Array  # (sensors,) whose columns the render passes made
    engine_notes: tuple[Note, ...]
    measured_count: int  # the others were kept from the run before


def measure(
    as_read: Snapshot, settings: Settings, rules: SiteRules, resources: Resources, crew: Crew
) -> Job[CoverageData]:
    """What each sensor gives each sample. Only what changed since the last run is measured."""
    seconds = resources.seconds
    site = yield from prepare(as_read, settings, rules, seconds)

    with timed(seconds, "prepare"):
        snapshot = yield from _with_fitted_sensors(as_read, site.rays)
        notes = (*snapshot.notes, *site.notes, *scene_warnings(site.space(snapshot)))
        if settings.kind.takes_pictures:
            notes += tuple(question_notes(snapshot))
        # A camera's fitting follows other rooms' pixel densities, which must not change its key.
        keyed = snapshot if snapshot.sensors[0].fitting_changes_levels else as_read
        keys = sensor_keys(keyed.sensors)
    with timed(seconds, "bounce" if settings.bounces else "prepare"):
        sensors = yield from site.lit.with_bounce(snapshot.sensors, keys)
        snapshot = replace(snapshot, sensors=tuple(sensors))

    last = _usable_measurement(settings, resources)
    if last is not None and last.coverage.samples is site.samples and last.sensor_keys == keys:
        causes = yield from lost_area_notes(
            site.space(snapshot), as_read.sensors, last.coverage.coverable
        )
        return replace(
            last.coverage,
            snapshot=snapshot,
            measured_count=0,
            notes=(*notes, *last.engine_notes, *_notes_on_a_mix(last.coverage.drawn), *causes),
            seconds=dict(seconds),
        )

    columns = yield from _all_columns(snapshot, keys, site, last, settings, resources, crew)
    with timed(seconds, "check"):
        coverable = yield from _coverable(snapshot, site, columns)
        causes = yield from lost_area_notes(site.space(snapshot), as_read.sensors, coverable)
    engine_notes = (*columns.engine_notes, *_notes_on_a_mix(columns.drawn))
    coverage = CoverageData(
        snapshot=snapshot,
        samples=site.samples,
        requirements=site.requirements,
        matrix=columns.matrix,
        coverable=coverable,
        exact=columns.exact,
        rays=site.rays,
        privacy=site.privacy,
        observers=site.lit.observers,
        surfaces=site.lit.surfaces,
        shells=site.lit.shells,
        grid_axes={area.target: area.axes for area in site.lit.areas},
        rooms_of_tasks=site.lit.rooms_of_tasks(snapshot),
        drawn=columns.drawn,
        measured_count=columns.measured_count,
        notes=(*notes, *engine_notes, *crew.take_notes(), *causes),
        seconds=dict(seconds),
    )
    cache.kept.measurement = cache.KeptMeasurement(
        coverage=coverage,
        sensor_keys=keys,
        engine_choice=settings.engine if resources.elsewhere is None else coverage.engine,
        engine_notes=columns.engine_notes,
    )
    return coverage


def quick_warnings(snapshot: Snapshot) -> Job[list[Note]]:
    """Warnings on a scene, from a few samples of their own. The kept measurement is left alone."""
    sampled = yield from sample_targets(with_flipped_floors(snapshot), _QUICK_BUDGET)
    rays = RayEngine(snapshot.blockers, snapshot.parts, sampled.samples)
    space = Space(
        snapshot=(yield from _with_fitted_sensors(snapshot, rays)),
        rays=rays,
        tracer=matter_tracer(snapshot, rays),
        requirements=Requirements.as_tagged(sampled.required),
        random=np.random.default_rng(0),
    )
    return scene_warnings(space)


def _with_fitted_sensors(snapshot: Snapshot, rays: RayEngine) -> Job[Snapshot]:
    """The snapshot with each sensor fitted to its surroundings, and the notes that this gave."""
    sensors = []
    remarked: dict[Remark, list[str]] = {}
    for sensor in snapshot.sensors:
        fitted = sensor.fitted(rays)
        sensors.append(fitted)
        for remark in fitted.remarks(rays):
            remarked.setdefault(remark, []).append(sensor.name)
        yield Progress("Preparing", len(sensors) / len(snapshot.sensors))
    notes = [note for remark, names in remarked.items() for note in remark.on(names)]
    return replace(snapshot, sensors=tuple(sensors), notes=(*snapshot.notes, *notes))


def _usable_measurement(settings: Settings, resources: Resources) -> cache.KeptMeasurement | None:
    """The last measurement, unless this run is to get its matrix in another way."""
    last = cache.kept.measurement
    if last is None or last.engine_choice is not settings.engine or resources.elsewhere is not None:
        return None
    return last


def _all_columns(
    snapshot: Snapshot,
    keys: list[bytes],
    site: PreparedSite,
    last: cache.KeptMeasurement | None,
    settings: Settings,
    resources: Resources,
    crew: Crew,
) -> Job[_Columns]:
    """Takes from `last` the columns that still hold, and measures the others."""
    with timed(resources.seconds, "measure"):
        known = {}
        if last is not None:
            known = yield from unchanged_columns(last, site, snapshot, keys)
        with_keys = zip(snapshot.sensors, keys, strict=True)
        fresh = [sensor for sensor, key in with_keys if key not in known]
        fresh = yield from with_occlusion_culled(site.culler, site.samples, fresh)
    if last is not None and not fresh:
        nothing = Matrix.from_columns(len(site.samples), ())
        measured = Measured(nothing, np.zeros(0, bool), np.zeros(0, bool), last.engine_notes)
    else:
        measured = yield from _measured(
            replace(snapshot, sensors=tuple(fresh)), site, settings, resources, crew
        )
    fresh_matrix = measured.matrix
    is_exact = measured.exact
    if site.samples.has_people and not is_exact.all():
        # Breaking ties takes every level exactly, so the rays are cast once, and kept.
        verifier = RayVerifier(fresh_matrix, fresh, site.rays, is_exact)
        with timed(resources.seconds, "check"):
            fresh_matrix = yield from verifier.exact_matrix(np.ones(len(site.samples), bool))
        is_exact = np.ones(len(fresh), bool)
    fresh_columns = (
        KnownColumn(fresh_matrix.column(number), measured.drawn[number], is_exact[number])
        for number in range(len(fresh))
    )
    columns = [known[key] if key in known else next(fresh_columns) for key in keys]
    matrix = fresh_matrix
    if known:
        matrix = Matrix.from_columns(len(site.samples), (entry.column for entry in columns))
    return _Columns(
        matrix=matrix,
        exact=np.array([entry.is_exact for entry in columns]),
        drawn=np.array([entry.is_drawn for entry in columns]),
        engine_notes=measured.notes,
        measured_count=len(fresh),
    )


def _coverable(snapshot: Snapshot, site: PreparedSite, columns: _Columns) -> Job[Array]:
    """(n,) whether all sensors together meet each sample's requirement, by exact rays."""
    verifier = RayVerifier(columns.matrix, snapshot.sensors, site.rays, columns.exact)
    return verifier.coverable(need_of(site.requirements.required, columns.matrix.binary))


def _measured(
    snapshot: Snapshot, site: PreparedSite, settings: Settings, resources: Resources, crew: Crew
) -> Job[Measured]:
    """The columns of the snapshot's sensors, from this machine or from elsewhere."""
    sensors = list(snapshot.sensors)
    crew.cores.spare_bytes = spare_bytes(
        snapshot, settings.samples, settings.memory_limit, site.samples
    )
    if resources.elsewhere is None:
        is_by_room = settings.scope is Scope.EACH and sensors[0].is_binary
        here = ThisMachine(crew, resources.seconds, site.samples.has_people or is_by_room)
        return (yield from here.matrix(site.rays, sensors, settings.engine))
    with timed(resources.seconds, "measure"):
        return (yield from resources.elsewhere.matrix(site.rays, sensors, settings.engine))


def _notes_on_a_mix(drawn: Array) -> list[Note]:
    """A result names one engine, so this says when both ran."""
    if drawn.all() or not drawn.any():
        return []
    share = f"{drawn.sum():,} of {len(drawn):,} candidates"
    return [Note(Code.OTHER_ENGINE_RAN, f"The GPU drew {share}, and exact rays measured the rest.")]
