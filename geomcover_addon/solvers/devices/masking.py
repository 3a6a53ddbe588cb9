"""Masking for the solvers' hot loops."""

from ...common.arrays import Array


def zeroed_unless(values: Array, is_kept: Array) -> Array:
    """As `np.where(is_kept, values, 0)` for finite values.

    Multiplying does not branch, so it is several times quicker on a mask with no pattern.
    """
    return values * is_kept
