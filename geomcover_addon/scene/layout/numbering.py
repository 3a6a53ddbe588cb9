"""Gives each chosen sensor a number that stays with it."""

from collections.abc import Sequence
from itertools import count
from statistics import median

import numpy as np
from bpy.types import Scene

from ...building.locating import rooms_of
from ...model.sensor import Sensor, origins_of
from ...model.snapshot import Snapshot
from ...report.record import Record, SensorRecord
from ..members import is_of_kind
from ..names import NUMBER_KEY

_SAME_MOUNT = 0.05  # metres


def numbers_for(snapshot: Snapshot, chosen: Sequence[Sensor], last: Record | None) -> list[int]:
    """A number for each. A newcomer takes the lowest that is free, storey by storey."""
    numbers = earlier_numbers(chosen, last)
    for index, entry in heirs_of(snapshot, chosen, last).items():
        if not numbers[index] and entry.number not in numbers:
            numbers[index] = entry.number
    taken = set(numbers)
    free = (number for number in count(1) if number not in taken)
    for index in _in_walking_order(snapshot, chosen):
        if not numbers[index]:
            numbers[index] = next(free)
    return numbers


def heirs_of(
    snapshot: Snapshot, chosen: Sequence[Sensor], last: Record | None
) -> dict[int, SensorRecord]:
    """By their indices, the new candidates that stand where a sensor of the last result did.

    Generate replaces all that are not pinned, and often by the very same.
    """
    if last is None or not last.schedule or not chosen:
        return {}
    positions = snapshot.frame.to_model(origins_of(chosen))
    offsets = positions[:, None] - [entry.position for entry in last.schedule]
    distances = np.linalg.norm(offsets, axis=2) * last.metres_per_unit
    return {
        index: last.schedule[distances[index].argmin()]
        for index, sensor in enumerate(chosen)
        if sensor.identity.stem
        and not sensor.identity.number
        and distances[index].min() <= _SAME_MOUNT
    }


def earlier_numbers(sensors: Sequence[Sensor], last: Record | None) -> list[int]:
    """The number that each had before, or 0. A copy carries its original's, and gets 0."""
    by_name = {} if last is None else {entry.name: entry.number for entry in last.schedule}
    numbers = [0] * len(sensors)
    taken = {0}
    originals_first = sorted(range(len(sensors)), key=lambda i: sensors[i].name not in by_name)
    for index in originals_first:
        sensor = sensors[index]
        number = sensor.identity.number
        # An instance or a linked object cannot carry one. A new candidate may reuse an old name.
        if not number and (sensor.identity.fixed or not sensor.identity.stem):
            number = by_name.get(sensor.name, 0)
        if number not in taken:
            numbers[index] = number
            taken.add(number)
    return numbers


def keep_numbers(scene: Scene, record: Record) -> None:
    """Gives each chosen sensor its number to carry, so that it outlasts a new name.

    One that is no longer chosen keeps its own for when it comes back, unless another has it now.
    """
    numbers = {entry.name: entry.number for entry in record.schedule}
    taken = set(numbers.values())
    for obj in scene.objects:
        if obj.library:
            continue
        if obj.name in numbers:
            obj[NUMBER_KEY] = numbers[obj.name]
        elif obj.get(NUMBER_KEY) in taken and is_of_kind(record.kind, obj, holder=obj):
            del obj[NUMBER_KEY]


def _in_walking_order(snapshot: Snapshot, sensors: Sequence[Sensor]) -> list[int]:
    """Their indices from the lowest storey up, and there by room. Those in no room come last."""
    rooms = rooms_of(snapshot, sensors)
    heights: dict[str, list[float]] = {}
    for sensor, room in zip(sensors, rooms, strict=True):
        if room is not None:
            heights.setdefault(room.storey, []).append(float(sensor.identity.origin[2]))
    storey_heights = {storey: median(values) for storey, values in heights.items()}

    def place_of(index: int) -> tuple[bool, float, str]:
        room = rooms[index]
        if room is None:
            return True, 0.0, ""
        return False, storey_heights[room.storey], room.name

    return sorted(range(len(sensors)), key=place_of)
