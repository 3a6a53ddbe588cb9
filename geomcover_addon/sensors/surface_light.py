"""The light that lamps give calculation surfaces: planar illuminance, or cylindrical.

Coordinates come first here, because NumPy works along short last axes slowly.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..common.arrays import Array, dot_by_axis
from ..model.lighting.calculation_surfaces import CalculationSurface
from ..model.sensor import Sensor, Site
from .lamp import Lamp, Sun

# A lamp that is nearer to a cell than so many of its widths lights it unevenly. An uplight right
# under the ceiling could else be missed between two cells' middles.
_NEAR_WIDTHS = 2.0
_STEPS = (np.arange(6, dtype=np.float32) + 0.5) / 6 - 0.5
_WITHIN_CELL = np.stack(np.meshgrid(_STEPS, _STEPS), axis=-1).reshape(-1, 2)  # shares of its sides
_TINY = np.float32(1e-12)  # stands in for a squared distance of zero


@dataclass(frozen=True)
class Receivers:
    """The m cells of some surfaces, or points, which are cells of no size."""

    points: Array  # (3, m)
    normals: Array  # (3, m) zero for a cylinder
    sides: Array  # (2, 3, m)
    areas: Array  # (m,)

    def __len__(self) -> int:
        return len(self.areas)

    @staticmethod
    def on(surface: CalculationSurface) -> "Receivers":
        arrays = (surface.points.T, surface.normals.T, surface.sides.transpose(1, 2, 0))
        return Receivers(*(each.astype(np.float32, order="C") for each in (*arrays, surface.areas)))

    @staticmethod
    def at(points: Array, normals: Array) -> "Receivers":
        """From (m, 3) points and normals."""
        count = len(points)
        return Receivers(
            points=points.T.astype(np.float32, order="C"),
            normals=normals.T.astype(np.float32, order="C"),
            sides=np.zeros((2, 3, count), np.float32),
            areas=np.zeros(count, np.float32),
        )

    @staticmethod
    def joined(parts: Sequence["Receivers"]) -> "Receivers":
        names = [field.name for field in fields(Receivers)]
        return Receivers(
            *(np.concatenate([getattr(part, name) for part in parts], axis=-1) for name in names)
        )


def direct_lux(lamps: Sequence[Sensor], receivers: Receivers, site: Site) -> Array:
    """(m,) from one light, or from lamps that differ only in their places."""
    first = lamps[0]
    if isinstance(first, Sun) and first.eyes:
        return _sunlight(first, receivers, site)
    alike = [lamp for lamp in lamps if isinstance(lamp, Lamp) and lamp.eyes]
    if not alike:
        return np.zeros(len(receivers))
    emitters = np.concatenate([lamp.emitters for lamp in alike]).T.astype(np.float32)
    eyes = np.array([eye.origin for lamp in alike for eye in lamp.eyes], np.float32).T

    to_emitters = emitters[..., None] - receivers.points[:, None]  # (3, emitters, m)
    lux = _at_points(alike[0], to_emitters, receivers.normals[:, None])
    is_near = dot_by_axis(to_emitters, to_emitters) < _NEAR_WIDTHS**2 * receivers.areas
    is_near &= _caught(to_emitters, receivers.normals[:, None]) > 0
    sources, cells = np.nonzero(is_near)
    if len(cells):
        lux[sources, cells] = _over_cells(
            alike[0], to_emitters[:, sources, cells], receivers, cells
        )

    lit = np.flatnonzero(lux > 0)
    sources, cells = np.divmod(lit, len(receivers))
    points = receivers.points.take(cells, axis=1)
    to_eyes = eyes.take(sources, axis=1) - points
    distances = np.sqrt(np.maximum(dot_by_axis(to_eyes, to_eyes), _TINY))
    reaches = np.maximum(distances - 2 * site.samples.lift, 0)  # short of the lamp's own ceiling
    shares = site.transmitted(_by_ray(points), _by_ray(to_eyes / distances), reaches)
    return np.bincount(cells, lux.take(lit) * shares, minlength=len(receivers))


def _over_cells(lamp: Lamp, to_emitters: Array, receivers: Receivers, cells: Array) -> Array:
    """(p,) the mean lux on each of p cells from its emitter, with nothing in the way."""
    within = _WITHIN_CELL @ receivers.sides.take(cells, axis=2).transpose(1, 0, 2)  # (3, k, p)
    normals = receivers.normals.take(cells, axis=1)
    return _at_points(lamp, to_emitters[:, None] - within, normals[:, None]).mean(axis=0)


def _at_points(lamp: Lamp, to_emitters: Array, normals: Array) -> Array:
    """By the inverse square law, for (3, ...) offsets and normals that broadcast."""
    squared_distances = np.maximum(dot_by_axis(to_emitters, to_emitters), _TINY)
    towards = to_emitters / np.sqrt(squared_distances)
    outwards = -lamp.identity.axes.T.astype(np.float32) @ towards.reshape(3, -1)
    intensities = lamp.beam.intensity(outwards.T).reshape(squared_distances.shape)
    return lamp.candela_per_unit * intensities * _caught(towards, normals) / squared_distances


def _sunlight(sun: Sun, receivers: Receivers, site: Site) -> Array:
    towards = np.broadcast_to(-sun.ahead[:, None], receivers.points.shape)
    reaches = np.full(len(receivers), 2 * site.radius)
    shares = site.transmitted(_by_ray(receivers.points), _by_ray(towards), reaches)
    return sun.lux * _caught(towards, receivers.normals) * shares


def _caught(towards: Array, normals: Array) -> Array:
    """The share of a beam from these directions that planes catch, or cylinders with no normal."""
    caught = np.maximum(dot_by_axis(towards, normals), 0)
    is_cylinder = dot_by_axis(normals, normals) == 0
    if is_cylinder.any():
        caught += is_cylinder / np.float32(np.pi) * np.sqrt(towards[0] ** 2 + towards[1] ** 2)
    return caught


def _by_ray(vectors: Array) -> Array:
    """(m, 3) from (3, m)."""
    return np.stack(list(vectors), axis=1)
