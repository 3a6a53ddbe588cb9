"""A sprinkler waters an arc, in mm/h by the level distance from it, wherever nothing is between."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ..common.arrays import Array, lengths
from ..common.choices import Item
from ..common.errors import GeomCoverError
from ..common.fields import Number, Text, Unit
from ..model.eye import Eye
from ..model.samples import Samples
from ..model.sensor import Sensor, Site
from ..model.snapshot import Target
from .kind import IfcClass, Kind, SensorObject

_POP_UP = 0.1  # metres: a head in the ground rises this far
_HEAD_START = 0.001  # metres, so that a ray from a head right on the ground still meets it
_HIGHEST_RATE = 1e6  # mm/h. More is a typing error
_DOWN = np.array([[0.0, 0.0, -1.0]])


@dataclass(frozen=True)
class Sprinkler(Sensor):
    throw: float  # metres
    arc: float  # radians, centred on its X
    profile: tuple[float, ...]  # mm/h at even steps from the head to the end of the throw
    is_binary: ClassVar[bool] = False
    stays_level: ClassVar[bool] = True

    def fitted(self, site: Site) -> Self:
        origin = self.identity.origin
        above_ground = site.distances(origin - _HEAD_START * _DOWN, _DOWN)[0] - _HEAD_START
        nozzle = origin - _DOWN[0] * max(_POP_UP - above_ground, 0)
        blocks = site.samples.blocks
        greatest_drop = (np.abs(blocks.centres[:, 2] - nozzle[2]) + blocks.half_extents[:, 2]).max()
        reach = 1.001 * float(np.hypot(self.throw, greatest_drop))
        return replace(self, eyes=(Eye(nozzle, self.identity.axes, site.samples.lift, reach),))

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        x, y, _ = (samples.points[rows] - self.identity.origin).T
        steps = np.linspace(0, self.throw, len(self.profile))
        rates = np.interp(np.hypot(x, y), steps, self.profile, right=0)
        turn = np.arctan2(self.ahead[1], self.ahead[0])
        along = np.cos(turn) * x + np.sin(turn) * y
        across = np.cos(turn) * y - np.sin(turn) * x
        return np.where(self._is_in_arc(along, across), rates, 0).astype(np.float32)

    def field_of_view(self) -> Self | None:
        is_full_circle = self.arc >= 2 * np.pi - 1e-3
        return None if is_full_circle else self

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        return self._is_in_arc(x, y)

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        return lengths((samples.points[rows] - self.identity.origin)[:, :2]) <= self.throw

    @property
    def ahead(self) -> Array:
        return self.identity.axes[:, 0]

    def _is_in_arc(self, along: Array, across: Array) -> Array:
        return np.abs(np.arctan2(across, along)) <= self.arc / 2 + 1e-6


class Sprinklers(Kind[Sprinkler]):
    mode = Item("SPRINKLERS", 3, "Sprinklers", "Cover with water", icon="MOD_FLUIDSIM")
    sample = "garden"

    noun = "sprinkler"
    unit = "mm/h"
    advice = "Check their throw and arc"
    limits_of_method = "Water is taken to fly straight. Wind and pressure loss are left out."

    marker = Item("SPRINKLER", 2, "Sprinkler", "Waters an arc about its X axis")
    sensor_tags = {
        "throw": Number("Throw (m)", "How far the water reaches", default=5, min=0.001),
        "arc": Number(
            "Arc",
            "The angle that is watered, centred on the X axis",
            default=math.tau,
            max=math.tau,
            unit=Unit.ANGLE,
        ),
        "profile": Text(
            "Profile", "mm/h at even steps from the head to the end of the throw", "12 9 6 0"
        ),
    }
    target_tags = {"water": Number("Water (mm/h)", "The least rate at each point", default=5)}
    requirement_tag = "water"
    sensor_class = Sprinkler

    ifc_class = IfcClass("IfcSanitaryTerminal", "USERDEFINED", "IfcSanitaryTerminalType")

    def read_sensor(self, source: SensorObject) -> Sprinkler:
        tags = source.tags
        profile = _profile_of(source)
        return Sprinkler(source.identity, eyes=(), throw=tags.throw, arc=tags.arc, profile=profile)

    def requirement_words(self, target: Target) -> list[str]:
        return [f"{target.required:g} mm/h"]

    def describe(self, sensor: Sprinkler) -> str:
        arc = np.degrees(sensor.arc)
        return f"{sensor.throw:.3g} m throw, {arc:.0f}° arc, up to {max(sensor.profile):g} mm/h"


def _profile_of(source: SensorObject) -> tuple[float, ...]:
    """The rates that its tag lists. A single one holds over the whole throw."""
    typed = source.tags.profile
    try:
        rates = tuple(float(word) for word in typed.split())
    except ValueError:
        rates = ()
    if not rates or not all(0 <= rate < _HIGHEST_RATE for rate in rates):
        raise GeomCoverError(
            f'Sprinkler "{source.identity.name}" has the profile "{typed}". Give mm/h from the '
            'head outwards, with spaces between and a decimal point, as in "12 9.5 0".'
        )
    if len(rates) == 1:
        return rates[0], rates[0]
    return rates
