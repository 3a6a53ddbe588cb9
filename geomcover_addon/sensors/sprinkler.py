"""A sprinkler waters an arc, in mm/h by the level distance from it, wherever nothing is between."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ..common.arrays import Array, lengths
from ..model.eye import Eye
from ..model.samples import Samples
from ..model.sensor import Sensor, Site

_POP_UP = 0.1  # metres: a head in the ground rises this far
_DOWN = np.array([[0.0, 0.0, -1.0]])


@dataclass(frozen=True)
class Sprinkler(Sensor):
    throw: float  # metres
    arc: float  # radians, centred on its X
    profile: tuple[float, ...]  # mm/h at even steps from the head to the end of the throw
    counts: ClassVar[bool] = False
    stays_level: ClassVar[bool] = True

    def fitted(self, site: Site, notes: dict[str, list[str]]) -> Self:
        origin = self.identity.origin
        above_ground = site.distances(origin - 0.001 * _DOWN, _DOWN)[0] - 0.001
        nozzle = origin - _DOWN[0] * max(_POP_UP - above_ground, 0)
        heights = site.samples.blocks.centres[:, 2] - nozzle[2]
        drop = (np.abs(heights) + site.samples.blocks.halves[:, 2]).max()
        eye = Eye(
            nozzle, self.identity.axes, site.samples.lift, float(np.hypot(self.throw, drop)) * 1.001
        )
        return replace(self, eyes=(eye,))

    def field_of_view(self) -> Self | None:
        return self if self.arc < 2 * np.pi - 1e-3 else None

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        return np.abs(np.arctan2(y, x)) <= self.arc / 2 + 1e-6

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        return lengths((samples.points[rows] - self.identity.origin)[:, :2]) <= self.throw

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        x, y, _ = (samples.points[rows] - self.identity.origin).T
        turn = np.arctan2(self.identity.axes[1, 0], self.identity.axes[0, 0])
        cos, sin = np.cos(turn), np.sin(turn)
        steps = np.linspace(0, self.throw, len(self.profile))
        rate = np.interp(np.hypot(x, y), steps, self.profile, right=0)
        return (rate * self.frames(cos * x + sin * y, cos * y - sin * x, x)).astype(np.float32)
