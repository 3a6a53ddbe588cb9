"""What the user did to a layout, and what follows from it for the next solve."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import count

from bpy.types import Object, Scene

from ...building.array_labels import ArrayLabel
from ...kinds.kind import Kind
from ...model.sensor import Identity, Sensor
from ...model.snapshot import Frame, Snapshot
from ...report.record import Record
from ..members import copy_tags, scene_members
from ..names import ARRAY_KEY
from .baseline import Baseline
from .numbering import earlier_numbers
from .standing import standing_of


@dataclass(frozen=True, kw_only=True)
class EditedLayout:
    sensors: tuple[Sensor, ...]  # numbered, and pinned where the user has placed them
    levels: list[float]  # that each is dimmed to
    changed: list[Identity]  # those whose objects have yet to say the same
    is_edited: bool  # it is not the layout that was found
    is_repriced: bool  # so that its cost cannot be compared with that one's


def edited_layout(
    scene: Scene,
    sensors: list[Sensor],
    frame: Frame,
    last: Record,
    baseline: Baseline,
    *,
    dims: bool,
) -> EditedLayout:
    """Compares the sensors that stand there with those of the last result. It changes nothing.

    Unless it `dims`, only levels that were applied to the lamps count.
    """
    kind = last.kind
    found = baseline.found.sensors
    own_objects = _own_objects(scene)
    identities = []
    is_edited = len(sensors) != len(found)
    is_repriced = False
    for sensor, number in zip(sensors, _numbers(sensors, last, baseline), strict=True):
        now = standing_of(sensor, frame, kind)
        as_found = found.get(number)
        as_scored = baseline.scored.get(number)
        identity = replace(sensor.identity, number=number)
        if not now.is_like(as_found):
            is_edited = True
            # One that was freed again after its edit stays free.
            if not now.is_like(as_scored) and sensor.name in own_objects:
                keeps_its_mount = as_scored is not None and now.is_at(as_scored)
                mount = identity.mount if keeps_its_mount else ""
                identity = replace(identity, fixed=True, mount=mount, array="")
        if as_found is not None and now.is_the_product_of(as_found) and now.cost != as_found.cost:
            is_repriced = True
        identities.append(identity)

    identities = _with_arrays_recounted(identities)
    pairs = list(zip(sensors, identities, strict=True))
    return EditedLayout(
        sensors=tuple(replace(sensor, identity=identity) for sensor, identity in pairs),
        levels=_dimming_levels(sensors, last, dims=dims),
        changed=[identity for sensor, identity in pairs if _differ(sensor.identity, identity)],
        is_edited=is_edited,
        is_repriced=is_repriced,
    )


def moved_since(baseline: Baseline, snapshot: Snapshot, kind: Kind) -> list[str]:
    """The names of the result's sensors that were edited after it, and that nothing pins."""
    names = []
    for sensor in snapshot.sensors:
        as_scored = baseline.scored.get(sensor.identity.number)
        if as_scored is None or sensor.identity.fixed:
            continue
        if not standing_of(sensor, snapshot.frame, kind).is_like(as_scored):
            names.append(sensor.name)
    return names


def write_edits(scene: Scene, changed: list[Identity]) -> None:
    """Has the objects say what `edited_layout` took them to."""
    own_objects = _own_objects(scene)
    holders = scene_members(scene).holders
    for identity in changed:
        obj = own_objects.get(identity.name)
        if obj is None:
            continue
        # Tags of its own replace those of its collection, so it starts with a copy.
        copy_tags(holders.get(obj) or obj, obj)
        tags = obj.geomcover
        tags.fixed = tags.fixed or (identity.fixed and not tags.existing)
        tags.mount = identity.mount
        if identity.array:
            obj[ARRAY_KEY] = identity.array
        else:
            obj.pop(ARRAY_KEY, None)


def _own_objects(scene: Scene) -> dict[str, Object]:
    """By name. A sensor that is linked or inside an instance has none, and cannot be pinned."""
    return {obj.name: obj for obj in scene.objects if not obj.library}


def _numbers(sensors: list[Sensor], last: Record, baseline: Baseline) -> list[int]:
    """A newcomer goes on from the highest, as a deleted one's number may be on a printed plan."""
    by_name = {entry.name: entry.number for entry in last.schedule}
    numbers = earlier_numbers(sensors, last)
    for index, sensor in enumerate(sensors):
        listed = by_name.get(sensor.name, 0)
        if not numbers[index] and listed not in numbers:  # version 0.1 put none on the objects
            numbers[index] = listed
    free = count(max(baseline.last_number, *numbers) + 1)
    return [number or next(free) for number in numbers]


def _with_arrays_recounted(identities: list[Identity]) -> list[Identity]:
    """What is left of an array that lost lamps is still chosen as one, but has no regular shape."""
    counts = Counter(identity.array for identity in identities if identity.array)
    labels = {}
    for text, lamps in counts.items():
        label = ArrayLabel.read(text)
        if lamps != label.lamps:
            labels[text] = str(replace(label, lamps=lamps, counts=[], spacing=[]))
    return [
        replace(identity, array=labels.get(identity.array, identity.array))
        for identity in identities
    ]


def _dimming_levels(sensors: list[Sensor], last: Record, *, dims: bool) -> list[float]:
    """Each keeps its level, and a copy takes its original's."""
    if not (dims and last.has_levels_to_apply):
        return [sensor.identity.applied_level for sensor in sensors]
    by_name = {entry.name: entry.level for entry in last.schedule}
    by_number = {entry.number: entry.level for entry in last.schedule}
    return [
        by_name.get(sensor.name, by_number.get(sensor.identity.number, 1.0)) for sensor in sensors
    ]


def _differ(one: Identity, other: Identity) -> bool:
    return (one.fixed, one.mount, one.array) != (other.fixed, other.mount, other.array)
