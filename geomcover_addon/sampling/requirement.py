"""What each sample needs."""

import numpy as np

from ..common.arrays import Array
from ..model.snapshot import Pattern, Target
from .raster import interpolate


def required_at(target: Target, triangle: Array, weights: Array) -> Array:
    """(n,) the requirement at points given by a triangle of the target and corner weights."""
    if target.pattern is None:
        return np.full(len(triangle), target.required, np.float32)
    required = target.required * np.maximum(_factors_at(target.pattern, triangle, weights), 0)
    if target.is_count:
        required = np.floor(required + 0.5)
    return required.astype(np.float32)


def _factors_at(pattern: Pattern, triangle: Array, weights: Array) -> Array:
    """(n,) the pattern's factors on the requirement. An image repeats beyond the unit square."""
    if pattern.image is None:
        return interpolate(pattern.corners, triangle, weights)[:, 0]
    uvs = interpolate(pattern.corners, triangle, weights)
    height, width = pattern.image.shape
    column, row = np.floor(uvs * (width, height)).astype(np.int64).T
    return pattern.image[row % height, column % width]
