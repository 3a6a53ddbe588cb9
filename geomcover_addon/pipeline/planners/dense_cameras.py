"""How both planners of single sensors use the dense search, and break ties among its cameras."""

from collections import Counter

import numpy as np

from ...common.jobs import Job
from ...model.question import Answer, Question
from ...model.results import CoverageData
from ...model.sensor import Sensor
from ...placement.dense.obstacles import obstacle_notes
from ...placement.dense.sharing import DenseSearch, Task
from ...placement.mounts.layouts import check_heights
from ...placement.preferences import drawbacks_of
from ...placement.refining.anneal import Clock
from ...placement.refining.moves import Member
from ...placement.room_candidates import TOO_LOW
from ...placement.rules import Rules
from ...placement.space import Space
from ...sensors.camera import Camera
from ...settings.placement import AROUND_AN_OBJECT, Layout
from ...solvers.parts import ZonedTask
from ...solvers.zoned import with_ties_broken
from ..measuring.site import PreparedSite
from .planner import Generated


def dense_search_for(
    space: Space, site: PreparedSite, rules: Rules, templates: list[Sensor], goal: float
) -> DenseSearch | None:
    """The search, if the scene asks for people or privacy, or a product limits its place.

    Other scenes keep the candidates that released scripts got.
    """
    cameras = [template for template in templates if isinstance(template, Camera)]
    can_run = cameras and all(camera.turning_only_reframes for camera in cameras)
    if not can_run or rules.layout in (*AROUND_AN_OBJECT, Layout.ARRAY):
        return None
    has_limits = any(camera.datasheet.limits_its_place for camera in cameras)
    if not (space.samples.has_people or site.privacy.spaces or has_limits):
        return None
    check_heights(rules)
    return DenseSearch(space, rules, cameras, site.privacy, goal)


def dense_candidates(search: DenseSearch, space: Space, rules: Rules) -> Job[Generated]:
    installed = [sensor for sensor in space.snapshot.sensors if sensor.identity.fixed]
    groups = yield from search.groups(space.requirements.is_open)
    poses = []
    obstacles = {}
    too_low = []
    results = yield from search.candidates(groups, installed)
    for group, (found, own_obstacles) in zip(groups, results, strict=True):
        poses += found
        obstacles |= own_obstacles
        if found and rules.layout is Layout.SURFACES:
            too_low += [zone.target.name for zone in group.zones if zone.is_too_low]
    notes = TOO_LOW.on(too_low, lowest=rules.height_min)
    return Generated(poses, notes + obstacle_notes(obstacles, rules, space.rays.masks is not None))


def densely_refined(
    search: DenseSearch,
    coverage: CoverageData,
    layout: list[Member],
    clock: Clock,
    deadline: float,
) -> Job[list[Member]]:
    """The layout with a new search, on new places, wherever that might save something."""
    samples = coverage.samples
    is_open = coverage.requirements.is_open
    movable = [member for member in layout if member.template is not None]
    staying = [member.sensor for member in layout if member.template is None]
    targets_of: dict[Member, set[int]] = {}
    for member in movable:
        assert member.column is not None
        rows = coverage.matrix.column(member.column).rows()
        targets_of[member] = set(np.unique(samples.target[rows[is_open[rows]]]).tolist())

    # A target's only camera cannot be spared, unless it is a dear one or has neighbours.
    cheapest = min(sensor.identity.cost for sensor in coverage.snapshot.sensors)
    camera_counts = Counter(target for targets in targets_of.values() for target in targets)
    wanted: set[int] = set()
    for member in movable:
        targets = targets_of[member]
        if member.sensor.identity.cost > cheapest or any(camera_counts[t] > 1 for t in targets):
            wanted |= targets

    groups = yield from search.groups(is_open & np.isin(samples.target, list(wanted)))
    groups.sort(key=lambda group: -group.effort)  # the largest have the most to save
    tasks: list[Task] = []
    own_members = []
    for group in groups:
        own_targets = {zone.number for zone in group.zones}
        serving = [member for member in movable if targets_of[member] & own_targets]
        others = [member.sensor for member in serving if not targets_of[member] <= own_targets]
        tasks.append((group, [*staying, *others]))
        own_members.append([member for member in movable if targets_of[member] <= own_targets])

    refined = list(layout)
    layouts = yield from search.best_poses(tasks, clock, deadline)
    for own, poses in zip(own_members, layouts, strict=False):  # time may have run out
        new = [Member(pose.sensor, pose.template) for pose in poses]
        if _cost(new) < _cost(own):
            refined = [member for member in refined if member not in own] + new
    return refined


def _cost(members: list[Member]) -> float:
    return round(sum(member.sensor.identity.cost for member in members), 9)


def as_an_installer_would(
    coverage: CoverageData, task: ZonedTask, question: Question, answer: Answer
) -> Job[Answer]:
    """The answer, with the layout that an installer would take of those that cost the same."""
    cameras = [sensor for sensor in coverage.snapshot.sensors if isinstance(sensor, Camera)]
    drawbacks = drawbacks_of(cameras, task.matrix, coverage.samples, coverage.rays)
    return (yield from with_ties_broken(task, question, answer, drawbacks))
