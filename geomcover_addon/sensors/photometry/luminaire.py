"""A measured luminaire, whatever file it came from.

Gamma is the angle from nadir, and C is the angle around it. In the lamp's space nadir is -Z, C0 is
+X and C90 is +Y.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...common.arrays import Array
from ...model.sensor import Footprint
from .colour import LightColour

MOST_VALUES = 2_000_000  # intensities. More is a damaged file

# The table's angles in degrees. The angles of nearly every file fall on them.
_GAMMA_STEP = 0.25
_C_STEP = 0.5
_TABLE_GAMMA = np.arange(0, 180 + _GAMMA_STEP, _GAMMA_STEP)
_TABLE_C = np.arange(0, 360 + _C_STEP, _C_STEP)


class BadFile(Exception):
    """What is wrong, and on which line."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


@dataclass(frozen=True)
class Opening:
    """The luminous part of a luminaire, in metres."""

    x: float  # along C0
    y: float
    is_round: bool = False
    sides: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)  # its height towards C0, C90, C180 and C270

    def seen_from(self, directions: Array) -> Array:
        """(n,) its projected area, for unit directions in the lamp's space."""
        x, y, z = directions.T
        if self.is_round:
            face = np.pi / 4 * self.x * self.y * np.abs(z)
            rim = self.sides[0] * np.hypot(self.y * x, self.x * y)
            return face + rim
        c0, c90, c180, c270 = self.sides
        face = self.x * self.y * np.abs(z)
        side_towards_x = self.y * np.where(x > 0, c0, c180) * np.abs(x)
        side_towards_y = self.x * np.where(y > 0, c90, c270) * np.abs(y)
        return face + (side_towards_x + side_towards_y)


@dataclass(frozen=True)
class Tilt:
    """How a lamp's flux changes as the luminaire is tilted."""

    angles: Array  # degrees from straight down
    factors: Array


@dataclass(frozen=True, eq=False)
class Luminaire:
    table: Array  # (C from 0 to 360, gamma from 0 to 180) candela; two equal rows if it is round
    watts: float  # 0 if unknown
    opening: Opening
    tilt: Tilt | None = None
    colour: LightColour = field(default_factory=LightColour)
    housing: Footprint = field(default_factory=Footprint)  # of no size if the file gives none

    @property
    def footprint(self) -> Footprint:
        """Its housing. The opening stands in for one that is not given, or could not hold it."""
        length, width = self.housing.size
        opening = self.opening
        if self.housing.has_area and length >= opening.x and width >= opening.y:
            return self.housing
        return Footprint((opening.x, opening.y), opening.is_round)

    @property
    def size(self) -> float:
        """The greatest dimension of its opening; 0 if the file gives none."""
        return max(self.opening.x, self.opening.y, *self.opening.sides)

    @cached_property
    def lumens(self) -> float:
        """The table's integral over all directions."""
        return self._lumens_between(0, np.pi)

    @cached_property
    def upward_share(self) -> float:
        """The share of its flux that leaves above the horizon."""
        return self._lumens_between(np.pi / 2, np.pi) / self.lumens

    def _lumens_between(self, least_gamma: float, most_gamma: float) -> float:
        """By the trapezium rule, in rings about nadir."""
        gamma = np.linspace(0, np.pi, self.table.shape[1]).clip(least_gamma, most_gamma)
        mean_candela = self.table[:-1].mean(axis=0, dtype=np.float64)  # the last row repeats C0
        ring_heights = -np.diff(np.cos(gamma))  # times 2π, a ring's solid angle
        return float(np.pi * (mean_candela[1:] + mean_candela[:-1]) @ ring_heights)

    def candela(self, directions: Array) -> Array:
        """(n,) its intensity along (n, 3) directions in the lamp's space."""
        x, y, z = directions.T
        row_count, column_count = self.table.shape
        rows = np.arctan2(y, x) / (2 * np.pi) % 1 * (row_count - 1)
        columns = np.arctan2(np.hypot(x, y), -z) / np.pi * (column_count - 1)
        return _bilinear(self.table, rows, columns)

    def tilt_factor(self, degrees: float) -> float:
        """The share of its flux that it gives when it points so far from straight down."""
        if self.tilt is None:
            return 1.0
        return float(np.interp(degrees, self.tilt.angles, self.tilt.factors))


def directions_at(gamma: Array, c_angles: Array) -> Array:
    """(..., 3) unit directions in the lamp's space. The angles are in radians, and broadcast."""
    sines = np.sin(gamma)
    x = sines * np.cos(c_angles)
    y = sines * np.sin(c_angles)
    z = np.broadcast_to(-np.cos(gamma), x.shape)
    return np.stack([x, y, z], axis=-1)


def table_of_c_planes(c_angles: Array, gamma: Array, candela: Array) -> Array:
    """A luminaire's table from (C, gamma) intensities. The range of C tells the symmetry."""
    first = c_angles[0]
    last = c_angles[-1]
    # Each branch finds the measured C angle that stands for each row of the table.
    if len(c_angles) == 1:  # alike all round
        c_angles = np.array([0, 360])
        candela = candela[[0, 0]]
        measured_c = c_angles
    elif (first, last) == (0, 90):  # a quarter, mirrored twice
        measured_c = 90 - np.abs(_TABLE_C % 180 - 90)
    elif (first, last) == (0, 180):  # a half, mirrored about the plane C0 to C180
        measured_c = 180 - np.abs(_TABLE_C - 180)
    elif last - first == 180 and first in (-90, 90, 270):  # about the plane C90 to C270
        measured_c = first + 180 - np.abs((_TABLE_C - first) % 360 - 180)
    else:
        if last - first < 360:  # the first plane closes the turn
            c_angles = np.append(c_angles, first + 360)
            candela = np.vstack([candela, candela[:1]])
        measured_c = first + (_TABLE_C - first) % 360
    return _resampled(candela, c_angles, gamma, measured_c[:, None], _TABLE_GAMMA[None])


def table_of_b_planes(lateral: Array, vertical: Array, candela: Array) -> Array:
    """A luminaire's table from (lateral, vertical) intensities of photometric type B.

    Its planes turn about Y, and rise towards +X.
    """
    c_angles = np.radians(_TABLE_C)[:, None]
    gamma = np.radians(_TABLE_GAMMA)
    sideways = np.degrees(np.arcsin(-np.sin(gamma) * np.sin(c_angles)))
    upwards = np.degrees(np.arctan2(np.sin(gamma) * np.cos(c_angles), np.cos(gamma)))
    # Angles that start at 0 are one half of a symmetric beam.
    if lateral[0] == 0:
        sideways = np.abs(sideways)
    if vertical[0] == 0:
        upwards = np.abs(upwards)
    return _resampled(candela, lateral, vertical, sideways, upwards)


def _resampled(
    candela: Array, row_angles: Array, column_angles: Array, at_row: Array, at_column: Array
) -> Array:
    """Measured intensities at other angles: linear between the measured ones, and dark beyond."""
    is_measured = _is_within(at_row, row_angles) & _is_within(at_column, column_angles)
    rows = np.interp(at_row, row_angles, np.arange(len(row_angles)))
    columns = np.interp(at_column, column_angles, np.arange(len(column_angles)))
    return np.where(is_measured, _bilinear(candela, rows, columns), 0).astype(np.float32)


def _is_within(angles: Array, measured: Array) -> Array:
    return (angles >= measured[0] - 1e-9) & (angles <= measured[-1] + 1e-9)


def _bilinear(table: Array, rows: Array, columns: Array) -> Array:
    """The table's values at fractional rows and columns."""
    top = np.minimum(rows.astype(np.int32), table.shape[0] - 2)
    left = np.minimum(columns.astype(np.int32), table.shape[1] - 2)
    down = rows - top
    across = columns - left
    upper = table[top, left] * (1 - across) + table[top, left + 1] * across
    lower = table[top + 1, left] * (1 - across) + table[top + 1, left + 1] * across
    return upper * (1 - down) + lower * down
