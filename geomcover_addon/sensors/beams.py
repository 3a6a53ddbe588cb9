"""How a lamp's intensity depends on direction. `lamp.glsl` computes the same."""

from dataclasses import dataclass
from functools import cached_property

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

    def emitted(self, rings: Array, turns: Array) -> tuple[Array, Array]:
        """Directions by the beam, from nadir (0) outwards (1), and their shares of its flux."""
        edges = np.linspace(0, min(self.cone, np.pi), 257)
        middles = (edges[1:] + edges[:-1])[:, None] / 2
        around = _directions(middles, (np.arange(12) + 0.5) * np.pi / 6)
        means = self.intensity(around.reshape(-1, 3)).reshape(len(middles), -1).mean(axis=1)
        means += 1e-3 * means.mean()  # for a lobe between those turns
        ends = np.cumsum([0, *(means * -np.diff(np.cos(edges)))])
        gamma = np.arccos(np.interp(rings * ends[-1], ends, np.cos(edges)))
        directions, ring = _directions(gamma, turns), np.searchsorted(edges[1:-1], gamma)
        shares = self.intensity(directions) / means[ring]
        return directions, shares / max(shares.sum(), 1e-300)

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

    @cached_property
    def flux(self) -> float:
        """The intensity's integral over all directions."""
        if self.luminaire is not None:
            return self.luminaire.lumens
        if self.shape == EVEN:
            return 4 * np.pi
        edges = np.linspace(0, min(self.cone, np.pi), 1025)
        gamma = (edges[1:] + edges[:-1])[:, None] / 2
        turn = (np.arange(16) + 0.5) * np.pi / 32
        directions = _directions(gamma, turn).reshape(-1, 3)
        mean = self.intensity(directions).reshape(len(gamma), -1).mean(axis=1)
        return float(2 * np.pi * mean @ -np.diff(np.cos(edges)))


def _directions(gamma: Array, turn: Array) -> Array:
    across = np.sin(gamma) * np.cos(turn), np.sin(gamma) * np.sin(turn)
    return np.stack([*across, -np.cos(gamma) + 0 * turn], axis=-1)
