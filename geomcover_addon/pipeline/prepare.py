"""From a snapshot to its samples, with all that does not depend on the sensors."""

import numpy as np

from ..building.floors import with_flipped_floors
from ..building.margins import find_margins
from ..building.open_area import built_over_notes, find_built_over
from ..building.tops import find_tops, top_notes
from ..common.arrays import spans
from ..common.errors import quoted
from ..common.jobs import Job, Progress, timed
from ..coverage.memory import spare_bytes
from ..coverage.occlusion_culling import OcclusionCuller
from ..coverage.rays.engine import RayEngine, rows_per_step
from ..coverage.rays.panes import Panes
from ..model.samples import Samples
from ..model.snapshot import Snapshot
from ..placement.space import matter_tracer
from ..sampling.targets import sample_targets
from ..settings.scene import Settings
from . import cache
from .lighting import LitSite, lit_site


def prepare(
    snapshot: Snapshot, settings: Settings, seconds: dict[str, float]
) -> Job[cache.CacheEntry]:
    """It takes from the last run whatever still fits."""
    spare_bytes(snapshot, settings.samples, settings.memory_limit)
    (ground_key, key), before = cache.site_keys(snapshot, settings), cache.latest()
    if before is not None and before.key == key:
        return before
    same = before if before is not None and before.ground.key == ground_key else None
    last = before.last if before is not None else None
    by_room = settings.scope == "EACH"
    if last is None or not _is_an_edit(last.coverage.snapshot, snapshot):
        cache.forget_site()  # at once, to make room
        before = last = None
    with timed(seconds, "sample"):
        floors = with_flipped_floors(snapshot)
        samples, notes = yield from sample_targets(
            floors, settings.samples, by_room, settings.wants_arrays
        )
    if same is not None and not np.array_equal(same.rays.samples.points, samples.points):
        same = None
    with timed(seconds, "prepare"):
        yield Progress("Preparing")
        rays = RayEngine(snapshot.blockers, snapshot.parts, samples, Panes.of(snapshot))
        culler = same.culler if same else OcclusionCuller(snapshot.blockers)
        ground = same.ground if same else (yield from _ground(ground_key, snapshot, rays, by_room))
        samples.exempt[:] = ground.in_margin | ground.built_over | ground.is_top
        notes += _exemption_notes(snapshot, samples, ground)
    with timed(seconds, "bounce" if settings.bounces else "prepare"):
        lit = yield from lit_site(snapshot, settings, rays, same.lit if same else None)
    with timed(seconds, "prepare"):
        yield from _finish_requirements(snapshot, rays, lit)
        samples.required[ground.in_margin] = 0
    # Scripts get these very arrays, and later runs use them again.
    for values in (samples.normals, samples.areas, samples.required):
        values.flags.writeable = False
    return cache.keep(cache.CacheEntry(key, rays, notes, ground, culler, lit, last))


def _is_an_edit(old: Snapshot, new: Snapshot) -> bool:
    """If the frame has moved, every coordinate is another."""
    return np.array_equal(old.frame.origin, new.frame.origin)


def _ground(key: bytes, snapshot: Snapshot, rays: RayEngine, by_room: bool) -> Job[cache.Ground]:
    samples, tracer = rays.samples, matter_tracer(snapshot, rays)
    in_margin = yield from find_margins(snapshot, samples, tracer)
    built_over, overhead = yield from find_built_over(snapshot, samples, tracer)
    # Files from before that scope keep their answers.
    is_top = (yield from find_tops(snapshot, samples)) if by_room else np.zeros(len(samples), bool)
    return cache.Ground(key, in_margin, built_over, overhead, is_top)


def _exemption_notes(snapshot: Snapshot, samples: Samples, ground: cache.Ground) -> list[str]:
    notes = built_over_notes(snapshot, samples, ground.built_over, ground.overhead)
    margins = np.bincount(samples.target, ~ground.in_margin, len(snapshot.targets))
    sampled = np.bincount(samples.target, minlength=len(snapshot.targets))
    if lost := [snapshot.targets[i].name for i in np.flatnonzero((sampled > 0) & (margins == 0))]:
        notes.append(f"The margin leaves nothing of {quoted(lost)} to cover. Narrow it.")
    return notes + top_notes(snapshot, samples, ground.is_top)


def _finish_requirements(snapshot: Snapshot, rays: RayEngine, lit: LitSite) -> Job[None]:
    """Add what needs light to work out. So far a reference's samples hold only a factor on it."""
    samples = rays.samples
    for index, target in enumerate(snapshot.targets):
        if not target.reference:
            continue
        rows = np.flatnonzero(samples.target == index)
        lux = np.zeros(len(rows))
        lamps = [lamp.fitted(rays) for lamp in target.reference]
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
