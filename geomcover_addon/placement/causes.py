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

_PROBES = 200  # over the lost area. Each costs a ray to every candidate
_LEAST_SHARE = 0.02  # of the open area. A cause that loses less is not worth a note


def lost_area_notes(space: Space, as_read: Sequence[Sensor], coverable: Array) -> Job[list[Note]]:
    """A note for each cause that keeps much open area from being `coverable`, the largest first.

    `as_read` is the sensors before fitting, which cuts a camera's range to the pixel density.
    """
    snapshot, samples = space.snapshot, space.samples
    is_lost = space.requirements.is_open & ~coverable
    open_area = samples.areas[space.requirements.is_open].sum()
    if samples.areas[is_lost].sum() <= _LEAST_SHARE * open_area or snapshot.sensors[0].passes_walls:
        return []
    rows, areas = space.probes(_PROBES, is_lost)
    causes, culprits = yield from _closest_causes(space, as_read, rows)

    shares = np.bincount(causes, areas, len(Cause)) / open_area
    notes = []
    for number in np.argsort(-shares):
        cause = Cause(number)
        if shares[cause] <= _LEAST_SHARE or cause in (Cause.UNAIMED, Cause.TOO_FEW):
            continue
        has_cause = causes == cause
        targets = samples.target[rows[has_cause]]
        explanation, objects = _explanation(snapshot, cause, targets, culprits[has_cause])
        text = f"About {shares[cause]:.0%} of the open area {explanation}."
        notes.append(Note(Code.OUT_OF_REACH, text, tuple(dict.fromkeys(objects))))
    return notes


def _closest_causes(
    space: Space, as_read: Sequence[Sensor], rows: Array
) -> Job[tuple[Array, Array]]:
    """(m,) each sample's `Cause` for the sensor that comes closest to serving it, and its culprit.

    The culprit is the part in the way if the sample is hidden, and otherwise that sensor.
    """
    snapshot = space.snapshot
    closest = np.full(len(rows), Cause.UNAIMED, int)
    culprits = np.zeros(len(rows), int)
    for number, (unfitted, fitted) in enumerate(zip(as_read, snapshot.sensors, strict=True)):
        sensor = unfitted if unfitted.eyes else fitted  # some get their eyes only by fitting
        causes, blockers = _causes_for(sensor, space.rays, rows)
        new_culprits = np.where(causes == Cause.HIDDEN, snapshot.parts.of(blockers), number)
        is_closer = causes > closest
        closest[is_closer] = causes[is_closer]
        culprits[is_closer] = new_culprits[is_closer]
        yield Progress("Looking at what is out of reach", number / len(snapshot.sensors))
    return closest, culprits


def _causes_for(sensor: Sensor, rays: RayEngine, rows: Array) -> tuple[Array, Array]:
    """(m,) what keeps one sensor from each sample, and (m,) the first triangle on the way."""
    if not sensor.eyes:
        return np.full(len(rows), Cause.UNAIMED, int), np.full(len(rows), -1)
    samples = rays.samples.faces
    points = samples.ray_origins[rows]
    normals = samples.normals[rows]
    is_framed, towards_eye, reaches = replace(sensor.eyes[0], far=np.inf).sight_lines(points)
    cosines = np.where(samples.has_no_normal[rows], 1, dot(normals, towards_eye))
    faces_away = cosines <= 0

    # From the side that the sensor is on, or the target would hide itself.
    steps_through = np.where(faces_away, 2 * samples.lift, 0.0)
    distances, blockers, _ = rays.hits(points - steps_through[:, None] * normals, towards_eye)
    # That step must not bring what lies just behind the sensor into the way.
    is_hidden = distances < reaches - 3 * samples.lift

    # Each line outranks those before it.
    causes = np.full(len(rows), Cause.TOO_FEW, int)
    for cause, is_affected in sensor.shortcomings(rays.samples, rows, cosines).items():
        causes[is_affected] = cause
    is_unaimed = ~is_framed | (causes == Cause.UNAIMED)
    causes[is_hidden] = Cause.HIDDEN
    causes[faces_away] = Cause.SIDE
    causes[faces_away & is_hidden] = Cause.UNAIMED  # no one remedy would help
    causes[is_unaimed] = Cause.UNAIMED
    return causes, blockers


def _explanation(
    snapshot: Snapshot, cause: Cause, targets: Array, culprits: Array
) -> tuple[str, list[str]]:
    """What is wrong with the lost area, with the remedy; and the objects that the remedy is for.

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
    if cause is Cause.FACE_ANGLE:
        remedy = f"Raise Face Angle on {quoted(names)}, or use lower mounts or a longer lens"
        return f"shows faces only from too steeply above. {remedy}", names
    if cause is Cause.FACE_TURN:
        remedy = f"Raise Face Turn on {quoted(names)}, or add a candidate in front"
        return f"shows faces only from the side or from behind. {remedy}", names
    cameras = [snapshot.sensors[index] for index in _commonest_first(culprits)]
    if cause is Cause.CLIP_END:
        clipped = [camera.name for camera in cameras]
        return f"lies beyond the Clip End of {quoted(clipped)}. Raise Clip End", clipped
    remedy = cameras[0].density_advice(affected[0].threshold(PIXEL_DENSITY))
    return f"is too far for the pixel density of {quoted(names)}. {remedy}", names


def _commonest_first(numbers: Array) -> list[int]:
    distinct, counts = np.unique(numbers, return_counts=True)
    return distinct[np.argsort(-counts, kind="stable")].tolist()
