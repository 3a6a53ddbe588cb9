"""Reads one of Blender's lights as a lamp: its beam, its flux and its photometry file."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..common.errors import GeomCoverError
from ..sensors.beams import MEASURED, PANEL, SPOT, Beam
from ..sensors.lamp import Lamp, Sun
from .kind import SensorObject

LUMENS_PER_WATT = 683.0  # of Blender's radiant watts
_MOST_LUMENS = 1e15  # more would overflow single precision close to the lamp


@dataclass(frozen=True)
class _Emission:
    """What a light gives by Blender's own settings."""

    beam: Beam
    lumens: float
    area: float  # square metres, by which Blender scales a light that is not normalised
    size: tuple[float, float] = (0.0, 0.0)
    is_round: bool = False
    radius: float = 0.0


def read_light(source: SensorObject) -> Lamp | Sun:
    if source.data.type == "SUN":
        return _read_sun(source)
    tags, identity = source.tags, source.identity
    emission = _of_area_light(source) if source.data.type == "AREA" else _of_bulb(source)
    beam, lumens, watts = emission.beam, emission.lumens, tags.watts
    if not _is_normalised(source):
        lumens *= emission.area
    if (luminaire := source.luminaire()) is not None:
        beam = Beam(MEASURED, luminaire=luminaire)
        tilt = np.degrees(np.arccos(np.clip(identity.axes[2, 2], -1, 1)))
        lumens = luminaire.lumens * luminaire.tilt_factor(tilt)
        if not watts:
            watts = luminaire.watts * (tags.lumens or luminaire.lumens) / luminaire.lumens
    lumens = (tags.lumens or lumens) * source.maintenance_factor
    if not 0 <= lumens < _MOST_LUMENS:
        raise GeomCoverError(
            f'Lamp "{identity.name}" has a flux of {lumens:g} lm. Give it a power above zero.'
        )
    return Lamp(
        identity,
        eyes=(),
        lumens=lumens,
        watts=watts,
        beam=beam,
        size=emission.size,
        is_round=emission.is_round,
        radius=emission.radius,
        maintenance_factor=source.maintenance_factor,
    )


def _is_normalised(source: SensorObject) -> bool:
    """Before Blender 4.5 every light is."""
    return getattr(source.data, "normalize", True)


def _read_sun(source: SensorObject) -> Sun:
    lux = LUMENS_PER_WATT * source.radiant_watts()
    if not _is_normalised(source) and source.data.angle > 0:
        lux *= np.pi * np.sin(source.data.angle / 2) ** 2
    return Sun(source.identity, eyes=(), lumens=0.0, watts=0.0, lux=lux * source.maintenance_factor)


def _of_area_light(source: SensorObject) -> _Emission:
    light = source.data
    is_oblong = light.shape in ("RECTANGLE", "ELLIPSE")
    is_round = light.shape in ("DISK", "ELLIPSE")
    sides = np.array([light.size, light.size_y if is_oblong else light.size])
    size = sides * source.scales[:2] * source.metres_per_unit
    return _Emission(
        beam=_panel_beam(min(max(light.spread / 2, 1e-3), np.pi / 2)),
        lumens=LUMENS_PER_WATT * source.radiant_watts(),
        area=size.prod() * (np.pi / 4 if is_round else 1),
        size=(float(size[0]), float(size[1])),
        is_round=is_round,
    )


def _of_bulb(source: SensorObject) -> _Emission:
    """Of a point light or a spot."""
    light = source.data
    beam = Beam()
    if light.type == "SPOT":
        squeeze = tuple((1 / source.scales).tolist())
        beam = Beam(SPOT, light.spot_size / 2, light.spot_blend, squeeze)
    radius = light.shadow_soft_size * source.metres_per_unit
    return _Emission(
        beam=beam,
        # Narrowing a spot cuts light off; it does not concentrate it.
        lumens=LUMENS_PER_WATT * source.radiant_watts() * beam.flux / (4 * np.pi),
        area=4 * np.pi * radius**2 if radius else 4,  # Cycles takes 4 for a true point
        radius=radius,
    )


@lru_cache(maxsize=16)  # many lamps share one, and its flux is then integrated once
def _panel_beam(half_angle: float) -> Beam:
    return Beam(PANEL, half_angle)
