"""Generates candidates in a scene, and refines a result."""

from dataclasses import replace
from functools import partial

import numpy as np
from bpy.types import Scene

from ..errors import GeomCoverError, quoted
from ..jobs import Job, now, timed
from ..placement.aiming import Aimer, candidates
from ..placement.anneal import Annealer, Goal
from ..placement.lookouts import Lookouts
from ..placement.mounts import find_mounts, open_places, spread
from ..placement.moves import Member
from ..placement.rules import Pose
from ..placement.space import Space
from ..results import Coverage, Plan
from ..scene import candidates as stored
from ..scene.placed import Reading
from ..scene.read import read_scene, read_settings
from ..scene.stored import stored_record
from ..scene.write import check_unchanged, write_plan
from ..solvers.problem import need_of
from .choose import choose, question_of
from .measure import measure, prepare

_REFINING_MOUNTS, _SCOUTS = 1500, 800
_ANNEALING_SHARE = 0.7  # of the time limit


def generate_in(scene: Scene) -> Job[list[str]]:
    """Replaces the generated candidates, in the last step. Returns the new ones' names."""
    settings = read_settings(scene)
    snapshot, source = read_scene(scene, settings, needs_sensors=False)
    reading = Reading(scene, settings, snapshot.frame)
    rules, templates = stored.read_rules(reading), stored.read_templates(reading)
    rays = (yield from prepare(snapshot, settings, {})).rays
    names = quoted(target.name for target in snapshot.targets)
    if not rays.samples.required.any():
        raise GeomCoverError(f"No part of {names} needs covering. Raise its requirement.")
    space = Space(snapshot, rays, rules.seed)
    mounts = yield from find_mounts(space, rules)
    poses = yield from candidates(space, rules, [t.sensor for t in templates], mounts)
    if not poses:
        remedy = "Check the target's Side, the tilt limits and the template's range"
        if not len(mounts) and rules.layout == "SURFACES":
            remedy = (
                f"No wall or ceiling is {rules.height_min:g} to {rules.height_max:g} m above it. "
                "Change the heights, check the unit scale, or choose a layout such as Grid or Dome"
            )
        raise GeomCoverError(f"Found no mount that serves {names}. {remedy}.")
    check_unchanged(scene, source)
    stored.remove_generated(scene)
    made = stored.add_candidates(
        reading, templates, poses, stored.free_names("Candidate", len(poses))
    )
    return [obj.name for obj in made]


def refine_in(scene: Scene) -> Job[Plan]:
    """Adds better placed candidates and solves again, starting from the last result."""
    settings, seconds = read_settings(scene), dict[str, float]()
    record = stored_record(scene)
    if record is None or record["mode"] != settings.mode:
        raise GeomCoverError(f'Scene "{scene.name}" has no result to refine. Solve first.')
    snapshot, source = read_scene(scene, settings)
    reading = Reading(scene, settings, snapshot.frame)
    rules, templates = stored.read_rules(reading), stored.read_templates(reading)
    made_from = stored.generated_templates(scene)
    names, chosen = [sensor.name for sensor in snapshot.sensors], set(record["selected"])
    question = question_of(snapshot, settings)
    question = replace(question, start=tuple(i for i, name in enumerate(names) if name in chosen))
    coverage = yield from measure(snapshot, settings, seconds)
    # With no time to search, this is the last result as the scene now stands.
    before = yield from choose(
        coverage, replace(question, time_limit=_recheck_time(coverage)), settings
    )

    numbers = {template.name: index for index, template in enumerate(templates)}
    layout = [
        Member(
            sensor, None if sensor.about.fixed else numbers.get(made_from.get(sensor.name, "?")), i
        )
        for i in before.solution.selected
        for sensor in [coverage._snapshot.sensors[i]]
    ]
    deadline = now() + settings.time_limit
    if any(member.template is not None for member in layout):
        with timed(seconds, "refine"):
            space = Space(snapshot, coverage._rays, rules.seed + 1 + len(made_from))
            places = yield from open_places(space, replace(rules, mounts=_REFINING_MOUNTS))
            goal = _goal(coverage, settings.goal, now() + _ANNEALING_SHARE * settings.time_limit)
            if len(places):
                lookouts = Lookouts(space, places, (yield from spread(places, _SCOUTS)), goal.need)
                aimers = [Aimer(template.sensor, rules, space.random) for template in templates]
                layout = yield from Annealer(lookouts, aimers, goal).improved(layout)

    moved = [member for member in layout if member.index is None]
    new_names = stored.free_names("Refined", len(moved))
    poses = [Pose(m.template or 0, n, m.sensor) for m, n in zip(moved, new_names, strict=True)]
    added = [
        pose.sensor.posed(replace(pose.sensor.about, name=name, owner=name, mount=name))
        for pose, name in zip(poses, new_names, strict=True)
    ]
    larger = replace(snapshot, sensors=(*snapshot.sensors, *added))
    kept = [member.index for member in layout if member.index is not None]
    question = replace(
        question_of(larger, settings),
        start=(*kept, *range(len(names), len(names) + len(added))),
        time_limit=max(deadline - now(), 0),
    )
    after = yield from choose((yield from measure(larger, settings, seconds)), question, settings)
    if _is_worse(after, before):
        after, poses, new_names = before, [], []
    if not poses:
        note = "Refining found no better place. It only moves generated sensors that are not fixed."
        after = replace(after, notes=(*after.notes, note))
    adding = partial(stored.add_candidates, reading, templates, poses, new_names)
    return (yield from write_plan(scene, after, source, add_objects=adding if poses else None))


def _recheck_time(coverage: Coverage) -> float:
    """Limits on lux have no quick answer to fall back on."""
    return 5.0 if any(target.limits.any for target in coverage._snapshot.targets) else 0.0


def _goal(coverage: Coverage, percent: float, deadline: float) -> Goal:
    need = need_of(coverage.required, coverage._matrix.binary) * coverage.coverable
    return Goal(need, float(coverage.areas[need > 0].sum()) * (1 - percent / 100), deadline)


def _is_worse(after: Plan, before: Plan) -> bool:
    def merit(plan: Plan) -> tuple[float, ...]:
        area = float(np.dot(plan.coverage.areas, plan.satisfied))
        met = plan.solution.goal_met
        return (met, -round(plan.solution.cost, 9) * met, area)

    return merit(after) < merit(before)
