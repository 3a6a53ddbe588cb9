"""Chooses where the person in a camera's picture stands. Lengths are in metres."""

from dataclasses import dataclass

import numpy as np

from ...building.probing import UP
from ...common.arrays import Array, lengths, thinned
from ..drawings.fields import Viewer, Zone
from .figure import Figure

_MOST_PLACES = 3000  # each takes a few rays
_HALF_WIDTH = 0.3
# A place's merit is its distance, times 1 and the worth of each of these that holds. So the person
# comes as much nearer as it takes to show a face that one could know, and a little for the rest.
_FACE_WORTH = 9999
_KNOWN_WORTH = 999
_WAIST_HEIGHT = 1.0
_WAIST_WORTH = 99
_OVER_HEAD_HEIGHT = 1.95
_OVER_HEAD_WORTH = 200
_SHOULDER_HEIGHT = 1.45
_SHOULDER_WORTH = 200
_RECOGNISE = Zone("Recognise", density=125)


@dataclass(frozen=True, kw_only=True)
class Person:
    figure: Figure
    distance: float  # from the camera to the face
    density: float  # the camera's pixels per metre there; 0 if the face is not in view
    face_cosine: float  # of the angle down onto the face


def furthest_person(viewer: Viewer, ground: Array, walking: Array) -> Person | None:
    """At about the furthest of (m, 3) places where the face could be known, or else is in view.

    They face along (2,) `walking`, or the camera if that is zero. None if there is no place.
    """
    if not len(ground):
        return None
    feet = thinned(ground, _MOST_PLACES)
    camera = viewer.camera
    faces = viewer.faces_at(feet, np.ones(len(feet), bool))
    _, towards, _ = camera.eyes[0].sight_lines(faces)
    to_shoulder = np.cross(towards, UP) + 1e-9  # which has a direction right below it, too
    to_shoulder *= _HALF_WIDTH / lengths(to_shoulder)[:, None]
    densities = np.where(viewer.sees(faces), camera.densities(faces), 0)
    face_cosines = viewer.face_cosines(faces)

    worths = np.ones(len(feet))
    worths[viewer.sees(feet + _WAIST_HEIGHT * UP)] += _WAIST_WORTH
    worths[viewer.sees(feet + _OVER_HEAD_HEIGHT * UP)] += _OVER_HEAD_WORTH
    for side in (1, -1):
        worths[viewer.sees(feet + _SHOULDER_HEIGHT * UP + side * to_shoulder)] += _SHOULDER_WORTH
    worths[densities > 0] *= _FACE_WORTH
    worths[_RECOGNISE.holds(densities, face_cosines)] *= _KNOWN_WORTH
    distances = lengths(faces - camera.identity.origin)
    best = (worths * distances).argmax()

    ahead = walking if walking.any() else towards[best, :2] + 1e-9
    return Person(
        figure=Figure(feet[best], ahead / lengths(ahead)),
        distance=float(distances[best]),
        density=float(densities[best]),
        face_cosine=float(face_cosines[best]),
    )
