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
from ..members import generated_stem
from ..names import STEM_KEY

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


def rename_for_rooms(scene: Scene, snapshot: Snapshot, selected: list[int], kind: Kind) -> Snapshot:
    """Renames the selected sensors whose rooms were renamed since they were generated.

    Returns a snapshot with the new names, or the very same one if there are none.
    """
    stems = room_stems(snapshot, [snapshot.sensors[i] for i in selected], kind)
    objects = dict(scene.objects.items())
    sensors = list(snapshot.sensors)
    any_renamed = False
    for index, stem in zip(selected, stems, strict=True):
        sensor = sensors[index]
        obj = objects.get(sensor.name)
        if not stem or obj is None or not _has_generated_name(obj) or obj[STEM_KEY] == stem:
            continue
        obj.name = free_names([stem], otherwise="")[0]
        obj[STEM_KEY] = stem
        identity = replace(sensor.identity, name=obj.name, owner=obj.name_full, stem=stem)
        sensors[index] = replace(sensor, identity=identity)
        any_renamed = True
    return replace(snapshot, sensors=tuple(sensors)) if any_renamed else snapshot


def _has_generated_name(obj: Object) -> bool:
    """Whether it is a local candidate that the user has not renamed."""
    return not obj.library and bool(generated_stem(obj))
