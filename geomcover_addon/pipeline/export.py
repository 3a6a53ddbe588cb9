"""Writes a scene's result to files."""

from pathlib import Path

import numpy as np
from bpy.types import Scene

from ..common import files
from ..common.errors import GeomCoverError
from ..common.jobs import Job, Progress
from ..model.results import PlanData
from ..report.heat import HeatMap
from ..report.page import page
from ..report.record import upgraded
from ..report.tables import samples_csv, schedule_csv
from ..scene.read.settings import read_settings
from ..scene.read.snapshot import read_scene
from ..scene.write.stored import current_state, required_record, stored_heat


def export(scene: Scene, what: str, path: Path, plan: PlanData | None = None) -> Job[None]:
    """`what` is REPORT, SCHEDULE or SAMPLES. A plan at hand has samples that the scene may lack."""
    record = upgraded(required_record(scene))
    if current_state(scene) != scene.geomcover.solved_state:
        raise GeomCoverError("The scene has changed since this result. Solve again, then export.")
    files.check_writable(path)
    yield Progress("Exporting")
    if what == "REPORT":
        heat, palette, title = stored_heat(scene), scene.geomcover.display.palette, scene.name
        snapshot = plan.coverage.snapshot if plan else read_scene(scene, read_settings(scene))[0]
        shift = (snapshot.frame.origin - heat.origin) * heat.metres_per_unit
        text = yield from page(
            title, record, heat, snapshot.matter + shift.astype(np.float32), palette
        )
    else:
        if what == "SCHEDULE":
            text = schedule_csv(record)
        else:
            text = yield from samples_csv(
                record, HeatMap.of(plan, None) if plan else stored_heat(scene)
            )
        text = "\ufeff" + text  # without the mark, Excel takes UTF-8 for the local code page
    files.write_text(path, text)
