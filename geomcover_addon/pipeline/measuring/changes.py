"""Finds the objects in which two snapshots differ."""

import numpy as np

from ...common.arrays import Array
from ...model.snapshot import Snapshot

Objects = dict[tuple[str, bytes, bytes], Array]  # each one's triangles, by all that light meets


def objects_of(snapshot: Snapshot, reflectances: Array | None = None) -> Objects:
    """Each under a key of its name and all that it does to a sight line.

    With `reflectances` for the sides of its triangles, those count too.
    """
    looks = snapshot.optics.transmittances if snapshot.optics else snapshot.is_clear
    if reflectances is not None:
        looks = np.column_stack([looks, reflectances.reshape(-1, 2)])
    objects = {}
    for number, name in enumerate(snapshot.parts.names):
        start, stop = snapshot.parts.starts[number : number + 2]
        triangles = snapshot.matter[start:stop]
        if len(triangles):
            objects[name, triangles.tobytes(), looks[start:stop].tobytes()] = triangles
    return objects


def changed_boxes(old: Objects, new: Objects) -> Array:
    """(m, 2, 3) the middle and half the extent of each object that only one of the two has."""
    changed = [corners for key, corners in (old | new).items() if (key in old) != (key in new)]
    low = np.reshape([corners.min(axis=(0, 1)) for corners in changed], (-1, 3)).astype(float)
    high = np.reshape([corners.max(axis=(0, 1)) for corners in changed], (-1, 3)).astype(float)
    return np.stack([low + high, high - low], axis=1) / 2
