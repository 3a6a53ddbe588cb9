"""Notes on what the cameras were asked to see, where that is easy to mistake."""

from ..common.notes import Code, Note, Remark
from ..kinds.people import cosine_of_limit, face_angle_for
from ..model.snapshot import AreaType, Snapshot, Target
from ..model.thresholds import FACE_COSINE, PIXEL_DENSITY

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
_NONE_PRIVATE = Note(
    Code.NOTHING_PRIVATE,
    "No room is private. If there are toilets, changing rooms or bedrooms, mark them Private.",
)


def question_notes(snapshot: Snapshot) -> list[Note]:
    asking = [target for target in snapshot.targets if target.required]
    notes = _SEES_FLOORS.on(target.name for target in asking if _is_bare_floor(target))
    notes += _ANY_ANGLE.on(target.name for target in asking if _lacks_a_face_angle(target))
    rooms = [target for target in snapshot.targets if target.area_type is AreaType.ROOM]
    watches_people = any(room.has_people for room in rooms)
    if len(rooms) > 1 and watches_people and not any(room.is_private for room in snapshot.targets):
        notes.append(_NONE_PRIVATE)
    return notes


def _is_bare_floor(target: Target) -> bool:
    is_floor = target.floors_only or target.area_type is not AreaType.OTHER
    return is_floor and not target.has_people


def _lacks_a_face_angle(target: Target) -> bool:
    usual_cosine = cosine_of_limit(face_angle_for(target.threshold(PIXEL_DENSITY)))
    return target.has_people and usual_cosine > 0 and not target.threshold(FACE_COSINE)
