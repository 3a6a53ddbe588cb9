"""The last result, as the scene keeps it."""

import base64
import json
from functools import lru_cache, partial

from bpy.types import Scene

from ...common.errors import GeomCoverError
from ...kinds import mode_items
from ...report import record_json
from ...report.heat import HeatMap
from ...report.record import Record
from ...settings.scene import Settings
from ..changes.stamps import stamp
from ..names import FORMAT_VERSION, NOTE_DETAILS_KEY
from ..notes import keep_details, with_details


class _FromNewerRelease(Exception):
    """The stored result has a format or a mode that this release does not know."""


def store_result(scene: Scene, record: Record, heat: HeatMap, settings: Settings) -> None:
    """Keeps a result in the scene. `settings` are those that it was computed from."""
    stored = scene.geomcover
    stored.format_version = FORMAT_VERSION
    store_record(scene, record)
    stored.heat_map = base64.b64encode(heat.to_bytes()).decode("ascii")
    stored.solved_state = stamp(scene, settings)
    fill_lists(scene, record)


def fill_lists(scene: Scene, record: Record | None) -> None:
    """The sidebar's lists need a row for each entry."""
    stored = scene.geomcover
    stored.chosen.clear()
    stored.steps.clear()
    if record is None:
        return
    for sensor in record.schedule:
        stored.chosen.add().name = sensor.name
    for _ in record.curve:
        stored.steps.add()
    if stored.chosen_index >= len(record.schedule):
        stored.chosen_index = max(len(record.schedule) - 1, 0)


def store_record(scene: Scene, record: Record) -> None:
    scene.geomcover.result = json.dumps(record_json.to_json(record))
    keep_details(scene, record.notes)


def stored_record(scene: Scene) -> Record | None:
    """The scene's last result, if it has one that this version can read."""
    try:
        return _record_in(scene)
    except _FromNewerRelease:
        return None


def record_of_the_mode(scene: Scene) -> Record | None:
    """As `stored_record`, but None for another mode's, which a file of version 0.1 may show."""
    record = stored_record(scene)
    if record is None or record.mode != scene.geomcover.mode:
        return None
    return record


def required_record(scene: Scene) -> Record:
    """The scene's last result, or an error that tells the user why there is none."""
    try:
        record = _record_in(scene)
    except _FromNewerRelease:
        raise GeomCoverError(
            f'The result in scene "{scene.name}" is from a newer GeomCover. Update the add-on, or '
            "solve again."
        ) from None
    if record is None:
        raise GeomCoverError(f'Scene "{scene.name}" has no result yet. Solve first.')
    return record


def stored_heat(scene: Scene) -> HeatMap:
    heat = HeatMap.from_bytes(base64.b64decode(scene.geomcover.heat_map))
    if heat is None:
        raise GeomCoverError(f'Scene "{scene.name}" has no heat map that can be read. Solve again.')
    return heat


def _record_in(scene: Scene) -> Record | None:
    return _parsed(scene.geomcover.result, scene.get(NOTE_DETAILS_KEY, ""))


@lru_cache(maxsize=1)  # panels ask at every redraw
def _parsed(text: str, note_details: str) -> Record | None:
    """The record in a stored JSON text. None if the text is empty or damaged."""
    try:
        stored = json.loads(text)
        if stored["format_version"] > record_json.FORMAT_VERSION:
            raise _FromNewerRelease
        if stored["mode"] not in (item.identifier for item in mode_items()):
            raise _FromNewerRelease
        return record_json.from_json(stored, partial(with_details, kept_details=note_details))
    except (ValueError, KeyError, TypeError):
        return None
