"""Picks a few of many values, where a few will do."""

from ..common.arrays import Array


def thinned(values: Array, most: int) -> Array:
    """At most so many, at even steps along the first axis. Arrays of one length stay in step."""
    return values[:: len(values) // most + 1]
