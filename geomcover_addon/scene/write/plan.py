"""Writes a plan into its scene."""

from collections.abc import Callable
from dataclasses import replace

from bpy.types import Scene

from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress, timed
from ...model.results import PlanData
from ...report.colours import corner_shades, sample_shades
from ...report.heat import HeatMap
from ...report.record import Record
from ...report.recording import record_of
from ..changes.fingerprint import fingerprint
from ..evaluation import object_mode
from ..outputs import hide_candidates, link_selected, remove_render_lights
from ..read.snapshot import Source
from .naming import rename_for_rooms
from .paint import paint
from .result_mesh import add_result_mesh
from .stored import store_record


def check_unchanged(scene: Scene, source: Source) -> None:
    with object_mode():
        if fingerprint(scene, source.settings) != source.fingerprint:
            raise GeomCoverError(
                f'Scene "{scene.name}" changed during the run, so nothing was written. Try again.'
            )


def write_plan(
    scene: Scene,
    plan: PlanData,
    source: Source,
    kept: Record | None = None,
    add_objects: Callable[[], object] | None = None,
) -> Job[PlanData]:
    """All is worked out first and written in one last step. Returns the plan with its notes.

    `kept` holds the fields of an earlier record that still apply.
    """
    coverage, writing = plan.coverage, Progress("Painting")
    snapshot, samples = coverage.snapshot, coverage.samples
    with timed(plan.seconds, "write"):
        yield writing
        asked = samples.required * (~samples.exempt if source.settings.scope == "EACH" else 1)
        shades = sample_shades(plan.levels, asked, coverage.coverable, coverage.matrix.binary)
        corners = corner_shades(samples, shades, snapshot.targets[-1].triangles.stop)
        yield writing
        heat = HeatMap.of(plan)
        yield writing
        record = record_of(plan, source.settings)
        yield writing
    with timed(plan.seconds, "write"), object_mode():
        check_unchanged(scene, source)
        if add_objects is not None:
            add_objects()
        if kept is None and not plan.given:
            renamed = rename_for_rooms(
                scene, snapshot, plan.solution.selected, source.settings.kind
            )
            if renamed is not snapshot:
                plan = replace(plan, coverage=replace(coverage, snapshot=renamed))
                snapshot, record = renamed, record_of(plan, source.settings)
        objects = {obj.name_full: obj for obj in scene.objects}
        chosen = [
            objects[snapshot.sensors[index].identity.owner] for index in plan.solution.selected
        ]
        plan = replace(plan, notes=(*plan.notes, *paint(scene, snapshot, source.origins, corners)))
        if any(target.is_curve for target in snapshot.targets):
            add_result_mesh(scene, heat, "LEVEL" if heat.counts else "SHARE", curves_only=True)
        remove_render_lights(scene)
        link_selected(scene, chosen)
        if source.settings.scope == "EACH" or plan.arrays:
            hide_candidates(scene)
        store_record(
            scene, {**record, "notes": list(plan.notes), **(kept or {})}, heat, source.settings
        )
    return plan
