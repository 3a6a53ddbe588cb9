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

_ALL_ROUND = Equirectangular((-np.pi, np.pi), (-np.pi / 2, np.pi / 2))


@dataclass(frozen=True)
class Camera(Sensor):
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
        density = site.samples.threshold(PIXEL_DENSITY).min()
        if eye.parallel or not density or self.panorama is not None:
            return self
        # Nothing further off is sharp enough, so nothing further off needs drawing.
        far = min(eye.far, max(1.001 * self.sharpness / density, 2 * eye.near))
        return replace(self, eyes=(replace(eye, far=far),))

    def field_of_view(self) -> Eye | Panorama | None:
        return self.panorama or (self.eyes[0] if self.eyes[0].window else None)

    def is_plain(self, samples: Samples) -> bool:
        asks_more = (
            samples.threshold(PIXEL_DENSITY).any() or samples.threshold(INCIDENCE_COSINE).any()
        )
        return self.panorama is None and not asks_more

    @property
    def turning_only_reframes(self) -> bool:
        return not self.eyes[0].parallel

    def shortcomings(self, samples: Samples, rows: Array, cosines: Array) -> dict[Cause, Array]:
        eye = self.eyes[0]
        points = samples.ray_origins[rows]
        targets = samples.target[rows]
        ranges = 1 if eye.parallel else lengths(points - eye.origin)
        found = {
            Cause.CLIP_END: ~eye.sight_lines(points)[0],
            Cause.DENSITY: self.sharpness < samples.threshold(PIXEL_DENSITY)[targets] * ranges,
            Cause.INCIDENCE: cosines < samples.threshold(INCIDENCE_COSINE)[targets],
        }
        if self.panorama is not None:
            x, y, z = ((points - eye.origin) @ eye.axes).T
            found[Cause.UNAIMED] = ~self.panorama.frames(x, y, -z)
        return found

    def range_at(self, density: float) -> float:
        return self.sharpness / density

    def density_advice(self, density: float) -> str:
        remedy = "Lower Pixel Density, or use a longer lens or more pixels"
        if self.eyes[0].parallel:
            return f"{density:g} px/m is asked, and the camera gives {self.sharpness:.3g}. {remedy}"
        return f"{density:g} px/m allows a range of {self.range_at(density):.2g} m. {remedy}"

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        distances = lengths(samples.points[rows] - self.identity.origin)
        if self.eyes[0].parallel:
            return distances <= self.eyes[0].far
        return (distances <= self.eyes[0].far) & self._is_good(samples, rows, self.sharpness)

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        if self.panorama is None:
            return self._is_good(samples, rows, self.sharpness)
        x, y, z = ((samples.ray_origins[rows] - self.identity.origin) @ self.identity.axes).T
        sharpness = self.sharpness * self.panorama.relative_sharpness(x, y, -z)
        return self.panorama.frames(x, y, -z) & self._is_good(samples, rows, sharpness)

    def densities(self, points: Array) -> Array:
        """(m,) pixels per metre at each point if nothing is in the way; 0 outside the picture."""
        eye = self.eyes[0]
        framed, offsets = eye.sight_lines(points)[0], points - eye.origin
        sharpness = self.sharpness * framed
        if self.panorama is not None:
            x, y, z = (offsets @ self.identity.axes).T
            sharpness = sharpness * self.panorama.frames(x, y, -z)
            sharpness = sharpness * self.panorama.relative_sharpness(x, y, -z)
        return sharpness if eye.parallel else sharpness / np.maximum(lengths(offsets), 1e-9)

    @property
    def window(self) -> Window:
        return self.eyes[0].window or (self.panorama or _ALL_ROUND).window

    def rays(self, across: Array, up: Array) -> tuple[Array, Array]:
        """Starts and unit directions through places of `window`; not a number outside a circle."""
        eye, ways = self.eyes[0], np.stack([across, up, 0 * up - 1], axis=1)
        if eye.parallel:
            return eye.origin + ways[:, :2] @ eye.axes[:, :2].T, 0 * ways - eye.axes[:, 2]
        ways = ways if eye.window else (self.panorama or _ALL_ROUND).through(across, up)
        return 0 * up[:, None] + eye.origin, ways / lengths(ways)[:, None] @ eye.axes.T

    @property
    def angles(self) -> tuple[float, float]:
        """Its field of view across and up, through the middle of the picture."""
        left, right, bottom, top = self.window
        if self.eyes[0].parallel:
            return 0.0, 0.0
        steps, zeros = np.linspace(1e-6, 1 - 1e-6, 9), np.zeros(9)
        lines = (left + steps * (right - left), zeros), (zeros, bottom + steps * (top - bottom))
        ways = (self.rays(*line)[1] for line in lines)
        across, up = (np.nansum(np.arccos(dot(w[1:], w[:-1]).clip(-1, 1))) for w in ways)
        return float(across), float(up)

    def _is_good(self, samples: Samples, rows: Array, sharpness: Array | float) -> Array:
        """Density goes by slant range, which is the cautious choice."""
        targets, normals = samples.target[rows], samples.normals[rows]
        towards = self.identity.origin - samples.ray_origins[rows]
        if self.eyes[0].parallel:
            towards = np.broadcast_to(self.identity.axes[:, 2], towards.shape)
        distances = lengths(towards)
        least_cosines = samples.threshold(INCIDENCE_COSINE)[targets]
        # A point of a curve has a normal of length 0, and so passes from any side.
        is_square_on = dot(normals, towards) >= least_cosines * distances * dot(normals, normals)
        is_sharp = sharpness >= samples.threshold(PIXEL_DENSITY)[targets] * distances
        return is_square_on & is_sharp
