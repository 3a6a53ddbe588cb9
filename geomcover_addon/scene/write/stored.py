"""The last result, as the scene keeps it."""

import base64
import json
from functools import lru_cache

from bpy.types import Scene

from ...common.errors import GeomCoverError
from ...report.heat import HeatMap
from ...report.record import FORMAT_VERSION as RECORD_VERSION
from ...report.record import Record
from ..changes.fingerprint import fingerprint
from ..names import FORMAT_VERSION

# The settings that a result answers. Others only say how quickly it is found.
_ASKED = ("mode", "samples", "method", "goal", "max_sensors", "maintenance_factor", "dimming")
# These count only off their defaults, so a result from before they existed is not outdated.
_ASKED_IF_SET = {"scope": "COVERABLE", "glazing": False, "see_through_glass": False}
_ASKED_OF_LAMPS = {"bounce": False, "reflectances": "STANDARD"}


def store_record(scene: Scene, record: Record, heat: HeatMap | None = None) -> None:
    settings = scene.geomcover
    settings.format_version = FORMAT_VERSION
    settings.result = json.dumps(record)
    if heat is not None:
        settings.heat_map = base64.b64encode(heat.to_bytes()).decode("ascii")
    for rows, key in ((settings.chosen, "schedule"), (settings.steps, "curve")):
        rows.clear()
        for entry in record[key]:
            rows.add().name = entry.get("name", "")
    settings.chosen_index = min(settings.chosen_index, max(len(settings.chosen) - 1, 0))
    settings.solved_state = current_state(scene)


def current_state(scene: Scene) -> str:
    """Differs from `solved_state` once the result is outdated."""
    settings = scene.geomcover
    asked = [getattr(settings, name) for name in (*_ASKED, "untagged_block")]
    later = _ASKED_IF_SET | (_ASKED_OF_LAMPS if settings.mode == "LAMPS" else {})
    asked += [name for name, usual in later.items() if getattr(settings, name) != usual]
    return repr(asked) + fingerprint(scene)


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
