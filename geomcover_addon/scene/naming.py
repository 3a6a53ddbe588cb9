"""Names generated sensors for their rooms."""

from collections.abc import Iterator, Sequence
from itertools import count

import bpy
import numpy as np

from ..building.whereabouts import rooms_under
from ..modes import MODES
from ..sensors.base import Sensor
from ..snapshot import Snapshot

_MOST_STEM_BYTES = 48  # Blender 4 cuts a name at 63


def room_stems(snapshot: Snapshot, sensors: Sequence[Sensor], mode: str) -> list[str]:
    """Such as "Kitchen Camera", or nothing for a sensor that is in no room."""
    rooms = rooms_under(snapshot, np.reshape([sensor.about.origin for sensor in sensors], (-1, 3)))
    names = (
        room.name.encode()[:_MOST_STEM_BYTES].decode(errors="ignore") if room else ""
        for room in rooms
    )
    return [name and f"{name} {MODES[mode].title}" for name in names]


def free_names(stems: list[str], otherwise: str) -> list[str]:
    """Each stem with a number that no object has. `otherwise` stands in for an empty stem."""
    taken = set(bpy.data.objects.keys())

    def numbered(stem: str) -> Iterator[str]:
        names = (f"{stem} {n:02}" if stem else f"{otherwise} {n:04}" for n in count(1))
        return (name for name in names if name not in taken)

    series = {stem: numbered(stem) for stem in stems}
    return [next(series[stem]) for stem in stems]
