"""Where the chosen sensors' objects are at this moment. It is quick enough for every redraw."""

from dataclasses import dataclass

import numpy as np
from bpy.types import Scene

from ...common.arrays import Array
from ...report.record import Record
from ..names import NUMBER_KEY, SELECTED_COLLECTION
from ..outputs import find_output


@dataclass(frozen=True, kw_only=True)
class Poses:
    """Of the objects that are, or are copies of, a sensor in the schedule."""

    indices: list[int]  # in the schedule
    is_copy: list[bool]
    matrices: Array  # (objects, 4, 4) to world space
    deleted: list[int]  # the indices of those that no object stands for

    def is_same_as(self, other: "Poses") -> bool:
        return self.indices == other.indices and np.array_equal(self.matrices, other.matrices)


def poses_of(scene: Scene, record: Record) -> Poses:
    """It leaves out sensors that are linked or inside instances, as they cannot be dragged."""
    collection = find_output(scene, SELECTED_COLLECTION)
    own = [index for index, entry in enumerate(record.schedule) if entry.name == entry.object]
    by_name = {record.schedule[index].name: index for index in own}
    by_number = {record.schedule[index].number: index for index in own}
    objects = [] if collection is None else list(collection.objects)
    objects.sort(key=lambda obj: obj.name not in by_name)  # the originals first

    indices: list[int] = []
    is_copy = []
    matrices = []
    unseen = set(own)
    for obj in objects:
        index = by_name.get(obj.name, by_number.get(obj.get(NUMBER_KEY)))
        if index is None:
            continue
        indices.append(index)
        is_copy.append(index not in unseen)
        matrices.append(obj.matrix_world)
        unseen.discard(index)
    return Poses(
        indices=indices,
        is_copy=is_copy,
        matrices=np.reshape(matrices, (-1, 4, 4)),
        deleted=sorted(unseen),
    )
