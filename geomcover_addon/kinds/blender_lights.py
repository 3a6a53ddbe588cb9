"""Reads one of Blender's lights as a lamp: its beam, its flux and its photometry file."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..common.errors import GeomCoverError
from ..common.fields import as_typed
from ..sensors.beams import MEASURED, PANEL, SPOT, Beam
from ..sensors.lamp import Lamp, Sun
from ..sensors.photometry.luminaire import Luminaire
from .kind import SensorObject

LUMENS_PER_WATT = 683.0  # of Blender's radiant watts
_MOST_LUMENS = 1e15  # more would overflow single precision close to the lamp
_LEAST_HALF_SPREAD = 1e-3  # radians. A beam of no width would have no flux to scale by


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
    identity = source.identity
    tagged_lumens, watts = source.tagged_output()
    emission = _area_emission(source) if source.data.type == "AREA" else _bulb_emission(source)
    beam = emission.beam
    lumens = emission.lumens
    if not _is_normalised(source):
        lumens *= emission.area
    luminaire = source.luminaire()
    if luminaire is not None:
        beam = _measured_beam(luminaire)
        # From pointing straight down.
        tilt = np.degrees(np.arccos(np.clip(identity.axes[2, 2], -1, 1)))
        lumens = luminaire.lumens * luminaire.tilt_factor(tilt)
        if not watts:  # the file's, in proportion to any flux that is tagged
            initial_lumens = tagged_lumens or luminaire.lumens
            watts = luminaire.watts * initial_lumens / luminaire.lumens
    if tagged_lumens:
        lumens = tagged_lumens
    lumens *= source.settings.maintenance_factor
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
        suspension=as_typed(source.tags.suspension),
        maintenance_factor=source.settings.maintenance_factor,
    )


def _is_normalised(source: SensorObject) -> bool:
    """Whether a light's power is the same at any size. Before Blender 4.5 it always is."""
    return getattr(source.data, "normalize", True)


def _read_sun(source: SensorObject) -> Sun:
    lux = LUMENS_PER_WATT * source.radiant_watts()
    if not _is_normalised(source) and source.data.angle > 0:
        lux *= np.pi * np.sin(source.data.angle / 2) ** 2
    return Sun(
        source.identity,
        eyes=(),
        lumens=0.0,
        watts=0.0,
        lux=lux * source.settings.maintenance_factor,
    )


def _area_emission(source: SensorObject) -> _Emission:
    light = source.data
    is_oblong = light.shape in ("RECTANGLE", "ELLIPSE")
    is_round = light.shape in ("DISK", "ELLIPSE")
    sides = np.array([light.size, light.size_y if is_oblong else light.size])
    size = sides * source.scales[:2] * source.metres_per_unit
    half_spread = min(max(light.spread / 2, _LEAST_HALF_SPREAD), np.pi / 2)
    return _Emission(
        beam=_panel_beam(half_spread),
        lumens=LUMENS_PER_WATT * source.radiant_watts(),
        area=size.prod() * (np.pi / 4 if is_round else 1),
        size=(float(size[0]), float(size[1])),
        is_round=is_round,
    )


def _bulb_emission(source: SensorObject) -> _Emission:
    """What a point light or a spot gives."""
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


@lru_cache(maxsize=16)  # likewise
def _measured_beam(luminaire: Luminaire) -> Beam:
    return Beam(MEASURED, luminaire=luminaire)
