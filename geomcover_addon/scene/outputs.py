"""The collections that a plan writes."""

import bpy
from bpy.types import Collection, Object, Scene

from ..common.notes import Code, Note
from .members import strays_of, view_layer_of
from .names import (
    CANDIDATES_COLLECTION,
    LIGHTS_COLLECTION,
    OUTPUT_KEY,
    PAINTED_COLLECTION,
    PUT_AWAY_KEY,
    SELECTED_COLLECTION,
    UNIT_KEY,
)
from .units import metres_per_unit


def find_output(scene: Scene, name: str) -> Collection | None:
    children = scene.collection.children_recursive
    return next((c for c in children if c.get(OUTPUT_KEY) == name and not c.library), None)


def ensure_output(scene: Scene, name: str) -> Collection:
    collection = find_output(scene, name)
    if collection is None:
        # One that the user unlinked would keep the name from the new one.
        unused = [c for c in bpy.data.collections if c.get(OUTPUT_KEY) == name and not c.users]
        bpy.data.batch_remove(unused)
        collection = bpy.data.collections.new(name)
        collection[OUTPUT_KEY] = name
        scene.collection.children.link(collection)
    return collection


def outdated_candidates(scene: Scene) -> list[Note]:
    """A note, if their heights and stand-offs are in another unit than the scene now has."""
    collection = find_output(scene, CANDIDATES_COLLECTION)
    if collection is None or not collection.objects:
        return []
    if collection.get(UNIT_KEY) in (None, metres_per_unit(scene)):
        return []
    text = "The candidates are outdated, as the Unit Scale has changed. Generate them again."
    return [Note(Code.CANDIDATES_OUTDATED, text)]


def link_selected(scene: Scene, sensors: list[Object]) -> None:
    collection = ensure_output(scene, SELECTED_COLLECTION)
    _empty(scene, collection)
    for obj in dict.fromkeys(sensors):
        collection.objects.link(obj)


def hide_candidates(scene: Scene, hidden: bool = True) -> None:
    """A building has so many that they bury the chosen ones, which stay in view."""
    collection = find_output(scene, CANDIDATES_COLLECTION)
    for layer in view_layer_of(scene).layer_collection.children:
        if layer.collection == collection:
            layer.hide_viewport = hidden


def remove_painted(scene: Scene) -> None:
    _remove_copies(scene, PAINTED_COLLECTION)


def remove_render_lights(scene: Scene) -> None:
    """And bring back the candidates that they stood in for."""
    _remove_copies(scene, LIGHTS_COLLECTION)
    bpy.data.batch_remove(
        [text for text in bpy.data.texts if OUTPUT_KEY in text and not text.users]
    )
    layer = view_layer_of(scene)
    for obj in [obj for obj in scene.objects if PUT_AWAY_KEY in obj and not obj.library]:
        obj.hide_render, was_hidden = map(bool, obj[PUT_AWAY_KEY])
        del obj[PUT_AWAY_KEY]
        if obj.name in layer.objects:
            obj.hide_set(was_hidden, view_layer=layer)


def _remove_copies(scene: Scene, name: str) -> None:
    """Those of an earlier plan, but nothing that the user put among them."""
    collection = find_output(scene, name)
    if collection is None:
        return
    copies = [obj for obj in collection.objects if OUTPUT_KEY in obj]
    bpy.data.batch_remove([*copies, *(obj.data for obj in copies if obj.data.users == 1)])
    _empty(scene, collection)
    if not collection.children:
        bpy.data.collections.remove(collection)


def _empty(scene: Scene, collection: Collection) -> None:
    for obj in strays_of(collection):
        scene.collection.objects.link(obj)
    for obj in list(collection.objects):
        collection.objects.unlink(obj)
