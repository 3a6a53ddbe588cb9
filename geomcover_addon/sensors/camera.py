"""A camera counts once for each sample that it sees well enough."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..common.arrays import Array, dot, lengths
from ..model.eye import Eye
from ..model.samples import Samples
from ..model.sensor import Identity, Sensor, Site
from .panoramas import Panorama


@dataclass(frozen=True)
class Camera(Sensor):
    sharpness: float  # pixels per radian in the middle of the picture; per metre if orthographic
    panorama: Panorama | None = None

    def posed(self, about: Identity) -> Self:
        eye = replace(self.eyes[0], origin=about.origin, axes=about.axes)
        return replace(self, about=about, eyes=(eye,), pieces=None)

    def fitted(self, site: Site, notes: dict[str, list[str]]) -> Self:
        eye, density = self.eyes[0], site.samples.densities.min()
        if eye.parallel or not density or self.panorama is not None:
            return self
        # Nothing further off is sharp enough, so nothing further off needs drawing.
        far = min(eye.far, max(1.001 * self.sharpness / density, 2 * eye.near))
        return replace(self, eyes=(replace(eye, far=far),))

    def field_of_view(self) -> Eye | Panorama | None:
        return self.panorama or (self.eyes[0] if self.eyes[0].window else None)

    def is_plain(self, samples: Samples) -> bool:
        return self.panorama is None and not (samples.densities.any() or samples.cosines.any())

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        distances = lengths(samples.points[rows] - self.about.origin)
        if self.eyes[0].parallel:
            return distances <= self.eyes[0].far
        return (distances <= self.eyes[0].far) & self._is_good(samples, rows, self.sharpness)

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        if self.panorama is None:
            return self._is_good(samples, rows, self.sharpness)
        x, y, z = ((samples.ray_origins[rows] - self.about.origin) @ self.about.axes).T
        sharpness = self.sharpness * self.panorama.relative_sharpness(x, y, -z)
        return self.panorama.frames(x, y, -z) & self._is_good(samples, rows, sharpness)

    def _is_good(self, samples: Samples, rows: Array, sharpness: Array | float) -> Array:
        """Density goes by slant range, which is the cautious choice."""
        targets, normals = samples.target[rows], samples.normals[rows]
        towards = self.about.origin - samples.ray_origins[rows]
        if self.eyes[0].parallel:
            towards = np.broadcast_to(self.about.axes[:, 2], towards.shape)
        distances = lengths(towards)
        square_on = dot(normals, towards) >= samples.cosines[targets] * distances * dot(
            normals, normals
        )
        return square_on & (sharpness >= samples.densities[targets] * distances)
