"""Names generated sensors for their rooms."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import bpy
from bpy.types import Object, Scene

from ...building.locating import rooms_of
from ...kinds.kind import Kind
from ...model.sensor import Sensor
from ...model.snapshot import Snapshot
from ...report.record import Record, SensorRecord
from ..layout.numbering import heirs_of
from ..members import generated_stem
from ..names import STEM_KEY, stem_of

_MOST_ROOM_NAME_BYTES = 48  # Blender 4 cuts a name at 63, and the noun and the number follow


def room_stems(snapshot: Snapshot, sensors: Sequence[Sensor], kind: Kind) -> list[str]:
    """Each sensor's name without a number, such as "Kitchen Camera". Empty outside any room."""
    stems = []
    for room in rooms_of(snapshot, sensors):
        room_name = _shortened(room.name) if room else ""
        stems.append(f"{room_name} {kind.noun.title()}" if room_name else "")
    return stems


def _shortened(room_name: str) -> str:
    """A character that the cut would split is dropped whole."""
    return room_name.encode()[:_MOST_ROOM_NAME_BYTES].decode(errors="ignore")


def free_names(stems: list[str], otherwise: str) -> list[str]:
    """Each stem with a number that no object has. `otherwise` stands in for an empty stem."""
    taken = set(bpy.data.objects.keys())

    def free_names_of(stem: str) -> Iterator[str]:
        for number in count(1):
            name = f"{stem} {number:02}" if stem else f"{otherwise} {number:04}"
            if name not in taken:
                yield name

    names_by_stem = {stem: free_names_of(stem) for stem in stems}
    return [next(names_by_stem[stem]) for stem in stems]


def rename_chosen(
    scene: Scene, snapshot: Snapshot, selected: list[int], kind: Kind, last: Record | None
) -> Snapshot:
    """Renames those whose rooms were renamed, and those in the place of one that the user named.

    Returns a snapshot with the new names, or the very same one if there are none.
    """
    chosen = [snapshot.sensors[column] for column in selected]
    stems = room_stems(snapshot, chosen, kind)
    heirs = heirs_of(snapshot, chosen, last)
    objects = dict(scene.objects.items())
    sensors = list(snapshot.sensors)
    any_renamed = False
    for index, (sensor, stem) in enumerate(zip(chosen, stems, strict=True)):
        obj = objects.get(sensor.name)
        if obj is None or not _has_generated_name(obj):
            continue
        if index in heirs and _is_a_name_to_pass_on(heirs[index], obj):
            obj.name = heirs[index].name
        elif stem and obj[STEM_KEY] != stem:
            obj.name = free_names([stem], otherwise="")[0]
            obj[STEM_KEY] = stem
        else:
            continue
        identity = replace(
            sensor.identity, name=obj.name, owner=obj.name_full, stem=generated_stem(obj)
        )
        sensors[selected[index]] = replace(sensor, identity=identity)
        any_renamed = True
    return replace(snapshot, sensors=tuple(sensors)) if any_renamed else snapshot


def _is_a_name_to_pass_on(entry: SensorRecord, heir: Object) -> bool:
    """Whether it is the user's own, and its object is gone."""
    is_users_own = entry.label == entry.name and stem_of(entry.name) != heir[STEM_KEY]
    return is_users_own and entry.name not in bpy.data.objects


def _has_generated_name(obj: Object) -> bool:
    """Whether it is a local candidate that the user has not renamed."""
    return not obj.library and bool(generated_stem(obj))
