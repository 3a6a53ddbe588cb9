"""Evenly spread points: where a lamp's face is taken to shine from, and which way photons go."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import GOLDEN_RATIO, Array, fractions


@dataclass(frozen=True)
class Lattice:
    """A Fibonacci lattice that looks the same after a quarter turn.

    Each point has a row and a column of its own, which gives a shadow many steps.
    """

    count: int
    stride: int  # the rows from one column's point to the next one's
    serves_up_to: float  # the lamp's size over its distance

    def points(self, is_round: bool) -> Array:
        """(count, 2) points of equal share in the square, or the disc, of width 1."""
        columns = np.arange(self.count)
        # This shift makes the lattice its own mirror image through the middle.
        shift = (self.stride - 1) * (self.count + 1) // 2 % self.count
        rows = (columns * self.stride + shift) % self.count
        in_square = (np.stack([columns, rows], axis=1) + 0.5) / self.count - 0.5
        return _square_to_disc(in_square) if is_round else in_square


FIVE_POINTS = Lattice(count=5, stride=3, serves_up_to=0.11)
THIRTEEN_POINTS = Lattice(count=13, stride=8, serves_up_to=0.4)
_LATTICES = (
    Lattice(count=1, stride=0, serves_up_to=0.055),
    FIVE_POINTS,
    THIRTEEN_POINTS,
    Lattice(count=34, stride=21, serves_up_to=1.0),
    Lattice(count=89, stride=55, serves_up_to=2.0),
    Lattice(count=233, stride=144, serves_up_to=np.inf),
)


def lattice_for(apparent_size: float) -> Lattice:
    """The coarsest that serves a lamp whose size over its distance is this."""
    return next(lattice for lattice in _LATTICES if apparent_size <= lattice.serves_up_to)


def golden_spiral(count: int, shift: float) -> tuple[Array, Array]:
    """(count,) even steps from 0 to 1, and angles that turn on by the golden angle at each.

    A `shift` from 0 to 1 gives another spiral of the same kind.
    """
    steps = np.arange(count)
    turns = fractions(steps * GOLDEN_RATIO + shift)
    return (steps + shift) / count, 2 * np.pi * turns


def _square_to_disc(points: Array) -> Array:
    """Concentric squares become concentric circles of the same share of the area."""
    x, y = points.T
    is_left_or_right = np.abs(x) > np.abs(y)
    radii = np.where(is_left_or_right, x, y)  # with a sign
    along_side = np.where(is_left_or_right, y, x)
    from_axis = np.pi / 4 * along_side / np.where(radii == 0, 1, radii)
    angles = np.where(is_left_or_right, from_axis, np.pi / 2 - from_axis)
    return radii[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=1)
