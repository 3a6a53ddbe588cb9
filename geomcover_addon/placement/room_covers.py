"""Generates the candidates of one room, until its open area is within reach.

Measuring a candidate costs far more than trying a place on a few probes. So many places are tried,
and the candidates are those of a few greedy covers of the room, each with places of its own.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..building import dimensions
from ..building.probing import distances_up
from ..common.arrays import Array, squared_distances
from ..common.jobs import Job, Progress
from ..model.sensor import Sensor
from .aiming import Aimer, in_sight, mount_name
from .mounts.surfaces import RoomMounts
from .rules import Pose, Rules
from .space import Space
from .spreading import spread

# A room's quota of mounts is `Rules.mounts` for each so many square metres.
_REFERENCE_AREA = 600.0
_LEAST_COUNTED_AREA = 20.0  # a smaller room counts as this large
_LEAST_COVERS = 2  # whatever the quota, so that the solver has a choice
_MOUNTS_PER_COVER = 15  # so the default of 120 mounts allows 8 covers
_COVER_SLACK = 0.01  # a cover may leave this share; closing the gaps then takes the rest

# Every place is tried on every probe, so these bound the rays that a room costs.
_BASE_PROBES = 300
_PROBES_PER_SQUARE_METRE = 6
_MOST_PROBES = 3000
_BASE_PLACES = 16
_PLACES_PER_MOUNT = 4
_MOST_PLACES = 1500
# The places are picked from what these rays find, many of which end on nothing fit for a mount.
_BASE_RAYS = 100
_RAYS_PER_PLACE = 4
_UNDER_CEILING = 1.1  # in stand-offs. A place with something so near over it is on the ceiling

# One round of closing gaps casts so many rays, and tries so many places on so many probes.
_GAP_RAYS = 1500
_GAP_PLACES = 40
_GAP_PROBES = 1500
_MOST_IDLE_ROUNDS = 2  # in a row. The rays are random, so one round may be unlucky

_MOST_AIMED_PER_PICK = 24  # after so many options, a greedy step takes the best so far
# A heading is improved by trying so many that are turned by about each of these angles in radians.
_NUDGE_ANGLES = (0.1, 0.03)
_NUDGES = 24
_LEAST_HELP = 0.02  # of what a sample needs. Less light than that is no help to it
# A mount gets further headings only if its first leaves out more than this share of what it sees.
_LEAST_UNFRAMED_SHARE = 0.15

_STEP = Progress("")  # the caller shows its own
_Option: TypeAlias = tuple[int, int]  # the numbers of a place and of a template


@dataclass(frozen=True, kw_only=True)
class _Options:
    """Some places, and what each template could give some probes from each, aimed at will."""

    places: Array  # (p, 3)
    rows: Array  # (m,) the samples that are the probes
    levels: Array  # (p, templates, m)


@dataclass(frozen=True, kw_only=True)
class _Gap:
    """The g probes that a cover has yet to satisfy."""

    probes: Array  # (g,) into the probes of the options
    need: Array  # (g,)
    missing: Array  # (g,) of that need
    weights: Array  # (g,) the area that one unit of level is worth


@dataclass(frozen=True, kw_only=True)
class _Pick:
    """One template at one place, turned to a gap."""

    place: int
    template: int
    sensor: Sensor
    levels: Array  # (g,) what it gives the probes of the gap


class RoomCovers:
    """Collects one room's candidates in `poses`, on mounts that keep clear of `earlier_poses`."""

    def __init__(
        self,
        space: Space,
        rules: Rules,
        aimers: list[Aimer],
        mounts: RoomMounts,
        earlier_poses: list[Pose],
    ) -> None:
        self._space = space
        self._rules = rules
        self._aimers = aimers
        self._mounts = mounts
        if aimers[0].template.is_binary:
            self._spacing = dimensions.LEAST_SENSOR_SPACING
        else:
            self._spacing = dimensions.LEAST_LAMP_SPACING
        self._taken = np.reshape([pose.sensor.identity.origin for pose in earlier_poses], (-1, 3))
        self._picked: list[Sensor] = []  # for each mount, the sensor that it was picked for
        self.poses: list[Pose] = []

    def serve(self, rows: Array, need: Array) -> Job[bool]:
        """Adds candidates for these samples. Returns whether all can then get what they need."""
        areas = self._space.samples.areas[rows]
        quota = self._rules.mounts * max(areas.sum(), _LEAST_COUNTED_AREA) / _REFERENCE_AREA
        probe_count = int(min(_BASE_PROBES + _PROBES_PER_SQUARE_METRE * areas.sum(), _MOST_PROBES))
        probes = np.arange(0, len(rows), max(1, len(rows) // probe_count))
        places = yield from self._places_to_try(rows, quota)
        options = yield from self._options(places, rows[probes])

        most_covers = max(_LEAST_COVERS, round(self._rules.mounts / _MOUNTS_PER_COVER))
        for done in range(most_covers):
            mounts_before = len(self._picked)
            if done >= _LEAST_COVERS and mounts_before >= quota:
                break
            yield from self._cover(options, need[probes], areas[probes], _COVER_SLACK)
            if len(self._picked) == mounts_before:
                break
        return (yield from self._close_gaps(rows, need))

    def _places_to_try(self, rows: Array, quota: float) -> Job[Array]:
        """(p, 3) evenly spread places around these samples, with any corners first."""
        count = int(min(_PLACES_PER_MOUNT * quota + _BASE_PLACES, _MOST_PLACES))
        places = self._mounts.around(rows, _BASE_RAYS + _RAYS_PER_PLACE * count)
        if self._aimers[0].is_aimed:
            corners = yield from spread(places.corners, count)
            others = yield from spread(places.others, count)
            return np.concatenate([corners, others])
        # What shines or sprays all round belongs overhead, and not in a corner.
        to_ceiling = distances_up(self._space.tracer, places.others)
        overhead = places.others[to_ceiling < _UNDER_CEILING * self._rules.standoff]
        return (yield from spread(overhead if len(overhead) > count else places.others, count))

    def _close_gaps(self, rows: Array, need: Array) -> Job[bool]:
        """Looks for mounts from the samples that are out of reach, until none helps.

        Returns whether all are then within reach.
        """
        space = self._space
        missing = need.astype(float)
        subtracted = 0  # how many of the picked sensors `missing` takes into account
        idle_rounds = 0
        while idle_rounds < _MOST_IDLE_ROUNDS:
            for sensor in self._picked[subtracted:]:
                short = np.flatnonzero(missing > 0)
                missing[short] -= space.rays.levels(sensor, rows[short])
                yield _STEP
            subtracted = len(self._picked)
            short = np.flatnonzero(missing > 0)
            if not len(short):
                return True

            probes = short[:: len(short) // _GAP_PROBES + 1]
            places = self._mounts.in_sight_of(rows[probes], _GAP_RAYS)
            places = yield from spread(places[self._is_free(places)], _GAP_PLACES)
            options = yield from self._options(places, rows[probes])
            areas = space.samples.areas[rows[probes]]
            yield from self._cover(options, missing[probes], areas, slack=0)
            idle_rounds = idle_rounds + 1 if len(self._picked) == subtracted else 0
        return False

    def _options(self, places: Array, rows: Array) -> Job[_Options]:
        """Tries every template at each of (p, 3) places on these samples."""
        space = self._space
        levels = np.zeros((len(places), len(self._aimers), len(rows)), np.float32)
        any_is_aimed = any(aimer.is_aimed for aimer in self._aimers)
        for place, origin in enumerate(places):
            is_seen = in_sight(space, origin, rows) if any_is_aimed else None
            for template, aimer in enumerate(self._aimers):
                sensor = aimer.unturned(origin)
                if aimer.is_aimed:
                    is_served = is_seen & sensor.could_serve(space.samples, rows)
                    # Until it is aimed, no bound is known for a sensor that gives a level.
                    levels[place, template, is_served] = 1 if sensor.is_binary else np.inf
                else:
                    levels[place, template] = space.rays.levels(sensor.fitted(space.rays), rows)
            yield _STEP
        return _Options(places=places, rows=rows, levels=levels)

    def _cover(self, options: _Options, need: Array, areas: Array, slack: float) -> Job[None]:
        """Takes the option that gives the most of what is missing, again and again.

        It ends when no option helps, or when at most the share `slack` of the area is short.
        `need` and `areas` are those of the options' probes.
        """
        missing = need.astype(np.float32)
        # (places, templates) the most that each option can gain. It only falls as the gap shrinks.
        bounds = np.full(options.levels.shape[:2], np.inf)
        bounds[~self._is_free(options.places)] = 0
        while areas[missing > 0].sum() > slack * areas.sum() and bounds.any():
            probes = np.flatnonzero(missing > 0)
            gap = _Gap(
                probes=probes,
                need=need[probes],
                missing=missing[probes],
                weights=(areas[probes] / need[probes]).astype(np.float32),
            )
            pick = yield from self._best_pick(options, gap, bounds)
            if pick is not None:
                missing[probes] -= pick.levels
                self._take(options, pick, areas)
                bounds[~self._is_free(options.places)] = 0

    def _best_pick(self, options: _Options, gap: _Gap, bounds: Array) -> Job[_Pick | None]:
        """Aims the options with the highest `bounds`, until one that was aimed stays the highest.

        It lowers `bounds` to what it learns. None if no option that it aimed is of any help.
        """
        helpful = np.minimum(options.levels[..., gap.probes], gap.missing)  # (p, templates, g)
        # This is the largest array of all, and assigning by the mask takes several times as long.
        one_where_it_helps = helpful >= _LEAST_HELP * gap.need
        helpful *= one_where_it_helps
        np.minimum(bounds, np.einsum("ijk,k->ij", helpful, gap.weights), out=bounds)

        aimed: dict[_Option, _Pick] = {}
        while bounds.any() and len(aimed) < _MOST_AIMED_PER_PICK:
            # On a tie the first wins, and corners come first.
            place, template = divmod(int(bounds.argmax()), len(self._aimers))
            option = place, template
            if option in aimed:
                break
            aimed[option] = self._aimed_at(gap, options, place, template)
            gain = gap.weights @ np.minimum(aimed[option].levels, helpful[option])
            bounds[option] = min(bounds[option], gain)
            yield _STEP
        useful = [option for option in aimed if bounds[option] > 0]
        if not useful:
            return None
        return aimed[max(useful, key=lambda option: bounds[option])]

    def _aimed_at(self, gap: _Gap, options: _Options, place: int, template: int) -> _Pick:
        space = self._space
        aimer = self._aimers[template]
        origin = options.places[place]
        levels = options.levels[place, template, gap.probes]
        if not aimer.is_aimed:
            sensor = aimer.unturned(origin)
            return _Pick(place=place, template=template, sensor=sensor, levels=levels)

        rows = options.rows[gap.probes]
        is_in_reach = levels > 0
        offsets = space.samples.points[rows[is_in_reach]] - origin
        weights = (gap.weights * gap.missing)[is_in_reach]
        headings = aimer.headings(offsets, weights, count=1)
        axes = headings[0] if headings else np.eye(3)
        for angle in _NUDGE_ANGLES:
            nudged = aimer.nudged(axes, angle, _NUDGES)
            framed_weights = aimer.framed(nudged, offsets) @ weights
            axes = nudged[framed_weights.argmax()]
        sensor = aimer.posed(origin, axes)
        levels = space.rays.levels(sensor.fitted(space.rays), rows)
        return _Pick(place=place, template=template, sensor=sensor, levels=levels)

    def _take(self, options: _Options, pick: _Pick, areas: Array) -> None:
        """Adds the pick's pose, and the other headings and templates that compete for its mount."""
        space = self._space
        origin = options.places[pick.place]
        self._picked.append(pick.sensor.fitted(space.rays))
        self._taken = np.vstack([self._taken, origin])
        mount = mount_name(space, origin)
        self.poses.append(Pose(pick.template, mount, pick.sensor))
        for template, aimer in enumerate(self._aimers):
            is_in_reach = options.levels[pick.place, template] > 0
            offsets = space.samples.points[options.rows[is_in_reach]] - origin
            weights = areas[is_in_reach]
            count = self._rules.headings
            if template == pick.template:  # which has its first heading
                is_unframed = ~aimer.framed(pick.sensor.identity.axes[None], offsets)[0]
                if weights[is_unframed].sum() <= _LEAST_UNFRAMED_SHARE * weights.sum():
                    continue
                offsets = offsets[is_unframed]
                weights = weights[is_unframed]
                count -= 1
            if count and len(offsets):
                for axes in aimer.headings(offsets, weights, count):
                    self.poses.append(Pose(template, mount, aimer.posed(origin, axes)))

    def _is_free(self, places: Array) -> Array:
        """(m,) whether each of (m, 3) places keeps its distance from every mount that is taken."""
        if not len(places):
            return np.zeros(0, bool)
        low = places.min(axis=0) - self._spacing
        high = places.max(axis=0) + self._spacing
        nearby = self._taken[((self._taken >= low) & (self._taken <= high)).all(axis=1)]
        return (squared_distances(places[:, None], nearby) >= self._spacing**2).all(axis=1)
