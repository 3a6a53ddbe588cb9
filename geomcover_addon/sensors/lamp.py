"""Lamps give illuminance in lux. This is their direct light; `coverage.bounce` adds the rest."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from ..common.arrays import Array, dot_by_axis, lengths
from ..common.notes import Code, Remark
from ..model.eye import Eye
from ..model.samples import Samples
from ..model.sensor import Footprint, Sensor, Shading, Site
from .beams import EVEN, MEASURED, PANEL, SPOT, Beam
from .panoramas import Equidistant
from .photometry.colour import LightColour, stated_colour
from .point_sets import FIVE_POINTS, THIRTEEN_POINTS, Lattice, golden_spiral, lattice_for

# A lamp recessed by up to this many metres shines through the surface in front of it.
DEEPEST_RECESS = 0.03
_CLEARANCE = 0.001  # metres. A lamp this near to a surface is on it, and not behind it
_SAME_SIZE = 0.001  # metres
_DESK_HEIGHT = 0.8  # metres
# An array's lamp gets five emitters while its size over its distance is under this, or else 13.
_SMALL_IN_AN_ARRAY = 0.45
_LEAST_DETAIL = 0.25  # of the usual pixels for an eye's shadows, however many eyes share the work
_WIDE_BEAM = np.radians(80)
_FAR_FIELD = 5  # times its size. From this far off, a luminaire can be taken for a point
_SUN_PHOTON_FACTOR = 8  # a sun's photons are spread over the whole site, so it sends more
_SHADERS = {EVEN: "lamp_even", SPOT: "lamp_spot", PANEL: "lamp_panel", MEASURED: "lamp_measured"}

_RECESSED = Remark(
    Code.LAMP_RECESSED, "Recessed by under 3 cm, so shining through the surface in front: {names}."
)
_NEAR_FIELD = Remark(
    Code.LAMP_TOO_NEAR,
    "The luminaire is over a fifth as wide as it is far from a target, but a point or spot lamp "
    "has no size. Use an area lamp for: {names}.",
)


class Photons(NamedTuple):
    origins: Array  # (m, 3)
    directions: Array  # (m, 3)
    lumens: Array  # (m,)


@dataclass(frozen=True)
class Light(Sensor):
    """A lamp or a sun."""

    lumens: float  # as it shines, maintenance factor included; 0 for a sun
    watts: float  # electrical; 0 if unknown
    is_binary: ClassVar[bool] = False

    @property
    def rated_watts(self) -> float:
        return self.watts

    def photons(self, count: int, shift: float, radius: float) -> Photons:
        """`count` photons or more, which carry its light.

        A `shift` from 0 to 1 varies them. Only light that falls within `radius` of the frame's
        origin needs to be sent.
        """
        raise NotImplementedError


@dataclass(frozen=True)
class Lamp(Light):
    """Its face is taken as some point emitters, each of which has an eye for its shadows."""

    beam: Beam
    size: tuple[float, float] = (0.0, 0.0)  # of its luminous face, in metres along its X and Y
    is_round: bool = False
    radius: float = 0.0  # of a bulb, which only matters to glare
    suspension: float = 0.0  # metres by which an array hangs it under the ceiling
    maintenance_factor: float = 1.0  # which `lumens` includes
    # Where the light of each eye comes from. An eye only casts the shadows, and may sit apart.
    emitters: Array = field(default_factory=lambda: np.zeros((0, 3)))
    candela_per_unit: float = 0.0  # candela per unit of the beam, for one emitter

    def fitted(self, site: Site) -> Self:
        on_face = self._lattice(site).points(self.is_round) * self.size
        emitters = self.identity.origin + on_face @ self.identity.axes[:, :2].T
        eyes = self._eyes_for(emitters, site) if self.lumens else ()
        candela_per_unit = self.lumens / self.beam.flux / len(emitters)
        return replace(self, eyes=eyes, emitters=emitters, candela_per_unit=candela_per_unit)

    def _lattice(self, site: Site) -> Lattice:
        """The larger the lamp looks from the nearest sample, the more emitters it needs."""
        distance = self._distance_to_samples(site)
        # A narrow panel lights each sample from only a part of its face.
        spread = 1.0
        if self.beam.shape == PANEL and self.beam.cone < np.pi / 2:
            spread = min(1.0, np.tan(self.beam.cone))
        apparent_size = max(self.size) / (distance * spread)
        if not self.identity.array:
            return lattice_for(apparent_size)

        # An array's lamps fill in each other's shadows. The nearest sample may be on the storey
        # above, which is not what they light.
        below_lamp = self.identity.origin + DEEPEST_RECESS * self.ahead
        to_desk = site.distances(below_lamp[None], self.ahead[None])[0] - _DESK_HEIGHT
        is_small = max(self.size) < _SMALL_IN_AN_ARRAY * max(to_desk, distance)
        finest = FIVE_POINTS if is_small else THIRTEEN_POINTS
        return lattice_for(min(apparent_size, finest.serves_up_to))

    def _eyes_for(self, emitters: Array, site: Site) -> tuple[Eye, ...]:
        """An eye at each emitter, or in front of the surface that the emitter is recessed in."""
        lift = site.samples.lift
        depths = self._depths_behind_surface(site, emitters)
        advances = np.where(depths <= DEEPEST_RECESS, depths + max(_CLEARANCE, 4 * lift), 0)
        origins = emitters + advances[:, None] * self.ahead

        beyond_all = 2 * (site.radius + float(lengths(self.identity.origin)) + max(self.size))
        detail = max(len(emitters) ** -0.5, _LEAST_DETAIL)
        return tuple(
            Eye(
                origin=origin,
                axes=self.identity.axes,
                near=lift,
                far=beyond_all,
                cone=np.pi if advance else self.beam.cone,  # which only holds from the emitter
                detail=detail,
            )
            for origin, advance in zip(origins, advances, strict=True)
        )

    def remarks(self, site: Site) -> list[Remark]:
        remarks = []
        depths = self._depths_behind_surface(site, self.emitters)
        if ((depths > _CLEARANCE) & (depths <= DEEPEST_RECESS)).any():
            remarks.append(_RECESSED)
        if self._is_too_near_for_a_point(site):
            remarks.append(_NEAR_FIELD)
        return remarks

    def _is_too_near_for_a_point(self, site: Site) -> bool:
        """Whether it has no size, though its photometry file gives one that would matter."""
        luminaire = self.beam.luminaire
        if luminaire is None or any(self.size):
            return False
        return _FAR_FIELD * luminaire.size > self._distance_to_samples(site)

    def _distance_to_samples(self, site: Site) -> float:
        return max(site.samples.distance_from(self.identity.origin), 1e-6)

    def _depths_behind_surface(self, site: Site, emitters: Array) -> Array:
        """(m,) how far each emitter lies behind the next surface that it faces."""
        ahead = np.broadcast_to(self.ahead, emitters.shape)
        return site.distances(emitters - _CLEARANCE * ahead, ahead) - _CLEARANCE

    @property
    def footprint(self) -> Footprint:
        """That of its file's luminaire, unless the user has given it some other size."""
        luminaire = self.beam.luminaire
        if luminaire is not None:
            opening = (luminaire.opening.x, luminaire.opening.y)
            if not any(self.size) or math.dist(self.size, opening) < _SAME_SIZE:
                return luminaire.footprint
        return Footprint(self.size, self.is_round)

    @property
    def initial_lumens(self) -> float:
        """Its flux when it is new and clean."""
        return self.lumens / (self.maintenance_factor or 1)

    @property
    def colour(self) -> LightColour:
        """What its list or its product's name states, or else its file, which may serve several."""
        luminaire = self.beam.luminaire
        in_file = LightColour() if luminaire is None else luminaire.colour
        in_name = stated_colour(descriptions=[self.identity.product])
        in_columns = stated_colour(descriptions=[self.identity.listed_colour])
        in_list = LightColour(
            kelvin=in_columns.kelvin or in_name.kelvin,
            rendering=in_columns.rendering or in_name.rendering,
        )
        if in_list.kelvin not in (None, in_file.kelvin) and in_file.kelvin is not None:
            return in_list  # the file is of another version, and so is its Ra
        return LightColour(
            kelvin=in_list.kelvin or in_file.kelvin,
            rendering=in_list.rendering or in_file.rendering,
        )

    @cached_property
    def middle(self) -> Array:
        """(3,) the mean of its eyes, which lie in front of any surface that it is recessed in."""
        return np.add.reduce([eye.origin for eye in self.eyes]) / len(self.eyes)

    @property
    def likeness(self) -> Hashable:
        """The same for lamps that differ only in their places."""
        shape = (self.size, self.is_round, self.radius, len(self.emitters))
        strength = (self.candela_per_unit, self.maintenance_factor)
        return self.beam, self.identity.axes.tobytes(), shape, strength

    def points_at(self, places: Array, axes: Array, lift: float) -> list[Self]:
        """Copies with one emitter each, which take no rays to fit. They must hang free."""
        candela_per_unit = self.lumens / self.beam.flux
        return [
            replace(
                self,
                identity=replace(self.identity, origin=place, axes=axes),
                eyes=(Eye(place, axes, near=lift, far=np.inf),),
                emitters=place[None],
                candela_per_unit=candela_per_unit,
            )
            for place in places
        ]

    def field_of_view(self) -> Equidistant | None:
        """A narrow beam is aimed. A wide one points down."""
        return Equidistant(2 * self.beam.cone) if self.beam.cone < _WIDE_BEAM else None

    def turns_its_back_on(self, middles: Array, half_extents: Array) -> Array:
        if not self.beam.is_only_ahead:
            return super().turns_its_back_on(middles, half_extents)
        offsets = middles - self.identity.origin
        depths = offsets @ self.ahead
        most_depths = depths + half_extents @ np.abs(self.ahead)
        asides = lengths(offsets - depths[:, None] * self.ahead)
        least_asides = np.maximum(asides - lengths(half_extents) - math.hypot(*self.size) / 2, 0)
        cone = self.beam.cone
        return most_depths * math.sin(cone) < least_asides * max(math.cos(cone), 0)

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        return next(self._responses(self.emitters[eye, None], samples, rows))

    def responses(self, samples: Samples, rows: Array) -> Iterator[Array]:
        return self._responses(self.emitters[: len(self.eyes)], samples, rows)

    def _responses(self, emitters: Array, samples: Samples, rows: Array) -> Iterator[Array]:
        # (3, m), because NumPy works along short last axes slowly.
        points = np.ascontiguousarray(samples.ray_origins.take(rows, axis=0).T)
        normals = np.ascontiguousarray(samples.normals.take(rows, axis=0).T)
        to_own_space = self.identity.axes.T.astype(np.float32)
        for emitter in emitters.astype(np.float32):
            outwards = points - emitter[:, None]
            squared_distances = np.maximum(dot_by_axis(outwards, outwards), np.float32(1e-12))
            outwards /= np.sqrt(squared_distances)
            cosines = np.maximum(-dot_by_axis(outwards, normals), 0)
            intensity = self.beam.intensity((to_own_space @ outwards).T)
            lux = np.float32(self.candela_per_unit) * intensity * cosines / squared_distances
            yield lux.astype(np.float32, copy=False)

    def photons(self, count: int, shift: float, radius: float) -> Photons:
        quantiles, c_angles = golden_spiral(count, shift)
        directions, shares = self.beam.sample_directions(quantiles, c_angles)
        eye_origins = np.array([eye.origin for eye in self.eyes])
        senders = np.arange(count) // 2 % len(self.eyes)  # the eyes take turns, two photons each
        return Photons(
            eye_origins[senders], directions @ self.identity.axes.T, shares * self.lumens
        )

    def shading(self, eye: int) -> Shading:
        """The rows of values are those that `lamp.glsl` lists."""
        beam = self.beam
        values = np.zeros((6, 4))
        values[:3, :3] = self.identity.axes.T
        values[3] = (*self.emitters[eye], self.candela_per_unit)
        values[4, :2] = beam.parameters
        values[5, :3] = beam.squeeze
        table = None if beam.luminaire is None else beam.luminaire.table
        return Shading(_SHADERS[beam.shape], values, table)


def alike_among(sensors: Sequence[Sensor]) -> list[list[int]]:
    """The numbers of the lamps that shine, in groups that differ only in their places."""
    groups: dict[Hashable, list[int]] = {}
    for number, sensor in enumerate(sensors):
        if isinstance(sensor, Lamp) and sensor.eyes:
            groups.setdefault(sensor.likeness, []).append(number)
    return list(groups.values())


@dataclass(frozen=True)
class Sun(Light):
    lux: float  # on a surface that faces it

    def fitted(self, site: Site) -> Self:
        """Its eye is an orthographic one just outside the site, which takes all of it in."""
        axes = self.identity.axes
        reach = 1.01 * site.radius
        eye = Eye(
            origin=reach * axes[:, 2],
            axes=axes,
            near=0.0,
            far=2 * reach,
            window=(-reach, reach, -reach, reach),
            parallel=True,
        )
        return replace(self, eyes=(eye,) if self.lux else ())

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        towards = (self.lux * self.identity.axes[:, 2]).astype(np.float32)
        return np.maximum(np.take(samples.normals, rows, axis=0) @ towards, 0)

    def photons(self, count: int, shift: float, radius: float) -> Photons:
        """They start evenly from a disc of that radius, which faces the site."""
        count *= _SUN_PHOTON_FACTOR
        area_shares, angles = golden_spiral(count, shift)
        right, up, back = self.identity.axes.T
        outwards = np.cos(angles)[:, None] * right + np.sin(angles)[:, None] * up
        origins = self.eyes[0].origin + radius * np.sqrt(area_shares)[:, None] * outwards
        lumens = np.full(count, self.lux * np.pi * radius**2 / count)
        return Photons(origins, np.broadcast_to(-back, origins.shape), lumens)

    def shading(self, eye: int) -> Shading:
        return Shading("sun", np.array([[*self.identity.axes[:, 2], self.lux]]))
