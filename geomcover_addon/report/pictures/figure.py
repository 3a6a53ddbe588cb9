"""A person of 1.8 m with a face, made of ellipsoids, for rays to hit.

In the figure's own space X is to the side, Y is ahead and Z is up, in metres from the feet.
"""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, dot, lengths

Triple = tuple[float, float, float]

HEAD_HEIGHT = 1.675  # of its middle
_SKIN = (0.87, 0.66, 0.52)
_HAIR = (0.24, 0.16, 0.11)
_SHIRT = (0.14, 0.42, 0.8)
_TROUSERS = (0.2, 0.24, 0.33)
_SHOES = (0.12, 0.12, 0.13)
_WHITE = (0.97, 0.97, 0.97)
_LIPS = (0.66, 0.3, 0.29)
_AMBIENT = 0.68
_DIFFUSE = 0.36
_BOUNDING_RADII = np.array([0.5, 0.4, 1.1])  # of an ellipsoid that holds all of it
_BOUNDING_MIDDLE = np.array([0, 0, 0.9])
# The hair reaches down to the first height at the forehead, and falls by the second to the nape.
_HAIRLINE = 1.755
_HAIRLINE_FALL = 0.15


@dataclass(frozen=True)
class _Blob:
    """An ellipsoid. One that is off the middle has a mirror image."""

    middle: Triple
    radii: Triple
    colour: Triple


_HEAD = _Blob((0, 0, HEAD_HEIGHT), (0.08, 0.097, 0.125), _SKIN)  # a face is 0.16 m wide
_BODY = (
    _HEAD,
    _Blob((0, 0.094, 1.655), (0.014, 0.02, 0.028), _SKIN),  # nose
    _Blob((0.08, 0, 1.67), (0.01, 0.017, 0.029), _SKIN),  # ear
    _Blob((0, -0.01, 1.53), (0.048, 0.05, 0.1), _SKIN),  # neck
    _Blob((0, -0.01, 1.42), (0.225, 0.095, 0.085), _SHIRT),  # shoulders
    _Blob((0, 0, 1.2), (0.185, 0.12, 0.31), _SHIRT),
    _Blob((0.215, -0.01, 1.17), (0.05, 0.055, 0.3), _SHIRT),  # arm
    _Blob((0.225, 0, 0.85), (0.03, 0.042, 0.075), _SKIN),  # hand
    _Blob((0, 0, 0.93), (0.175, 0.115, 0.15), _TROUSERS),
    _Blob((0.088, 0, 0.68), (0.088, 0.095, 0.36), _TROUSERS),  # thigh
    _Blob((0.092, -0.01, 0.3), (0.062, 0.066, 0.28), _TROUSERS),
    _Blob((0.095, 0.04, 0.04), (0.05, 0.13, 0.045), _SHOES),
)
# Painted on the front of the head, each over those before it. Their Y does not count.
_FEATURES = (
    _Blob((0.033, 0, 1.713), (0.021, 1, 0.0045), _HAIR),  # eyebrow
    _Blob((0.032, 0, 1.69), (0.016, 1, 0.008), _WHITE),
    _Blob((0.032, 0, 1.69), (0.0075, 1, 0.0075), _HAIR),
    _Blob((0, 0, 1.607), (0.025, 1, 0.007), _LIPS),
)


@dataclass(frozen=True)
class Figure:
    feet: Array  # (3,)
    ahead: Array  # (2,) unit

    @property
    def head(self) -> Array:
        return self.feet + np.array([0, 0, HEAD_HEIGHT])

    def paint(self, image: Array, origins: Array, directions: Array, reaches: Array) -> None:
        """Colours those of the (m, 3) pixels whose rays meet the figure within their reach."""
        x, y = self.ahead
        axes = np.array([[y, -x, 0], [x, y, 0], [0, 0, 1]])
        origins = (origins - self.feet) @ axes.T
        directions = directions @ axes.T
        reaches = reaches.copy()
        lowest, highest = _heights_near_figure(origins, directions)

        for blob in _BODY:
            bottom, top = blob.middle[2] - blob.radii[2], blob.middle[2] + blob.radii[2]
            near = np.flatnonzero((lowest < top) & (highest > bottom))
            for side in (1, -1) if blob.middle[0] else (1,):
                middle = np.multiply(blob.middle, (side, 1, 1))
                radii = np.array(blob.radii)
                distances = _distances(origins[near] - middle, directions[near], radii)
                is_hit = distances < reaches[near]
                hit = near[is_hit]
                reaches[hit] = distances[is_hit]
                points = origins[hit] + reaches[hit, None] * directions[hit]
                normals = (points - middle) / np.square(blob.radii)
                towards_light = -dot(normals, directions[hit]) / lengths(normals)
                colours = _head_colours(points) if blob is _HEAD else np.array(blob.colour)
                image[hit] = (_AMBIENT + _DIFFUSE * towards_light)[:, None] * colours


def _head_colours(points: Array) -> Array:
    x, y, z = points.T
    colours = np.tile(_SKIN, (len(points), 1))
    for feature in _FEATURES:
        across = (np.abs(x) - feature.middle[0]) / feature.radii[0]
        up = (z - feature.middle[2]) / feature.radii[2]
        colours[(y > 0) & (np.hypot(across, up) < 1)] = feature.colour
    to_the_back = np.clip((0.05 - y) / 0.12, 0, 1)
    colours[z > _HAIRLINE - _HAIRLINE_FALL * to_the_back] = _HAIR
    return colours


def _discriminants(origins: Array, directions: Array, radii: Array) -> tuple[Array, Array]:
    """For rays and an ellipsoid at the origin: how far to the chord's middle, and its half squared.

    That square is negative for a miss.
    """
    origins, directions = origins / radii, directions / radii
    squares = dot(directions, directions)
    to_nearest = -dot(origins, directions) / squares
    return to_nearest, to_nearest**2 - (dot(origins, origins) - 1) / squares


def _heights_near_figure(origins: Array, directions: Array) -> tuple[Array, Array]:
    """(m,) each ray's lowest and highest point within the bounds. A miss has an empty range."""
    to_nearest, half_chords_squared = _discriminants(
        origins - _BOUNDING_MIDDLE, directions, _BOUNDING_RADII
    )
    heights = origins[:, 2] + to_nearest * directions[:, 2]
    rises = np.sqrt(np.maximum(half_chords_squared, 0)) * np.abs(directions[:, 2])
    rises[half_chords_squared <= 0] = -np.inf
    return heights - rises, heights + rises


def _distances(origins: Array, directions: Array, radii: Array) -> Array:
    """(m,) how far each ray goes to an ellipsoid at the origin, or infinity."""
    to_nearest, half_chords_squared = _discriminants(origins, directions, radii)
    distances = to_nearest - np.sqrt(np.maximum(half_chords_squared, 0))
    return np.where((half_chords_squared > 0) & (distances > 0), distances, np.inf)
