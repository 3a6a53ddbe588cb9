"""What each sample needs."""

import numpy as np

from ..common.arrays import Array
from ..model.snapshot import Pattern, Target
from .raster import interpolate


def required_at(target: Target, triangle: Array, weights: Array) -> Array:
    """(n,) the requirement at points given by a triangle of the target and corner weights."""
    if target.pattern is None:
        return np.full(len(triangle), target.required, np.float32)
    levels = target.required * np.maximum(_factors(target.pattern, triangle, weights), 0)
    return (np.floor(levels + 0.5) if target.whole else levels).astype(np.float32)


def _factors(pattern: Pattern, triangle: Array, weights: Array) -> Array:
    values = interpolate(pattern.corners, triangle, weights)
    if pattern.image is None:
        return values[:, 0]
    height, width = pattern.image.shape
    column, row = np.floor(values * (width, height)).astype(np.int64).T
    return pattern.image[row % height, column % width]
