"""The person who gives a camera's picture its scale. Lengths are in metres."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...common.arrays import Array, dot, lengths
from ...coverage.rays.tracer import Tracer
from ...sensors.camera import Camera
from ..thinning import thinned

_UP = np.array([0, 0, 1.0])

# One half of the outline of a person of 1.8 m, across and up.
_HALF_BODY = np.array(
    [
        (0.01, 0.85),  # crotch
        (0.04, 0),  # foot
        (0.2, 0),
        (0.16, 0.08),
        (0.18, 0.9),  # hip
        (0.17, 1.3),  # armpit
        (0.21, 0.8),  # hand
        (0.28, 0.8),
        (0.24, 1.44),  # shoulder
        (0.06, 1.51),  # neck
        (0.05, 1.6),
    ]
)
_BODY = shapely.Polygon([*_HALF_BODY, *(_HALF_BODY[::-1] * (-1, 1))])
_HEAD = shapely.Point(0, 1.68).buffer(0.12)
_SILHOUETTE = _BODY.union(_HEAD)
# A box around it.
_HALF_WIDTH = 0.3
_BOTTOM = -0.01
_TOP = 1.81

_MOST_PLACES = 3000  # each takes four rays
# A place's merit is its distance, times 1 and the worth of each of these points that is in view.
# So the person comes as much nearer as it takes to show up to the waist, and a little for the rest.
_WAIST_HEIGHT = 1.0
_WAIST_WORTH = 99
_OVER_HEAD_HEIGHT = 1.9
_OVER_HEAD_WORTH = 25
_SHOULDER_HEIGHT = 1.45
_SHOULDER_WORTH = 9
_RAY_SHARE = 0.99  # of the way to the camera, so that a ray stops short of what that is mounted on


@dataclass(frozen=True)
class Person:
    feet: Array  # (3,)
    density: float  # the camera's pixels per metre there

    def is_hit(self, origins: Array, directions: Array, reaches: Array, viewer: Array) -> Array:
        """(m,) whether each ray meets the person, who is flat and faces the `viewer`."""
        facing = (viewer - self.feet) * (1, 1, 0) + 1e-9
        facing /= lengths(facing)
        approaches = np.minimum(dot(directions, facing), -1e-9)
        distances = dot(self.feet - origins, facing) / approaches  # to the person's plane
        on_plane = origins + distances[:, None] * directions - self.feet
        across = dot(on_plane, np.cross(facing, _UP))
        up = on_plane[:, 2]

        is_in_box = (np.abs(across) < _HALF_WIDTH) & (up > _BOTTOM) & (up < _TOP)
        in_box = np.flatnonzero(is_in_box & (distances > 0) & (distances < reaches))
        is_hit = np.zeros(len(origins), bool)
        is_hit[in_box] = shapely.contains_xy(_SILHOUETTE, across[in_box], up[in_box])
        return is_hit


def furthest_person(
    camera: Camera, tracer: Tracer, ground: Array, densities: Array, least_density: float
) -> Person | None:
    """About as far off as the camera serves someone, or None if it does so nowhere.

    `ground` is (m, 3) points that it sees, with the pixels per metre of `densities`.
    """
    sharp_enough = thinned(np.flatnonzero(densities >= least_density), _MOST_PLACES)
    if not len(sharp_enough):
        return None
    feet = ground[sharp_enough]
    origin = camera.identity.origin
    to_shoulder = np.cross(feet - origin, _UP) + 1e-9  # which has a direction right below it, too
    to_shoulder *= _HALF_WIDTH / lengths(to_shoulder)[:, None]

    def is_in_view(from_feet: Array) -> Array:
        points = feet + from_feet
        is_hidden = tracer.blocked(points, origin - points, np.full(len(points), _RAY_SHARE))
        return ~is_hidden & (camera.densities(points) > 0)

    worths = np.ones(len(feet))
    worths[is_in_view(_WAIST_HEIGHT * _UP)] += _WAIST_WORTH
    worths[is_in_view(_OVER_HEAD_HEIGHT * _UP)] += _OVER_HEAD_WORTH
    worths[is_in_view(_SHOULDER_HEIGHT * _UP + to_shoulder)] += _SHOULDER_WORTH
    worths[is_in_view(_SHOULDER_HEIGHT * _UP - to_shoulder)] += _SHOULDER_WORTH
    best = (worths * lengths(feet - origin)).argmax()
    return Person(feet=feet[best], density=float(densities[sharp_enough[best]]))
