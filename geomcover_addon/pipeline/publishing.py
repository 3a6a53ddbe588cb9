"""The last step of every run that gives a result."""

from collections.abc import Callable

from bpy.types import Scene

from ..common.jobs import Job
from ..model.results import PlanData
from ..report.record import Record
from ..scene.layout.baseline import Found
from ..scene.modes.switching import follow_mode
from ..scene.read.snapshot import RunInputs
from ..scene.write.plan import write_plan
from .measuring import cache


def publish(
    scene: Scene,
    plan: PlanData,
    source: RunInputs,
    *,
    amend: Callable[[Record], Record] | None = None,
    edit_objects: Callable[[], object] | None = None,
    found: Found | None = None,
) -> Job[PlanData]:
    """Writes the plan as `write_plan` does, and keeps it, so that a drag can start from it."""

    def make_ready() -> None:
        follow_mode(scene)  # a file of version 0.1 may still show another mode's result
        if edit_objects is not None:
            edit_objects()

    plan = yield from write_plan(
        scene, plan, source, amend=amend, edit_objects=make_ready, found=found
    )
    cache.keep_plan(plan, scene.geomcover.result)
    return plan
