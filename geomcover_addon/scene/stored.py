"""The last result, as the scene keeps it."""

import json
from functools import lru_cache

from bpy.types import Scene

from ..report.record import FORMAT_VERSION as RECORD_VERSION
from ..report.record import Record
from .names import FORMAT_VERSION


def store_record(scene: Scene, record: Record) -> None:
    scene.geomcover.format_version = FORMAT_VERSION
    scene.geomcover.result = json.dumps(record)


def stored_record(scene: Scene) -> Record | None:
    """The scene's last result, if it has one that this version can read."""
    return _parsed(scene.geomcover.result)


@lru_cache(maxsize=1)  # panels ask at every redraw
def _parsed(text: str) -> Record | None:
    try:
        record = json.loads(text)
        return record if record["format_version"] <= RECORD_VERSION else None
    except (ValueError, KeyError, TypeError):
        return None
