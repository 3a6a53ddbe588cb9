"""Reads a lamp: its beam, its flux and its photometry file."""

from functools import lru_cache

import numpy as np

from ....common.arrays import lengths
from ....common.errors import GeomCoverError
from ....sensors.beams import MEASURED, PANEL, SPOT, Beam
from ....sensors.lamp import Lamp, Sun
from ....sensors.photometry.load import load_bytes, load_file
from ....sensors.photometry.luminaire import Luminaire
from ...lights import found_file, ies_node, radiant_power
from ..placed import Placed, Reading

LUMENS_PER_WATT = 683.0  # of Blender's radiant watts


def read_lamp(placed: Placed, reading: Reading) -> Lamp | Sun:
    light, tags, identity = placed.data, placed.tags, placed.identity(reading.frame)
    metres, factor = reading.frame.metres_per_unit, reading.settings.maintenance_factor
    strength = LUMENS_PER_WATT * radiant_power(light)
    if light.type == "SUN":
        if not getattr(light, "normalize", True) and light.angle > 0:
            strength *= np.pi * np.sin(light.angle / 2) ** 2
        return Sun(identity, (), 0.0, 0.0, strength * factor)

    scales = lengths(placed.matrix[:3, :3].T)
    size, is_round, beam = np.zeros(2), False, Beam()
    if light.type == "AREA":
        oblong = light.shape in ("RECTANGLE", "ELLIPSE")
        size = np.array([light.size, light.size_y if oblong else light.size]) * scales[:2] * metres
        is_round = light.shape in ("DISK", "ELLIPSE")
        beam = _panel_beam(min(max(light.spread / 2, 1e-3), np.pi / 2))
        lumens, area = strength, size.prod() * (np.pi / 4 if is_round else 1)
    else:
        if light.type == "SPOT":
            squeeze = tuple((1 / scales).tolist())
            beam = Beam(SPOT, light.spot_size / 2, light.spot_blend, squeeze)
        # Narrowing a spot cuts light off; it does not concentrate it.
        lumens = strength * beam.flux / (4 * np.pi)
        area = 4 * np.pi * (light.shadow_soft_size * metres) ** 2 or 4
    if not getattr(light, "normalize", True):
        lumens *= area

    watts = tags.watts
    if (luminaire := _luminaire(placed)) is not None:
        beam = Beam(MEASURED, luminaire=luminaire)
        tilt = np.degrees(np.arccos(np.clip(identity.axes[2, 2], -1, 1)))
        lumens = luminaire.lumens * luminaire.tilt_factor(tilt)
        watts = watts or luminaire.watts * (tags.lumens or luminaire.lumens) / luminaire.lumens
    lumens = (tags.lumens or lumens) * factor
    if not 0 <= lumens < 1e15:
        raise GeomCoverError(
            f'Lamp "{placed.name}" has a flux of {lumens:g} lm. Give it a power above zero.'
        )
    radius = 0.0 if light.type == "AREA" else light.shadow_soft_size * metres
    sides = float(size[0]), float(size[1])
    return Lamp(identity, (), lumens, watts, beam, sides, is_round, radius, factor)


@lru_cache(maxsize=16)  # many lamps share one, and its flux is then integrated once
def _panel_beam(half_angle: float) -> Beam:
    return Beam(PANEL, half_angle)


def _luminaire(placed: Placed) -> Luminaire | None:
    try:
        if placed.tags.photometry:
            return load_file(found_file(placed.tags.photometry, placed.tags.id_data))
        node = ies_node(placed.data.original)
        if node is not None and node.mode == "INTERNAL":
            return load_bytes(node.ies.as_string().encode(), node.ies.name)
        if node is not None:
            return load_file(found_file(node.filepath, node.id_data))
    except GeomCoverError as error:
        raise GeomCoverError(f'Lamp "{placed.name}": {error}') from error
    return None
