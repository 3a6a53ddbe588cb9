"""The person whom a camera must see: an upright line over a point of the floor."""

import numpy as np

from ..common.arrays import Array

FACE_HEIGHT = 1.6  # metres
CROWN_HEIGHT = 1.8
# Metres between two points of the line that are tested. Only what is thinner can cross it unseen.
# With wider gaps, the search finds cameras that see people in slices through a railing.
_LONGEST_GAP = 0.1


def tested_heights(bottom: float, top: float) -> Array:
    """The heights at which the line is tested: the face, the top, the bottom, and any between."""
    face = min(max(FACE_HEIGHT, bottom), top)
    return np.array([face, top, bottom, *_between(bottom, face), *_between(face, top)])


def _between(low: float, high: float) -> Array:
    gap_count = int(np.ceil((high - low) / _LONGEST_GAP - 1e-6))
    return np.linspace(low, high, gap_count + 1)[1:-1]


def view_cosines(towards: Array, walking: Array) -> tuple[Array, Array]:
    """(m,) the cosines of the angles at which faces are seen: from above, and from the side.

    `towards` is (m, 3), from each face to the camera. `walking` is (m, 2), the way that each
    faces. Where that is zero, the person is taken to face the camera.
    """
    x, y, z = towards.T
    in_plan = np.maximum(np.hypot(x, y), 1e-9)
    from_above = in_plan / np.hypot(in_plan, z)
    from_the_side = (x * walking[:, 0] + y * walking[:, 1]) / in_plan
    return from_above, np.where(walking.any(axis=1), from_the_side, 1)
