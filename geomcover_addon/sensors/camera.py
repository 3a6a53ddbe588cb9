"""A camera counts once for each sample that it sees well enough."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ..common.arrays import Array, dot, lengths
from ..model.eye import Eye, Window
from ..model.samples import Samples
from ..model.sensor import Identity, Sensor, Site
from ..model.thresholds import INCIDENCE_COSINE, PIXEL_DENSITY, Cause
from .panoramas import Equirectangular, Panorama

_ALL_ROUND = Equirectangular(longitudes=(-np.pi, np.pi), latitudes=(-np.pi / 2, np.pi / 2))
_RANGE_MARGIN = 1.001  # so that rounding never clips a sample that is just sharp enough
# Shares of the way across the picture. An angle of view is added up over these steps, because it
# can be over 180°. The ends lie just inside, as a fisheye has no ray beyond its rim.
_STEPS_ACROSS = np.linspace(1e-6, 1 - 1e-6, 9)


@dataclass(frozen=True)
class Camera(Sensor):
    """It has one eye. A panoramic lens frames less than that eye, which then sees all round."""

    sharpness: float  # pixels per radian in the middle of the picture; per metre if orthographic
    panorama: Panorama | None = None
    pixels: tuple[int, int] = (0, 0)

    has_clip_start: ClassVar[bool] = True
    fitting_changes_levels: ClassVar[bool] = False

    def posed(self, identity: Identity) -> Self:
        eye = replace(self.eyes[0], origin=identity.origin, axes=identity.axes)
        return replace(self, identity=identity, eyes=(eye,), pieces=None)

    def fitted(self, site: Site) -> Self:
        eye = self.eyes[0]
        least_density = site.samples.threshold(PIXEL_DENSITY).min()
        if eye.parallel or not least_density or self.panorama is not None:
            return self
        # Nothing further off is sharp enough, so nothing further off needs drawing.
        useful_range = max(_RANGE_MARGIN * self.sharpness / least_density, 2 * eye.near)
        return replace(self, eyes=(replace(eye, far=min(eye.far, useful_range)),))

    def field_of_view(self) -> Eye | Panorama | None:
        if self.panorama is not None:
            return self.panorama
        eye = self.eyes[0]
        return eye if eye.window else None

    def is_plain(self, samples: Samples) -> bool:
        return self.panorama is None and not samples.thresholds_in_use

    @property
    def turning_only_reframes(self) -> bool:
        return not self.eyes[0].parallel

    def shortcomings(self, samples: Samples, rows: Array, cosines: Array) -> dict[Cause, Array]:
        eye = self.eyes[0]
        points = samples.ray_origins[rows]
        targets = samples.target[rows]
        is_framed, _, _ = eye.sight_lines(points)
        needed_sharpness = samples.threshold(PIXEL_DENSITY)[targets]
        if not eye.parallel:
            needed_sharpness = needed_sharpness * lengths(points - eye.origin)
        failing = {
            Cause.CLIP_END: ~is_framed,
            Cause.DENSITY: self.sharpness < needed_sharpness,
            Cause.INCIDENCE: cosines < samples.threshold(INCIDENCE_COSINE)[targets],
        }
        if self.panorama is not None:
            x, y, z = ((points - eye.origin) @ eye.axes).T
            failing[Cause.UNAIMED] = ~self.panorama.frames(x, y, -z)
        return failing

    def range_at(self, density: float) -> float:
        return self.sharpness / density

    def density_advice(self, density: float) -> str:
        remedy = "Lower Pixel Density, or use a longer lens or more pixels"
        if self.eyes[0].parallel:
            return f"{density:g} px/m is asked, and the camera gives {self.sharpness:.3g}. {remedy}"
        return f"{density:g} px/m allows a range of {self.range_at(density):.2g} m. {remedy}"

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        eye = self.eyes[0]
        is_in_range = lengths(samples.points[rows] - self.identity.origin) <= eye.far
        if eye.parallel:
            return is_in_range
        return is_in_range & self._meets_thresholds(samples, rows, self.sharpness)

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        if self.panorama is None:
            return self._meets_thresholds(samples, rows, self.sharpness)
        x, y, z = ((samples.ray_origins[rows] - self.identity.origin) @ self.identity.axes).T
        sharpness = self.sharpness * self.panorama.relative_sharpness(x, y, -z)
        return self.panorama.frames(x, y, -z) & self._meets_thresholds(samples, rows, sharpness)

    def densities(self, points: Array) -> Array:
        """(m,) pixels per metre at each point if nothing is in the way; 0 outside the picture."""
        eye = self.eyes[0]
        offsets = points - eye.origin
        is_framed, _, _ = eye.sight_lines(points)
        sharpness = np.where(is_framed, self.sharpness, 0.0)
        if self.panorama is not None:
            x, y, z = (offsets @ self.identity.axes).T
            sharpness = np.where(self.panorama.frames(x, y, -z), sharpness, 0.0)
            sharpness = sharpness * self.panorama.relative_sharpness(x, y, -z)
        if eye.parallel:
            return sharpness
        return sharpness / np.maximum(lengths(offsets), 1e-9)

    @property
    def window(self) -> Window:
        """The picture's edges, in the units that `rays` takes."""
        return self.eyes[0].window or (self.panorama or _ALL_ROUND).window

    def rays(self, across: Array, up: Array) -> tuple[Array, Array]:
        """(m, 3) origins and unit directions of the rays through these places of `window`.

        A direction is not a number where the place lies outside a fisheye's image circle.
        """
        eye = self.eyes[0]
        on_image_plane = np.stack([across, up, np.full_like(up, -1)], axis=1)
        if eye.parallel:
            origins = eye.origin + on_image_plane[:, :2] @ eye.axes[:, :2].T
            return origins, np.full(origins.shape, -eye.axes[:, 2], float)
        if eye.window:
            in_camera_space = on_image_plane
        else:
            in_camera_space = (self.panorama or _ALL_ROUND).directions_at(across, up)
        directions = in_camera_space / lengths(in_camera_space)[:, None] @ eye.axes.T
        return np.full(directions.shape, eye.origin, float), directions

    @property
    def angles(self) -> tuple[float, float]:
        """Its field of view across and up in radians, through the middle of the picture."""
        if self.eyes[0].parallel:
            return 0.0, 0.0
        left, right, bottom, top = self.window
        middle = np.zeros_like(_STEPS_ACROSS)
        horizontal = self._angle_swept(left + _STEPS_ACROSS * (right - left), middle)
        vertical = self._angle_swept(middle, bottom + _STEPS_ACROSS * (top - bottom))
        return horizontal, vertical

    def _angle_swept(self, across: Array, up: Array) -> float:
        """How far the ray turns along a line of places in the picture."""
        _, directions = self.rays(across, up)
        cosines = dot(directions[1:], directions[:-1]).clip(-1, 1)
        return float(np.nansum(np.arccos(cosines)))

    def _meets_thresholds(self, samples: Samples, rows: Array, sharpness: Array | float) -> Array:
        """(m,) whether it sees each sample squarely and sharply enough.

        Density goes by slant range, which is the cautious choice.
        """
        targets = samples.target[rows]
        normals = samples.normals[rows]
        towards = self.identity.origin - samples.ray_origins[rows]
        if self.eyes[0].parallel:
            towards = np.broadcast_to(self.identity.axes[:, 2], towards.shape)
        distances = lengths(towards)
        least_cosines = samples.threshold(INCIDENCE_COSINE)[targets]
        # A point of a curve has a normal of length 0, and so passes from any side.
        is_square_on = dot(normals, towards) >= least_cosines * distances * dot(normals, normals)
        is_sharp = sharpness >= samples.threshold(PIXEL_DENSITY)[targets] * distances
        return is_square_on & is_sharp
