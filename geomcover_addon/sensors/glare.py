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

    Both the intensities and the backgrounds are aged, so one factor of upkeep is left to undo.
    """
    sums = np.zeros((len(lamps), len(observers.eyes), VIEW_DIRECTIONS))
    turns = observers.turn + np.arange(VIEW_DIRECTIONS) * 2 * np.pi / VIEW_DIRECTIONS
    for number, lamp in enumerate(lamps):
        if not isinstance(lamp, Lamp) or not lamp.eyes:
            continue
        offsets = np.mean([eye.origin for eye in lamp.eyes], axis=0) - observers.eyes
        distances = np.maximum(lengths(offsets), 1e-6)
        ways = offsets / distances[:, None]
        passed = site.transmitted(observers.eyes, ways, distances - 2 * site.samples.lift)
        outwards = -ways @ lamp.about.axes
        candela = lamp.scale * len(lamp.emitters) * lamp.beam.intensity(outwards) * passed
        each = strengths(candela, _luminous_areas(lamp, outwards), distances**2)
        x, y, z = offsets.T[..., None]
        ahead, aside = x * np.cos(turns) + y * np.sin(turns), y * np.cos(turns) - x * np.sin(turns)
        sums[number] = each[:, None] * position_weights(ahead, aside, z) / lamp.upkeep
    return sums.reshape(len(lamps), observers.views)


def _luminous_areas(lamp: Lamp, directions: Array) -> Array:
    """A file's own opening goes with its intensities."""
    if (measured := lamp.beam.luminaire) is not None and measured.size:
        return measured.opening.seen_from(directions)
    areas = Opening(*lamp.size, lamp.is_round).seen_from(directions) + np.pi * lamp.radius**2
    return areas if np.prod(lamp.size) > _SMALLEST else np.maximum(areas, _SMALLEST)
