"""Which objects take part in a run, and whose tags each one carries."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import bpy
from bpy.types import (
    ID,
    Collection,
    LayerCollection,
    Object,
    Scene,
    ViewLayer,
)

from ..settings.tags import Role
from .names import (
    CANDIDATES_COLLECTION,
    OUTPUT_KEY,
    PUT_AWAY_KEY,
    ROOMS_COLLECTION,
    SELECTED_COLLECTION,
)

Path = tuple[Collection, ...]
SHAPE_TYPES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}  # objects that can have faces


@dataclass
class Members:
    # Each object that takes part, and the object or collection that tags it, if any does.
    holders: dict[Object, ID | None] = field(default_factory=dict)
    # The same for objects that are excluded or disabled for rendering.
    left_out: dict[Object, ID | None] = field(default_factory=dict)


def role_of(holder: ID | None) -> Role:
    return Role.NONE if holder is None else Role(holder.geomcover.role)


def copy_tags(source: ID, destination: ID) -> None:
    for name in source.geomcover.bl_rna.properties.keys() if source != destination else ():
        if name != "rna_type":
            setattr(destination.geomcover, name, getattr(source.geomcover, name))


def view_layer_of(scene: Scene) -> ViewLayer:
    layer = bpy.context.view_layer if scene == bpy.context.scene else scene.view_layers[0]
    if layer.layer_collection is None:  # from Blender 5, in a scene that was never shown
        layer.update()
    return layer


def scene_members(scene: Scene) -> Members:
    links = _paths(scene.collection, view_layer_of(scene).layer_collection)
    templates = scene.geomcover.placement.templates
    models = set(templates.all_objects if templates else ())
    return _members(link for link in links if link[0] not in models)


def target_holders(scene: Scene) -> dict[Object, ID]:
    """Each target, and what carries its tags."""
    holders = scene_members(scene).holders
    return {obj: holder for obj, holder in holders.items() if role_of(holder) == Role.TARGET}


def instance_members(collection: Collection) -> Members:
    """The members of an instanced collection, and of those that it instances in turn."""
    members = _members(_paths(collection, None))
    for instancer, outer in list(members.holders.items()):
        if instanced := instanced_collection(instancer):
            inner = instance_members(instanced)
            for source, holder in inner.holders.items():
                members.holders.setdefault(source, nested_holder(outer, holder))
            members.left_out.update(inner.left_out)
    return members


def nested_holder(instancer: ID | None, source: ID | None) -> ID | None:
    """An instance keeps its source's tags, unless it has none or the instancer is ignored."""
    return (
        instancer if role_of(source) == Role.NONE or role_of(instancer) == Role.IGNORE else source
    )


def instanced_collection(obj: Object) -> Collection | None:
    return obj.instance_collection if obj.instance_type == "COLLECTION" else None


def _paths(
    collection: Collection, layer: LayerCollection | None, above: Path = ()
) -> Iterator[tuple[Object, Path, bool]]:
    """Each link of an object: the collections that lead to it, and whether it is excluded."""
    if collection.get(OUTPUT_KEY) not in (None, CANDIDATES_COLLECTION, ROOMS_COLLECTION):
        if collection[OUTPUT_KEY] == SELECTED_COLLECTION:
            yield from ((obj, above, False) for obj in strays_of(collection))
        return
    path = (*above, collection)
    excluded = layer is not None and layer.exclude
    for obj in collection.objects:
        yield obj, path, excluded
    layers = {} if layer is None else {child.collection: child for child in layer.children}
    for child in collection.children:
        yield from _paths(child, layers.get(child), path)


def strays_of(collection: Collection) -> list[Object]:
    """Its objects that are in no other. Asking each would search the whole file each time."""
    others = (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes))
    housed = {obj for other in others if other != collection for obj in other.objects}
    return [obj for obj in collection.objects if obj not in housed]


def _members(links: Iterator[tuple[Object, Path, bool]]) -> Members:
    routes: dict[Object, list[tuple[Path, bool]]] = {}
    for obj, path, excluded in links:
        routes.setdefault(obj, []).append((path, excluded))
    members = Members()
    for obj, found in routes.items():
        holder = _nearest_tagged(obj, [path for path, _ in found])
        # A tag outranks the render switch of what carries it, so stand-ins need not render.
        present = any(
            not excluded and all(item == holder or _renders(item) for item in (obj, *path))
            for path, excluded in found
        )
        (members.holders if present else members.left_out)[obj] = holder
    return members


def _renders(item: Object | Collection) -> bool:
    """As the user set it."""
    return not (
        item[PUT_AWAY_KEY][0] if item.hide_render and PUT_AWAY_KEY in item else item.hide_render
    )


def _nearest_tagged(obj: Object, paths: list[Path]) -> ID | None:
    if role_of(obj) != Role.NONE:
        return obj
    tagged = [
        (steps, collection)
        for path in paths
        for steps, collection in enumerate(reversed(path))
        if role_of(collection) != Role.NONE
    ]
    return min(tagged, key=lambda entry: entry[0])[1] if tagged else None


def instanced_members(members: Members) -> dict[Collection | None, Members]:
    """Per instanced collection. Under None are all those that Geometry Nodes may instance."""
    collections = {instanced_collection(obj) for obj in members.holders} - {None}
    found = {collection: instance_members(collection) for collection in collections}
    by_nodes = found[None] = Members()
    if any(modifier.type == "NODES" for obj in members.holders for modifier in obj.modifiers):
        users = bpy.data.user_map(
            subset=list(bpy.data.collections), value_types={"OBJECT", "NODETREE"}
        )
        for collection, using in users.items():
            if any(user.id_type == "NODETREE" or len(user.modifiers) for user in using):
                inner = instance_members(collection)
                by_nodes.holders.update(inner.holders)
                by_nodes.left_out.update(inner.left_out)
    return found
