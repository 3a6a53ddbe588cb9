"""The colour of each sample, and of each corner of a target's triangles."""

import numpy as np

from ..common.arrays import Array
from ..common.choices import Choice
from ..model.samples import Samples

# A shade is an index into a palette of sRGB colours. It is a count of sensors, a step in the
# share of the requirement that is reached, or one of two states.
MOST_VIEWS, SHARE_STEPS = 5, 20
FIRST_SHARE = MOST_VIEWS + 1
MET = FIRST_SHARE + SHARE_STEPS
UNCOVERABLE, NOT_REQUIRED = MET + 1, MET + 2
SURPLUS_SHADES = ((2, MOST_VIEWS - 1), (3, MOST_VIEWS))  # from so many times the requirement


class Palette(Choice):
    PAPER = "PAPER", 0, "Classic", "From red through yellow to green"
    SAFE = "SAFE", 1, "Colour-blind Safe", "From orange through yellow to blue"


_RED, _YELLOW, _GREEN = (0.90, 0.10, 0.10), (0.98, 0.85, 0.10), (0.15, 0.75, 0.20)
_STATES = [(0.20, 0.20, 0.22), (0.80, 0.80, 0.80)]


def _palette(counts: list[tuple[float, ...]], ramp: list[tuple[float, ...]]) -> Array:
    # The ramp stops short of its last colour, so that "nearly" is told from "met".
    places = np.append(np.arange(SHARE_STEPS) * 0.9 / SHARE_STEPS, 1)
    stops = np.linspace(0, 1, len(ramp))
    shares = np.stack([np.interp(places, stops, channel) for channel in np.transpose(ramp)], axis=1)
    colours = np.concatenate([counts, shares, _STATES])
    return np.column_stack([colours, np.ones(len(colours))]).astype(np.float32)


# The paper's colours.
PALETTE = _palette(
    [_RED, _YELLOW, _GREEN, (0.10, 0.80, 0.80), (0.15, 0.30, 0.95), (0.85, 0.20, 0.85)],
    [_RED, _YELLOW, _GREEN],
)


# Orange against blue, with lightness to match, which all kinds of colour vision tell apart.
_SAFE = [(0.84, 0.33, 0.0), (0.96, 0.89, 0.45), (0.55, 0.8, 0.94), (0.2, 0.55, 0.82)]
PALETTES = {
    Palette.PAPER: PALETTE,
    Palette.SAFE: _palette([*_SAFE, (0.08, 0.33, 0.68), (0.22, 0.1, 0.5)], [*_SAFE[:2], _SAFE[3]]),
}


def sample_shades(levels: Array, required: Array, coverable: Array, counts: bool) -> Array:
    """(n,) the count of sensors, or else the share of the requirement."""
    if counts:
        shades = np.minimum(levels, MOST_VIEWS)
    else:
        share = np.minimum(levels / np.maximum(required, 1e-30) * (1 + 1e-9), 1)
        shades = FIRST_SHARE + share * SHARE_STEPS
    shades = np.where(coverable, shades, UNCOVERABLE)
    return np.where(required > 0, shades, NOT_REQUIRED).astype(np.uint8)


def corner_shades(samples: Samples, shades: Array, triangle_count: int) -> Array:
    """(t, 2, 3) shades for the front and back corners of the snapshot's first triangles.

    A corner takes the median, by area, of the samples nearest to it. A mean would turn red beside
    green into yellow, which means something else.
    """
    corner = samples.triangle.astype(np.int64) * 6 + samples.corner
    representatives = samples.representatives[:triangle_count]
    medians = np.repeat(np.where(representatives < 0, NOT_REQUIRED, shades[representatives]), 3)
    missing = np.bincount(corner, samples.areas, len(medians)) / 2
    for shade in np.flatnonzero(np.bincount(shades)):
        with_shade = shades == shade
        votes = np.bincount(corner[with_shade], samples.areas[with_shade], len(medians))
        medians[(missing > 0) & (votes > 0)] = shade
        missing -= votes
    return medians.reshape(-1, 2, 3).astype(np.uint8)
