"""What Blender's panoramic lenses frame. X is right, Y is up, and `ahead` is along -Z."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..model.eye import Window

# Without its second angle, a lens is taken for a pinhole up to here, and beyond for equidistant.
_WIDEST_PINHOLE = np.radians(120.01)
_WHOLE_CIRCLE = np.radians(270)  # makers write 360° for a fisheye that looks down
_ANGLE_TOLERANCE = 1e-3  # radians, within which two angles of a datasheet are the same
# A lens's formula is inverted by looking it up in a table of so many steps.
_RADIUS_STEPS = 512
_CORNER_STEPS = 4096
_BEND_STEPS = 4001  # odd, so that the equidistant lens is among them


@dataclass(frozen=True)
class Panorama:
    """A projection that is not onto a flat picture plane."""

    @property
    def cone(self) -> float:
        """It frames nothing beyond this angle from straight ahead."""
        return np.pi

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        """Whether offsets in the camera's own space lie in the picture."""
        raise NotImplementedError

    def relative_sharpness(self, x: Array, y: Array, ahead: Array) -> Array | float:
        """The share of the middle's pixels per radian, in the poorer direction."""
        return 1.0

    @property
    def window(self) -> Window:
        """The picture's edges, in the units that `directions_at` takes."""
        raise NotImplementedError

    def directions_at(self, across: Array, up: Array) -> Array:
        """(m, 3) the directions that these places of the picture show."""
        raise NotImplementedError


@dataclass(frozen=True)
class Equirectangular(Panorama):
    longitudes: tuple[float, float]  # radians, west and east
    latitudes: tuple[float, float]  # south and north

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        longitude = np.arctan2(x, ahead)
        latitude = np.arctan2(y, np.hypot(x, ahead))
        # A shifted picture can run on over a pole, and down the far side.
        over_the_pole = np.copysign(np.pi, latitude) - latitude
        is_on_far_side = self._contains(longitude + np.pi, over_the_pole)
        return self._contains(longitude, latitude) | is_on_far_side

    @property
    def window(self) -> Window:
        return (*self.longitudes, *self.latitudes)

    def directions_at(self, across: Array, up: Array) -> Array:
        level = np.cos(up)
        return np.stack([level * np.sin(across), np.sin(up), -level * np.cos(across)], axis=1)

    def _contains(self, longitude: Array, latitude: Array) -> Array:
        west, east = self.longitudes
        south, north = self.latitudes
        is_between = (longitude - west) % (2 * np.pi) <= east - west + 1e-6
        return is_between & (latitude >= south) & (latitude <= north)


@dataclass(frozen=True)
class Equidistant(Panorama):
    """A fisheye. Other fisheyes differ from it in `radius`."""

    field_of_view: float  # radians, across the image circle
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
        angle = np.arctan2(aside, ahead)
        scale = self.radius(angle) / np.maximum(aside, 1e-30)
        across = x * scale
        up = y * scale
        left, right, bottom, top = self.crop
        is_in_crop = (across >= left) & (across <= right) & (up >= bottom) & (up <= top)
        return (angle <= self.cone) & is_in_crop

    @property
    def window(self) -> Window:
        rim = float(self.radius(np.array(self.cone)))
        left, right, bottom, top = np.clip(self.crop, -rim, rim).tolist()
        return left, right, bottom, top

    def directions_at(self, across: Array, up: Array) -> Array:
        radii = np.hypot(across, up)
        table_angles = np.linspace(0, self.cone, _RADIUS_STEPS)
        angles = np.interp(radii, self.radius(table_angles), table_angles, right=np.nan)
        scale = np.sin(angles) / np.maximum(radii, 1e-30)
        return np.stack([across * scale, up * scale, -np.cos(angles)], axis=1)


@dataclass(frozen=True)
class Equisolid(Equidistant):
    def radius(self, angle: Array) -> Array:
        return 2 * np.sin(angle / 2)

    def relative_sharpness(self, x: Array, y: Array, ahead: Array) -> Array:
        return np.cos(_angle_off_axis(x, y, ahead) / 2)


@dataclass(frozen=True)
class DatasheetLens(Equidistant):
    """One of a family from the pinhole (`bend` 1) over equidistant (0) to orthographic (-1)."""

    bend: float = 0.0

    @staticmethod
    def of(pixels: Array, across: float, up: float) -> tuple["DatasheetLens", float]:
        """The lens that fills the picture with both angles of view, and its pixels per radian.

        `up` may be 0 for unknown. Where no lens of the family fits, the picture is stretched.
        """
        circle = _image_circle(across, up)
        if circle is not None:
            return DatasheetLens(field_of_view=circle), float(pixels.min() / circle)

        bend = _fitting_bend(pixels, across, up)
        right = float(_image_radius(across / 2, bend))
        top = float(_image_radius(up / 2, bend)) if up else right * pixels[1] / pixels[0]
        # The image circle is a little larger than the picture, so that it cuts off no corner.
        corner_angle = _angle_at_radius(1.001 * np.hypot(right, top), bend)
        lens = DatasheetLens(
            field_of_view=2 * corner_angle, crop=(-right, right, -top, top), bend=bend
        )
        return lens, float((pixels / (2 * right, 2 * top)).min())

    def radius(self, angle: Array) -> Array:
        return _image_radius(np.minimum(angle, self.cone), self.bend)

    def relative_sharpness(self, x: Array, y: Array, ahead: Array) -> Array | float:
        if self.bend < 0:  # only these squeeze the picture towards its rim
            return np.cos(self.bend * _angle_off_axis(x, y, ahead))
        return 1.0


def _angle_off_axis(x: Array, y: Array, ahead: Array) -> Array:
    return np.arctan2(np.hypot(x, y), ahead)


def _image_circle(across: float, up: float) -> float | None:
    """The field of view, if a datasheet's angles mean a fisheye that shows its whole circle."""
    if across >= _WHOLE_CIRCLE:
        return min(up or np.pi, np.pi)
    is_as_high_as_wide = not up or up > across - _ANGLE_TOLERANCE
    if across >= np.pi - _ANGLE_TOLERANCE and is_as_high_as_wide:
        return across
    return None


def _fitting_bend(pixels: Array, across: float, up: float) -> float:
    """The bend with which the two angles of view come closest to the picture's proportions."""
    # With more, the picture's edge would lie beyond the widest angle that the lens can show.
    most = min(1, 0.999 * np.pi / max(across, up))
    if up and abs(up - across) > 1e-6:
        bends = np.linspace(-most, most, _BEND_STEPS)
        aspects = _image_radius(up / 2, bends) / _image_radius(across / 2, bends)
        return float(bends[np.abs(aspects - pixels[1] / pixels[0]).argmin()])
    return most if across <= _WIDEST_PINHOLE else 0.0


def _image_radius(angle: Array | float, bend: Array | float) -> Array:
    """How far from the picture's middle a lens of the family shows what lies at that angle.

    That is tan(bend × angle) / bend for a positive bend, and the same with the sine for a negative
    one. Written with sinc, it also holds for a bend of 0.
    """
    bent_angle = np.multiply(bend, angle)
    return angle * np.sinc(bent_angle / np.pi) / np.cos(np.maximum(bent_angle, 0))


def _angle_at_radius(radius: float, bend: float) -> float:
    """The inverse of `_image_radius`, up to the widest angle that the lens can show."""
    widest = min(0.9999 * np.pi / 2 / max(abs(bend), 1e-9), np.pi)
    angles = np.linspace(0, widest, _CORNER_STEPS)
    return float(np.interp(radius, _image_radius(angles, bend), angles))
