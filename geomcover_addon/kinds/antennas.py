"""An antenna counts where its signal is strong enough after free space and walls."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ..common.arrays import Array, lengths
from ..common.choices import Item
from ..common.fields import Number
from ..common.words import counted
from ..model.eye import Eye
from ..model.samples import Samples
from ..model.sensor import Sensor, Site
from ..model.snapshot import Target
from ..model.thresholds import SIGNAL
from .kind import VIEWS, IfcClass, Kind, SensorObject, TargetObject

_LIGHT_SPEED = 299.792458  # metres per microsecond
_MOST_LOSS = 300  # dB. It keeps the reach of an absurdly strong antenna a finite number


@dataclass(frozen=True)
class Antenna(Sensor):
    power: float  # dBm, radiated alike in all directions
    frequency: float  # MHz
    passes_walls: ClassVar[bool] = True

    def fitted(self, site: Site) -> Self:
        loss = min(self.power - site.samples.threshold(SIGNAL).min(), _MOST_LOSS)
        # A little past where free space alone loses that much.
        reach = 1.001 * 10 ** (loss / 20) * _LIGHT_SPEED / (4 * np.pi * self.frequency)
        return replace(self, eyes=(Eye(self.identity.origin, self.identity.axes, 0.0, reach),))

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        return self._loss_allowed_in_walls(samples, rows) >= 0

    def through_walls(self, site: Site, rows: Array) -> Array:
        allowed = self._loss_allowed_in_walls(site.samples, rows)
        return site.wall_losses(rows, self.identity.origin, allowed) <= allowed

    def signal_at(self, site: Site, row: int) -> float:
        """The dBm that arrive at one sample."""
        rows = np.array([row])
        in_walls = site.wall_losses(rows, self.identity.origin, np.array([_MOST_LOSS]))
        return float(self._in_free_space(site.samples, rows)[0] - in_walls[0])

    def _loss_allowed_in_walls(self, samples: Samples, rows: Array) -> Array:
        """(m,) the dB that are left over after free space."""
        weakest_signal = samples.threshold(SIGNAL)[samples.target[rows]]
        return self._in_free_space(samples, rows) - weakest_signal

    def _in_free_space(self, samples: Samples, rows: Array) -> Array:
        """(m,) the dBm that would arrive with nothing in the way."""
        distances = np.maximum(lengths(samples.points[rows] - self.identity.origin), 1e-9)
        # The free-space path loss of Friis. Very near, its formula would turn into a gain.
        path_loss = 20 * np.log10(4 * np.pi * distances * self.frequency / _LIGHT_SPEED)
        return self.power - np.maximum(path_loss, 0)


_WALL_LOSS = Number("Wall Loss (dB)", "What a signal loses in crossing it", default=5)


class Antennas(Kind[Antenna]):
    mode = Item("ANTENNAS", 2, "Antennas", "Cover with a radio signal", icon="INTERNET")
    sample = "wifi"

    noun = "antenna"
    unit = "antennas"
    advice = "Raise their power or move them"
    limits_of_method = "Reflection, diffraction, interference and antenna patterns are left out."

    marker = Item("ANTENNA", 1, "Antenna", "Radiates alike in all directions")
    sensor_tags = {
        "power": Number("Power (dBm)", "Radiated, gain included", default=20, min=None),
        "frequency": Number("Frequency (MHz)", "Of the signal", default=2400, min=0.001),
    }
    target_tags = {
        "views": VIEWS,
        "signal": Number("Signal (dBm)", "The weakest signal that counts", default=-67, min=None),
        "wall_loss": _WALL_LOSS,
    }
    occluder_tags = {"wall_loss": _WALL_LOSS}
    requirement_tag = "views"
    sensor_class = Antenna

    ifc_class = IfcClass("IfcCommunicationsAppliance", "ANTENNA", "IfcElectricApplianceType")

    def read_sensor(self, source: SensorObject) -> Antenna:
        tags = source.tags
        return Antenna(source.identity, eyes=(), power=tags.power, frequency=tags.frequency)

    def with_needs(self, target: Target, source: TargetObject) -> Target:
        tags = source.tags
        return replace(target, thresholds={SIGNAL: tags.signal})

    def requirement_words(self, target: Target) -> list[str]:
        return [f"{counted(target.required, 'antenna')} at {target.threshold(SIGNAL):g} dBm"]

    def describe(self, sensor: Antenna) -> str:
        return f"{sensor.power:g} dBm at {sensor.frequency:g} MHz"

    def reading(self, sensors: Sequence[Antenna], site: Site, row: int, level: float) -> str:
        """The strongest signal."""
        best = max((antenna.signal_at(site, row) for antenna in sensors), default=-np.inf)
        return f"{np.floor(best):.0f} dBm, {self.level_text(level)}"
