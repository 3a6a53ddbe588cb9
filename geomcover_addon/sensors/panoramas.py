"""What Blender's panoramic lenses frame. X is right, Y is up, and `ahead` is along -Z."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..model.eye import Window

# Without its second angle, a lens is taken for a pinhole up to here, and beyond for equidistant.
_WIDEST_PINHOLE = np.radians(120.01)
_WHOLE_CIRCLE = np.radians(270)  # makers write 360° for a fisheye that looks down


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

    @property
    def window(self) -> Window:
        """The picture's edges, in the units of `through`."""
        raise NotImplementedError

    def through(self, across: Array, up: Array) -> Array:
        """(m, 3) the directions that these places of the picture show."""
        raise NotImplementedError


@dataclass(frozen=True)
class Equirectangular(Panorama):
    longitudes: tuple[float, float]
    latitudes: tuple[float, float]

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        longitude, latitude = np.arctan2(x, ahead), np.arctan2(y, np.hypot(x, ahead))
        # A shifted picture can run on over a pole, and down the far side.
        beyond = np.copysign(np.pi, latitude) - latitude
        return self._holds(longitude, latitude) | self._holds(longitude + np.pi, beyond)

    @property
    def window(self) -> Window:
        return (*self.longitudes, *self.latitudes)

    def through(self, across: Array, up: Array) -> Array:
        level = np.cos(up)
        return np.stack([level * np.sin(across), np.sin(up), -level * np.cos(across)], axis=1)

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

    @property
    def window(self) -> Window:
        rim = float(self.radius(np.array(self.cone)))
        left, right, bottom, top = np.clip(self.crop, -rim, rim).tolist()
        return left, right, bottom, top

    def through(self, across: Array, up: Array) -> Array:
        radii, angles = np.hypot(across, up), np.linspace(0, self.cone, 512)
        angle = np.interp(radii, self.radius(angles), angles, right=np.nan)
        aside = np.sin(angle) / np.maximum(radii, 1e-30)
        return np.stack([across * aside, up * aside, -np.cos(angle)], axis=1)


@dataclass(frozen=True)
class Equisolid(Equidistant):
    def radius(self, angle: Array) -> Array:
        return 2 * np.sin(angle / 2)

    def relative_sharpness(self, x: Array, y: Array, ahead: Array) -> Array:
        return np.cos(np.arctan2(np.hypot(x, y), ahead) / 2)


@dataclass(frozen=True)
class DatasheetLens(Equidistant):
    """One of a family from the pinhole (`bend` 1) over equidistant (0) to orthographic (-1)."""

    bend: float = 0.0

    @staticmethod
    def of(pixels: Array, across: float, up: float) -> tuple["DatasheetLens", float]:
        """The lens that fills the picture with both angles, and its pixels per radian.

        `up` may be 0 for unknown. Where no lens of the family fits, the picture is stretched.
        """
        if across >= _WHOLE_CIRCLE or (across >= np.pi - 1e-3 and (not up or up > across - 1e-3)):
            field = across if across < _WHOLE_CIRCLE else min(up or np.pi, np.pi)
            return DatasheetLens(field), float(pixels.min() / field)
        most = min(1, 0.999 * np.pi / max(across, up))
        bends = np.linspace(-most, most, 4001)
        bend = most if across <= _WIDEST_PINHOLE else 0.0
        if up and abs(up - across) > 1e-6:
            aspects = _bent(up / 2, bends) / _bent(across / 2, bends)
            bend = float(bends[np.abs(aspects - pixels[1] / pixels[0]).argmin()])
        right = float(_bent(across / 2, bend))
        top = float(_bent(up / 2, bend)) if up else right * pixels[1] / pixels[0]
        angles = np.linspace(0, min(0.9999 * np.pi / 2 / max(abs(bend), 1e-9), np.pi), 4096)
        corner = float(np.interp(1.001 * np.hypot(right, top), _bent(angles, bend), angles))
        lens = DatasheetLens(2 * corner, (-right, right, -top, top), bend)
        return lens, float((pixels / (2 * right, 2 * top)).min())

    def radius(self, angle: Array) -> Array:
        return _bent(np.minimum(angle, self.cone), self.bend)

    def relative_sharpness(self, x: Array, y: Array, ahead: Array) -> Array | float:
        return np.cos(self.bend * np.arctan2(np.hypot(x, y), ahead)) if self.bend < 0 else 1.0


def _bent(angle: Array | float, bend: Array | float) -> Array:
    turned = np.multiply(bend, angle)
    return angle * np.sinc(turned / np.pi) / np.cos(np.maximum(turned, 0))
