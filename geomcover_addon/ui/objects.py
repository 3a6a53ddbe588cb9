"""Finds and selects the objects that a result or a warning names."""

from collections.abc import Collection

from bpy.types import Context, Object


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
