"""Which room a sensor is in."""

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array
from ..coverage.rays.tracer import Tracer
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot, Target
from .air import DOWN
from .array_labels import ArrayLabel

# A mount lies at the very edge of its room, or over a cupboard that the outline leaves out.
_LOOKS = np.array([(0, 0, 0), (0.3, 0, 0), (-0.3, 0, 0), (0, 0.3, 0), (0, -0.3, 0)])
_SAME_STOREY = 1.0  # metres


def rooms_of(snapshot: Snapshot, sensors: Sequence[Sensor]) -> list[Target | None]:
    """The room below each, or the one whose array it is in, as it may hang beside a gallery."""
    places = np.reshape([sensor.identity.origin for sensor in sensors], (-1, 3))
    made_for = [s.identity.array and ArrayLabel.read(s.identity.array).room for s in sensors]
    on_storeys = not any(made_for) or any(target.storey for target in snapshot.targets)
    by_name, rooms = (
        {t.name: t for t in snapshot.targets},
        rooms_under(snapshot, places, on_storeys),
    )
    # A room that was renamed is still below. One that was deleted leaves its neighbour there.
    taken = set(made_for)
    return [
        by_name.get(name, None if below is None or below.name in taken else below)
        if name
        else below
        for name, below in zip(made_for, rooms, strict=True)
    ]


def rooms_under(snapshot: Snapshot, places: Array, on_storeys: bool = True) -> list[Target | None]:
    """For each of (m, 3) places, the nearest target below it, or the nearest on a storey."""
    rooms = [target for target in snapshot.targets if not target.is_curve]
    rooms = [room for room in rooms if room.storey or not on_storeys]
    pieces = [snapshot.triangles[room.triangles] for room in rooms]
    if not len(places) or not sum(map(len, pieces)):
        return [None] * len(places)
    owners = np.repeat(np.arange(len(rooms)), [len(piece) for piece in pieces])
    starts = (places[:, None] + _LOOKS).reshape(-1, 3)
    drops, hit, _ = Tracer(np.concatenate(pieces)).hits(starts, np.broadcast_to(DOWN, starts.shape))
    drops, hit = drops.reshape(len(places), -1), hit.reshape(len(places), -1)
    first = (drops <= drops.min(axis=1, keepdims=True) + _SAME_STOREY).argmax(axis=1)
    return [rooms[owners[t]] if t >= 0 else None for t in hit[np.arange(len(places)), first]]
