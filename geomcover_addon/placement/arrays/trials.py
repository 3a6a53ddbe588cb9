"""Tries a room's arrays from the fewest lamps up, and keeps those that could be the answer.

A trial takes few points and one ray a lamp, so hundreds cost less than measuring a handful.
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

# Shares by which a trial may miss: and still get photons of its own, and still be kept.
_PROMISING, _NEAR_MISS = 0.15, 0.05
_SURE = 1.02  # an array passes for sure if it would with its readings so much worse
_MOST_NEAR_MISSES = 2
# Shares of the light that is asked for: the direct part of enough, and a spill that matters.
_NOMINAL, _SHARED = 0.7, 0.01
_MOST_EXCESS = 3.5  # no array gives more than this many times the light that is asked for
_PROBES = 400

Lit = tuple[list[Lamp], Bounced | None]


def brief_of(
    target: Target,
    samples: Samples,
    requirements: Requirements,
    rows: Array,
    goal: float,
    observers: Observers | None,
) -> Brief:
    """For readings at these of its samples."""
    need = requirements.asked[rows] * bool(target.required or target.reference)
    views = observers.views if observers and target.max_glare else 0
    areas, on_grid = samples.areas[rows], requirements.on_grid[rows]
    return Brief(need, areas, on_grid, goal, target.limits, target.max_glare, views)


@dataclass(frozen=True)
class Trial:
    lattice: Lattice
    miss: float
    demerit: float

    @property
    def count(self) -> int:
        return len(self.lattice.places)


class _Tries:
    """The trials of one room under one assumption on the light from elsewhere."""

    def __init__(self, brief: Brief, spill: Array | float) -> None:
        self._brief, self._spill, self._trials = brief, spill, list[Trial]()
        self.closest, self.is_done = np.inf, False

    def miss(self, readings: Array, doubt: float = 1.0) -> float:
        readings = readings + self._spill
        return self._brief.shortfall(readings * doubt, readings / doubt)

    def add(self, lattice: Lattice, readings: Array) -> None:
        """It is done once an array passes for sure, after another that passes."""
        if not self.is_done:
            self.is_done = not self.closest and not self.miss(readings, _SURE)
            demerit = self._brief.demerit(readings + self._spill, readings + self._spill)
            self._trials.append(Trial(lattice, self.miss(readings), demerit))
            self.closest = min(self.closest, self._trials[-1].miss)

    def kept(self) -> list[Trial]:
        """The first to pass, a reserve, and any cheaper near misses; or else the closest."""
        passing = sorted((t for t in self._trials if not t.miss), key=lambda trial: trial.count)
        fewest = passing[0].count if passing else np.inf
        near = [t for t in self._trials if t.miss < _NEAR_MISS and t.count < fewest]
        near.sort(key=lambda trial: trial.miss)
        closest = [] if passing else sorted(self._trials, key=lambda trial: trial.demerit)[:2]
        return [*passing[:1], *passing[1:][-1:], *near[:_MOST_NEAR_MISSES], *closest]


class RoomTrials:
    def __init__(
        self,
        space: Space,
        area: TaskArea,
        goal: float,
        bounce: Bounce | None,
        observers: Observers | None,
    ) -> None:
        samples, target = space.samples, space.snapshot.targets[area.target]
        self._space, self._bounce, self._observers = space, bounce, observers
        self._rows = area.grid
        if target.required or target.reference or target.limits.most:
            usable = area.rows[~space.requirements.exempt[area.rows]]
            self._rows = np.union1d(area.grid, usable[:: len(usable) // _PROBES + 1])
        self._brief = brief_of(target, samples, space.requirements, self._rows, goal, observers)
        self._asked = max(target.limits.average, float(self._brief.need.mean()), 1.0)

    def nominal(self, ceiling: Ceiling, template: Lamp) -> Lit | None:
        """The first array that is about bright enough, as a guess at what neighbours will get."""
        lamps = None
        for lattice in ceiling.lattices():
            lamps = self._lamps(template, ceiling, lattice)
            if self._direct(lamps)[: len(self._rows)].mean() > _NOMINAL * self._asked:
                break
        return None if lamps is None else self._lit(lamps)

    def short_list(self, ceiling: Ceiling, template: Lamp, beside: list[Lit]) -> Job[list[Trial]]:
        """Those worth measuring, on its own and with the light of the rooms `beside` it."""
        spill = sum(self._direct(lamps) + self._readings(bounced) for lamps, bounced in beside)
        is_shared = np.mean(np.atleast_1d(spill)[: len(self._rows)]) > _SHARED * self._asked
        tries = _Tries(self._brief, spill * is_shared), _Tries(self._brief, 0)
        per_lamp: Array | None = None  # the bounced readings of the last array that had photons
        known = set[bytes]()
        for lattice in ceiling.lattices():
            if (key := np.round(lattice.places, 2).tobytes()) in known:
                continue
            known.add(key)
            lamps = self._lamps(template, ceiling, lattice)
            direct = self._direct(lamps)
            if per_lamp is None or any(
                own.miss(direct + len(lamps) * per_lamp) < min(_PROMISING, own.closest + _NEAR_MISS)
                for own in tries
            ):
                per_lamp = self._readings(self._lit(lamps)[1]) / len(lamps)
            readings = direct + len(lamps) * per_lamp
            for own in tries:
                own.add(lattice, readings)
            yield Progress("")
            is_excessive = readings[: len(self._rows)].mean() > _MOST_EXCESS * self._asked
            if all(own.is_done for own in tries) or (is_excessive and len(known) > 3):
                break
        shared, alone = tries
        kept = shared.kept() + (alone.kept()[:1] if is_shared and not alone.closest else [])
        return list({id(trial.lattice): trial for trial in kept}.values())

    def _lit(self, lamps: list[Lamp]) -> Lit:
        return lamps, self._bounce.of_lamps(list(lamps)) if self._bounce else None

    def _lamps(self, template: Lamp, ceiling: Ceiling, lattice: Lattice) -> list[Lamp]:
        return [
            template.posed(replace(template.identity, origin=place, axes=ceiling.axes)).as_a_point(
                self._space.samples.lift
            )
            for place in lattice.places
        ]

    def _direct(self, lamps: list[Lamp]) -> Array:
        samples, lamp, views = self._space.samples, lamps[0], self._brief.views
        points = np.tile(samples.ray_origins[self._rows], (len(lamps), 1))
        offsets = (
            np.repeat([own.identity.origin for own in lamps], len(self._rows), axis=0) - points
        )
        distances = np.maximum(lengths(offsets), 1e-6)
        ways = offsets / distances[:, None]
        incidence = np.maximum(dot(ways, np.tile(samples.normals[self._rows], (len(lamps), 1))), 0)
        lux = (
            lamp.scale * lamp.beam.intensity(-ways @ lamp.identity.axes) * incidence / distances**2
        )
        lux *= self._space.rays.transmitted(points, ways, distances - samples.lift)
        sums = np.zeros(0)
        if views and self._observers:
            sums = glare_sums(lamps, self._observers, self._space.rays).sum(axis=0)
        return np.concatenate([lux.reshape(len(lamps), -1).sum(axis=0), sums, np.zeros(views)])

    def _readings(self, bounced: Bounced | None) -> Array:
        lux, backgrounds = np.zeros(len(self._rows)), np.zeros(self._brief.views)
        if bounced is not None and self._bounce and self._bounce.spread:
            lux = self._bounce.spread.at(bounced.nodes, bounced.lux, self._rows)
        if self._brief.views and self._observers:
            backgrounds = self._observers.backgrounds(bounced)
        return np.concatenate([lux, 0 * backgrounds, backgrounds])
