"""What an installer prefers among cameras that do the job.

A drawback is the share of a camera's area that one would give up to be rid of it.
"""

from collections.abc import Sequence

import numpy as np

from ..building import dimensions
from ..building.probing import DOWN
from ..common.arrays import Array
from ..model.matrix import Matrix
from ..model.samples import Samples
from ..model.sensor import Site
from ..sensors.camera import Camera
from .space import sphere_points

_PER_RADIAN_ASIDE = 0.08  # so 30 degrees towards a corridor's wall must win 4% more floor
_PER_SQUARE_RADIAN_OF_TILT = 0.1  # so a little more tilt is nearly free, and much more is not
_WITHIN_REACH = 0.02  # just within hand's reach
_PER_METRE_WITHIN_REACH = 0.06
_OVER_HORIZON = np.radians(5)  # where the top of a picture is best
SPARE_VIEW = 0.1  # what a view is worth of an area that has its views already
_ALL_WALL = 0.08  # for a picture full of wall at arm's length, which also throws back infrared
_NEAR_WALL = 0.7  # metres
_FEELER_Z = -0.3  # of the rays that look for it, which slope as a picture's middle does
_FEELER_PANS = 72
ROLLED = 0.02  # an upright picture fills a monitor poorly
PER_ZOOM_STEP = 0.002  # a wider picture shows more of what goes on


def of_height(heights: Array) -> Array:
    """The drawback of mounts at these heights over what is under them."""
    depths = np.clip(dimensions.HAND_REACH - heights, 0, 1)
    return np.where(depths > 0, _WITHIN_REACH + _PER_METRE_WITHIN_REACH * depths, 0)


def of_aim(pans: Array, tilts: Array, to_middle: Array, picture_height: float) -> Array:
    """The drawback of looking past the middle of what a camera serves. The arrays broadcast.

    `to_middle` is (..., 3), from the camera to that middle. Angles are in radians.
    """
    x, y, z = np.moveaxis(to_middle, -1, 0)
    aside = np.abs((pans - np.arctan2(y, x) + np.pi) % (2 * np.pi) - np.pi)
    # Looking straight at far people would fill half of the picture with ceiling or sky.
    best_tilts = np.maximum(np.arctan2(-z, np.hypot(x, y)), picture_height / 2 - _OVER_HORIZON)
    return _PER_RADIAN_ASIDE * aside + _PER_SQUARE_RADIAN_OF_TILT * (tilts - best_tilts) ** 2


def near_walls(site: Site, origins: Array, pans: Array) -> Array:
    """(m, k) whether something is right before each of (m, 3) places, at its (m, k) pans."""
    directions = sphere_points(pans.ravel(), np.full(pans.size, _FEELER_Z))
    distances = site.distances(np.repeat(origins, pans.shape[1], axis=0), directions)
    return distances.reshape(pans.shape) < _NEAR_WALL


def of_near_walls(is_near: Array, picture_width: float) -> Array:
    """(m, k) the drawback of each of k pans all round, from what `near_walls` gave for them."""
    pan_count = is_near.shape[1]
    half_width = round(picture_width / 2 / (2 * np.pi) * pan_count)
    in_picture = [np.roll(is_near, step, axis=1) for step in range(-half_width, half_width + 1)]
    return _ALL_WALL * np.mean(in_picture, axis=0)


def middles_of(samples: Samples, rows: Array) -> Array:
    """(m, 3) half-way up the part of each person that must be seen."""
    if not samples.has_people:
        return samples.points[rows]
    _, tops, bottoms, *_ = samples.layers
    return (tops.points[rows] + bottoms.points[rows]) / 2


def drawbacks_of(cameras: Sequence[Camera], matrix: Matrix, samples: Samples, site: Site) -> Array:
    """(cameras,) the square metres that each one's drawbacks are worth, less its spare views."""
    origins = np.array([camera.identity.origin for camera in cameras])
    shares = of_height(site.distances(origins, np.broadcast_to(DOWN, origins.shape)))
    areas = np.zeros(len(cameras))
    for number, camera in enumerate(cameras):
        rows = matrix.column(number).rows()
        areas[number] = samples.areas[rows].sum()
        if not areas[number] or camera.mounts_flat or camera.field_of_view() is None:
            continue
        middle = samples.areas[rows] @ middles_of(samples, rows) / areas[number]
        x, y, z = camera.ahead
        tilt = np.arctan2(-z, np.hypot(x, y))
        picture_width, picture_height = camera.angles
        if camera.is_in_corridor_format:
            shares[number] += ROLLED
            picture_width, picture_height = picture_height, picture_width
        pans = np.arctan2(y, x) + np.linspace(0, 2 * np.pi, _FEELER_PANS, endpoint=False)
        is_near = near_walls(site, origins[[number]], pans[None])
        shares[number] += of_near_walls(is_near, picture_width)[0, 0]
        shares[number] += of_aim(np.arctan2(y, x), tilt, middle - origins[number], picture_height)
    return (shares - SPARE_VIEW) * areas
