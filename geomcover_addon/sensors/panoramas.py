"""What Blender's panoramic lenses frame. X is right, Y is up, and `ahead` is along -Z."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..model.eye import Window


@dataclass(frozen=True)
class Panorama:
    @property
    def cone(self) -> float:
        """It frames nothing beyond this angle from straight ahead."""
        return np.pi

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        raise NotImplementedError

    def relative_sharpness(self, x: Array, y: Array, ahead: Array) -> Array | float:
        """The share of the middle's pixels per radian, in the poorer direction."""
        return 1.0


@dataclass(frozen=True)
class Equirectangular(Panorama):
    longitudes: tuple[float, float]
    latitudes: tuple[float, float]

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        longitude, latitude = np.arctan2(x, ahead), np.arctan2(y, np.hypot(x, ahead))
        # A shifted picture can run on over a pole, and down the far side.
        beyond = np.copysign(np.pi, latitude) - latitude
        return self._holds(longitude, latitude) | self._holds(longitude + np.pi, beyond)

    def _holds(self, longitude: Array, latitude: Array) -> Array:
        (west, east), (south, north) = self.longitudes, self.latitudes
        between = (longitude - west) % (2 * np.pi) <= east - west + 1e-6
        return between & (latitude >= south) & (latitude <= north)


@dataclass(frozen=True)
class Equidistant(Panorama):
    field_of_view: float
    # The picture's edges around the image circle, in the unit of `radius`.
    crop: Window = (-np.inf, np.inf, -np.inf, np.inf)

    @property
    def cone(self) -> float:
        return min(self.field_of_view / 2, np.pi)

    def radius(self, angle: Array) -> Array:
        """How far from the middle of the image circle it shows what lies at that angle."""
        return angle

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        aside = np.hypot(x, y)
        angle, (left, right, bottom, top) = np.arctan2(aside, ahead), self.crop
        scale = self.radius(angle) / np.maximum(aside, 1e-30)
        framed = (angle <= self.cone) & (x * scale >= left) & (x * scale <= right)
        return framed & (y * scale >= bottom) & (y * scale <= top)


@dataclass(frozen=True)
class Equisolid(Equidistant):
    def radius(self, angle: Array) -> Array:
        return 2 * np.sin(angle / 2)

    def relative_sharpness(self, x: Array, y: Array, ahead: Array) -> Array:
        return np.cos(np.arctan2(np.hypot(x, y), ahead) / 2)
