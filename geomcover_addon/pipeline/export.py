"""Writes a scene's result to files."""

from collections.abc import Mapping
from pathlib import Path

from bpy.types import Scene

from ..common import files
from ..common.errors import GeomCoverError
from ..common.jobs import Job, Progress
from ..model.results import PlanData
from ..report.exports.csv_files import samples_csv, schedule_csv
from ..report.exports.ifc import write_ifc
from ..report.heat import HeatMap
from ..report.outputs import Output
from ..report.pages.document import document
from ..scene.bim.ifc_source import ifc_source
from ..scene.products.lists import check_is_no_input
from ..scene.write.stored import required_record, stored_heat
from ..workers.crew import crew_at_hand
from .handover import current_record, handover_of


def export_all(scene: Scene, paths: Mapping[Output, Path]) -> Job[None]:
    """Writes all of these files that it can, and then raises one error for any others."""
    if paths:
        current_record(scene)  # or each file would fail for the same reason
    yield from files.write_all(
        (path, export(scene, output, path)) for output, path in paths.items()
    )


def export(scene: Scene, output: Output, path: Path, plan: PlanData | None = None) -> Job[None]:
    """Writes one file of the scene's result.

    With the `plan` of the result, all its samples are written, and not only the stored ones.
    """
    required_record(scene)
    check_is_no_input(scene, path)
    files.check_writable(path)
    yield Progress("Exporting")
    match output:
        case Output.SAMPLES:
            record = current_record(scene)
            heat = stored_heat(scene) if plan is None else HeatMap.of(plan, most=None)
            files.write_text(path, (yield from samples_csv(record, heat)))
        case Output.SCHEDULE:
            files.write_text(path, schedule_csv(handover_of(scene)))
        case Output.REPORT:
            yield from _export_report(scene, path)
        case Output.DXF:
            yield from _export_dxf(scene, path)
        case Output.IFC:
            yield from _export_ifc(scene, path)


def _export_report(scene: Scene, path: Path) -> Job[None]:
    with crew_at_hand():
        files.write_text(path, (yield from document(handover_of(scene))))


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
