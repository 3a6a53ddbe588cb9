"""Finds a pose for one sensor that closes much of a gap."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, squared_distances
from ...model.sensor import Sensor
from ..aiming import Aimer, in_sight
from .viewpoints import Gap, Viewpoints, smallest


@dataclass(frozen=True, kw_only=True)
class _Round:
    """One round of polishing."""

    neighbours: int  # among how many of the nearest places the sensor may move
    angle: float  # by about how many radians it may turn


_ROUNDS = (
    _Round(neighbours=400, angle=0.15),
    _Round(neighbours=100, angle=0.08),
    _Round(neighbours=25, angle=0.04),
    _Round(neighbours=0, angle=0.015),
)
_POLISHING_PLACES = 600  # the nearest to where a sensor starts, which all rounds pick from
_NEAR_ANCHORS = 16  # polishing heeds only the probes that one of so many anchors sees
# What one round tries where all headings at a place share their rays. Otherwise it is one of each.
_QUICK_PLACES = 3
_QUICK_HEADINGS = 20

_SAME_TEMPLATE_CHANCE = 0.8  # otherwise a sensor that is placed anew draws its template
_VOTERS = 128  # probes of the gap, each of which votes for the anchors that see it. Under 256
_LEAST_VOTE_FACTOR = 0.6  # votes are scaled at random from this to 1, so that moves differ
_SHORT_LIST = 4  # the anchors with the most votes, at each of which the sensor is aimed


@dataclass(frozen=True, eq=False)
class Member:
    """One sensor of a layout. It is a scene's own candidate until it is first moved."""

    sensor: Sensor
    template: int | None  # None for one placed by hand, which never moves
    column: int | None = None  # among the scene's candidates


class Mover:
    """Moves one member of a layout, while the others stay.

    Its methods take `totals`, which is what the others give each probe, and their (k, 3) places as
    `taken`.
    """

    def __init__(self, viewpoints: Viewpoints, aimers: list[Aimer]) -> None:
        self._viewpoints = viewpoints
        self._aimers = aimers
        self._space = viewpoints.space
        self._random = viewpoints.space.random
        self.is_quick = all(aimer.template.turning_only_reframes for aimer in aimers)

    def placed_anew(self, member: Member, totals: Array, taken: Array) -> Member | None:
        """A sensor that costs no more than the member, where it sees a random part of the gap.

        None if there is no gap, or no anchor from which it would help.
        """
        gap = Gap.left_by(self._viewpoints, totals)
        affordable = [
            template
            for template, aimer in enumerate(self._aimers)
            if aimer.template.identity.cost <= member.sensor.identity.cost
        ]
        if not affordable or not len(gap.probes):
            return None
        template = member.template
        if (
            template is None
            or template not in affordable
            or self._random.random() >= _SAME_TEMPLATE_CHANCE
        ):
            template = int(self._random.choice(affordable))

        sensor = self._best_at_anchors(self._aimers[template], self._short_list(gap, taken), gap)
        if sensor is None:
            return None
        return self.polished(Member(sensor, template), totals, taken)

    def polished(self, member: Member, totals: Array, taken: Array) -> Member:
        """The member, moved and turned in ever smaller steps to where it closes the most."""
        assert member.template is not None
        viewpoints = self._viewpoints
        aimer = self._aimers[member.template]
        origin = member.sensor.identity.origin
        axes = member.sensor.identity.axes
        is_near = (
            None if aimer.template.passes_walls else viewpoints.seen_near(origin, _NEAR_ANCHORS)
        )
        gap = Gap.left_by(viewpoints, totals, among=is_near)
        places = viewpoints.places_near(origin, _POLISHING_PLACES)
        places = places[viewpoints.is_free(places, taken)]
        place_count = _QUICK_PLACES if aimer.template.turning_only_reframes else 1
        heading_count = _QUICK_HEADINGS if aimer.template.turning_only_reframes else 1

        is_in_reach = self._in_reach(aimer, origin, gap)
        has_moved = False
        for step in _ROUNDS:
            neighbours = smallest(squared_distances(places, origin), step.neighbours)
            neighbours = self._random.permutation(neighbours)[:place_count]
            headings = aimer.nudged(axes, step.angle, heading_count)  # the present one is first

            worths = self._worths(aimer, origin, headings, gap, is_in_reach)
            best_worth = worths.max()
            axes = headings[worths.argmax()]
            if worths.argmax() != 0:
                has_moved = True
            for place in places[neighbours]:
                in_reach_there = self._in_reach(aimer, place, gap)
                worths = self._worths(aimer, place, headings, gap, in_reach_there)
                if worths.max() > best_worth:
                    best_worth = worths.max()
                    origin = place
                    axes = headings[worths.argmax()]
                    is_in_reach = in_reach_there
                    has_moved = True
        if member.column is not None and not has_moved:
            return member
        return Member(aimer.posed(origin, axes).fitted(self._space.rays), member.template)

    def _short_list(self, gap: Gap, taken: Array) -> Array:
        """A few free anchors that all see one random probe of the gap, and much of the rest."""
        viewpoints = self._viewpoints
        voters = self._random.choice(gap.probes, _VOTERS, p=gap.wanted / gap.wanted.sum())
        votes = viewpoints.sights_by_probe[voters].sum(axis=0, dtype=np.uint8)  # (anchors,)
        sees_first_voter = viewpoints.sights_by_probe[voters[0]] > 0
        factors = self._random.uniform(_LEAST_VOTE_FACTOR, 1, len(votes))
        scores = np.where(sees_first_voter, votes * factors, 0)
        anchors = smallest(-scores, _SHORT_LIST)
        is_free = viewpoints.is_free(viewpoints.anchors[anchors], taken)
        return anchors[is_free & (scores[anchors] > 0)]

    def _best_at_anchors(self, aimer: Aimer, anchors: Array, gap: Gap) -> Sensor | None:
        """The template at whichever of these anchors it closes the most from, aimed at the gap."""
        viewpoints = self._viewpoints
        samples = self._space.samples
        best = None
        best_worth = 0.0
        for anchor in anchors:
            origin = viewpoints.anchors[anchor]
            is_seen = viewpoints.sights[anchor, gap.probes]
            rows = viewpoints.rows[gap.probes[is_seen]]
            is_served = aimer.unturned(origin).could_serve(samples, rows)
            if not is_served.any():
                continue
            offsets = samples.points[rows[is_served]] - origin
            for axes in aimer.headings(offsets, gap.wanted[is_seen][is_served], count=1):
                (worth,) = self._worths(aimer, origin, axes[None], gap, is_seen)
                if worth > best_worth:
                    best = aimer.posed(origin, axes)
                    best_worth = worth
        return best

    def _in_reach(self, aimer: Aimer, origin: Array, gap: Gap) -> Array:
        """Which probes of the gap a camera could serve from a place, whichever way it is turned.

        For a sensor that needs new rays for each heading, it is all of them.
        """
        rows = self._viewpoints.rows[gap.probes]
        if not aimer.template.turning_only_reframes:
            return np.ones(len(rows), bool)
        is_in_reach = in_sight(self._space, origin, rows)
        if not aimer.template.is_plain(self._space.samples):
            is_in_reach &= aimer.unturned(origin).could_serve(self._space.samples, rows)
        return is_in_reach

    def _worths(
        self, aimer: Aimer, origin: Array, headings: Array, gap: Gap, is_in_reach: Array
    ) -> Array:
        """(k,) how much of the gap the template closes from a place, for (k, 3, 3) headings."""
        rows = self._viewpoints.rows[gap.probes]
        rays = self._space.rays
        if aimer.template.turning_only_reframes:
            offsets = np.take(rays.samples.points, rows[is_in_reach], axis=0) - origin
            return aimer.framed(headings, offsets) @ gap.worth_of_one_view[is_in_reach]
        sensors = (aimer.posed(origin, axes).fitted(rays) for axes in headings)
        return np.array([gap.worth(rays.levels(sensor, rows)) for sensor in sensors])
