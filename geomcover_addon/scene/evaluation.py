"""Evaluates a scene as it renders, whatever the viewport hides, and puts all of it back."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

import bpy
from bpy.types import Depsgraph, LayerCollection, Object, Scene, ViewLayer, bpy_struct

from ..settings.tags import Role
from .members import AllMembers, instanced_collection, role_of, view_layer_of
from .names import OUTPUT_KEY, is_put_by
from .rendering import read_in_a_render, renders_differently

T = TypeVar("T")


@contextmanager
def object_mode() -> Iterator[None]:
    """Leave Edit Mode for a while: there, a mesh's arrays are stale or empty."""
    active = bpy.context.view_layer.objects.active
    is_editing = active is not None and active.mode == "EDIT"
    if is_editing:
        bpy.ops.object.mode_set(mode="OBJECT")
    try:
        yield
    finally:
        if is_editing:
            bpy.ops.object.mode_set(mode="EDIT")


def depsgraph_of(scene: Scene) -> Depsgraph:
    with bpy.context.temp_override(scene=scene, view_layer=view_layer_of(scene)):
        return bpy.context.evaluated_depsgraph_get()


def read_members_as_rendered(
    scene: Scene, read: Callable[[Depsgraph], T], members: AllMembers
) -> T:
    """Calls `read` with a dependency graph that holds all that takes part, as it renders."""
    objects = [obj for obj, _ in members.with_holders()]
    return read_as_rendered(scene, read, objects, unwanted=members.instanced_by_nodes.left_out)


def read_as_rendered(
    scene: Scene,
    read: Callable[[Depsgraph], T],
    objects: Iterable[Object],
    unwanted: Iterable[Object] = (),
) -> T:
    """Calls `read` with a dependency graph that holds all the given objects as they render.

    The `unwanted` are hidden: only Blender can tell which instances of them would still render.
    """
    view_layer = view_layer_of(scene)
    objects = list(objects)
    with object_mode(), ExitStack() as undo:
        if renders_differently(scene, set(objects)):
            _enable_in_renders(objects, undo)
            return read_in_a_render(scene, view_layer.name, read)
        # The viewport's graph is at hand, so it serves wherever switches make it the same.
        _show_collections(view_layer.layer_collection, undo)
        for obj in unwanted:
            _disable_in_viewport(obj, view_layer, undo)
        for obj in objects:
            _show_as_rendered(obj, undo)
        _reveal_hidden_objects(view_layer, undo)
        return read(depsgraph_of(scene))


def _switch(owner: bpy_struct, name: str, value: bool, undo: ExitStack) -> None:
    """Sets a boolean property until `undo` closes."""
    if getattr(owner, name) != value:
        undo.callback(setattr, owner, name, not value)
        setattr(owner, name, value)


def _enable_in_renders(objects: list[Object], undo: ExitStack) -> None:
    """A tag outranks the render switch. `placed.walk` drops whatever else this lets in."""
    for obj in objects:
        _switch(obj, "hide_render", False, undo)
    for collection in bpy.data.collections:
        if role_of(collection) is not Role.NONE:
            _switch(collection, "hide_render", False, undo)


def _show_collections(parent: LayerCollection, undo: ExitStack) -> None:
    """Shows every collection below `parent` in the viewport, but for those of other modes."""
    for child in parent.children:
        if is_put_by(child.collection.get(OUTPUT_KEY, "")):
            continue
        _switch(child, "hide_viewport", False, undo)
        _switch(child.collection, "hide_viewport", False, undo)
        _show_collections(child, undo)


def _disable_in_viewport(obj: Object, view_layer: ViewLayer, undo: ExitStack) -> None:
    if obj.name in view_layer.objects and obj.select_get(view_layer=view_layer):
        undo.callback(obj.select_set, True, view_layer=view_layer)  # disabling deselects it
    _switch(obj, "hide_viewport", True, undo)


def _show_as_rendered(obj: Object, undo: ExitStack) -> None:
    """Makes the viewport switches of an object and its modifiers follow their render switches."""
    _switch(obj, "hide_viewport", False, undo)
    _switch(obj, "show_instancer_for_viewport", obj.show_instancer_for_render, undo)
    for modifier in obj.modifiers:
        _switch(modifier, "show_viewport", modifier.show_render, undo)
    if instanced := instanced_collection(obj):
        for collection in (instanced, *instanced.children_recursive):
            _switch(collection, "hide_viewport", False, undo)


def _reveal_hidden_objects(view_layer: ViewLayer, undo: ExitStack) -> None:
    """Opens every object's eye in the Outliner."""
    hidden = [obj for obj in view_layer.objects if obj and obj.hide_get(view_layer=view_layer)]
    for obj in hidden:
        undo.callback(obj.hide_set, True, view_layer=view_layer)
        obj.hide_set(False, view_layer=view_layer)
