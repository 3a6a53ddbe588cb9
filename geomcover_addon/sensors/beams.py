"""How a lamp's intensity depends on direction. `lamp.glsl` computes the same.

As in photometry, gamma is the angle from the lamp's axis, and C is the angle around that axis.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Array, lengths
from .photometry.luminaire import Luminaire, directions_at

# The shapes of a beam.
EVEN = 0  # alike in all directions
SPOT = 1  # a cone with a soft edge
PANEL = 2  # a diffuse face, which its spread may narrow
MEASURED = 3  # as a photometry file gives it

# A beam is integrated in rings about its axis, each of which is probed in some C planes.
_FLUX_RINGS = 1024
_FLUX_PLANES = (np.arange(16) + 0.5) * np.pi / 32  # a quarter turn, as the other three mirror it
_PHOTON_RINGS = 256
_PHOTON_PLANES = (np.arange(12) + 0.5) * np.pi / 6
# Of the mean intensity. Each ring is taken to have this much more, for a lobe between its planes.
_STRAY_SHARE = 1e-3


@dataclass(frozen=True)
class Beam:
    """Intensity in the lamp's space, up to a factor. The lamp points along -Z."""

    shape: int = EVEN
    half_angle: float = np.pi  # of a spot's cone, or of a panel's spread
    blend: float = 0.0  # the share of a spot's cone that is its soft edge
    squeeze: tuple[float, float, float] = (1.0, 1.0, 1.0)  # a spot's cone follows its scale
    luminaire: Luminaire | None = None

    def intensity(self, directions: Array) -> Array:
        """(n,) its intensity along (n, 3) unit directions."""
        if self.luminaire is not None:
            return self.luminaire.candela(directions)
        if self.shape == SPOT:
            edge_cosine, softness = self.parameters
            squeezed = directions * np.array(self.squeeze, directions.dtype)
            cosines = -squeezed[:, 2] / lengths(squeezed)
            ramp = np.clip((cosines - edge_cosine) / softness, 0, 1)
            return ramp * ramp * (3 - 2 * ramp)  # smoothstep
        if self.shape == PANEL:
            narrowness, _ = self.parameters
            x, y, z = directions.T
            return np.maximum(-z - narrowness * np.sqrt(x * x + y * y), 0)
        return np.ones(len(directions), directions.dtype)

    def sample_directions(self, quantiles: Array, c_angles: Array) -> tuple[Array, Array]:
        """(n, 3) directions that are densest where the beam is, and their shares of its flux.

        A quantile is the share of the flux that leaves nearer to the axis than that direction.
        """
        edges, ring_intensities, flux_within = self._photon_rings
        gamma = np.arccos(np.interp(quantiles * flux_within[-1], flux_within, np.cos(edges)))
        directions = directions_at(gamma.astype(np.float32), c_angles.astype(np.float32))
        rings = np.searchsorted(edges[1:-1], gamma)
        weights = self.intensity(directions) / ring_intensities[rings]
        return directions, weights / max(weights.sum(), 1e-300)

    @cached_property
    def _photon_rings(self) -> tuple[Array, Array, Array]:
        """Their edges, their mean intensities, and the flux within each edge."""
        edges = self._ring_edges(_PHOTON_RINGS)
        intensities = self._mean_intensities(edges, _PHOTON_PLANES)
        intensities += _STRAY_SHARE * intensities.mean()
        fluxes = intensities * -np.diff(np.cos(edges))
        return edges, intensities, np.cumsum([0, *fluxes])

    @cached_property
    def parameters(self) -> tuple[float, float]:
        """The two numbers that `intensity` and the shader work with.

        A spot has the cosine of its edge and the width of the soft part, in cosines. Any other
        beam has the cotangent of its half angle, which is 0 for a panel that spreads fully.
        """
        if self.shape == SPOT:
            edge_cosine = float(np.cos(self.half_angle))
            return edge_cosine, max((1 - edge_cosine) * self.blend, 1e-7)
        return max(float(1 / np.tan(self.half_angle)), 0.0), 0.0

    @cached_property
    def cone(self) -> float:
        """No light leaves at more than this angle from -Z."""
        if self.luminaire is not None:
            table = self.luminaire.table
            last_lit = np.flatnonzero(table.any(axis=0))[-1]
            return float(np.pi * (last_lit + 1) / (table.shape[1] - 1))
        if self.shape == SPOT and self.half_angle < np.pi / 2:
            widening = self.squeeze[2] / min(self.squeeze[:2])
            return float(np.arctan(np.tan(self.half_angle) * widening))
        return self.half_angle

    @property
    def is_only_ahead(self) -> bool:
        """Whether no light leaves backwards."""
        return self.cone <= np.pi / 2 + 1e-6

    @cached_property
    def flux(self) -> float:
        """The intensity's integral over all directions."""
        if self.luminaire is not None:
            return self.luminaire.lumens
        if self.shape == EVEN:
            return 4 * np.pi
        edges = self._ring_edges(_FLUX_RINGS)
        ring_intensities = self._mean_intensities(edges, _FLUX_PLANES)
        ring_heights = -np.diff(np.cos(edges))  # times 2π, a ring's solid angle
        return float(2 * np.pi * ring_intensities @ ring_heights)

    def _ring_edges(self, count: int) -> Array:
        """(count + 1,) the gamma angles that split its cone into so many rings."""
        return np.linspace(0, min(self.cone, np.pi), count + 1)

    def _mean_intensities(self, edges: Array, c_angles: Array) -> Array:
        """(rings,) in the middle of each ring between these gamma angles, over the C planes."""
        middles = (edges[1:] + edges[:-1])[:, None] / 2
        directions = directions_at(middles, c_angles).reshape(-1, 3)
        return self.intensity(directions).reshape(len(middles), -1).mean(axis=1)
