"""Works out why area is out of every candidate's reach, from the samples that are lost."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import Array, dot
from ..common.errors import quoted
from ..common.jobs import Job, Progress
from ..coverage.rays.engine import RayEngine
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot
from ..model.thresholds import PIXEL_DENSITY, Cause
from .space import Space

_PROBES = 200
_LEAST_SHARE = 0.02  # of the open area. A cause that loses less is not worth a note


def lost_area_notes(
    snapshot: Snapshot, as_read: Sequence[Sensor], rays: RayEngine, coverable: Array
) -> Job[list[str]]:
    """`as_read` is the sensors before fitting, which cuts a camera's range to the pixel density."""
    samples = rays.samples
    lost, whole = samples.is_open & ~coverable, samples.areas[samples.is_open].sum()
    if samples.areas[lost].sum() <= _LEAST_SHARE * whole or snapshot.sensors[0].passes_walls:
        return []
    rows, areas = Space(snapshot, rays, 0).probes(_PROBES, lost)
    causes, culprits = np.zeros((2, len(rows)), int)
    for number, (read, fitted) in enumerate(zip(as_read, snapshot.sensors, strict=True)):
        own, triangles = _causes(read if read.eyes else fitted, rays, rows)
        culprit = np.where(own == Cause.HIDDEN, snapshot.parts.of(triangles), number)
        causes, culprits = np.maximum(causes, own), np.where(own > causes, culprit, culprits)
        yield Progress("Looking at what is out of reach", number / len(snapshot.sensors))
    shares = np.bincount(causes, areas, len(Cause)) / whole
    notes = []
    for cause in map(Cause, np.argsort(-shares)[: np.count_nonzero(shares > _LEAST_SHARE)]):
        if cause not in (Cause.UNAIMED, Cause.TOO_FEW):
            targets = samples.target[rows[causes == cause]]
            words = _words(snapshot, cause, targets, culprits[causes == cause])
            notes.append(f"About {shares[cause]:.0%} of the open area {words}.")
    return notes


def is_explained(notes: Iterable[str]) -> bool:
    """Whether one of them names a cause, which general advice would only bury."""
    return any(note.startswith("About ") for note in notes)


def _causes(sensor: Sensor, rays: RayEngine, rows: Array) -> tuple[Array, Array]:
    """(m,) what keeps the sensor from each sample, and the first triangle on the way."""
    samples, causes, first = rays.samples, np.zeros(len(rows), int), np.full(len(rows), -1)
    if not sensor.eyes:
        return causes, first
    eye, points, normals = sensor.eyes[0], samples.ray_origins[rows], samples.normals[rows]
    framed, towards, clear = replace(eye, far=np.inf).sight_lines(points)
    cosines = np.where(samples.sideless[rows], 1, dot(normals, towards))
    # From the side that the sensor is on, or the target would hide itself.
    starts = points - (2 * samples.lift * (cosines <= 0))[:, None] * normals
    distances, first, _ = rays.hits(starts, towards)
    is_hidden, causes[:] = distances < clear - 3 * samples.lift, Cause.TOO_FEW
    for cause, is_affected in sensor.shortcomings(samples, rows, cosines).items():
        causes[is_affected] = cause
    framed &= causes != Cause.UNAIMED
    causes[is_hidden] = Cause.HIDDEN
    causes[cosines <= 0] = np.where(is_hidden, Cause.UNAIMED, Cause.SIDE)[cosines <= 0]
    return causes * framed, first


def _words(snapshot: Snapshot, cause: Cause, targets: Array, culprits: Array) -> str:
    names = quoted(snapshot.targets[index].name for index in _commonest_first(targets))
    if cause == Cause.SIDE:
        return f"has its back to the candidates. Flip the normals of {names}, or change its Side"
    if cause == Cause.HIDDEN:
        blockers = quoted(snapshot.parts.names[index] for index in _commonest_first(culprits))
        return f"is hidden by {blockers}. Add candidates behind it, or set it to Ignore"
    if cause == Cause.INCIDENCE:
        return f"is only seen at a flat angle. Raise Max Incidence on {names}, or the cameras"
    cameras = [snapshot.sensors[index] for index in _commonest_first(culprits)]
    if cause == Cause.CLIP_END:
        return f"lies beyond the Clip End of {quoted(c.name for c in cameras)}. Raise Clip End"
    density = snapshot.targets[_commonest_first(targets)[0]].threshold(PIXEL_DENSITY)
    return f"is too far for the pixel density of {names}. {cameras[0].density_advice(density)}"


def _commonest_first(numbers: Array) -> list[int]:
    distinct, counts = np.unique(numbers, return_counts=True)
    return distinct[np.argsort(-counts, kind="stable")].tolist()
