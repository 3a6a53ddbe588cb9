"""The jobs that add candidates to a scene. Neither writes before its last step."""

from functools import partial

from bpy.types import Scene

from ..common.errors import GeomCoverError
from ..common.jobs import Job
from ..common.notes import Code, has_code
from ..model.results import PlanData
from ..scene.layout.baseline import stop_following
from ..scene.modes.switching import follow_mode
from ..scene.outputs import chosen_count, hide_candidates
from ..scene.read.placed import Reading
from ..scene.read.snapshot import read_scene
from ..scene.settings import read_settings
from ..scene.write.candidates import CandidateMaker
from ..scene.write.plan import check_unchanged
from ..scene.write.stored import record_of_the_mode
from ..workers.crew import crew_at_hand
from .editing.products import renew_products
from .planners.picking import planner_to_choose, planner_to_generate
from .planners.planner import LastResult, target_names
from .publishing import publish


def generate_in(scene: Scene) -> Job[list[str]]:
    """Replaces the generated candidates. Returns the new ones' names."""
    settings = read_settings(scene)
    planner = planner_to_generate(settings)
    snapshot, source = read_scene(scene, settings, needs_sensors=False)
    reading = Reading(scene, settings, snapshot.frame)
    maker = CandidateMaker(reading)
    maker.read_now()
    with crew_at_hand() as crew:
        site = yield from planner.prepare(snapshot, {})
        if not site.requirements.required.any():
            raise GeomCoverError(
                f"No part of {target_names(snapshot)} needs covering. Raise its requirement."
            )
        generated = yield from planner.generate(snapshot, site, maker)
        notes = [*maker.product_notes, *generated.notes, *crew.take_notes()]

    check_unchanged(scene, source)
    follow_mode(scene)  # a file of version 0.1 may still hold another mode's candidates
    chosen_before = chosen_count(scene)
    names = maker.replace_generated(
        snapshot,
        generated.poses,
        notes,
        keeps_bans=planner.keeps_bans,
    )
    renew_products(reading, maker.templates)
    if chosen_count(scene) < chosen_before:
        stop_following(scene)
    if planner.hides_candidates:  # the last solve hid them
        hide_candidates(scene, False)
    return names


def refine_in(scene: Scene) -> Job[PlanData]:
    """Adds better placed candidates and solves again, starting from the last result."""
    settings = read_settings(scene)
    record = record_of_the_mode(scene)
    if record is None:
        raise GeomCoverError(f'Scene "{scene.name}" has no result to refine. Solve first.')
    last = LastResult(set(record.selected), has_code(record.notes, Code.TIME_RAN_OUT))
    snapshot, source = read_scene(scene, settings)
    planner = planner_to_choose(settings, snapshot)
    maker = CandidateMaker(Reading(scene, settings, snapshot.frame))
    with crew_at_hand():
        snapshot = yield from planner.permitted(snapshot, {})
        refined = yield from planner.refine(snapshot, last, maker)
    add_objects = partial(maker.add_named, refined.added)
    return (yield from publish(scene, refined.plan, source, edit_objects=add_objects))
