"""Generates candidates room by room, until each room's open area is within reach.

Measuring a candidate costs far more than trying a place on a few probes. So many places are tried,
and the candidates are those of a few greedy covers of the room, each with places of its own.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..common.arrays import Array, grouped, squared_distances
from ..common.jobs import Job, Progress, shown_as
from ..common.notes import Code, Note, Remark
from ..model.sensor import Sensor
from ..settings.placement import Layout
from .aiming import Aimer, in_sight, mount_name
from .mounts.surfaces import RoomMounts
from .rules import Pose, Rules
from .space import UP, Space
from .spreading import spread

# `mounts` is for this many square metres, and every room counts as at least the smaller area.
_MOUNTS_AREA, _LEAST_AREA = 600.0, 20.0
_GRID_AREA = 200.0
_PLACES_PER_MOUNT, _LEAST_PLACES, _MOST_PLACES = 4, 16, 1500
_LEAST_COVERS, _MOUNTS_PER_COVER = 2, 15  # so the default allows 8 covers
_NEARLY_ALL = 0.01  # a cover may leave this share; closing the gaps then takes the rest
_MOST_TRIES, _NUDGES = 24, ((0.1, 24), (0.03, 24))
_GAP_RAYS, _GAP_PLACES, _GAP_PROBES, _IDLE_ROUNDS = 1500, 40, 1500, 2
_LEAST_SHARE = 0.02  # of what a sample lacks. Less light than that is no help to it
_APART = {True: 0.15, False: 0.45}  # metres between mounts, by whether sensors count
_TOO_LOW = Remark(
    Code.ROOM_TOO_LOW,
    "Lower than the lowest mounting height of {lowest:g} m, so the candidates are as high as the "
    "room allows: {names}.",
)
_TOO_HIGH = Remark(
    Code.CEILING_TOO_HIGH,
    "Mounts from {lowest:g} to {highest:g} m do not reach all of {names}, where any ceiling is "
    "above that height range. Raise Highest under Placement, or tag something as Mountable.",
)


def for_building(rules: Rules, space: Space) -> Rules:
    """With a grid that grows with the floor, and is fine enough to have places in small rooms."""
    if rules.layout is not Layout.GRID:
        return rules
    area = space.samples.areas[space.requirements.is_open].sum()
    return replace(rules, mounts=round(rules.mounts * max(area / _GRID_AREA, 1)))


def room_candidates(
    space: Space, rules: Rules, templates: list[Sensor]
) -> Job[tuple[list[Pose], list[Note]]]:
    """The candidates, and notes on the rooms that the height range does not suit."""
    samples, targets = space.samples, space.snapshot.targets
    aimers = [Aimer(template, rules, space.random) for template in templates]
    is_open, poses, too_low, too_high = space.requirements.is_open, list[Pose](), [], []
    for index, rows in enumerate(grouped(samples.target, len(targets))):
        if not len(rows := rows[is_open[rows]]):
            continue
        name, mounts = targets[index].name, RoomMounts(space, rules, rows)
        room = _Room(space, rules, aimers, mounts, poses)
        # An average takes more light than the least that it implies for each point.
        need = np.maximum(space.requirements.required[rows], targets[index].limits.average)
        progress = Progress("Finding mounts", index / len(targets), name)
        is_reached = yield from shown_as(room.serve(rows, need), progress)
        poses += room.poses
        if mounts.is_too_low and room.poses:
            too_low.append(name)
        elif not is_reached and mounts.top - rules.standoff > rules.height_max:
            too_high.append(name)
    heights = {"lowest": rules.height_min, "highest": rules.height_max}
    return poses, _TOO_LOW.on(too_low, **heights) + _TOO_HIGH.on(too_high, **heights)


@dataclass(frozen=True)
class _Options:
    """Some places, and what each template could give some samples from each, aimed at will."""

    places: Array  # (p, 3)
    rows: Array  # (m,)
    levels: Array  # (p, templates, m)


class _Room:
    def __init__(
        self,
        space: Space,
        rules: Rules,
        aimers: list[Aimer],
        mounts: RoomMounts,
        others: list[Pose],
    ) -> None:
        self._space, self._rules, self._aimers, self._mounts = space, rules, aimers, mounts
        self._apart = _APART[aimers[0].template.counts]
        self._taken = np.reshape([pose.sensor.identity.origin for pose in others], (-1, 3))
        self._leads: list[Sensor] = []  # at each mount, the one that it was picked for
        self.poses: list[Pose] = []

    def serve(self, rows: Array, need: Array) -> Job[bool]:
        """Returns whether all the samples are then within reach."""
        areas = self._space.samples.areas[rows]
        quota = self._rules.mounts * max(areas.sum(), _LEAST_AREA) / _MOUNTS_AREA
        count = int(np.clip(300 + 6 * areas.sum(), 0, 3000))
        probes = np.arange(len(rows))[:: max(1, len(rows) // count)]
        options = yield from self._options((yield from self._places(rows, quota)), rows[probes])
        for done in range(max(_LEAST_COVERS, round(self._rules.mounts / _MOUNTS_PER_COVER))):
            before = len(self._leads)
            if done >= _LEAST_COVERS and before >= quota:
                break
            yield from self._cover(options, need[probes], areas[probes], _NEARLY_ALL)
            if len(self._leads) == before:
                break
        return (yield from self._close_gaps(rows, need))

    def _places(self, rows: Array, quota: float) -> Job[Array]:
        count = int(min(_PLACES_PER_MOUNT * quota + _LEAST_PLACES, _MOST_PLACES))
        places = self._mounts.around(rows, 100 + 4 * count)
        corners, others = places.corners, places.others
        if self._aimers[0].is_aimed:
            corners, others = (
                (yield from spread(corners, count)),
                (yield from spread(others, count)),
            )
            return np.concatenate([corners, others])
        # What shines or sprays all round belongs overhead, and not in a corner.
        ups = np.broadcast_to(UP, others.shape)
        overhead = others[self._space.tracer.distances(others, ups) < 1.1 * self._rules.standoff]
        return (yield from spread(overhead if len(overhead) > count else others, count))

    def _close_gaps(self, rows: Array, need: Array) -> Job[bool]:
        """Looks for mounts from the samples that are out of reach, until none helps."""
        space, missing, counted, idle = self._space, need.astype(float), 0, 0
        while idle < _IDLE_ROUNDS:
            for sensor in self._leads[counted:]:
                gaps = np.flatnonzero(missing > 0)
                missing[gaps] -= space.rays.levels(sensor, rows[gaps])
                yield Progress("")
            counted, gaps = len(self._leads), np.flatnonzero(missing > 0)
            if not len(gaps):
                return True
            gaps = gaps[:: len(gaps) // _GAP_PROBES + 1]
            places = self._free(self._mounts.in_sight_of(rows[gaps], _GAP_RAYS))
            options = yield from self._options((yield from spread(places, _GAP_PLACES)), rows[gaps])
            yield from self._cover(options, missing[gaps], space.samples.areas[rows[gaps]], 0)
            idle = idle + 1 if len(self._leads) == counted else 0
        return False

    def _options(self, places: Array, rows: Array) -> Job[_Options]:
        space = self._space
        levels = np.zeros((len(places), len(self._aimers), len(rows)), np.float32)
        for number, origin in enumerate(places):
            seen = None
            for index, aimer in enumerate(self._aimers):
                sensor = aimer.posed(origin, np.eye(3))
                if aimer.is_aimed:
                    seen = in_sight(space, origin, rows) if seen is None else seen
                    served = seen & sensor.could_serve(space.samples, rows)
                    levels[number, index] = np.where(served, 1 if sensor.counts else np.inf, 0)
                else:
                    levels[number, index] = space.rays.levels(sensor.fitted(space.rays), rows)
            yield Progress("")
        return _Options(places, rows, levels)

    def _cover(self, options: _Options, need: Array, areas: Array, slack: float) -> Job[None]:
        """Takes the place that gives the most of what is missing, again and again."""
        missing = need.astype(np.float32)
        # What a place gave when it was last aimed. It can only give less as the gap shrinks.
        known = np.full(options.levels.shape[:2], np.inf)
        known[~self._is_free(options.places)] = 0
        while areas[missing > 0].sum() > slack * areas.sum() and known.any():
            gaps = np.flatnonzero(missing > 0)
            weights = (areas[gaps] / need[gaps]).astype(np.float32)
            given = np.minimum(options.levels[..., gaps], missing[gaps])
            given *= given >= _LEAST_SHARE * need[gaps]
            known = np.minimum(known, np.einsum("ijk,k->ij", given, weights))
            tried: dict[tuple[int, int], tuple[Sensor, Array]] = {}
            while known.any():
                # On a tie the first wins, and corners come first.
                best = np.unravel_index(known.argmax(), known.shape)
                key = (int(best[0]), int(best[1]))
                if key in tried or len(tried) >= _MOST_TRIES:
                    break
                tried[key] = self._aimed(options, *key, gaps, weights * missing[gaps])
                known[key] = min(known[key], weights @ np.minimum(tried[key][1], given[key]))
                yield Progress("")
            if not (useful := [key for key in tried if known[key] > 0]):
                continue
            place, template = max(useful, key=lambda key: known[key])
            sensor, levels = tried[place, template]
            missing[gaps] -= levels
            self._take(options, place, template, sensor, areas)
            known[~self._is_free(options.places)] = 0

    def _aimed(
        self, options: _Options, place: int, template: int, gaps: Array, weights: Array
    ) -> tuple[Sensor, Array]:
        """The template at the place, turned to the gaps, and what it gives them."""
        space, aimer, origin = self._space, self._aimers[template], options.places[place]
        levels, axes = options.levels[place, template, gaps], np.eye(3)
        if not aimer.is_aimed:
            return aimer.posed(origin, axes), levels
        offsets = space.samples.points[options.rows[gaps[levels > 0]]] - origin
        axes = next(iter(aimer.headings(offsets, weights[levels > 0], 1)), axes)
        for angle, count in _NUDGES:
            turns = aimer.nudged(axes, angle, count)
            axes = turns[(aimer.framed(turns, offsets) @ weights[levels > 0]).argmax()]
        sensor = aimer.posed(origin, axes)
        return sensor, space.rays.levels(sensor.fitted(space.rays), options.rows[gaps])

    def _take(
        self, options: _Options, place: int, template: int, lead: Sensor, areas: Array
    ) -> None:
        """The lead, and the other headings and templates that compete for its mount."""
        space, origin = self._space, options.places[place]
        self._leads.append(lead.fitted(space.rays))
        self._taken = np.vstack([self._taken, origin])
        mount = mount_name(space, origin)
        self.poses.append(Pose(template, mount, lead))
        for index, aimer in enumerate(self._aimers):
            served = np.flatnonzero(options.levels[place, index] > 0)
            offsets = space.samples.points[options.rows[served]] - origin
            count, weights = self._rules.headings, areas[served]
            if index == template:
                unframed = ~aimer.framed(lead.identity.axes[None], offsets)[0]
                is_worth_it = weights[unframed].sum() > 0.15 * weights.sum()
                offsets, weights, count = offsets[unframed], weights[unframed], count - 1
                count *= int(is_worth_it)
            if count and len(offsets):
                for axes in aimer.headings(offsets, weights, count):
                    self.poses.append(Pose(index, mount, aimer.posed(origin, axes)))

    def _is_free(self, places: Array) -> Array:
        if not len(places):
            return np.zeros(0, bool)
        low, high = places.min(axis=0) - self._apart, places.max(axis=0) + self._apart
        near = self._taken[((self._taken >= low) & (self._taken <= high)).all(axis=1)]
        return (squared_distances(places[:, None], near) >= self._apart**2).all(axis=1)

    def _free(self, places: Array) -> Array:
        return places[self._is_free(places)]
