"""Writes a scene's result to files."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Scene

from ..common import files
from ..common.errors import GeomCoverError
from ..common.jobs import Job, Progress
from ..model.results import PlanData
from ..report.exports.ifc import write_ifc
from ..report.handover import Handover
from ..report.heat import HeatMap
from ..report.pages.document import document
from ..report.record import Record, upgraded
from ..report.tables import samples_csv, schedule_csv
from ..scene.changes.stamps import is_current
from ..scene.names import MODEL_KEY
from ..scene.read.ifc_source import ifc_source
from ..scene.read.snapshot import read_scene
from ..scene.settings import read_settings
from ..scene.write.stored import required_record, stored_heat

_MARK = "\ufeff"  # without it, Excel takes UTF-8 for the local code page


def export(scene: Scene, what: str, path: Path, plan: PlanData | None = None) -> Job[None]:
    """`what` is an item of the export operator. A plan has samples that the scene may lack."""
    record = current_record(scene)
    files.check_writable(path)
    yield Progress("Exporting")
    if what == "SAMPLES":
        heat = HeatMap.of(plan, None) if plan else stored_heat(scene)
        files.write_text(path, _MARK + (yield from samples_csv(record, heat)))
    elif what == "SCHEDULE":
        files.write_text(path, _MARK + schedule_csv(handover_of(scene)))
    elif what == "REPORT":
        files.write_text(path, (yield from document(handover_of(scene))))
    elif what == "DXF":
        from ..report.exports.dxf import write_dxf  # ezdxf takes half a second to load

        with files.drafted(path) as draft:
            yield from write_dxf(handover_of(scene), draft)
    else:
        source = ifc_source(scene)
        if source is not None and source.path.resolve() == path.resolve():
            raise GeomCoverError(f'"{path}" is the model itself. Name another file.')
        with files.drafted(path) as draft:
            yield from write_ifc(handover_of(scene), source, draft)


def current_record(scene: Scene) -> Record:
    record = upgraded(required_record(scene))
    if not is_current(scene):
        raise GeomCoverError("The scene has changed since this result. Solve again, then export.")
    return record


def handover_of(scene: Scene) -> Handover:
    record, heat, settings = current_record(scene), stored_heat(scene), scene.geomcover
    asked = read_settings(scene)
    # Glass is drawn as glass, also where it blocks.
    snapshot = read_scene(scene, replace(asked, glazing=asked.glazing or not asked.kind.is_light))[
        0
    ]
    shift = ((heat.origin - snapshot.frame.origin) * heat.metres_per_unit).astype(np.float32)
    heat, title = replace(heat, points=heat.points + shift), settings.project or _title(scene)
    return Handover(
        record, heat, snapshot, title, settings.client, settings.north, settings.display.palette
    )


def _title(scene: Scene) -> str:
    """Blender calls every first scene "Scene"."""
    if scene.name != "Scene":
        return scene.name
    models = (c.name for c in scene.collection.children if MODEL_KEY in c)
    return Path(bpy.data.filepath).stem or next(models, "Untitled project")
