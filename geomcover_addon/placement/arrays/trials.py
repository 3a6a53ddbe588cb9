"""Tries a room's arrays from the fewest lamps up, and keeps those that could be the answer.

A trial takes few points and one ray a lamp, so hundreds cost less than measuring a handful.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...building.task_areas import TaskArea
from ...common.arrays import Array, dot, lengths
from ...common.jobs import Job, Progress
from ...coverage.bounce.photons import Bounce
from ...model.light import Observers
from ...model.samples import Samples
from ...model.snapshot import Target
from ...sensors.glare import glare_sums
from ...sensors.lamp import Lamp
from ...solvers.lighting.brief import Brief
from ..space import Space
from .lattices import Ceiling, Lattice

# Shares by which a trial may miss: and still get photons of its own, and still be kept.
_PROMISING, _NEAR_MISS = 0.15, 0.05
_SURE = 1.02  # an array passes for sure if it would with its readings so much worse
_MOST_NEAR_MISSES, _PASSING = 2, 2
_MOST_EXCESS = 3.5  # no array gives more than this many times the light that is asked for
_PROBES = 400


def brief_of(
    target: Target, samples: Samples, rows: Array, goal: float, observers: Observers | None
) -> Brief:
    """For readings at these of its samples."""
    need = samples.asked[rows] * bool(target.required or target.reference)
    views = observers.views if observers and target.max_glare else 0
    areas, on_grid = samples.areas[rows], samples.on_grid[rows]
    return Brief(need, areas, on_grid, goal, target.limits, target.max_glare, views)


@dataclass(frozen=True)
class Trial:
    lattice: Lattice
    miss: float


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
            usable = area.rows[~samples.exempt[area.rows]]
            self._rows = np.union1d(area.grid, usable[:: len(usable) // _PROBES + 1])
        self._brief = brief_of(target, samples, self._rows, goal, observers)
        self._asked = max(target.limits.average, float(self._brief.need.mean()), 1.0)

    def short_list(self, ceiling: Ceiling, template: Lamp) -> Job[list[Trial]]:
        """Near misses, the first that pass and one in reserve; or else the closest."""
        trials, passed, known = list[Trial](), 0, set[bytes]()
        per_lamp: Array | None = None  # the bounced readings of the last array that had photons
        for lattice in ceiling.lattices():
            if (key := np.round(lattice.places, 2).tobytes()) in known:
                continue
            known.add(key)
            lamps = self._lamps(template, ceiling, lattice)
            direct = self._direct(lamps)
            guess = direct if per_lamp is None else direct + len(lamps) * per_lamp
            if per_lamp is None or self._brief.shortfall(guess, guess) < _PROMISING:
                per_lamp = self._bounced(lamps) / len(lamps)
            readings = direct + len(lamps) * per_lamp
            trials.append(Trial(lattice, self._brief.shortfall(readings, readings)))
            yield Progress("")
            is_sure = not self._brief.shortfall(readings * _SURE, readings / _SURE)
            passed += not trials[-1].miss and (is_sure or not passed)
            is_excessive = readings[: len(self._rows)].mean() > _MOST_EXCESS * self._asked
            if passed >= _PASSING or (is_excessive and (passed or len(trials) > 3)):
                break
        return _kept(trials)

    def _lamps(self, template: Lamp, ceiling: Ceiling, lattice: Lattice) -> list[Lamp]:
        return [
            template.posed(replace(template.about, origin=place, axes=ceiling.axes)).as_a_point(
                self._space.samples.lift
            )
            for place in lattice.places
        ]

    def _direct(self, lamps: list[Lamp]) -> Array:
        samples, lamp, views = self._space.samples, lamps[0], self._brief.views
        points = np.tile(samples.ray_origins[self._rows], (len(lamps), 1))
        offsets = np.repeat([own.about.origin for own in lamps], len(self._rows), axis=0) - points
        distances = np.maximum(lengths(offsets), 1e-6)
        ways = offsets / distances[:, None]
        incidence = np.maximum(dot(ways, np.tile(samples.normals[self._rows], (len(lamps), 1))), 0)
        lux = lamp.scale * lamp.beam.intensity(-ways @ lamp.about.axes) * incidence / distances**2
        lux *= self._space.rays.transmitted(points, ways, distances - samples.lift)
        sums = np.zeros(0)
        if views and self._observers:
            sums = glare_sums(lamps, self._observers, self._space.rays).sum(axis=0)
        return np.concatenate([lux.reshape(len(lamps), -1).sum(axis=0), sums, np.zeros(views)])

    def _bounced(self, lamps: list[Lamp]) -> Array:
        lux, backgrounds = np.zeros(len(self._rows)), np.zeros(self._brief.views)
        if self._bounce is not None:
            bounced = self._bounce.of_lamps(list(lamps))
            if self._bounce.spread is not None:
                lux = self._bounce.spread.at(bounced.nodes, bounced.lux, self._rows)
            if self._brief.views and self._observers:
                backgrounds = self._observers.backgrounds(bounced)
        return np.concatenate([lux, 0 * backgrounds, backgrounds])


def _kept(trials: list[Trial]) -> list[Trial]:
    passing = sorted((t for t in trials if not t.miss), key=lambda t: len(t.lattice.places))
    fewest = len(passing[0].lattice.places) if passing else np.inf
    closest = min((trial.miss for trial in trials), default=0)
    near = [
        t for t in trials if 0 < t.miss < closest + _NEAR_MISS and len(t.lattice.places) < fewest
    ]
    near = sorted(near, key=lambda trial: trial.miss) if passing else near
    return [*near[:_MOST_NEAR_MISSES], *passing[: _PASSING + 1]]
