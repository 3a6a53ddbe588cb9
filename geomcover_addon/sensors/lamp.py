"""Lamps give illuminance in lux. This is their direct light; `coverage.bounce` adds the rest."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from ..common.arrays import Array, dot, lengths
from ..common.notes import Code, Remark
from ..model.eye import Eye
from ..model.samples import Samples
from ..model.sensor import Footprint, Sensor, Shading, Site
from .beams import PANEL, Beam
from .panoramas import Equidistant

# A lamp recessed by up to this many metres shines through the surface in front of it.
FLUSH = 0.03
_CLEARANCE, _DESK = 0.001, 0.8
_WIDE_BEAM = np.radians(80)
# Fibonacci lattices that look the same after a quarter turn, by the lamp's size over its
# distance. Each point has a row and a column of its own, which gives a shadow many steps.
_LATTICES = (
    (0.055, 1, 0),
    (0.11, 5, 3),
    (0.4, 13, 8),
    (1.0, 34, 21),
    (2.0, 89, 55),
    (np.inf, 233, 144),
)
_RECESSED = Remark(
    Code.LAMP_RECESSED, "Recessed by under 3 cm, so shining through the surface in front: {names}."
)
_NEAR_FIELD = Remark(
    Code.LAMP_TOO_NEAR,
    "The luminaire is over a fifth as wide as it is far from a target, but a point or spot lamp "
    "has no size. Use an area lamp for: {names}.",
)


@dataclass(frozen=True)
class Light(Sensor):
    lumens: float  # as it shines, maintenance factor included; 0 for a sun
    watts: float  # electrical; 0 if unknown
    counts: ClassVar[bool] = False

    @property
    def rated_watts(self) -> float:
        return self.watts

    def photons(self, count: int, shift: float, radius: float) -> tuple[Array, Array, Array]:
        """Starts, directions and lumens of about so many. Only a ball of that radius matters."""
        raise NotImplementedError


@dataclass(frozen=True)
class Lamp(Light):
    beam: Beam
    size: tuple[float, float] = (0.0, 0.0)  # metres along its X and Y
    is_round: bool = False
    radius: float = 0.0  # of a bulb, which only matters to glare
    maintenance_factor: float = 1.0  # the maintenance factor that `lumens` includes
    # Where the light of each eye comes from. An eye only casts the shadows, and may sit apart.
    emitters: Array = field(default_factory=lambda: np.zeros((0, 3)))
    scale: float = 0.0  # candela per unit of the beam, for one emitter

    def fitted(self, site: Site) -> Self:
        origin, axes = self.identity.origin, self.identity.axes
        distance = max(site.samples.distance_from(origin), 1e-6)
        spread = min(1.0, np.tan(min(self.beam.cone, 1.5))) if self.beam.shape == PANEL else 1.0
        ratio = max(self.size) / (distance * spread)
        if self.identity.array:
            # Its lamps fill in each other's shadows, and the storey above is not what they light.
            drop = site.distances(origin[None] - FLUSH * axes[:, 2], -axes.T[2:])[0] - _DESK
            ratio = min(ratio, 0.11 if max(self.size) < 0.45 * max(drop, distance) else 0.4)
        offsets = _lattice(ratio, self.is_round) * self.size
        emitters = origin + offsets @ axes[:, :2].T

        ahead = np.broadcast_to(self.ahead, emitters.shape)
        gaps = self._gaps_ahead(site, emitters)
        steps = np.where(gaps <= FLUSH, gaps + max(_CLEARANCE, 4 * site.samples.lift), 0)

        near, far = site.samples.lift, 2 * (site.radius + float(lengths(origin)) + max(self.size))
        detail = max(len(emitters) ** -0.5, 0.25)
        eyes = tuple(
            Eye(place, axes, near, far, cone=self.beam.cone if not step else np.pi, detail=detail)
            for place, step in zip(emitters + steps[:, None] * ahead, steps, strict=True)
        )
        scale = self.lumens / self.beam.flux / len(emitters)
        return replace(self, eyes=eyes if self.lumens else (), emitters=emitters, scale=scale)

    def remarks(self, site: Site) -> list[Remark]:
        found = []
        gaps = self._gaps_ahead(site, self.emitters)
        if ((gaps > _CLEARANCE) & (gaps <= FLUSH)).any():
            found.append(_RECESSED)
        measured = self.beam.luminaire
        if measured is not None and not any(self.size):
            distance = max(site.samples.distance_from(self.identity.origin), 1e-6)
            if 5 * measured.size > distance:
                found.append(_NEAR_FIELD)
        return found

    def _gaps_ahead(self, site: Site, emitters: Array) -> Array:
        """(m,) how far each emitter lies behind the next surface."""
        ahead = np.broadcast_to(self.ahead, emitters.shape)
        return site.distances(emitters - _CLEARANCE * ahead, ahead) - _CLEARANCE

    @property
    def footprint(self) -> Footprint:
        return Footprint(self.size, self.is_round)

    @property
    def initial_lumens(self) -> float:
        """When it is new and clean."""
        return self.lumens / (self.maintenance_factor or 1)

    @cached_property
    def middle(self) -> Array:
        """Of its eyes, which lie in front of any surface that it is recessed in."""
        return np.mean([eye.origin for eye in self.eyes], axis=0)

    def as_a_point(self, lift: float) -> Self:
        """Fitted roughly and at no cost, for a lamp that hangs free."""
        origin = self.identity.origin
        eye = Eye(origin, self.identity.axes, lift, np.inf)
        return replace(self, eyes=(eye,), emitters=origin[None], scale=self.lumens / self.beam.flux)

    def field_of_view(self) -> Equidistant | None:
        """A narrow beam is aimed. A wide one points down."""
        return Equidistant(2 * self.beam.cone) if self.beam.cone < _WIDE_BEAM else None

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        outwards = np.take(samples.ray_origins, rows, axis=0) - self.emitters[eye].astype("f4")
        squared = np.maximum(dot(outwards, outwards), np.float32(1e-12))
        outwards /= np.sqrt(squared)[:, None]
        incidence = np.maximum(-dot(outwards, np.take(samples.normals, rows, axis=0)), 0)
        intensity = self.beam.intensity(outwards @ self.identity.axes.astype(np.float32))
        return (np.float32(self.scale) * intensity * incidence / squared).astype(np.float32)

    def photons(self, count: int, shift: float, radius: float) -> tuple[Array, Array, Array]:
        directions, shares = self.beam.emitted(*_spiral(count, shift))
        origins = np.array([eye.origin for eye in self.eyes])[
            np.arange(count) // 2 % len(self.eyes)
        ]
        return origins, directions @ self.identity.axes.T, shares * self.lumens

    def shading(self, eye: int) -> Shading:
        beam = self.beam
        values = np.zeros((6, 4))
        values[:3, :3] = self.identity.axes.T
        values[3] = (*self.emitters[eye], self.scale)
        values[4] = (*beam.parameters, 0, 0)
        values[5, :3] = beam.squeeze
        shader = ("lamp_even", "lamp_spot", "lamp_panel", "lamp_measured")[beam.shape]
        return Shading(shader, values, None if beam.luminaire is None else beam.luminaire.table)


@dataclass(frozen=True)
class Sun(Light):
    lux: float  # on a surface that faces it

    def fitted(self, site: Site) -> Self:
        axes, reach = self.identity.axes, 1.01 * site.radius
        window = (-reach, reach, -reach, reach)
        eye = Eye(reach * axes[:, 2], axes, 0.0, 2 * reach, window, parallel=True)
        return replace(self, eyes=(eye,) if self.lux else ())

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        towards = (self.lux * self.identity.axes[:, 2]).astype(np.float32)
        return np.maximum(np.take(samples.normals, rows, axis=0) @ towards, 0)

    def photons(self, count: int, shift: float, radius: float) -> tuple[Array, Array, Array]:
        (rings, turns), (x, y, z) = _spiral(8 * count, shift), self.identity.axes.T
        across = np.cos(turns)[:, None] * x + np.sin(turns)[:, None] * y
        origins = self.eyes[0].origin + radius * np.sqrt(rings)[:, None] * across
        flux = np.full(len(rings), self.lux * np.pi * radius**2 / len(rings))
        return origins, np.broadcast_to(-z, origins.shape), flux

    def shading(self, eye: int) -> Shading:
        return Shading("sun", np.array([[*self.identity.axes[:, 2], self.lux]]))


def _spiral(count: int, shift: float) -> tuple[Array, Array]:
    """Even steps from 0 to 1, each turned on by the golden angle."""
    steps = np.arange(count)
    return (steps + shift) / count, 2 * np.pi * ((steps * (np.sqrt(5) - 1) / 2 + shift) % 1)


def _lattice(ratio: float, is_round: bool) -> Array:
    """(n, 2) points of equal share in the square, or the disc, of width 1."""
    count, stride = next((count, stride) for most, count, stride in _LATTICES if ratio <= most)
    steps = np.arange(count)
    # This shift makes the lattice its own mirror image through the middle.
    rows = (steps * stride + (stride - 1) * (count + 1) // 2 % count) % count
    points = (np.stack([steps, rows], axis=1) + 0.5) / count - 0.5
    if not is_round:
        return points
    # Concentric squares become concentric circles of the same share of the area.
    x, y = points.T
    wide = np.abs(x) > np.abs(y)
    radius = np.where(wide, x, y)
    turn = np.pi / 4 * np.where(wide, y, x) / np.where(radius == 0, 1, radius)
    turn = np.where(wide, turn, np.pi / 2 - turn)
    return radius[:, None] * np.stack([np.cos(turn), np.sin(turn)], axis=1)
