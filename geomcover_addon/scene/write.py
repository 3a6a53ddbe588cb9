"""Writes a plan into its scene."""

from dataclasses import replace

from bpy.types import Scene

from ..jobs import timed
from ..report.colours import corner_shades, sample_shades
from ..report.record import record_of
from ..results import Plan
from .evaluation import object_mode
from .outputs import link_selected
from .paint import paint
from .read import Origin
from .stored import store_record


def write_plan(scene: Scene, plan: Plan, origins: list[Origin]) -> Plan:
    """Returns the plan with what there is to say about the writing."""
    coverage = plan.coverage
    snapshot, samples = coverage._snapshot, coverage._samples
    with timed(plan.seconds, "write"), object_mode():
        shades = sample_shades(
            plan.levels, samples.required, coverage.coverable, coverage._matrix.binary
        )
        corners = corner_shades(samples, shades, snapshot.targets[-1].triangles.stop)
        objects = {obj.name_full: obj for obj in scene.objects}
        chosen = [objects[snapshot.sensors[index].about.owner] for index in plan.solution.selected]
        notes = paint(scene, snapshot, origins, corners)
        link_selected(scene, chosen)
    plan = replace(plan, notes=(*plan.notes, *notes))
    store_record(scene, record_of(plan))
    return plan
