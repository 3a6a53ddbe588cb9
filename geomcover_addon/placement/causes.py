"""Works out why area is out of every candidate's reach, from the samples that are lost."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..common.arrays import Array, dot
from ..common.errors import quoted
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note
from ..coverage.rays.engine import RayEngine
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot
from ..model.thresholds import PIXEL_DENSITY, Cause
from .space import Space

_PROBES = 200
_LEAST_SHARE = 0.02  # of the open area. A cause that loses less is not worth a note


def lost_area_notes(space: Space, as_read: Sequence[Sensor], coverable: Array) -> Job[list[Note]]:
    """`as_read` is the sensors before fitting, which cuts a camera's range to the pixel density."""
    snapshot, rays, samples = space.snapshot, space.rays, space.samples
    lost = space.requirements.is_open & ~coverable
    whole = samples.areas[space.requirements.is_open].sum()
    if samples.areas[lost].sum() <= _LEAST_SHARE * whole or snapshot.sensors[0].passes_walls:
        return []
    rows, areas = space.probes(_PROBES, lost)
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
            words, objects = _words(snapshot, cause, targets, culprits[causes == cause])
            text = f"About {shares[cause]:.0%} of the open area {words}."
            notes.append(Note(Code.OUT_OF_REACH, text, tuple(dict.fromkeys(objects))))
    return notes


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


def _words(
    snapshot: Snapshot, cause: Cause, targets: Array, culprits: Array
) -> tuple[str, list[str]]:
    """What the lost area does, with the remedy; and the objects that the remedy is for.

    `culprits` are parts if the area is hidden, and otherwise sensors.
    """
    affected = [snapshot.targets[index] for index in _commonest_first(targets)]
    names = [target.name for target in affected]
    if cause is Cause.SIDE:
        remedy = f"Flip the normals of {quoted(names)}, or change its Side"
        return f"has its back to the candidates. {remedy}", names
    if cause is Cause.HIDDEN:
        blockers = [snapshot.parts.names[index] for index in _commonest_first(culprits)]
        remedy = "Add candidates behind it, or set it to Ignore"
        return f"is hidden by {quoted(blockers)}. {remedy}", blockers
    if cause is Cause.INCIDENCE:
        remedy = f"Raise Max Incidence on {quoted(names)}, or the cameras"
        return f"is only seen at a flat angle. {remedy}", names
    cameras = [snapshot.sensors[index] for index in _commonest_first(culprits)]
    if cause is Cause.CLIP_END:
        clipped = [camera.name for camera in cameras]
        return f"lies beyond the Clip End of {quoted(clipped)}. Raise Clip End", clipped
    remedy = cameras[0].density_advice(affected[0].threshold(PIXEL_DENSITY))
    return f"is too far for the pixel density of {quoted(names)}. {remedy}", names


def _commonest_first(numbers: Array) -> list[int]:
    distinct, counts = np.unique(numbers, return_counts=True)
    return distinct[np.argsort(-counts, kind="stable")].tolist()
