"""Follows photons from surface to surface until their light has died out."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...common.arrays import Array
from .surfaces import Landings, Surfaces, diffuse_directions, even_pairs

_LEAST_SURVIVORS = 32  # photons that go on after a reflection
# A flight that is cut short sooner than this share of its flux makes up for what would follow.
_NEGLIGIBLE = 1e-3
_MOST_KEPT = 0.9  # of the light at each reflection, for that sum


@dataclass(frozen=True)
class Photons:
    origins: Array  # (m, 3)
    directions: Array  # (m, 3)
    flux: Array  # (m,) lumens
    halves: Array  # (m,) 0 or 1: which of two independent estimates each belongs to


@dataclass(frozen=True)
class Reflections:
    points: Array  # (m, 3)
    normals: Array  # (m, 3)
    flux: Array  # (m,) the lumens that leave the surface
    halves: Array  # (m,) those of their photons

    @staticmethod
    def joined(parts: list["Reflections"]) -> "Reflections":
        return Reflections(
            points=np.concatenate([part.points for part in parts]),
            normals=np.concatenate([part.normals for part in parts]),
            flux=np.concatenate([part.flux for part in parts]),
            halves=np.concatenate([part.halves for part in parts]),
        )


@dataclass(frozen=True)
class _Survivors:
    """Photons that are about to leave a surface."""

    reflections: Reflections
    pairs: Array  # (m, 2) in the unit square, which give their directions


class Flight:
    """The photons of one lamp or one array, with random numbers of their own."""

    def __init__(self, emitted: Photons, random: np.random.Generator, spent: float) -> None:
        """It ends once no more than the share `spent` of the flux is left."""
        self.emitted = emitted
        self.by_bounce: list[Reflections] = []
        self._random = random
        self._spent = spent
        self._emitted_flux = self._flux_left = float(emitted.flux.sum())

    def after(self, reflections: Reflections) -> _Survivors | None:
        """Those that go on, picked by flux at even steps, or None if the light has died out.

        Each has an equal part of the total, so no light is lost though fewer go on.
        """
        flux_before, flux_left = self._flux_left, float(reflections.flux.sum(dtype=float))
        self._flux_left = flux_left
        if flux_left <= self._spent * self._emitted_flux:
            if flux_left > _NEGLIGIBLE * self._emitted_flux:  # the rest is a geometric series
                kept = min(flux_left / flux_before, _MOST_KEPT)
                reflections = replace(reflections, flux=reflections.flux / (1 - kept))
            self.by_bounce.append(reflections)
            return None
        self.by_bounce.append(reflections)
        count = max(
            round(len(self.emitted.flux) * flux_left / self._emitted_flux), _LEAST_SURVIVORS
        )
        marks = (np.arange(count) + self._random.random()) * flux_left / count
        picked = np.searchsorted(np.cumsum(reflections.flux, dtype=float), marks)
        picked = np.minimum(picked, len(reflections.flux) - 1)
        leaving = Reflections(
            points=reflections.points.take(picked, axis=0),
            normals=reflections.normals.take(picked, axis=0),
            flux=np.full(count, flux_left / count, np.float32),
            halves=reflections.halves[picked],
        )
        return _Survivors(leaving, even_pairs(count, self._random.random(2)))


def follow(flights: list[Flight], surfaces: Surfaces, lift: np.float32) -> None:
    """Fills in their reflections. They go in step, as late bounces have few photons each."""
    emitted = [flight.emitted for flight in flights]
    counts = [len(each.flux) for each in emitted]
    photons = Photons(
        origins=np.concatenate([each.origins for each in emitted]),
        directions=np.concatenate([each.directions for each in emitted]),
        flux=np.concatenate([each.flux for each in emitted]),
        halves=np.concatenate([each.halves for each in emitted]),
    )
    while True:
        landings = surfaces.land(photons.origins, photons.directions)
        going_on = {
            flight: survivors
            for flight, own in zip(flights, _reflections(photons, landings, counts), strict=True)
            if (survivors := flight.after(own)) is not None
        }
        if not going_on:
            return
        flights = list(going_on)
        counts = [len(survivors.pairs) for survivors in going_on.values()]
        photons = _scattered(list(going_on.values()), lift)


def _reflections(photons: Photons, landings: Landings, counts: list[int]) -> list[Reflections]:
    """For each run of so many of the photons."""
    flux = photons.flux[landings.rays] * landings.transmitted * landings.reflectances
    halves = photons.halves[landings.rays]
    ends = np.searchsorted(landings.rays, np.cumsum([0, *counts]))
    return [
        Reflections(landings.points[own], landings.normals[own], flux[own], halves[own])
        for own in (slice(*pair) for pair in pairwise(ends))
    ]


def _scattered(all_survivors: list[_Survivors], lift: np.float32) -> Photons:
    leaving = Reflections.joined([each.reflections for each in all_survivors])
    pairs = np.concatenate([each.pairs.T for each in all_survivors], axis=1).T
    return Photons(
        origins=leaving.points + lift * leaving.normals,
        directions=diffuse_directions(leaving.normals, pairs),
        flux=leaving.flux,
        halves=leaving.halves,
    )
