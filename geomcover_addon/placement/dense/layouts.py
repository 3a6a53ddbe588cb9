"""Searches for a cheap set of shots with which every zone meets its goal, on the probes."""

import copy
from dataclasses import replace

import numpy as np

from ...building import dimensions
from ...common.arrays import Array, squared_distances
from ...common.jobs import Job
from ..preferences import SPARE_VIEW
from .shots import Shot, ShotFinder, Wish
from .sightings import STEP

_TASTE_WHILE_SHORT = 0.05  # until the goal is met, area counts far more than drawbacks
_ROUNDING = 1e-9
# A repair gives up after so many moves that bring no progress, and so many more for each shot.
_BASE_PATIENCE = 10
_PATIENCE_PER_SHOT = 2
# After each move, a zone that is still short and its unserved probes count this many times more.
_ZONE_EMPHASIS = 1.15
_PROBE_EMPHASIS = 1.3
_POLISHING_ROUNDS = 2
# Where the nicest shot would leave a zone short, that zone counts so many times more, in turn.
_POLISHING_EMPHASES = (1, 4, 16)


class Layout:
    """A set of shots that is being worked on."""

    def __init__(self, finder: ShotFinder, wanted: Array, given: Array, is_free: Array) -> None:
        """`wanted` is the area for each zone, and `given` the views that each probe has already.

        `is_free` marks the places that may be used.
        """
        self.shots: list[Shot] = []
        self.wanted = wanted.copy()
        self._finder = finder
        self._probes = finder.sightings.probes
        self._zone_areas = self._probes.area_by_zone()
        self.views = given.copy()
        self._is_free = is_free

    @property
    def cost(self) -> float:
        return sum(shot.lens.cost for shot in self.shots)

    @property
    def served(self) -> Array:
        """(zones,) the area that has all its views."""
        return self._probes.area_by_zone(self.views >= self._probes.need)

    def fill(self, least_area: float = 0.0) -> Job[None]:
        """Adds the best shot for the money, until each zone has what is wanted or can get no more.

        A shot must serve more than `least_area` of what its zone lacks.
        """
        probes = self._probes
        while (is_short := self._shortfalls() > 0).any():
            # The smallest comes first, as a door leaves the least choice.
            zone = int(np.flatnonzero(is_short)[self._zone_areas[is_short].argmin()])
            weights = self._weights(is_short)
            is_lacking = (probes.zones == zone) & (weights > 0)
            wish = Wish(
                weights=weights,
                places=self._places_for([zone]),
                by_price=True,
                taste=_TASTE_WHILE_SHORT,
            )
            shot = self._finder.best(wish)
            if shot is not None and not is_lacking[shot.probes].any():  # it serves only neighbours
                shot = self._finder.best(replace(wish, weights=np.where(is_lacking, weights, 0)))
            if (
                shot is None
                or probes.areas[shot.probes][is_lacking[shot.probes]].sum() <= least_area
            ):
                self.wanted[zone] = self.served[zone]
            else:
                self.add(shot)
            yield STEP

    def economise(self, random: np.random.Generator) -> Job[None]:
        """Tries to do without each shot, or with cheaper ones, by moving the others."""
        untried = sorted(self.shots, key=self._worth_for_money)
        while untried:
            shot = untried.pop(0)
            trial = self._copy()
            trial.remove(shot)
            if (yield from trial.repair(self.cost * (1 - _ROUNDING), random)):
                new_shots = [new for new in trial.shots if new not in self.shots]
                self._adopt(trial)
                untried = [old for old in untried if old in self.shots] + new_shots
                untried.sort(key=self._worth_for_money)

    def make_up(self, random: np.random.Generator) -> Job[None]:
        """Gives each zone what is wanted: at the same cost if it can, and else with more shots."""
        trial = self._copy()
        if (yield from trial.repair(self.cost * (1 + _ROUNDING), random)):
            self._adopt(trial)
        else:
            yield from self.fill()

    def repair(self, budget: float, random: np.random.Generator) -> Job[bool]:
        """Moves and adds shots within a budget. Returns whether no zone is then short."""
        probes = self._probes
        emphasis = np.ones(len(probes))
        least_shortfall = np.inf
        idle_moves = 0
        last = None
        while (shortfalls := self._shortfalls()).any():
            idle_moves = 0 if shortfalls.sum() < least_shortfall else idle_moves + 1
            least_shortfall = min(least_shortfall, shortfalls.sum())
            zones = [int(random.choice(len(shortfalls), p=shortfalls / shortfalls.sum()))]
            serving = [shot for shot in self.shots if zones[0] in self._zones_of(shot)]
            if idle_moves >= _BASE_PATIENCE + _PATIENCE_PER_SHOT * len(serving):
                return False

            if budget - self.cost < self._finder.lenses[0].cost or budget <= 0:
                if not serving:
                    return False
                movable = [shot for shot in serving if shot is not last] or serving
                moved = movable[random.integers(len(movable))]
                self.remove(moved)
                zones = self._zones_of(moved).tolist()
            wish = Wish(
                weights=emphasis * self._weights(self._shortfalls() > 0),
                places=self._places_for(zones),
                most_cost=budget - self.cost,
                taste=_TASTE_WHILE_SHORT,
            )
            last = self._finder.best(wish)
            if last is not None:
                self.add(last)

            is_short = (self._shortfalls() > 0)[probes.zones]
            emphasis[is_short] *= _ZONE_EMPHASIS
            emphasis[is_short & (self.views < probes.need)] *= _PROBE_EMPHASIS
            emphasis /= emphasis.max()
            yield STEP
        return True

    def polish(self) -> Job[None]:
        """Gives each shot the place and the heading that an installer would, as the goals allow."""
        rounds = _POLISHING_ROUNDS if len(self.shots) > 1 else 1
        for _ in range(rounds):
            for shot in list(self.shots):
                self.remove(shot)
                if self._shortfalls().any():
                    self.add(self._nicest_in_place_of(shot))
                yield STEP

    def _nicest_in_place_of(self, shot: Shot) -> Shot:
        probes = self._probes
        zones = self._zones_of(shot)
        is_short = self._shortfalls() > 0
        # A door has so little area that it must be made to count like its room.
        factors = np.where(is_short, self._zone_areas[zones].max() / self._zone_areas, 1).clip(1)
        is_lacking = self.views < probes.need
        for emphasis in _POLISHING_EMPHASES:
            wish = Wish(
                weights=probes.areas * np.where(is_lacking, factors[probes.zones], SPARE_VIEW),
                places=self._places_for(np.flatnonzero(is_short).tolist()),
                most_cost=shot.lens.cost,
                taste=1 / emphasis,
            )
            nicer = self._finder.best(wish)
            if nicer is None:
                break
            self.add(nicer)
            is_left_short = self._shortfalls() > 0
            self.remove(nicer)
            if not is_left_short.any():
                return nicer
            factors[is_left_short] *= _POLISHING_EMPHASES[1]
        return shot

    def _shortfalls(self) -> Array:
        """(zones,) the share of each by which it misses what is wanted."""
        shares = (self.wanted - self.served) / self._zone_areas
        return np.where(shares > _ROUNDING, shares, 0)

    def _weights(self, is_short: Array) -> Array:
        """(probes,) each one's share of its zone, if that is short and the probe lacks a view."""
        probes = self._probes
        lacking = probes.need - self.views
        counts = (lacking > 0) & is_short[probes.zones] & self._finder.reachable
        # One that lacks only a view or two comes first, or many would stay just short.
        shares = probes.areas / self._zone_areas[probes.zones]
        return np.where(counts, shares / np.sqrt(np.maximum(lacking, 1)), 0)

    def _places_for(self, zones: list[int]) -> Array:
        """The free places that see any of these zones."""
        sightings = self._finder.sightings
        places = np.flatnonzero(self._is_free & sightings.sees_zone[:, zones].any(axis=1))
        origins = sightings.places.origins
        taken = origins[[shot.place for shot in self.shots]]
        return places[is_apart(origins[places], taken, dimensions.LEAST_SENSOR_SPACING)]

    def _zones_of(self, shot: Shot) -> Array:
        return np.unique(self._probes.zones[shot.probes])

    def _worth_for_money(self, shot: Shot) -> float:
        """The shares of zones that only this shot serves, over its cost."""
        probes = self._probes
        alone = shot.probes[self.views[shot.probes] == probes.need[shot.probes]]
        worth = (probes.areas[alone] / self._zone_areas[probes.zones[alone]]).sum()
        return worth / max(shot.lens.cost, _ROUNDING)

    def add(self, shot: Shot) -> None:
        self.shots.append(shot)
        self.views[shot.probes] += 1

    def remove(self, shot: Shot) -> None:
        self.shots.remove(shot)
        self.views[shot.probes] -= 1

    def _copy(self) -> "Layout":
        twin = copy.copy(self)
        twin.shots = list(self.shots)
        twin.views = self.views.copy()
        return twin

    def _adopt(self, other: "Layout") -> None:
        self.shots = other.shots
        self.views = other.views


def is_apart(origins: Array, others: Array, distance: float) -> Array:
    """(m,) whether each of (m, 3) points is at least so far from all (k, 3) others."""
    return (squared_distances(origins[:, None], others) >= distance**2).all(axis=1)
