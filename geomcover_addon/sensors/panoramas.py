"""What Blender's panoramic lenses frame. X is right, Y is up, and `ahead` is along -Z."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array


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
        (west, east), (south, north) = self.longitudes, self.latitudes
        return (
            ((longitude - west) % (2 * np.pi) <= east - west + 1e-6)
            & (latitude >= south)
            & (latitude <= north)
        )


@dataclass(frozen=True)
class Equidistant(Panorama):
    field_of_view: float

    @property
    def cone(self) -> float:
        return min(self.field_of_view / 2, np.pi)

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        return np.arctan2(np.hypot(x, y), ahead) <= self.cone


@dataclass(frozen=True)
class Equisolid(Equidistant):
    half_sensor: tuple[float, float]  # in focal lengths; it may crop the image circle

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        aside = np.hypot(x, y)
        radius = 2 * np.sin(np.arctan2(aside, ahead) / 2)
        on_sensor = radius * np.abs(x) <= self.half_sensor[0] * aside
        on_sensor &= radius * np.abs(y) <= self.half_sensor[1] * aside
        return on_sensor & super().frames(x, y, ahead)

    def relative_sharpness(self, x: Array, y: Array, ahead: Array) -> Array:
        return np.cos(np.arctan2(np.hypot(x, y), ahead) / 2)
