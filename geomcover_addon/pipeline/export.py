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
from ..report.colours import Palette
from ..report.exports.csv_files import samples_csv, schedule_csv
from ..report.exports.ifc import write_ifc
from ..report.handover import Handover
from ..report.heat import HeatMap
from ..report.outputs import Output
from ..report.pages.document import document
from ..report.record import Record
from ..scene.bim.ifc_source import ifc_source
from ..scene.changes.stamps import is_current
from ..scene.names import MODEL_KEY
from ..scene.read.snapshot import read_scene
from ..scene.settings import read_settings
from ..scene.write.stored import required_record, stored_heat


def export(scene: Scene, output: Output, path: Path, plan: PlanData | None = None) -> Job[None]:
    """Writes one file of the scene's result.

    With the `plan` of the result, all its samples are written, and not only the stored ones.
    """
    record = current_record(scene)
    files.check_writable(path)
    yield Progress("Exporting")
    match output:
        case Output.SAMPLES:
            heat = stored_heat(scene) if plan is None else HeatMap.of(plan, most=None)
            files.write_text(path, (yield from samples_csv(record, heat)))
        case Output.SCHEDULE:
            files.write_text(path, schedule_csv(handover_of(scene)))
        case Output.REPORT:
            files.write_text(path, (yield from document(handover_of(scene))))
        case Output.DXF:
            yield from _export_dxf(scene, path)
        case Output.IFC:
            yield from _export_ifc(scene, path)


def _export_dxf(scene: Scene, path: Path) -> Job[None]:
    from ..report.exports.dxf import write_dxf  # ezdxf takes half a second to load

    with files.drafted(path) as draft:
        yield from write_dxf(handover_of(scene), draft)


def _export_ifc(scene: Scene, path: Path) -> Job[None]:
    source = ifc_source(scene)
    if source is not None and source.path.resolve() == path.resolve():
        raise GeomCoverError(f'"{path}" is the model itself. Name another file.')
    with files.drafted(path) as draft:
        yield from write_ifc(handover_of(scene), source, draft)


def current_record(scene: Scene) -> Record:
    """The scene's result. It raises an error if there is none, or if it is outdated."""
    record = required_record(scene)
    if not is_current(scene):
        raise GeomCoverError("The scene has changed since this result. Solve again, then export.")
    return record


def handover_of(scene: Scene) -> Handover:
    """All that the report and the exports are made from: the result, and the scene read anew."""
    record = current_record(scene)
    heat = stored_heat(scene)
    settings = read_settings(scene)
    if not settings.kind.is_light:
        # Glass is then drawn as glass even where it blocks. Only light would pass it for that.
        settings = replace(settings, glazing=True)
    snapshot, _ = read_scene(scene, settings)
    to_frame = (heat.origin - snapshot.frame.origin) * heat.metres_per_unit
    return Handover(
        record=record,
        heat=replace(heat, points=heat.points + to_frame.astype(np.float32)),
        snapshot=snapshot,
        project=settings.project or _title(scene),
        client=settings.client,
        north=settings.north,
        storage_days=settings.storage_days,
        palette=Palette(scene.geomcover.display.palette),
    )


def _title(scene: Scene) -> str:
    """The name of the scene, or else of its file, or else of its model."""
    if scene.name != "Scene":  # which Blender calls every first scene
        return scene.name
    models = (child.name for child in scene.collection.children if MODEL_KEY in child)
    return Path(bpy.data.filepath).stem or next(models, "Untitled project")
