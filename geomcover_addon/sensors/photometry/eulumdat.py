"""EULUMDAT, through eulumdat-py. That reads a cut-off file as zeros, so it is checked first."""

import numpy as np
from pyldt import LdtReader

from ...common.arrays import Array
from ...common.files import scratch_folder
from .luminaire import MOST_VALUES, BadFile, Luminaire, Opening, table_of_c_planes
from .numbers import Numbers

_HEADER_LINES, _LINES_PER_LAMP_SET = 26, 6


def parse_eulumdat(lines: list[str]) -> Luminaire:
    lines, c, stored = _checked(lines)
    with scratch_folder() as folder:
        # The library takes only a path, and only Latin-1.
        path = folder / "checked.ldt"
        path.write_text("\n".join(lines), encoding="ascii", errors="replace")
        header = LdtReader.read(path).header
    # The lamp sets are alternatives, and the first is the standard one.
    candela = np.maximum(stored, 0) * header.lamp_flux[0] / 1000
    table = table_of_c_planes(c, np.array(header.g_angles), candela * (header.conv_factor or 1))
    # The length runs from C90 to C270. With no width, it is a diameter.
    length, width, *sides = (max(float(line.replace(",", ".")), 0) / 1000 for line in lines[15:21])
    opening = Opening(width or length, length, not width, tuple(sides))
    return Luminaire(table, max(header.lamp_watt[0], 0.0), opening)


def _checked(lines: list[str]) -> tuple[list[str], Array, Array]:
    """The lines with each blank number made a zero, the stored C angles, and their intensities.

    The library expands a symmetry as if the planes were evenly spaced, so its table is not used.
    """
    lines = list(lines)

    def field(line: int) -> Numbers:
        if line > len(lines):
            raise BadFile(len(lines), "the file ends inside its EULUMDAT header")
        lines[line - 1] = (lines[line - 1].split() or ["0"])[0]
        return Numbers(lines[line - 1 : line], line, decimal_commas=True)

    field(2).count("the EULUMDAT type", 0, 4)
    symmetry = field(3).count("the symmetry", 0, 4)
    angles = field(6).count("the number of gamma angles", 2, MOST_VALUES)
    planes = field(4).count("the number of C planes", 1, min(MOST_VALUES // angles, 3600))
    if planes % (1, 1, 2, 4, 4)[symmetry]:
        raise BadFile(4, f"{planes} C planes do not fit the symmetry {symmetry}")
    for line in (5, 7, *range(13, _HEADER_LINES)):
        value = field(line).take(1, "the header")[0]
        if line == 24 and not 0 <= value < 1e6:
            raise BadFile(line, "the conversion factor is out of range")
    sets = field(_HEADER_LINES).count("the number of lamp sets", 1, 100)
    end = _HEADER_LINES + sets * _LINES_PER_LAMP_SET
    for first in range(_HEADER_LINES + 1, end, _LINES_PER_LAMP_SET):
        _, flux, _ = (field(first + step).take(1, "the lamp data")[0] for step in (0, 2, 5))
        if flux <= 0 and first == _HEADER_LINES + 1:
            raise BadFile(first + 2, "the lamps' flux is not above zero")

    numbers = Numbers(lines[end:], end + 1, decimal_commas=True)
    ratios = numbers.take(10, "the direct ratios")
    c = numbers.angles(planes, "the C angles", 0, 360)
    gamma = numbers.angles(angles, "the gamma angles", 0, 180)
    stored = (planes, 1, planes // 2 + 1, planes // 2 + 1, planes // 4 + 1)[symmetry]
    values = numbers.intensities(stored, angles)
    whole = [*lines[:end], *map(str, np.concatenate([ratios, c, gamma, values.ravel()]))]
    if symmetry != 3:
        return whole, c[:stored], values
    # From C270 through C0 to C90.
    half = np.concatenate([c[(c >= 270) & (c < 360)] - 360, c[c <= 90]])
    if len(half) != stored or (half[0], half[-1]) != (-90, 90):
        raise BadFile(end + 11, "the C angles are not symmetric about the plane C90 to C270")
    return whole, half, values
