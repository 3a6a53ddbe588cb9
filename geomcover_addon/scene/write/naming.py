"""Names generated sensors for their rooms."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import bpy
from bpy.types import Scene

from ...building.locating import rooms_of
from ...kinds.kind import Kind
from ...model.sensor import Sensor
from ...model.snapshot import Snapshot
from ..names import STEM_KEY

_MOST_STEM_BYTES = 48  # Blender 4 cuts a name at 63


def room_stems(snapshot: Snapshot, sensors: Sequence[Sensor], kind: Kind) -> list[str]:
    """Such as "Kitchen Camera", or nothing for a sensor that is in no room."""
    rooms = rooms_of(snapshot, sensors)
    names = (
        room.name.encode()[:_MOST_STEM_BYTES].decode(errors="ignore") if room else ""
        for room in rooms
    )
    return [name and f"{name} {kind.noun.title()}" for name in names]


def free_names(stems: list[str], otherwise: str) -> list[str]:
    """Each stem with a number that no object has. `otherwise` stands in for an empty stem."""
    taken = set(bpy.data.objects.keys())

    def numbered(stem: str) -> Iterator[str]:
        names = (f"{stem} {n:02}" if stem else f"{otherwise} {n:04}" for n in count(1))
        return (name for name in names if name not in taken)

    series = {stem: numbered(stem) for stem in stems}
    return [next(series[stem]) for stem in stems]


def rename_for_rooms(scene: Scene, snapshot: Snapshot, selected: list[int], kind: Kind) -> Snapshot:
    """Follows a room that was renamed since its sensors were made. A user's own name stays."""
    stems = room_stems(snapshot, [snapshot.sensors[i] for i in selected], kind)
    sensors, changed, objects = list(snapshot.sensors), False, dict(scene.objects.items())
    for index, stem in zip(selected, stems, strict=True):
        obj = objects.get(sensors[index].name) if stem else None
        old = obj.get(STEM_KEY) if obj is not None and not obj.library else None
        if obj is not None and old not in (None, stem) and obj.name.rpartition(" ")[0] == old:
            obj.name, obj[STEM_KEY], changed = free_names([stem], "")[0], stem, True
            identity = replace(sensors[index].identity, name=obj.name, owner=obj.name_full)
            sensors[index] = replace(sensors[index], identity=identity)
    return replace(snapshot, sensors=tuple(sensors)) if changed else snapshot
