"""The last result, as the scene keeps it."""

import base64
import json
from functools import lru_cache

from bpy.types import Scene

from ...common.errors import GeomCoverError
from ...common.notes import Note
from ...report.heat import HeatMap
from ...report.record import FORMAT_VERSION as RECORD_VERSION
from ...report.record import Record
from ...settings.scene import Settings
from ..changes.stamps import stamp
from ..names import FORMAT_VERSION, NOTE_DETAILS_KEY
from ..notes import with_details


def store_record(scene: Scene, record: Record, heat: HeatMap, asked: Settings) -> None:
    settings = scene.geomcover
    settings.format_version = FORMAT_VERSION
    settings.result = json.dumps(record)
    settings.heat_map = base64.b64encode(heat.to_bytes()).decode("ascii")
    for rows, key in ((settings.chosen, "schedule"), (settings.steps, "curve")):
        rows.clear()
        for entry in record[key]:
            rows.add().name = entry.get("name", "")
    settings.chosen_index = min(settings.chosen_index, max(len(settings.chosen) - 1, 0))
    settings.solved_state = stamp(scene, asked)


def stored_record(scene: Scene) -> Record | None:
    """The scene's last result, if it has one that this version can read."""
    record = _parsed(scene.geomcover.result)
    return record if record is not None and record["format_version"] <= RECORD_VERSION else None


def required_record(scene: Scene) -> Record:
    record = _parsed(scene.geomcover.result)
    if record is None:
        raise GeomCoverError(f'Scene "{scene.name}" has no result yet. Solve first.')
    if record["format_version"] > RECORD_VERSION:
        raise GeomCoverError(
            f'The result in scene "{scene.name}" is from a newer GeomCover. Update the add-on, or '
            "solve again."
        )
    return record


def stored_heat(scene: Scene) -> HeatMap:
    heat = HeatMap.from_bytes(base64.b64decode(scene.geomcover.heat_map))
    if heat is None:
        raise GeomCoverError(f'Scene "{scene.name}" has no heat map that can be read. Solve again.')
    return heat


@lru_cache(maxsize=1)  # panels ask at every redraw
def _parsed(text: str) -> Record | None:
    try:
        record = json.loads(text)
        return record if isinstance(record["format_version"], int) else None
    except (ValueError, KeyError, TypeError):
        return None


def result_notes(scene: Scene) -> list[Note]:
    return with_details(required_record(scene)["notes"], scene.get(NOTE_DETAILS_KEY, ""))
