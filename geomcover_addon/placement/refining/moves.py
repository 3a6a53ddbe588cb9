"""Finds a pose for one sensor that closes much of a gap."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, squared_distances
from ...model.sensor import Sensor
from ..aiming import Aimer, in_sight
from .viewpoints import Gap, Viewpoints, smallest

# Each round of polishing: among how many nearest places it moves, and its turns in radians.
_ROUNDS = ((400, 0.15), (100, 0.08), (25, 0.04), (1, 0.015))
_QUICK_TRIES, _SLOW_TRIES = (3, 20), (1, 1)  # places and turns in one round
_NEAR_ANCHORS = 16
_SHORT_LIST, _VOTES = 4, 128


@dataclass(frozen=True)
class Member:
    """One sensor of a layout. It is a scene's own candidate until it is first moved."""

    sensor: Sensor
    template: int | None  # None for one placed by hand, which never moves
    index: int | None = None  # among the scene's candidates


class Mover:
    def __init__(self, viewpoints: Viewpoints, aimers: list[Aimer]) -> None:
        self._viewpoints, self._aimers = viewpoints, aimers
        self._space, self._random = viewpoints.space, viewpoints.space.random
        self.is_quick = all(aimer.template.turning_only_reframes for aimer in aimers)

    def placed(self, like: Member, totals: Array, taken: Array) -> Member | None:
        """A sensor that costs no more, at an anchor that sees a random part of the gap."""
        viewpoints, random, gap = (
            self._viewpoints,
            self._random,
            Gap.left_by(self._viewpoints, totals),
        )
        price = like.sensor.identity.cost
        cheap = [i for i, aimer in enumerate(self._aimers) if aimer.template.identity.cost <= price]
        if not cheap or not len(gap.probes):
            return None
        same = like.template in cheap and random.random() < 0.8
        template = int(like.template or 0) if same else int(random.choice(cheap))
        aimer = self._aimers[template]

        voters = random.choice(gap.probes, _VOTES, p=gap.wanted / gap.wanted.sum())
        votes = viewpoints.sights_by_probe[voters].sum(axis=0, dtype=np.uint8)
        votes = votes * viewpoints.sights_by_probe[voters[0]] * random.uniform(0.6, 1, len(votes))
        listed = smallest(-votes, _SHORT_LIST)
        listed = listed[(votes[listed] > 0) & viewpoints.is_free(viewpoints.anchors[listed], taken)]
        best, most = None, 0.0
        for anchor in listed:
            origin, seen = viewpoints.anchors[anchor], viewpoints.sights[anchor, gap.probes]
            rows = viewpoints.rows[gap.probes[seen]]
            served = aimer.posed(origin, np.eye(3)).could_serve(self._space.samples, rows)
            if served.any():
                offsets = self._space.samples.points[rows[served]] - origin
                for axes in aimer.headings(offsets, gap.wanted[seen][served], 1):
                    worth = self._worths(aimer, origin, axes[None], gap, seen)[0]
                    if worth > most:
                        best, most = Member(aimer.posed(origin, axes), template), worth
        return best and self.polished(best, totals, taken)

    def polished(self, member: Member, totals: Array, taken: Array) -> Member:
        """The member, moved and turned in ever smaller steps to where it closes the most."""
        assert member.template is not None
        viewpoints, random, aimer = self._viewpoints, self._random, self._aimers[member.template]
        origin, axes = member.sensor.identity.origin, member.sensor.identity.axes
        near = aimer.template.passes_walls or viewpoints.seen_near(origin, _NEAR_ANCHORS)
        gap, places = Gap.left_by(viewpoints, totals, near), viewpoints.places_near(origin, 600)
        places = places[viewpoints.is_free(places, taken)]
        seen, moved = None, False
        place_count, turn_count = (
            _QUICK_TRIES if aimer.template.turning_only_reframes else _SLOW_TRIES
        )
        for count, angle in _ROUNDS:
            others = smallest(squared_distances(places, origin), count)
            others = random.permutation(others)[: place_count * (count > 1)]
            most = -1.0
            turns = aimer.nudged(axes, angle, turn_count)
            for place, known in [(origin, seen), *((places[i], None) for i in others)]:
                sight = self._sight(aimer, place, gap) if known is None else known
                worths = self._worths(aimer, place, turns, gap, sight)
                if worths.max() > most:
                    most, moved = worths.max(), moved or most >= 0 or bool(worths.argmax())
                    origin, axes, seen = place, turns[worths.argmax()], sight
        if member.index is not None and not moved:
            return member
        return Member(aimer.posed(origin, axes).fitted(self._space.rays), member.template)

    def _sight(self, aimer: Aimer, origin: Array, gap: Gap) -> Array:
        """Which probes of the gap a camera could serve from there, whichever way it is turned."""
        rows = self._viewpoints.rows[gap.probes]
        if not aimer.template.turning_only_reframes:
            return np.ones(len(rows), bool)
        seen = in_sight(self._space, origin, rows)
        if not aimer.template.is_plain(self._space.samples):
            seen &= aimer.posed(origin, np.eye(3)).could_serve(self._space.samples, rows)
        return seen

    def _worths(self, aimer: Aimer, origin: Array, turns: Array, gap: Gap, seen: Array) -> Array:
        rows, rays = self._viewpoints.rows[gap.probes], self._space.rays
        if aimer.template.turning_only_reframes:
            offsets = np.take(rays.samples.points, rows[seen], axis=0) - origin
            return aimer.framed(turns, offsets) @ gap.worth_of_one[seen]
        sensors = (aimer.posed(origin, axes).fitted(rays) for axes in turns)
        return np.array([gap.worth(rays.levels(sensor, rows)) for sensor in sensors])
