"""The unified glare rating of CIE 117, and its table for standard rooms after CIE 190."""

import numpy as np

from ...common.arrays import Array, dot
from ...common.errors import GeomCoverError
from .luminaire import Luminaire

# Width and depth in heights above the eye. The observer looks along the depth.
_ROOMS = [(x, y) for x in (2, 4) for y in (2, 3, 4, 6, 8, 12)]
_ROOMS += [(8, 4), (8, 6), (8, 8), (8, 12), (12, 4), (12, 6), (12, 8)]
_REFLECTANCES = np.array([(7, 5, 2), (7, 3, 2), (5, 5, 2), (5, 3, 2), (3, 3, 2)]) / 10
_MIRRORS = np.array([(1, 1, 1), (-1, 1, 1), (1, -1, 1), (-1, -1, 1)])


def position_weights(ahead: Array, aside: Array, above: Array) -> Array:
    """One over the square of Guth's index, by Levin's formula; 0 outside the field of view."""
    aside, above = np.abs(aside), np.abs(above)
    tilt = np.degrees(np.arctan2(aside, above))
    off = np.degrees(np.arctan2(np.hypot(aside, above), ahead))
    log = (35.2 - 0.31889 * tilt - 1.22 * np.exp(-2 * tilt / 9)) * 1e-3 * off
    log += (21 + 0.26667 * tilt - 0.002963 * tilt**2) * 1e-5 * off**2
    return np.exp(-2 * log) * ((aside <= 3.0001 * ahead) & (above <= 1.9 * ahead))


def strengths(candela: Array, areas: Array, squared_distances: Array) -> Array:
    """Each source's luminance squared, times its solid angle."""
    return candela**2 / np.maximum(areas, 1e-9) / squared_distances


def rating(sums: Array, backgrounds: Array) -> Array:
    """From the sums of weighted strengths, and the luminance around them. It is at least 0."""
    return 8 * np.log10(np.maximum(0.25 * sums / np.maximum(backgrounds, 1e-3), 1))


def glare_table(luminaire: Luminaire, name: str, spacing: float) -> Array:
    """(19, 10): for each room, crosswise and then endwise for the five sets of reflectances."""
    if not 0.05 <= spacing <= 2:
        raise GeomCoverError(f"spacing is {spacing!r}. Use a share of the height from 0.05 to 2.")
    if not luminaire.size:
        raise GeomCoverError(
            f'"{name}" gives no size for the luminous opening, so it has no luminance. Get a '
            "file with dimensions from the maker."
        )
    table = []
    for width, depth in _ROOMS:
        aside, ahead = (
            v.ravel() for v in np.meshgrid(_places(width, spacing), _places(depth, spacing))
        )
        aside, up = aside - width / 2, np.ones(len(ahead))
        backgrounds = len(ahead) * _wall_bounce(luminaire, width, depth) / np.pi / 4
        for x, y in ((ahead, aside), (-aside, ahead)):
            offsets = 2 * np.stack([x, y, -up], axis=1)  # the lamps are 2 m above the eye
            squared = dot(offsets, offsets)
            ways = offsets / np.sqrt(squared)[:, None]
            # The table is for luminaires with two planes of symmetry, so others get their mean.
            candela = np.mean([luminaire.candela(ways * mirror) for mirror in _MIRRORS], axis=0)
            each = strengths(candela, luminaire.opening.seen_from(ways), squared)
            table.append(rating(each @ position_weights(ahead, aside, up), backgrounds))
    return np.reshape(table, (len(_ROOMS), -1))


def _places(length: float, spacing: float) -> Array:
    count = max(round(length / spacing), 1)
    return (np.arange(count) + 0.5) * length / count


def _wall_bounce(luminaire: Luminaire, width: float, depth: float) -> Array:
    """(5,) the reflected lux on the walls that one luminaire gives a room of height 1."""
    gamma, turn = (np.arange(180)[:, None] + 0.5) * np.pi / 180, (np.arange(72) + 0.5) * np.pi / 36
    x, y, z = np.sin(gamma) * np.cos(turn), np.sin(gamma) * np.sin(turn), -np.cos(gamma) + 0 * turn
    flux = luminaire.candela(np.stack([x, y, z], axis=-1).reshape(-1, 3)).reshape(x.shape)
    flux = flux * np.sin(gamma) * np.pi**2 / (180 * 36)
    # The standard takes the flux on the plane from lamps one height apart, alike in all planes.
    rings = flux.sum(axis=1, keepdims=True) / flux.shape[1]
    lands = z < 0
    for length, step in ((width, x / -z), (depth, y / -z)):
        ends = _places(length, 1)[:, None, None] + step
        lands = lands * ((ends > 0) & (ends < length)).mean(axis=0)
    ceiling, plane = flux[z > 0].sum(), (rings * lands).sum()
    direct = np.array([ceiling, flux.sum() - ceiling - plane, plane])
    across, walls = _facing_share(width, depth), 2 * (width + depth)
    back = (1 - across) * width * depth / walls
    # From the ceiling, the walls and the plane (columns) to each of them (rows).
    shares = np.array(
        [[0, back, across], [1 - across, 1 - 2 * back, 1 - across], [across, back, 0]]
    )
    totals = np.linalg.inv(np.eye(3) - shares * _REFLECTANCES[:, None]) @ direct
    return (totals[:, 1] - direct[1]) / walls


def _facing_share(a: float, b: float) -> float:
    """The form factor between two such rectangles that face each other a unit apart."""
    p, q = np.hypot(1, a), np.hypot(1, b)
    terms = np.log(p * q / np.sqrt(1 + a * a + b * b)) - a * np.arctan(a) - b * np.arctan(b)
    return float(
        2 / (np.pi * a * b) * (terms + a * q * np.arctan(a / q) + b * p * np.arctan(b / p))
    )
