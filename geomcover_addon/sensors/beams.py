"""How a lamp's intensity depends on direction. `lamp.glsl` computes the same."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, lengths
from .photometry.luminaire import Luminaire

EVEN, SPOT, PANEL, MEASURED = range(4)


@dataclass(frozen=True)
class Beam:
    """Intensity in the lamp's space, up to a factor. The lamp points along -Z."""

    shape: int = EVEN
    half_angle: float = np.pi  # of a spot's cone, or of a panel's spread
    blend: float = 0.0
    squeeze: tuple[float, float, float] = (1.0, 1.0, 1.0)  # a spot's cone follows its scale
    luminaire: Luminaire | None = None

    def intensity(self, directions: Array) -> Array:
        """For (n, 3) unit directions."""
        if self.luminaire is not None:
            return self.luminaire.candela(directions)
        if self.shape == SPOT:
            squeezed = directions * np.array(self.squeeze, directions.dtype)
            edge, softness = self.parameters
            t = np.clip((-squeezed[:, 2] / lengths(squeezed) - edge) / softness, 0, 1)
            return t * t * (3 - 2 * t)
        if self.shape == PANEL:
            narrowness, _ = self.parameters
            return np.maximum(-directions[:, 2] - narrowness * lengths(directions[:, :2]), 0)
        return np.ones(len(directions), directions.dtype)

    @property
    def parameters(self) -> tuple[float, float]:
        if self.shape == SPOT:
            edge = float(np.cos(self.half_angle))
            return edge, max((1 - edge) * self.blend, 1e-7)
        return max(float(1 / np.tan(self.half_angle)), 0.0), 0.0

    @property
    def cone(self) -> float:
        """No light leaves at more than this angle from -Z."""
        if self.luminaire is not None:
            lit = np.flatnonzero(self.luminaire.table.any(axis=0))
            return float(np.pi * (lit[-1] + 1) / (self.luminaire.table.shape[1] - 1))
        if self.shape == SPOT and self.half_angle < np.pi / 2:
            widening = self.squeeze[2] / min(self.squeeze[:2])
            return float(np.arctan(np.tan(self.half_angle) * widening))
        return self.half_angle

    @property
    def flux(self) -> float:
        """The intensity's integral over all directions."""
        if self.luminaire is not None:
            return self.luminaire.lumens
        if self.shape == EVEN:
            return 4 * np.pi
        edges = np.linspace(0, min(self.cone, np.pi), 1025)
        gamma = (edges[1:] + edges[:-1])[:, None] / 2
        turn = (np.arange(16) + 0.5) * np.pi / 32
        across = np.sin(gamma) * np.cos(turn), np.sin(gamma) * np.sin(turn)
        directions = np.stack([*across, -np.cos(gamma) + 0 * turn], axis=-1)
        mean = self.intensity(directions.reshape(-1, 3)).reshape(len(gamma), -1).mean(axis=1)
        return float(2 * np.pi * mean @ -np.diff(np.cos(edges)))
