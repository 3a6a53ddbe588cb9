"""IES LM-63, from 1986 to 2019."""

import re
from collections.abc import Callable

import numpy as np

from ...common.arrays import Array
from .luminaire import (
    MOST_VALUES,
    BadFile,
    Luminaire,
    Opening,
    table_of_b_planes,
    table_of_c_planes,
)
from .numbers import Numbers

_TILT = re.compile(r"\s*TILT\s*=\s*(.*?)\s*$", re.IGNORECASE)
_TYPE_C, _TYPE_B = 1, 2
_FEET = 1


def tilt_line(lines: list[str]) -> int | None:
    """The index of the line that ends the free text. Every IES file has one."""
    return next((i for i, line in enumerate(lines) if _TILT.match(line[:500])), None)


def parse_ies(lines: list[str], read_beside: Callable[[str], list[str]]) -> Luminaire:
    """`read_beside` gives the lines of a file that TILT names."""
    start = tilt_line(lines)
    if start is None:
        raise BadFile(len(lines), "the file ends without the TILT= line that an IES file has")
    numbers = Numbers(lines[start + 1 :], start + 2)
    source = lines[start].split("=", 1)[1].strip()
    tilt = None
    if source.upper() == "INCLUDE":
        tilt = _tilt(numbers)
    elif source.upper() != "NONE":
        try:
            tilt = _tilt(Numbers(read_beside(source), 1))
        except (OSError, ValueError, BadFile) as error:
            problem = f"its TILT file {source[:80]!r} cannot be read ({error})"
            raise BadFile(start + 1, problem) from error

    # The values are candela whether or not the lamps' own lumens are given.
    multiplier = numbers.take(3, "the lamp data")[2]
    angles = numbers.count("the number of vertical angles", 2, MOST_VALUES)
    planes = numbers.count("the number of horizontal angles", 1, MOST_VALUES // angles)
    kind = numbers.count("the photometric type", 1, 3)
    if kind not in (_TYPE_C, _TYPE_B) or (kind == _TYPE_B and planes == 1):
        raise numbers.fail("only type C, and type B with several lateral angles, can be used")
    unit = 0.3048 if numbers.count("the unit", 1, 2) == _FEET else 1.0
    # A negative dimension is the diameter of a round shape.
    width, length, height = (numbers.take(3, "the dimensions") * unit).tolist()
    is_round = width < 0 or length < 0
    across = abs(length or width * is_round), abs(width or length * is_round)
    opening = Opening(*across, is_round, (abs(height),) * 4)
    ballast, lamp_factor, watts = numbers.take(3, "the ballast data")
    # From 1995 the second number is unused, and from 2019 it tells how the file was made.
    if re.search(r"LM-?63-(1995|20)|IESNA95", lines[0]) or lamp_factor <= 0:
        lamp_factor = 1
    if multiplier <= 0 or ballast < 0:
        raise numbers.fail("the candela multiplier or the ballast factor is not above zero")

    is_c = kind == _TYPE_C
    vertical = numbers.angles(angles, "the vertical angles", *((0, 180) if is_c else (-180, 180)))
    horizontal = numbers.angles(
        planes, "the horizontal angles", *((-180, 360) if is_c else (-90, 90))
    )
    if is_c and planes > 1 and np.ptp(horizontal) < 180 and (*horizontal[[0, -1]],) != (0, 90):
        raise numbers.fail("the horizontal angles cover no quarter, half or whole turn")
    candela = numbers.intensities(planes, angles) * multiplier * (ballast or 1) * lamp_factor
    numbers.expect_end()
    if candela.max() > 1e12:
        raise numbers.fail("the intensities are absurdly high")
    table = (table_of_c_planes if is_c else table_of_b_planes)(horizontal, vertical, candela)
    return Luminaire(table, max(float(watts), 0.0), opening, tilt)


def _tilt(numbers: Numbers) -> tuple[Array, Array]:
    numbers.count("the lamp's position in the luminaire", 1, 3)
    count = numbers.count("the number of tilt angles", 1, 1000)
    angles = numbers.angles(count, "the tilt angles", 0, 180)
    factors = numbers.take(count, "the tilt factors")
    if factors.min() < 0:
        raise numbers.fail("a tilt factor is negative")
    return angles, factors
