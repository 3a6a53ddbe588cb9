"""A person of 1.8 m with a face, made of ellipsoids, for rays to hit.

In the figure's own space X is to the side, Y is ahead and Z is up, in metres from the feet.
"""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, dot_by_axis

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
_BOUNDING_RADIUS = 1.0  # of a ball that holds all of it
_BOUNDING_MIDDLE = np.array([0, 0, 0.9])
_TILE = 8  # pixels across and down, which are ruled out together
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
_PARTS = [(blob, side) for blob in _BODY for side in ((1, -1) if blob.middle[0] else (1,))]
_MIDDLES = np.array([np.multiply(blob.middle, (side, 1, 1)) for blob, side in _PARTS])
_RADII = np.array([blob.radii for blob, _ in _PARTS])
_COLOURS = np.array([blob.colour for blob, _ in _PARTS])
_HEAD_PART = _PARTS.index((_HEAD, 1))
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
        """Colours the pixels whose rays meet the figure within their reach.

        `reaches` is (height, width). The others are (height × width, 3), row by row.
        """
        pixels, may_show = self._tiles_near(origins, directions, reaches.shape)
        origins, directions = self._own_rays(origins, directions, pixels)
        distances = reaches.take(pixels).astype(float)
        parts = np.full(pixels.shape, -1)
        for part in np.flatnonzero(may_show.any(axis=1)):
            tiles = np.flatnonzero(may_show[part])
            to_part = _distances(origins[:, tiles], directions[:, tiles], part)
            parts[tiles] = np.where(to_part < distances[tiles], part, parts[tiles])
            distances[tiles] = np.minimum(to_part, distances[tiles])

        hit = np.flatnonzero(parts >= 0)
        parts = parts.take(hit)
        directions = directions.reshape(3, -1).take(hit, axis=1)
        points = origins.reshape(3, -1).take(hit, axis=1) + distances.take(hit) * directions
        normals = (points - _MIDDLES.T.take(parts, axis=1)) / np.square(_RADII.T).take(
            parts, axis=1
        )
        towards_light = -dot_by_axis(normals, directions) / np.sqrt(dot_by_axis(normals, normals))
        colours = _COLOURS.take(parts, axis=0)
        on_head = np.flatnonzero(parts == _HEAD_PART)
        colours[on_head] = _head_colours(points.take(on_head, axis=1))
        image[pixels.take(hit)] = (_AMBIENT + _DIFFUSE * towards_light)[:, None] * colours

    def _own_rays(self, origins: Array, directions: Array, pixels: Array) -> tuple[Array, Array]:
        """(3, ...) these pixels' rays in its own space. NumPy is slow along a short last axis."""
        x, y = self.ahead
        axes = np.array([[y, -x, 0], [x, y, 0], [0, 0, 1]])
        own_origins = axes @ origins[pixels.ravel()].T - (axes @ self.feet)[:, None]
        own_directions = axes @ directions.take(pixels.ravel(), axis=0).T
        return own_origins.reshape(3, *pixels.shape), own_directions.reshape(3, *pixels.shape)

    def _tiles_near(
        self, origins: Array, directions: Array, shape: tuple[int, ...]
    ) -> tuple[Array, Array]:
        """(k, n) the pixels of each tile near the figure, and (parts, k) which may show there."""
        height, width = shape
        # A tile that would reach over the picture's edge repeats its last pixels.
        rows = np.minimum(np.arange(0, height, _TILE)[:, None] + np.arange(_TILE), height - 1)
        columns = np.minimum(np.arange(0, width, _TILE)[:, None] + np.arange(_TILE), width - 1)
        pixels = (width * rows[:, None, :, None] + columns[:, None]).reshape(-1, _TILE**2)
        corners = pixels[:, [0, _TILE - 1, -_TILE, -1]].T
        corner_origins, corner_directions = self._own_rays(origins, directions, corners)

        # One ray stands for a tile. Near the figure, the others stray from it by no more than this.
        origins, directions = corner_origins.mean(axis=1), corner_directions.mean(axis=1)
        to_figure = origins - _BOUNDING_MIDDLE[:, None]
        furthest = np.sqrt(dot_by_axis(to_figure, to_figure)) + _BOUNDING_RADIUS
        strays = _spread(corner_origins, origins) + furthest * _spread(
            corner_directions, directions
        )

        near = np.flatnonzero(_passing(to_figure, directions) <= _BOUNDING_RADIUS + strays)
        radii = _RADII.T[..., None]
        to_parts = origins[:, None, near] - _MIDDLES.T[..., None]
        in_radii = _passing(to_parts / radii, directions[:, None, near] / radii)
        may_show = in_radii <= 1 + strays[near] / radii.min(axis=0)
        shows_any = may_show.any(axis=0)
        return pixels[near[shows_any]], may_show[:, shows_any]


def _head_colours(points: Array) -> Array:
    """(m, 3) for (3, m) points."""
    x, y, z = points
    colours = np.tile(_SKIN, (len(x), 1))
    for feature in _FEATURES:
        across = (np.abs(x) - feature.middle[0]) / feature.radii[0]
        up = (z - feature.middle[2]) / feature.radii[2]
        colours[(y > 0) & (across**2 + up**2 < 1)] = feature.colour
    to_the_back = np.clip((0.05 - y) / 0.12, 0, 1)
    colours[z > _HAIRLINE - _HAIRLINE_FALL * to_the_back] = _HAIR
    return colours


def _spread(corners: Array, middles: Array) -> Array:
    """(k,) the most by which each tile's (3, 4, k) corners are off its (3, k) middle."""
    offsets = corners - middles[:, None]
    return np.sqrt(dot_by_axis(offsets, offsets).max(axis=0))


def _passing(origins: Array, directions: Array) -> Array:
    """How near the lines of (3, ...) rays come to the origin."""
    squares = np.maximum(dot_by_axis(directions, directions), 1e-12)
    nearest = origins - directions * (dot_by_axis(origins, directions) / squares)
    return np.sqrt(dot_by_axis(nearest, nearest))


def _distances(origins: Array, directions: Array, part: int) -> Array:
    """How far each of (3, k, n) rays goes to a part of the body, or infinity."""
    radii = _RADII[part, :, None, None]
    origins = (origins - _MIDDLES[part, :, None, None]) / radii
    directions = directions / radii
    squares = dot_by_axis(directions, directions)
    to_nearest = -dot_by_axis(origins, directions) / squares
    half_chords_squared = to_nearest**2 - (dot_by_axis(origins, origins) - 1) / squares
    distances = to_nearest - np.sqrt(np.maximum(half_chords_squared, 0))
    return np.where((half_chords_squared > 0) & (distances > 0), distances, np.inf)
