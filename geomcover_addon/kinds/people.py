"""The tags with which a target asks cameras for people, and what they mean to a run."""

import math

import numpy as np

from ..common.arrays import Array, lengths
from ..common.errors import GeomCoverError
from ..common.fields import Field, Number, Switch, Unit
from ..model.snapshot import Target
from ..model.thresholds import (
    FACE_COSINE,
    PERSON_BOTTOM,
    PERSON_TOP,
    TURN_COSINE,
    WALKING_X,
    WALKING_Y,
    Threshold,
)
from .kind import TargetObject

DOOR_FACE_ANGLE = math.radians(20)
# From these pixels per metre, a face is of use only up to this angle. The strictest is first.
_FACE_ANGLES = {250: math.radians(30), 125: math.radians(45)}
_LEAST_LEVEL_SHARE = 0.1  # of an object's +Y. With less it points up, and gives no direction

PEOPLE_TAGS: dict[str, Field] = {
    "private": Switch("Private", "No camera may stand in it, or see a person in it"),
    "person": Switch("Person", "See a person who stands here, and not the floor"),
    "max_face_angle": Number(
        "Face Angle",
        "The steepest view onto a person's face that counts",
        default=math.pi / 2,
        max=math.pi / 2,
        unit=Unit.ANGLE,
    ),
    "facing": Switch("Facing", "People walk along the object's +Y, and are seen from the front"),
    "max_face_turn": Number(
        "Face Turn",
        "How far from head on a view of a person who is facing may be, in plan",
        default=math.radians(30),
        max=math.pi,
        unit=Unit.ANGLE,
    ),
}


def face_angle_for(density: float) -> float:
    """The steepest view, in radians, that suits so many pixels per metre."""
    for least_density, angle in _FACE_ANGLES.items():
        if density >= least_density:
            return angle
    return math.pi / 2


def cosine_of_limit(angle: float) -> float:
    """The cosine, which is 0 for a right angle even as single precision holds that."""
    cosine = math.cos(angle)
    return 0.0 if abs(cosine) <= 1e-6 else cosine


def person_thresholds(name: str, source: TargetObject) -> dict[Threshold, float]:
    """What a camera must achieve to count for a person on the target with this name."""
    tags, settings = source.tags, source.settings
    if settings.person_from >= settings.person_to:
        raise GeomCoverError(
            f"Person From ({settings.person_from:g} m) must be below Person To "
            f"({settings.person_to:g} m). Swap them."
        )
    thresholds = {
        PERSON_BOTTOM: settings.person_from,
        PERSON_TOP: settings.person_to,
        FACE_COSINE: cosine_of_limit(tags.max_face_angle),
    }
    if tags.facing:
        thresholds[WALKING_X], thresholds[WALKING_Y] = _walking_direction(name, source)
        thresholds[TURN_COSINE] = cosine_of_limit(tags.max_face_turn)
    return thresholds


def walking_of(target: Target) -> Array:
    """(2,) the unit direction in which people walk on it, or zeros if they may face any way."""
    return np.array([target.threshold(WALKING_X), target.threshold(WALKING_Y)])


def person_words(target: Target) -> list[str]:
    """What the target asks of a view of a face, in a few short phrases."""
    words = []
    if target.threshold(FACE_COSINE):
        words.append(f"at most {_degrees(target.threshold(FACE_COSINE))}° down")
    if walking_of(target).any():
        words.append(f"{_degrees(target.threshold(TURN_COSINE))}° from head on")
    return words


def _degrees(cosine: float) -> int:
    return round(math.degrees(math.acos(cosine)))


def _walking_direction(name: str, source: TargetObject) -> list[float]:
    in_plan = source.y_axes[:, :2]
    level_lengths = lengths(in_plan)
    if (level_lengths <= _LEAST_LEVEL_SHARE * lengths(source.y_axes)).any():
        raise GeomCoverError(
            f'People on "{name}" are to walk along its +Y, which points up or down. Apply its '
            "rotation, or turn off Facing."
        )
    directions = in_plan / level_lengths[:, None]
    if not np.allclose(directions, directions[0], atol=1e-3):
        raise GeomCoverError(
            f'The instances of "{name}" face different ways. Make them real, or turn off Facing.'
        )
    return directions[0].tolist()
