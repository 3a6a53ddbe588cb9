"""Notes on what the cameras were asked to see, where that is easy to mistake or dear to meet."""

import numpy as np

from ..common.arrays import Array
from ..common.notes import Code, Note, Remark
from ..kinds.people import cosine_of_limit, face_angle_for
from ..model.question import Answer
from ..model.results import CoverageData
from ..model.snapshot import AreaType, Snapshot, Target
from ..model.thresholds import FACE_COSINE, PIXEL_DENSITY

_SLIVER = 0.02  # of a target's open area

_SEES_FLOORS = Remark(
    Code.SEES_FLOORS,
    "The cameras are asked to see the floor of {names}, and not people on it, so faces may be out "
    "of the picture. Turn on Person there to ask for people.",
)
_ANY_ANGLE = Remark(
    Code.FACES_FROM_ANY_ANGLE,
    "A view straight down onto a head counts in {names}, though its pixel density is one for "
    "faces. Give it a preset again, or lower Face Angle.",
)
_ANY_SHARPNESS = Remark(
    Code.FACES_AT_ANY_SHARPNESS,
    "A face counts at {names} however few pixels it has. Give it a preset, such as Identify.",
)
_SLIVERS = Remark(
    Code.CAMERAS_FOR_SLIVERS,
    "Each of these cameras adds less than {share:.0%} to any room or area: {names}. A slightly "
    "lower goal may save them.",
)
_NONE_PRIVATE = Note(
    Code.NOTHING_PRIVATE,
    "No room is private. If there are toilets, changing rooms or bedrooms, mark them Private.",
)


def question_notes(snapshot: Snapshot) -> list[Note]:
    asking = [target for target in snapshot.targets if target.required]
    notes = _SEES_FLOORS.on(target.name for target in asking if _is_bare_floor(target))
    notes += _ANY_ANGLE.on(target.name for target in asking if _lacks_a_face_angle(target))
    doors = [target for target in asking if target.area_type is AreaType.DOOR]
    notes += _ANY_SHARPNESS.on(door.name for door in doors if not door.threshold(PIXEL_DENSITY))
    rooms = [target for target in snapshot.targets if target.area_type is AreaType.ROOM]
    watches_people = any(room.has_people for room in rooms)
    if len(rooms) > 1 and watches_people and not any(room.is_private for room in snapshot.targets):
        notes.append(_NONE_PRIVATE)
    return notes


def sliver_notes(coverage: CoverageData, answer: Answer, levels: Array) -> list[Note]:
    """A note if several cameras for people are each bought for very little. `levels` is (n,)."""
    samples, requirements = coverage.samples, coverage.requirements
    if not samples.has_people:
        return []
    count = len(coverage.snapshot.targets)
    open_areas = np.where(requirements.is_open, samples.areas, 0)
    by_target = np.bincount(samples.target, open_areas, count)
    names = []
    for column in answer.selected:
        rows = coverage.matrix.column(column).rows()
        rows = rows[levels[rows] <= requirements.required[rows]]  # that have no view to spare
        added = np.bincount(samples.target[rows], open_areas[rows], count)
        sensor = coverage.snapshot.sensors[column]
        if not sensor.identity.fixed and (added <= _SLIVER * by_target).all():
            names.append(sensor.name)
    return _SLIVERS.on(names, share=_SLIVER) if len(names) > 1 else []


def _is_bare_floor(target: Target) -> bool:
    is_floor = target.floors_only or target.area_type is not AreaType.OTHER
    return is_floor and not target.has_people


def _lacks_a_face_angle(target: Target) -> bool:
    usual_cosine = cosine_of_limit(face_angle_for(target.threshold(PIXEL_DENSITY)))
    return target.has_people and usual_cosine > 0 and not target.threshold(FACE_COSINE)
