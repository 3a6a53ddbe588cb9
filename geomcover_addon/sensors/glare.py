"""What lamps add to the glare that a room's observers meet."""

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array, lengths
from ..model.light import VIEW_DIRECTIONS, Observers
from ..model.sensor import Sensor, Site
from .lamp import Lamp
from .photometry.luminaire import Opening
from .photometry.ugr import position_weights, strengths

_SMALLEST = 0.005  # square metres: CIE 147 rates a smaller source as one of this size


def glare_sums(lamps: Sequence[Sensor], observers: Observers, site: Site) -> Array:
    """(lamps, views) as `ugr.rating` takes them. The standard rates new lamps, and no sun.

    Both the intensities and the backgrounds are aged, so one maintenance factor is left to undo.
    """
    sums = np.zeros((len(lamps), len(observers.eyes), VIEW_DIRECTIONS))
    turns = observers.turn + np.arange(VIEW_DIRECTIONS) * 2 * np.pi / VIEW_DIRECTIONS
    rated = {n: lamp for n, lamp in enumerate(lamps) if isinstance(lamp, Lamp) and lamp.eyes}
    middles = np.reshape([lamp.middle for lamp in rated.values()], (-1, 1, 3))
    lines = (middles - observers.eyes).reshape(-1, 3)
    reaches = np.maximum(lengths(lines), 1e-6)
    starts, clear = np.tile(observers.eyes, (len(rated), 1)), reaches - 2 * site.samples.lift
    shares = site.transmitted(starts, lines / reaches[:, None], clear)
    shares = shares.reshape(len(rated), len(observers.eyes))
    for place in np.flatnonzero(shares.any(axis=1)):
        number, offsets = list(rated)[place], middles[place] - observers.eyes
        lamp, distances = rated[number], np.maximum(lengths(offsets), 1e-6)
        outwards = -offsets / distances[:, None] @ lamp.identity.axes
        candela = lamp.scale * len(lamp.emitters) * lamp.beam.intensity(outwards) * shares[place]
        each = strengths(candela, _luminous_areas(lamp, outwards), distances**2)
        x, y, z = offsets.T[..., None]
        ahead, aside = x * np.cos(turns) + y * np.sin(turns), y * np.cos(turns) - x * np.sin(turns)
        sums[number] = each[:, None] * position_weights(ahead, aside, z) / lamp.maintenance_factor
    return sums.reshape(len(lamps), observers.views)


def _luminous_areas(lamp: Lamp, directions: Array) -> Array:
    """A file's own opening goes with its intensities."""
    if (measured := lamp.beam.luminaire) is not None and measured.size:
        return measured.opening.seen_from(directions)
    areas = Opening(*lamp.size, lamp.is_round).seen_from(directions) + np.pi * lamp.radius**2
    return areas if np.prod(lamp.size) > _SMALLEST else np.maximum(areas, _SMALLEST)
