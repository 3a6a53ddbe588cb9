"""Finds and selects the objects that a result or a warning names."""

from collections.abc import Collection

from bpy.types import Context, Object, Scene

from ..scene.names import NUMBER_KEY, SELECTED_COLLECTION
from ..scene.outputs import find_output
from ..scene.write.stored import stored_record


def instancer_name(name: str) -> str:
    """The object that stands for a part of an instance, which is named "instancer/part"."""
    return name.partition("/")[0]


def with_instancers(names: Collection[str]) -> set[str]:
    """The names, and for those that may be parts of instances also their instancers'."""
    return {*names, *(instancer_name(name) for name in names)}


def select_only(context: Context, obj: Object) -> None:
    """Makes an object the only selected one, and the active one."""
    for selected in context.selected_objects:
        selected.select_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj


def chosen_objects(scene: Scene) -> dict[Object, list[int]]:
    """The objects of the layout as it stands, each with its indices in the result's schedule.

    A copy has none yet, and an instancer may have several.
    """
    record = stored_record(scene)
    collection = find_output(scene, SELECTED_COLLECTION)
    if record is None or collection is None:
        return {}
    by_name = {obj.name_full: obj for obj in collection.objects}
    recorded_names = {entry.object for entry in record.schedule}
    renamed = {
        obj.get(NUMBER_KEY): obj for name, obj in by_name.items() if name not in recorded_names
    }
    rows: dict[Object, list[int]] = {obj: [] for obj in by_name.values()}
    for row in record.by_number:
        entry = record.schedule[row]
        obj = by_name.get(entry.object) or renamed.get(entry.number)
        if obj is not None:
            rows[obj].append(row)
    return rows


def chosen_object_at(scene: Scene, row: int) -> Object | None:
    """The object of one of the schedule's sensors, unless it has been deleted."""
    return next((obj for obj, rows in chosen_objects(scene).items() if row in rows), None)
