"""Reads antennas and sprinklers, which Blender has no objects for: tags describe them."""

from ....common.errors import GeomCoverError
from ....sensors.antenna import Antenna
from ....sensors.sprinkler import Sprinkler
from ..placed import Placed, Reading


def read_antenna(placed: Placed, reading: Reading) -> Antenna:
    return Antenna(placed.identity(reading.frame), (), placed.tags.power, placed.tags.frequency)


def read_sprinkler(placed: Placed, reading: Reading) -> Sprinkler:
    tags = placed.tags
    try:
        profile = [float(word) for word in tags.profile.split()]
    except ValueError:
        profile = []
    if not profile or not all(0 <= rate < 1e6 for rate in profile):
        raise GeomCoverError(
            f'Sprinkler "{placed.name}" has the profile "{tags.profile}". Give mm/h from the head '
            'outwards, with spaces between and a decimal point, as in "12 9.5 0".'
        )
    profile *= 2 if len(profile) == 1 else 1
    return Sprinkler(placed.identity(reading.frame), (), tags.throw, tags.arc, tuple(profile))
