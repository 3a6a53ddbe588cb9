"""Shares the dense search among the crew: first target by target, and then group by group."""

from collections.abc import Sequence
from contextlib import closing
from typing import TypeAlias

from ...building.privacy.intrusions import Privacy
from ...common.arrays import Array, grouped
from ...common.jobs import Job, Progress, shown_as
from ...model.sensor import Sensor
from ...sensors.camera import Camera
from ...settings.placement import Layout
from ...workers.crew import mapped, streamed
from ..mounts.layouts import find_mounts
from ..refining.anneal import Clock
from ..rules import Pose, Rules
from ..space import Space
from ..spreading import FINDING_MOUNTS
from .groups import Group, GroupFinder, Zone
from .lenses import lenses_of
from .obstacles import Obstacle
from .search import GroupSearch

Task: TypeAlias = tuple[Group, Sequence[Sensor]]  # with the cameras that it counts on
Found: TypeAlias = tuple[list[Pose], dict[str, Obstacle]]

# Each step for each target has random numbers of its own, so any process gives the same result.
_PLACES = 0
_LAYOUTS = 1


class DenseSearch:
    """Finds layouts of cameras in which each target meets the goal."""

    def __init__(
        self, space: Space, rules: Rules, cameras: list[Camera], privacy: Privacy, goal: float
    ) -> None:
        """`goal` is in percent."""
        self._space = space
        self._streams = space.streams()
        self._rules = rules
        self._lenses = lenses_of(cameras, rules)
        self._privacy = privacy
        self._goal = goal

    def groups(self, is_wanted: Array) -> Job[list[Group]]:
        """The targets that have any of the samples that (n,) `is_wanted` marks, in groups."""
        space, rules = self._space, self._rules
        shared_places = None
        if rules.layout is not Layout.SURFACES:  # its places belong to no one target
            shared_places = (yield from find_mounts(space, rules)).places
        rows_by_target = grouped(space.samples.target, len(space.snapshot.targets))
        wanted = [
            (number, rows[is_wanted[rows]], shared_places)
            for number, rows in enumerate(rows_by_target)
            if is_wanted[rows].any()
        ]
        zones = yield from mapped(DenseSearch._zone, self, wanted, FINDING_MOUNTS)
        return (yield from GroupFinder(space, rules, self._privacy).groups(zones))

    def candidates(self, groups: list[Group], installed: Sequence[Sensor]) -> Job[list[Found]]:
        """For each group, what `GroupSearch.candidates` gives."""
        tasks = [(group, installed) for group in groups]
        efforts = [group.effort for group in groups]
        return mapped(DenseSearch._candidates, self, tasks, "Searching", efforts)

    def best_poses(self, tasks: list[Task], clock: Clock, deadline: float) -> Job[list[list[Pose]]]:
        """One layout for each task in turn, or for as many of the first as there is time for."""
        layouts: list[list[Pose]] = []
        with closing(streamed(DenseSearch._best_poses, self, tasks)) as steps:
            while len(layouts) < len(tasks) and not clock.is_past(deadline):
                step = next(steps)
                if not isinstance(step, Progress):
                    layouts.append(step)
                yield Progress("Refining", len(layouts) / len(tasks))
        return layouts

    def _zone(self, wanted: tuple[int, Array, Array | None]) -> Job[Zone]:
        number, _, _ = wanted
        finder = GroupFinder(self._streams.space_for(_PLACES, number), self._rules, self._privacy)
        name = self._space.snapshot.targets[number].name
        return shown_as(finder.zone(*wanted), Progress("", detail=name))

    def _candidates(self, task: Task) -> Job[Found]:
        group, installed = task
        progress = Progress("", detail=group.zones[0].target.name)
        return shown_as(self._search_for(group).candidates(group, installed), progress)

    def _best_poses(self, task: Task) -> Job[list[Pose]]:
        group, installed = task
        return self._search_for(group).best_poses(group, installed)

    def _search_for(self, group: Group) -> GroupSearch:
        space = self._streams.space_for(_LAYOUTS, group.zones[0].number)
        return GroupSearch(space, self._rules, self._lenses, self._privacy, self._goal)
