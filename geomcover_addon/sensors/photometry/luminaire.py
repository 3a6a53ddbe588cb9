"""A measured luminaire, whatever file it came from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array

# The table's steps in degrees. The angles of nearly every file fall on them.
GAMMA_STEP, C_STEP = 0.25, 0.5
MOST_VALUES = 2_000_000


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
            sides = self.sides[0] * np.hypot(self.y * x, self.x * y)
            return np.pi / 4 * self.x * self.y * np.abs(z) + sides
        east, north, west, south = self.sides
        sides = (
            self.y * np.where(x > 0, east, -west) * x + self.x * np.where(y > 0, north, -south) * y
        )
        return self.x * self.y * np.abs(z) + sides


@dataclass(frozen=True)
class Luminaire:
    table: Array  # (C from 0 to 360, gamma from 0 to 180) candela; two equal rows if it is round
    watts: float  # 0 if unknown
    opening: Opening
    tilt: tuple[Array, Array] | None = None  # degrees from straight down, and factors

    @property
    def size(self) -> float:
        return max(self.opening.x, self.opening.y, *self.opening.sides)

    @cached_property
    def lumens(self) -> float:
        gamma = np.linspace(0, np.pi, self.table.shape[1])
        mean = self.table[:-1].mean(axis=0, dtype=np.float64)
        return float(np.pi * (mean[1:] + mean[:-1]) @ -np.diff(np.cos(gamma)))

    def candela(self, directions: Array) -> Array:
        """For (n, 3) directions in the lamp's space: nadir is -Z, C0 is +X and C90 is +Y."""
        x, y, z = directions.T
        planes, angles = self.table.shape
        c = np.arctan2(y, x) / (2 * np.pi) % 1 * (planes - 1)
        return _bilinear(self.table, c, np.arctan2(np.hypot(x, y), -z) / np.pi * (angles - 1))

    def tilt_factor(self, degrees: float) -> float:
        return 1.0 if self.tilt is None else float(np.interp(degrees, *self.tilt))


def table_of_c_planes(c: Array, gamma: Array, candela: Array) -> Array:
    """From (c, gamma) values. The range of `c` tells the symmetry."""
    wanted = np.arange(0, 360 + C_STEP, C_STEP)
    if len(c) == 1:
        c, candela, wanted = np.array([0, 360]), candela[[0, 0]], np.array([0, 360])
    elif (c[0], c[-1]) == (0, 90):
        wanted = 90 - np.abs(wanted % 180 - 90)
    elif (c[0], c[-1]) == (0, 180):
        wanted = 180 - np.abs(wanted - 180)
    elif c[-1] - c[0] == 180 and c[0] in (-90, 90, 270):
        wanted = c[0] + 180 - np.abs((wanted - c[0]) % 360 - 180)
    else:
        if c[-1] - c[0] < 360:
            c, candela = np.append(c, c[0] + 360), np.vstack([candela, candela[:1]])
        wanted = c[0] + (wanted - c[0]) % 360
    return _resampled(c, gamma, candela, wanted[:, None], np.arange(0, 180.1, GAMMA_STEP)[None])


def table_of_b_planes(lateral: Array, vertical: Array, candela: Array) -> Array:
    """From (lateral, vertical) values. The planes turn about Y, and rise towards +X."""
    c = np.radians(np.arange(0, 360 + C_STEP, C_STEP))[:, None]
    gamma = np.radians(np.arange(0, 180.1, GAMMA_STEP))
    sideways = np.degrees(np.arcsin(-np.sin(gamma) * np.sin(c)))
    upwards = np.degrees(np.arctan2(np.sin(gamma) * np.cos(c), np.cos(gamma)))
    sideways = np.abs(sideways) if lateral[0] == 0 else sideways
    upwards = np.abs(upwards) if vertical[0] == 0 else upwards
    return _resampled(lateral, vertical, candela, sideways, upwards)


def _resampled(rows: Array, columns: Array, values: Array, down: Array, across: Array) -> Array:
    """Linear between the measured angles, and dark beyond them."""
    inside = (down >= rows[0] - 1e-9) & (down <= rows[-1] + 1e-9)
    inside = inside & (across >= columns[0] - 1e-9) & (across <= columns[-1] + 1e-9)
    down = np.interp(down, rows, np.arange(len(rows)))
    across = np.interp(across, columns, np.arange(len(columns)))
    return (_bilinear(values, down, across) * inside).astype(np.float32)


def _bilinear(table: Array, down: Array, across: Array) -> Array:
    row = np.minimum(down.astype(np.int32), table.shape[0] - 2)
    column = np.minimum(across.astype(np.int32), table.shape[1] - 2)
    s, t = down - row, across - column
    upper = table[row, column] * (1 - t) + table[row, column + 1] * t
    return upper * (1 - s) + (table[row + 1, column] * (1 - t) + table[row + 1, column + 1] * t) * s
