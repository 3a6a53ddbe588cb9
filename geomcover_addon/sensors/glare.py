"""What lamps add to the glare that a room's observers meet."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ..common.arrays import Array, lengths
from ..model.lighting.light import VIEW_DIRECTIONS, Observers
from ..model.sensor import Sensor, Site
from .lamp import Lamp, alike_among
from .photometry.luminaire import Opening
from .photometry.ugr import position_weights, source_strengths

_SMALLEST_SOURCE = 0.005  # square metres: CIE 147 rates a smaller source as one of this size


def glare_sums(lamps: Sequence[Sensor], observers: Observers, site: Site) -> Array:
    """(lamps, views) each lamp's term of the sum that `ugr.rating` takes, in each observer's views.

    The standard rates new lamps, and no sun.
    """
    sums = np.zeros((len(lamps), len(observers.eyes), VIEW_DIRECTIONS))
    for numbers in alike_among(lamps):
        lamp = lamps[numbers[0]]
        assert isinstance(lamp, Lamp)
        middles = np.array([cast(Lamp, lamps[number]).middle for number in numbers])
        to_lamps = (middles[:, None] - observers.eyes).reshape(-1, 3)
        distances = np.maximum(lengths(to_lamps), 1e-6)
        origins = np.tile(observers.eyes, (len(numbers), 1))
        reaches = distances - 2 * site.samples.lift  # short of the surface that a lamp may sit on
        shares = site.transmitted(origins, to_lamps / distances[:, None], reaches)
        seen = np.flatnonzero(shares)
        if len(seen):
            slots, eyes = np.divmod(seen, len(observers.eyes))
            glare = _glare_of(lamp, to_lamps[seen], shares[seen], observers.turn)
            sums[np.take(numbers, slots), eyes] = glare
    return sums.reshape(len(lamps), observers.view_count)


def _glare_of(lamp: Lamp, to_lamp: Array, transmittances: Array, turn: float) -> Array:
    """(p, view directions) such a lamp's strength, weighted by where it lies in the view.

    It is at each of the (p, 3) offsets from an eye, whose first view is `turn` from X.
    """
    distances = np.maximum(lengths(to_lamp), 1e-6)
    outwards = -to_lamp / distances[:, None] @ lamp.identity.axes  # in the lamp's space
    of_all_emitters = lamp.candela_per_unit * len(lamp.emitters)
    candela = of_all_emitters * lamp.beam.intensity(outwards) * transmittances
    strengths = source_strengths(candela, _luminous_areas(lamp, outwards), distances**2)

    headings = turn + np.arange(VIEW_DIRECTIONS) * 2 * np.pi / VIEW_DIRECTIONS
    x, y, above = to_lamp.T[..., None]
    ahead = x * np.cos(headings) + y * np.sin(headings)
    aside = y * np.cos(headings) - x * np.sin(headings)
    # The strength holds the maintenance factor squared, and the background that it will be
    # divided by holds it once. That leaves one to undo.
    return strengths[:, None] * position_weights(ahead, aside, above) / lamp.maintenance_factor


def _luminous_areas(lamp: Lamp, directions: Array) -> Array:
    """(n,) the lamp's bright area as it is seen from these directions in its own space."""
    luminaire = lamp.beam.luminaire
    if luminaire is not None and luminaire.size:  # a file's own opening goes with its intensities
        return luminaire.opening.seen_from(directions)
    face = Opening(x=lamp.size[0], y=lamp.size[1], is_round=lamp.is_round)
    areas = face.seen_from(directions) + np.pi * lamp.radius**2
    if np.prod(lamp.size) > _SMALLEST_SOURCE:
        return areas
    return np.maximum(areas, _SMALLEST_SOURCE)
