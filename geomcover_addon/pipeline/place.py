"""Generates candidates in a scene, and refines a result."""

from dataclasses import replace
from functools import partial

import numpy as np
from bpy.types import Scene

from ..common.errors import GeomCoverError, quoted
from ..common.jobs import Job, now, timed
from ..model.results import CoverageData, PlanData
from ..model.thresholds import PIXEL_DENSITY
from ..placement.aiming import Aimer, candidates
from ..placement.anneal import Annealer, Clock, Goal
from ..placement.mounts import check_heights, find_mounts, open_places, spread
from ..placement.moves import Member
from ..placement.room_candidates import for_building, room_candidates
from ..placement.room_refining import refined_rooms
from ..placement.rules import Pose, Rules
from ..placement.space import Space
from ..placement.viewpoints import Viewpoints
from ..scene.names import CANDIDATES_COLLECTION, UNIT_KEY
from ..scene.outputs import ensure_output, hide_candidates, keep_notes
from ..scene.read.placed import Reading
from ..scene.read.snapshot import read_scene
from ..scene.settings import read_settings
from ..scene.write import candidates as stored
from ..scene.write.naming import free_names, room_stems
from ..scene.write.plan import check_unchanged, write_plan
from ..scene.write.stored import stored_record
from ..scene.write.templates import read_templates
from ..sensors.camera import Camera
from ..settings.scene import Settings
from ..solvers.problem import need_of
from .arrays import array_candidates
from .choose import TIME_RAN_OUT, choose, question_of
from .measure import measure
from .prepare import prepare

_REFINING_MOUNTS, _ANCHORS = 1500, 800
_ANNEALING_SHARE, _ROOM_ANNEALING_SHARE = 0.7, 0.5  # of the time limit


def generate_in(scene: Scene) -> Job[list[str]]:
    """Replaces the generated candidates, in the last step. Returns the new ones' names."""
    settings = read_settings(scene)
    snapshot, source = read_scene(scene, settings, needs_sensors=False)
    reading = Reading(scene, settings, snapshot.frame)
    rules, templates = stored.read_rules(reading), read_templates(reading)
    prepared = yield from prepare(snapshot, settings, {})
    rays, names = prepared.rays, quoted(target.name for target in snapshot.targets)
    if not rays.samples.required.any():
        raise GeomCoverError(f"No part of {names} needs covering. Raise its requirement.")
    space = Space(snapshot, rays, rules.seed)
    models, by_room, notes = [t.sensor for t in templates], settings.scope == "EACH", list[str]()
    if rules.layout == "ARRAY":
        if not settings.wants_arrays:
            raise GeomCoverError("The layout Array is for lamps. Choose another, such as Surfaces.")
        check_heights(rules)
        poses, notes = yield from array_candidates(space, rules, models, prepared.lit, settings)
        if not poses:
            raise GeomCoverError(" ".join([f"Found no array for {names}.", *notes]))
    elif by_room and rules.layout == "SURFACES":
        check_heights(rules)
        poses, notes = yield from room_candidates(space, rules, models)
        has_mounts = bool(poses)
    else:
        rules = for_building(rules, space) if by_room else replace(rules, banned=None)
        mounts = yield from find_mounts(space, rules)
        poses, has_mounts = (yield from candidates(space, rules, models, mounts)), bool(len(mounts))
    if not poses:
        remedy = "Check the target's Side, the tilt limits and the template's range"
        if not has_mounts and rules.layout == "SURFACES":
            remedy = (
                f"No wall or ceiling is {rules.height_min:g} to {rules.height_max:g} m above it. "
                "Change the heights, check the unit scale, or choose a layout such as Grid or Dome"
            )
        density, lens = rays.samples.threshold(PIXEL_DENSITY).min(), models[0]
        if density and isinstance(lens, Camera) and lens.sharpness < density * rules.height_min:
            remedy = f"Its pixel density of {lens.density_advice(density)}"
        if not rays.samples.is_open.any():
            remedy = " ".join(prepared.notes).removesuffix(".") or remedy
        raise GeomCoverError(f"Found no mount that serves {names}. {remedy}.")
    stems = room_stems(snapshot, [pose.sensor for pose in poses], settings.kind)
    check_unchanged(scene, source)
    stored.remove_generated(scene, keeps_banned=by_room or settings.wants_arrays)
    made = stored.add_candidates(reading, templates, poses, free_names(stems, "Candidate"))
    collection = ensure_output(scene, CANDIDATES_COLLECTION)
    collection[UNIT_KEY] = snapshot.frame.metres_per_unit
    keep_notes(collection, notes)
    if by_room:
        hide_candidates(scene, False)
    return [obj.name for obj in made]


def refine_in(scene: Scene) -> Job[PlanData]:
    """Adds better placed candidates and solves again, starting from the last result."""
    settings, seconds = read_settings(scene), dict[str, float]()
    record = stored_record(scene)
    if record is None or record["mode"] != settings.mode:
        raise GeomCoverError(f'Scene "{scene.name}" has no result to refine. Solve first.')
    snapshot, source = read_scene(scene, settings)
    if settings.wants_arrays or any(sensor.identity.array for sensor in snapshot.sensors):
        coverage = yield from measure(snapshot, settings, seconds)
        plan = yield from choose(coverage, question_of(snapshot, settings), settings)
        note = "Arrays are not refined, as that would break their rows."
        return (yield from write_plan(scene, replace(plan, notes=(*plan.notes, note)), source))
    reading = Reading(scene, settings, snapshot.frame)
    rules, templates = stored.read_rules(reading), read_templates(reading)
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
            sensor,
            None if sensor.identity.fixed else numbers.get(made_from.get(sensor.name, "?")),
            i,
        )
        for i in before.solution.selected
        for sensor in [coverage.snapshot.sensors[i]]
    ]
    deadline, clock = now() + settings.time_limit, Clock(TIME_RAN_OUT in record["notes"])
    if any(member.template is not None for member in layout):
        with timed(seconds, "refine"):
            rays = (yield from prepare(snapshot, settings, seconds)).rays
            space = Space(snapshot, rays, rules.seed + 1 + len(made_from))
            aimers = [Aimer(template.sensor, rules, space.random) for template in templates]
            layout = yield from _annealed(space, rules, aimers, layout, coverage, settings, clock)

    moved = [member for member in layout if member.index is None]
    new_names = free_names(
        room_stems(snapshot, [m.sensor for m in moved], settings.kind), "Refined"
    )
    poses = [Pose(m.template or 0, n, m.sensor) for m, n in zip(moved, new_names, strict=True)]
    added = [
        pose.sensor.posed(replace(pose.sensor.identity, name=name, owner=name, mount=name))
        for pose, name in zip(poses, new_names, strict=True)
    ]
    larger = replace(snapshot, sensors=(*snapshot.sensors, *added))
    kept = [member.index for member in layout if member.index is not None]
    start = (*kept, *range(len(names), len(names) + len(added)))
    question = replace(
        question_of(larger, settings),
        start=start,
        other_start=tuple(before.solution.selected) if settings.scope == "EACH" else (),
        time_limit=max(deadline - now(), 0),
    )
    after = yield from choose((yield from measure(larger, settings, seconds)), question, settings)
    if _is_worse(after, before, settings):
        after, poses, new_names = before, [], []
    if not poses:
        note = "Refining found no better place. It only moves generated sensors that are not fixed."
        after = replace(after, notes=(*after.notes, note))
    if clock.ran_out and TIME_RAN_OUT not in after.notes:
        after = replace(after, notes=(*after.notes, TIME_RAN_OUT))
    adding = partial(stored.add_candidates, reading, templates, poses, new_names)
    return (yield from write_plan(scene, after, source, add_objects=adding if poses else None))


def _recheck_time(coverage: CoverageData) -> float:
    """Limits on lux have no quick answer to fall back on."""
    return 5.0 if any(target.limits.any for target in coverage.snapshot.targets) else 0.0


def _annealed(
    space: Space,
    rules: Rules,
    aimers: list[Aimer],
    layout: list[Member],
    coverage: CoverageData,
    settings: Settings,
    clock: Clock,
) -> Job[list[Member]]:
    need = need_of(coverage.required, coverage.matrix.binary) * coverage.coverable
    if (spread_out := coverage.rays.spread) is not None:
        # Moves go by direct light, and count on most of the bounce staying. The solve checks that.
        rows, kept = np.arange(len(need)), 1 - 1 / max(len(layout), 2)
        for bounced in filter(None, (member.sensor.bounced for member in layout)):
            need = need - kept * spread_out.at(bounced.nodes, bounced.lux, rows)
        need = np.maximum(need, 1e-3) * (coverage.required > 0) * coverage.coverable
        layout = [replace(m, sensor=replace(m.sensor, bounced=None)) for m in layout]
    share = 1 - settings.goal / 100
    if settings.scope == "EACH" and rules.layout == "SURFACES":
        is_open = space.samples.is_open
        rooms = [rows[is_open[rows]] for rows in coverage.target_rows.values()]
        goal = Goal(need, share, now() + _ROOM_ANNEALING_SHARE * settings.time_limit, clock)
        return (
            yield from refined_rooms(space, rules, aimers, layout, coverage.matrix, rooms, goal)
        )
    need = need * space.samples.is_open if settings.scope == "EACH" else need
    places = yield from open_places(space, replace(rules, mounts=_REFINING_MOUNTS))
    if not len(places):
        return layout
    deadline = now() + _ANNEALING_SHARE * settings.time_limit
    goal = Goal(need, float(coverage.areas[need > 0].sum()) * share, deadline, clock)
    viewpoints = Viewpoints(space, places, (yield from spread(places, _ANCHORS)), need)
    return (yield from Annealer(viewpoints, aimers, goal).improved(layout))


def _is_worse(after: PlanData, before: PlanData, settings: Settings) -> bool:
    def merit(plan: PlanData) -> tuple[float, ...]:
        area = float(np.dot(plan.coverage.areas, plan.satisfied))
        met, cost = plan.solution.goal_met, round(plan.solution.cost, 9)
        if settings.scope == "EACH":
            shortfall = sum(
                v.open_area * max(v.goal - v.achieved, 0) for v in plan.verdicts.values()
            )
            return (sum(v.passes for v in plan.verdicts.values()), -round(shortfall, 6), -cost)
        return (met, -cost * met, area)

    return merit(after) < merit(before)
