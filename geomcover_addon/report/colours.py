"""The colour that each corner of a target's triangles gets."""

import numpy as np

from ..arrays import Array
from ..sampling.samples import Samples

# sRGB. The first six are the paper's colours for 0 to 5 or more views.
PALETTE = np.array(
    [
        (0.90, 0.10, 0.10, 1),
        (0.98, 0.85, 0.10, 1),
        (0.15, 0.75, 0.20, 1),
        (0.10, 0.80, 0.80, 1),
        (0.15, 0.30, 0.95, 1),
        (0.85, 0.20, 0.85, 1),
        (0.20, 0.20, 0.22, 1),
        (0.80, 0.80, 0.80, 1),
    ],
    np.float32,
)
MOST_VIEWS, UNCOVERABLE, NOT_REQUIRED = 5, 6, 7


def sample_shades(levels: Array, required: Array, coverable: Array) -> Array:
    """(n,) indices into the palette."""
    shades = np.where(coverable, np.minimum(levels, MOST_VIEWS), UNCOVERABLE)
    return np.where(required > 0, shades, NOT_REQUIRED).astype(np.uint8)


def corner_shades(samples: Samples, shades: Array, triangle_count: int) -> Array:
    """(t, 2, 3) shades for the front and back corners of the snapshot's first triangles.

    A corner takes the shade that most of the area nearest to it has. Blending would turn red
    beside green into yellow, which means something else.
    """
    corner = samples.triangle.astype(np.int64) * 6 + samples.corner
    stand_ins = samples.stand_ins[:triangle_count]
    winners = np.repeat(np.where(stand_ins < 0, NOT_REQUIRED, shades[stand_ins]), 3)
    most = np.zeros(len(winners))
    for shade in np.flatnonzero(np.bincount(shades)):
        with_shade = shades == shade
        votes = np.bincount(corner[with_shade], samples.areas[with_shade], len(winners))
        winners[votes > most] = shade
        most = np.maximum(most, votes)
    return winners.reshape(-1, 2, 3).astype(np.uint8)
