"""Searches one group of targets for layouts, and checks them on all its samples."""

from collections.abc import Sequence

import numpy as np

from ...building import dimensions
from ...building.privacy.intrusions import Privacy
from ...common.arrays import Array
from ...common.jobs import Job
from ...model.sensor import Sensor, origins_of
from ..aiming import mount_name
from ..rules import Pose, Rules
from ..space import Space
from .groups import Group, GroupFinder
from .layouts import Layout, is_apart
from .lenses import Lens
from .obstacles import Obstacle, main_obstacles
from .shots import Shot, ShotFinder
from .sightings import STEP, Probes, sightings_from

# Every place is tried on every probe in its sight, so these bound the rays that a target costs.
_BASE_PROBES = 300
_PROBES_PER_SQUARE_METRE = 4
_MOST_PROBES = 2000

_MOUNTS_PER_LAYOUT = 40  # so the default of 120 mounts gives three, each with places of its own
_MOST_CORRECTIONS = 3  # of a layout that meets its goal on the probes, and not on all samples
_CORRECTION_MARGIN = 0.002  # of a zone's area
_GAP_ROUNDS = 2  # of closing gaps
_MOST_GAP_ROUNDS = 6  # while a zone's goal is still out of reach
_LEAST_GAP_SHARE = 0.001  # of a zone. A camera for less is of use only to a goal that needs it


class GroupSearch:
    """Finds layouts of cameras in which each target of a group meets the goal."""

    def __init__(
        self,
        space: Space,
        rules: Rules,
        lenses: list[Lens],
        privacy: Privacy,
        goal: float,
    ) -> None:
        """`goal` is in percent."""
        self._space = space
        self._rules = rules
        self._lenses = lenses
        self._privacy = privacy
        self._goal = goal / 100
        self._group_finder = GroupFinder(space, rules, privacy)

    def candidates(
        self, group: Group, installed: Sequence[Sensor]
    ) -> Job[tuple[list[Pose], dict[str, Obstacle]]]:
        """The best layout that is found, some others, and cameras for what all of them miss.

        It also gives the obstacle for each target whose goal is still out of reach, by its name.
        """
        if not len(group.places):
            return [], {zone.target.name: Obstacle.NO_VIEW for zone in group.zones}
        finder = yield from self._finder(group, [zone.rows for zone in group.zones])
        shots = yield from self._best_layout(group, finder, installed)
        other_layouts = max(1, round(self._rules.mounts / _MOUNTS_PER_LAYOUT) - 1)
        for _ in range(other_layouts):
            # They keep out of the reach of a ban, so that a ban leaves a choice.
            taken = [*installed, *(shot.camera for shot in shots)]
            layout = self._empty_layout(finder, [], taken, dimensions.BAN_RADIUS)
            yield from layout.fill()
            yield from layout.polish()
            shots += layout.shots
        closers, obstacles = yield from self._gap_closers(group, shots, installed)
        return self._poses(shots + closers), obstacles

    def best_poses(self, group: Group, installed: Sequence[Sensor]) -> Job[list[Pose]]:
        """One layout, beside the cameras that are `installed`."""
        if not len(group.places):
            return []
        finder = yield from self._finder(group, [zone.rows for zone in group.zones])
        return self._poses((yield from self._best_layout(group, finder, installed)))

    def _poses(self, shots: list[Shot]) -> list[Pose]:
        return [
            Pose(
                shot.lens.template,
                mount_name(self._space, shot.camera.identity.origin),
                shot.camera,
            )
            for shot in shots
        ]

    def _finder(self, group: Group, rows_by_zone: list[Array]) -> Job[ShotFinder]:
        """Casts the rays from the group's places to probes among these samples of its zones."""
        space = self._space
        picked = []
        areas = []
        for rows in rows_by_zone:
            ends = np.cumsum(space.samples.areas[rows])
            count = int(min(_BASE_PROBES + _PROBES_PER_SQUARE_METRE * ends[-1], _MOST_PROBES))
            # The samples are laid end to end, and one is drawn from each of some equal stretches.
            draws = (np.arange(count) + space.random.random(count)) * ends[-1] / count
            drawn, times_drawn = np.unique(np.searchsorted(ends, draws), return_counts=True)
            picked.append(rows[drawn])
            areas.append(times_drawn * ends[-1] / count)
        rows = np.concatenate(picked)
        probes = Probes(
            rows=rows,
            zones=np.repeat(np.arange(len(picked)), [len(own) for own in picked]),
            areas=np.concatenate(areas),
            need=np.ceil(space.requirements.required[rows]).astype(int),
        )
        private_points = [np.zeros((0, 3))] * len(group.places)
        if space.rays.masks is None:
            exposed = yield from self._privacy.exposed_from(group.places.origins)
            private_points = [self._privacy.probes[numbers] for numbers in exposed]
        sightings = yield from sightings_from(
            space, group.places, probes, group.may_see, private_points
        )
        return ShotFinder(space, sightings, self._lenses)

    def _empty_layout(
        self,
        finder: ShotFinder,
        serving: Sequence[Sensor],
        taken: Sequence[Sensor],
        spacing: float,
        goal: float | None = None,
    ) -> Layout:
        """It counts on the cameras that are `serving`, and keeps clear of those in `taken`."""
        probes = finder.sightings.probes
        given = self._views(serving, probes.rows)
        within_reach = probes.area_by_zone(finder.reachable | (given >= probes.need))
        wanted = np.minimum((goal or self._goal) * probes.area_by_zone(), within_reach)
        origins = origins_of(taken)
        return Layout(
            finder, wanted, given, is_apart(finder.sightings.places.origins, origins, spacing)
        )

    def _best_layout(
        self, group: Group, finder: ShotFinder, installed: Sequence[Sensor]
    ) -> Job[list[Shot]]:
        """It meets the goal on all the samples, where that is within reach."""
        random = self._space.random
        layout = self._empty_layout(finder, installed, installed, dimensions.LEAST_SENSOR_SPACING)
        yield from layout.fill()
        yield from layout.economise(random)
        yield from layout.polish()
        zone_areas = finder.sightings.probes.area_by_zone()
        within_reach = finder.sightings.probes.area_by_zone(finder.reachable)
        for _ in range(_MOST_CORRECTIONS):
            gaps = yield from self._gaps(
                group, [*installed, *(shot.camera for shot in layout.shots)]
            )
            misses = self._areas(gaps) - (1 - self._goal) * zone_areas
            raised = np.minimum(
                layout.served + misses + _CORRECTION_MARGIN * zone_areas, within_reach
            )
            is_raised = (misses > 0) & (raised > layout.served)
            if not is_raised.any():
                break
            layout.wanted[is_raised] = raised[is_raised]
            yield from layout.make_up(random)
            yield from layout.polish()
        return layout.shots

    def _gap_closers(
        self, group: Group, shots: list[Shot], installed: Sequence[Sensor]
    ) -> Job[tuple[list[Shot], dict[str, Obstacle]]]:
        """Shots for the samples that all the others miss, so that a higher goal can be met too.

        It also gives the obstacles to the goals that are still out of reach.
        """
        cameras = [*installed, *(shot.camera for shot in shots)]
        zone_areas = self._areas([zone.rows for zone in group.zones])
        closers: list[Shot] = []
        for done in range(_MOST_GAP_ROUNDS + 1):
            gaps = yield from self._gaps(group, cameras)
            shares = self._areas(gaps) / zone_areas
            is_short = shares > 1 - self._goal
            is_open = is_short | ((shares > _LEAST_GAP_SHARE) & (done < _GAP_ROUNDS))
            numbers = np.flatnonzero(is_open)
            if not len(numbers):
                return closers, {}
            near_gaps = yield from self._group_finder.around_gaps(group, numbers, gaps)
            finder = yield from self._finder(near_gaps, [gaps[number] for number in numbers])
            if done == _MOST_GAP_ROUNDS:
                break
            spacing = dimensions.LEAST_SENSOR_SPACING
            layout = self._empty_layout(finder, cameras, cameras, spacing, goal=1.0)
            least_area = 0.0 if is_short.any() else _LEAST_GAP_SHARE * zone_areas[numbers].min()
            yield from layout.fill(least_area)
            if not layout.shots:
                break
            closers += layout.shots
            cameras += [shot.camera for shot in layout.shots]
        obstacles = zip(numbers, main_obstacles(finder.sightings, self._lenses), strict=True)
        return closers, {
            group.zones[number].target.name: obstacle
            for number, obstacle in obstacles
            if is_short[number]
        }

    def _gaps(self, group: Group, cameras: Sequence[Sensor]) -> Job[list[Array]]:
        """For each zone, the samples that these cameras leave short, by exact rays."""
        gaps = []
        for zone in group.zones:
            rows = zone.rows
            lacking = np.ceil(self._space.requirements.required[rows])
            origins = origins_of(cameras)
            # Those that see the most come first, which leaves few samples for the rest.
            counts = self._group_finder.witness_counts(origins, rows)
            for number in np.argsort(-counts, kind="stable"):
                if not len(rows) or (not counts[number] and len(rows) > _BASE_PROBES):
                    break
                lacking = lacking - self._space.rays.levels(cameras[number], rows)
                rows, lacking = rows[lacking > 0], lacking[lacking > 0]
                yield STEP
            gaps.append(rows)
        return gaps

    def _views(self, cameras: Sequence[Sensor], rows: Array) -> Array:
        """(m,) how many of the cameras serve each of these samples."""
        views = np.zeros(len(rows), int)
        for camera in cameras:
            views += self._space.rays.levels(camera, rows)
        return views

    def _areas(self, rows_by_zone: list[Array]) -> Array:
        return np.array([self._space.samples.areas[rows].sum() for rows in rows_by_zone])
