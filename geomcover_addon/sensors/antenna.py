"""An antenna counts where its signal is strong enough after free space and walls."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ..common.arrays import Array, lengths
from ..model.eye import Eye
from ..model.samples import Samples
from ..model.sensor import Sensor, Site

_LIGHT_SPEED = 299.792458  # metres per microsecond


@dataclass(frozen=True)
class Antenna(Sensor):
    power: float  # dBm, radiated alike in all directions
    frequency: float  # MHz
    passes_walls: ClassVar[bool] = True

    def fitted(self, site: Site, notes: dict[str, list[str]]) -> Self:
        spare = min(self.power - site.samples.signals.min(), 300)
        reach = 1.001 * 10 ** (spare / 20) * _LIGHT_SPEED / (4 * np.pi * self.frequency)
        return replace(self, eyes=(Eye(self.identity.origin, self.identity.axes, 0.0, reach),))

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        return self._spare(samples, rows) >= 0

    def through_walls(self, site: Site, rows: Array) -> Array:
        spare = self._spare(site.samples, rows)
        return site.wall_losses(rows, self.identity.origin, spare) <= spare

    def _spare(self, samples: Samples, rows: Array) -> Array:
        """The dB left for walls."""
        distances = np.maximum(lengths(samples.points[rows] - self.identity.origin), 1e-9)
        free_space = np.maximum(
            20 * np.log10(4 * np.pi * distances * self.frequency / _LIGHT_SPEED), 0
        )
        return self.power - free_space - samples.signals[samples.target[rows]]
