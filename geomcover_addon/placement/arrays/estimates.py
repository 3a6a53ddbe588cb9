"""Quick readings of a whole array: few points, and one ray for each of those and each lamp."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array
from ...coverage.bounce.photons import Bounce
from ...model.lighting.light import Bounced
from ...sensors.glare import glare_sums
from ...sensors.lamp import Lamp, alike_among
from ...sensors.surface_light import Receivers, direct_lux
from ..space import Space
from .meters import Meters


class Estimator:
    """Reads one room's meters."""

    def __init__(self, space: Space, meters: Meters, bounce: Bounce | None) -> None:
        self._space = space
        self._meters = meters
        self._bounce = bounce
        samples, rows = space.samples, meters.rows
        self._on_samples = Receivers.at(samples.ray_origins[rows], samples.normals[rows])
        self._receivers = Receivers.joined([self._on_samples, *map(Receivers.on, meters.surfaces)])
        every_place = np.arange(meters.brief.size)
        on_surfaces = [every_place[places] for places in meters.surfaces.values()]
        self._places = np.concatenate([meters.places, *on_surfaces])  # of the receivers' readings

    def bounced_by(self, lamps: list[Lamp]) -> Bounced | None:
        return self._bounce.estimate_for(lamps) if self._bounce else None

    def direct_readings(self, lamps: list[Lamp]) -> Array:
        """They add nothing to the backgrounds."""
        meters, rays = self._meters, self._space.rays
        readings = meters.in_the_dark()
        for numbers in alike_among(lamps):
            alike = [lamps[number] for number in numbers]
            readings[self._places] += direct_lux(alike, self._receivers, rays)
        for meter in meters.glare:
            readings[meter.sums] = glare_sums(lamps, meter.observers, rays).sum(axis=0)
        return readings

    def bounced_readings(self, bounced: Bounced | None) -> Array:
        """From the bounced light of one array. It adds nothing to the glare sums."""
        meters = self._meters
        readings = meters.in_the_dark()
        if bounced is not None and self._bounce and self._bounce.interpolation:
            interpolation = self._bounce.interpolation
            readings[meters.places] = interpolation.at(bounced.nodes, bounced.lux, meters.rows)
        for meter in meters.glare:
            readings[meter.backgrounds] = meter.observers.backgrounds(bounced)
        for surface, places in meters.surfaces.items():
            readings[places] = surface.bounced_lux(bounced)
        return readings

    def direct_lux(self, lamps: list[Lamp]) -> Array:
        """At the meters' samples, from lamps that differ only in their places."""
        return direct_lux(lamps, self._on_samples, self._space.rays)


@dataclass(frozen=True)
class EstimatedArray:
    """The readings of one array, each worked out when it is first asked for."""

    estimator: Estimator
    lamps: list[Lamp]
    known_bounce: Bounced | None = None

    @cached_property
    def direct(self) -> Array:
        return self.estimator.direct_readings(self.lamps)

    @cached_property
    def bounced(self) -> Array:
        bounced = self.known_bounce or self.estimator.bounced_by(self.lamps)
        return self.estimator.bounced_readings(bounced)
