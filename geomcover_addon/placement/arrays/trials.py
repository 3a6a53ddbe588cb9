"""Tries a room's arrays from the fewest lamps up, and keeps those that could be the answer.

A trial takes few points and one ray a lamp, so hundreds cost less than measuring a handful. Its
readings are those that a `Brief` judges: the lux at each point, then a glare sum for each view, and
then a background for each view. Its miss is the share by which they fail, and 0 if they pass.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...building.task_areas import TaskArea
from ...common.arrays import Array, dot, lengths
from ...common.jobs import Job, Progress
from ...coverage.bounce.photons import Bounce
from ...model.light import Bounced, Observers
from ...model.samples import Requirements, Samples
from ...model.snapshot import Target
from ...sensors.glare import glare_sums
from ...sensors.lamp import Lamp
from ...solvers.lighting.brief import Brief
from ..space import Space
from .lattices import Ceiling, Lattice

_PROMISING_MISS = 0.15  # a trial that misses by less may get photons of its own
_NEAR_MISS = 0.05  # one that misses by less is kept, as exact readings may let it pass
_SAFETY_FACTOR = 1.02  # an array passes for sure if it would with its readings so much worse
# Every array that is kept has to be measured.
_MOST_NEAR_MISSES = 2
_MOST_FAILURES = 2  # of a room in which none passes
# Shares of the light that is asked for.
_ENOUGH_DIRECT_LIGHT = 0.7  # bounced light is taken to bring the rest
_LEAST_SPILL = 0.01  # less light from other rooms is ignored
_MOST_EXCESS = 3.5  # the search ends at an array that gives so many times what is asked for...
_LEAST_TRIALS = 4  # ...but not before so many were tried
_PROBES = 400  # besides the grid, in a room that asks something of every point
_PLACE_DECIMALS = 2  # arrays whose lamps agree to the centimetre are the same
_LEAST_DISTANCE = 1e-6  # metres, so that a point right in a lamp can be divided by its distance


@dataclass(frozen=True)
class LitArray:
    """The lamps of one array, and the light that they bounce, if that is asked for."""

    lamps: list[Lamp]
    bounced: Bounced | None


@dataclass(frozen=True, kw_only=True)
class Trial:
    lattice: Lattice
    miss: float
    demerit: float  # ranks those that fail

    @property
    def count(self) -> int:
        return len(self.lattice.places)

    @property
    def passes(self) -> bool:
        return self.miss == 0


def brief_of(
    target: Target,
    samples: Samples,
    requirements: Requirements,
    rows: Array,
    goal: float,
    observers: Observers | None,
) -> Brief:
    """All that a room asks of its light, for readings at the samples in `rows`."""
    need = requirements.asked[rows]
    if not (target.required or target.reference):
        need = np.zeros_like(need)
    return Brief(
        need=need,
        areas=samples.areas[rows],
        on_grid=requirements.on_grid[rows],
        goal=goal,
        limits=target.limits,
        max_glare=target.max_glare,
        view_count=observers.view_count if observers and target.max_glare else 0,
    )


class _Series:
    """The trials of one room, under one assumption on the light that spills in from others."""

    def __init__(self, brief: Brief, spill: Array | float) -> None:
        self._brief = brief
        self._spill = spill
        self._trials: list[Trial] = []
        self._least_miss = np.inf
        self.is_done = False

    @property
    def has_a_pass(self) -> bool:
        return self._least_miss == 0

    def is_promising(self, readings: Array) -> bool:
        """Whether these readings come close to passing, and to the best trial so far."""
        return self._miss(readings) < min(_PROMISING_MISS, self._least_miss + _NEAR_MISS)

    def add(self, lattice: Lattice, readings: Array) -> None:
        """Adds a trial. The series is done once one passes for sure, after another that passes."""
        if self.is_done:
            return
        self.is_done = self.has_a_pass and self._miss(readings, _SAFETY_FACTOR) == 0
        with_spill = readings + self._spill
        demerit = self._brief.demerit(with_spill, with_spill)
        trial = Trial(lattice=lattice, miss=self._miss(readings), demerit=demerit)
        self._trials.append(trial)
        self._least_miss = min(self._least_miss, trial.miss)

    def kept(self) -> list[Trial]:
        """The trials that are worth measuring.

        They are the smallest that passes, the largest as a reserve, and any smaller near misses.
        If none passes, they are the near misses and those with the least demerit.
        """
        passing = [trial for trial in self._trials if trial.passes]
        passing.sort(key=lambda trial: trial.count)
        fewest = passing[0].count if passing else np.inf
        near_misses = [
            trial for trial in self._trials if trial.miss < _NEAR_MISS and trial.count < fewest
        ]
        near_misses.sort(key=lambda trial: trial.miss)
        near_misses = near_misses[:_MOST_NEAR_MISSES]
        if not passing:
            by_demerit = sorted(self._trials, key=lambda trial: trial.demerit)
            return near_misses + by_demerit[:_MOST_FAILURES]
        if len(passing) == 1:
            return [passing[0], *near_misses]
        return [passing[0], passing[-1], *near_misses]

    def _miss(self, readings: Array, safety_factor: float = 1.0) -> float:
        """The most that the readings miss by, if each may be off by this factor either way."""
        with_spill = readings + self._spill
        return self._brief.shortfall(with_spill * safety_factor, with_spill / safety_factor)


class RoomTrials:
    """Estimates the light of one room's arrays, to tell which of them are worth measuring."""

    def __init__(
        self,
        space: Space,
        area: TaskArea,
        goal: float,
        bounce: Bounce | None,
        observers: Observers | None,
    ) -> None:
        self._space = space
        self._bounce = bounce
        self._observers = observers
        target = space.snapshot.targets[area.target]
        self._rows = area.grid
        if target.required or target.reference or target.limits.most:  # these hold everywhere
            usable = area.rows[~space.requirements.exempt[area.rows]]
            self._rows = np.union1d(area.grid, usable[:: len(usable) // _PROBES + 1])
        self._brief = brief_of(
            target, space.samples, space.requirements, self._rows, goal, observers
        )
        self._asked_lux = max(target.limits.average, float(self._brief.need.mean()), 1.0)

    def likely_array(self, ceiling: Ceiling, template: Lamp) -> LitArray | None:
        """The first array that is about bright enough, as a guess at what neighbours will get.

        It is the largest if none is, and None if no array fits.
        """
        lamps = None
        for lattice in ceiling.lattices():
            lamps = self._lamps(template, ceiling, lattice)
            direct_lux = self._mean_lux(self._direct_readings(lamps))
            if direct_lux > _ENOUGH_DIRECT_LIGHT * self._asked_lux:
                break
        return None if lamps is None else LitArray(lamps, self._bounced_by(lamps))

    def short_list(
        self, ceiling: Ceiling, template: Lamp, beside: list[LitArray]
    ) -> Job[list[Trial]]:
        """The arrays worth measuring, on their own and with the light of the rooms `beside` it."""
        spill = self._spill_from(beside)
        with_neighbours = _Series(self._brief, 0 if spill is None else spill)
        alone = _Series(self._brief, spill=0)
        yield from self._try_arrays(ceiling, template, [with_neighbours, alone])

        kept = with_neighbours.kept()
        if spill is not None and alone.has_a_pass:
            kept.append(alone.kept()[0])
        one_for_each_lattice = {id(trial.lattice): trial for trial in kept}
        return list(one_for_each_lattice.values())

    def _spill_from(self, beside: list[LitArray]) -> Array | None:
        """The readings that other rooms' arrays cause here. None if they are too low to matter."""
        if not beside:
            return None
        each = [
            self._direct_readings(lit.lamps) + self._bounced_readings(lit.bounced) for lit in beside
        ]
        spill = sum(each[1:], start=each[0])
        return spill if self._mean_lux(spill) > _LEAST_SPILL * self._asked_lux else None

    def _try_arrays(self, ceiling: Ceiling, template: Lamp, all_series: list[_Series]) -> Job[None]:
        """Adds ever larger arrays to each series, until all are done or the light is excessive."""
        # Photons are slow, so most arrays go by the bounce of the last one that had its own.
        bounce_per_lamp: Array | None = None
        tried: set[bytes] = set()
        for lattice in ceiling.lattices():
            key = np.round(lattice.places, _PLACE_DECIMALS).tobytes()
            if key in tried:
                continue
            tried.add(key)
            lamps = self._lamps(template, ceiling, lattice)
            direct = self._direct_readings(lamps)
            if bounce_per_lamp is None or any(
                series.is_promising(direct + len(lamps) * bounce_per_lamp) for series in all_series
            ):
                bounce_per_lamp = self._bounced_readings(self._bounced_by(lamps)) / len(lamps)
            readings = direct + len(lamps) * bounce_per_lamp
            for series in all_series:
                series.add(lattice, readings)
            yield Progress("")

            if all(series.is_done for series in all_series):
                return
            is_excessive = self._mean_lux(readings) > _MOST_EXCESS * self._asked_lux
            if is_excessive and len(tried) >= _LEAST_TRIALS:
                return

    def _lamps(self, template: Lamp, ceiling: Ceiling, lattice: Lattice) -> list[Lamp]:
        """A copy of the template at each of the lattice's places, shrunk to a point."""
        lamps = []
        for place in lattice.places:
            lamp = template.posed(replace(template.identity, origin=place, axes=ceiling.axes))
            lamps.append(lamp.as_a_point(self._space.samples.lift))
        return lamps

    def _bounced_by(self, lamps: list[Lamp]) -> Bounced | None:
        return self._bounce.of_lamps(list(lamps)) if self._bounce else None

    def _mean_lux(self, readings: Array) -> float:
        return readings[: len(self._rows)].mean()

    def _direct_readings(self, lamps: list[Lamp]) -> Array:
        """The readings from the direct light of one array. It adds nothing to the backgrounds."""
        lux = self._direct_lux(lamps)
        glare = np.zeros(0)
        if self._brief.view_count and self._observers:
            glare = glare_sums(lamps, self._observers, self._space.rays).sum(axis=0)
        backgrounds = np.zeros(self._brief.view_count)
        return np.concatenate([lux, glare, backgrounds])

    def _direct_lux(self, lamps: list[Lamp]) -> Array:
        """(points,) from lamps that differ only in their places, by the inverse square law."""
        samples = self._space.samples
        lamp = lamps[0]
        # These have a row for each pair of a lamp and a point.
        points = np.tile(samples.ray_origins[self._rows], (len(lamps), 1))
        normals = np.tile(samples.normals[self._rows], (len(lamps), 1))
        origins = np.repeat([each.identity.origin for each in lamps], len(self._rows), axis=0)

        offsets = origins - points
        distances = np.maximum(lengths(offsets), _LEAST_DISTANCE)
        towards_lamps = offsets / distances[:, None]
        cosines = np.maximum(dot(towards_lamps, normals), 0)
        candela = lamp.candela_per_unit * lamp.beam.intensity(-towards_lamps @ lamp.identity.axes)
        lux = candela * cosines / distances**2
        lux *= self._space.rays.transmitted(points, towards_lamps, distances - samples.lift)
        return lux.reshape(len(lamps), -1).sum(axis=0)

    def _bounced_readings(self, bounced: Bounced | None) -> Array:
        """The readings from the bounced light of one array. It adds nothing to the glare sums."""
        lux = np.zeros(len(self._rows))
        if bounced is not None and self._bounce and self._bounce.interpolation:
            lux = self._bounce.interpolation.at(bounced.nodes, bounced.lux, self._rows)
        backgrounds = np.zeros(self._brief.view_count)
        if self._brief.view_count and self._observers:
            backgrounds = self._observers.backgrounds(bounced)
        glare = np.zeros_like(backgrounds)
        return np.concatenate([lux, glare, backgrounds])
