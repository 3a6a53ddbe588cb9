"""Evaluates a scene as it renders, whatever the viewport hides, and puts all of it back."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

import bpy
from bpy.types import Depsgraph, LayerCollection, Object, Scene, bpy_struct

from ..settings.tags import Role
from .members import instanced_collection, role_of, view_layer_of
from .rendering import read_in_a_render, renders_differently

T = TypeVar("T")


@contextmanager
def object_mode() -> Iterator[None]:
    """Leave Edit Mode for a while: there, a mesh's arrays are stale or empty."""
    active = bpy.context.view_layer.objects.active
    editing = active is not None and active.mode == "EDIT"
    if editing:
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        if editing:
            bpy.ops.object.mode_set(mode="EDIT")


def depsgraph_of(scene: Scene) -> Depsgraph:
    with bpy.context.temp_override(scene=scene, view_layer=view_layer_of(scene)):
        return bpy.context.evaluated_depsgraph_get()


def read_as_rendered(
    scene: Scene,
    read: Callable[[Depsgraph], T],
    objects: Iterable[Object],
    unwanted: Iterable[Object] = (),
) -> T:
    """Calls `read` with a dependency graph that holds all the given objects as they render.

    The `unwanted` are hidden: only Blender can tell which instances of them would still render.
    """
    layer, objects = view_layer_of(scene), list(objects)
    with object_mode(), ExitStack() as undo:

        def change(owner: bpy_struct, name: str, value: bool) -> None:
            if getattr(owner, name) != value:
                undo.callback(setattr, owner, name, not value)
                setattr(owner, name, value)

        # The viewport's graph is at hand, so it serves wherever switches make it the same.
        if renders_differently(scene, set(objects)):
            # A tag outranks the render switch. `walk` drops whatever else this lets in.
            for block in (*objects, *(c for c in bpy.data.collections if role_of(c) != Role.NONE)):
                change(block, "hide_render", False)
            return read_in_a_render(scene, layer.name, read)
        for child in _layers(layer.layer_collection):
            change(child, "hide_viewport", False)
            change(child.collection, "hide_viewport", False)
        for obj in unwanted:
            if obj.name in layer.objects and obj.select_get(view_layer=layer):
                undo.callback(obj.select_set, True, view_layer=layer)
            change(obj, "hide_viewport", True)
        for obj in objects:
            change(obj, "hide_viewport", False)
            change(obj, "show_instancer_for_viewport", obj.show_instancer_for_render)
            for modifier in obj.modifiers:
                change(modifier, "show_viewport", modifier.show_render)
            if instanced := instanced_collection(obj):
                for collection in (instanced, *instanced.children_recursive):
                    change(collection, "hide_viewport", False)
        for obj in [obj for obj in layer.objects if obj and obj.hide_get(view_layer=layer)]:
            undo.callback(obj.hide_set, True, view_layer=layer)
            obj.hide_set(False, view_layer=layer)
        return read(depsgraph_of(scene))


def _layers(parent: LayerCollection) -> Iterator[LayerCollection]:
    for child in parent.children:
        yield child
        yield from _layers(child)
