"""Which objects take part in a run, and whose tags each one carries.

An object's holder is what carries its tags: the object itself, or the nearest tagged collection.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import bpy
from bpy.types import (
    ID,
    Collection,
    LayerCollection,
    Object,
    PropertyGroup,
    Scene,
    ViewLayer,
)

from ..common.fields import as_typed
from ..kinds.kind import Kind
from ..model.snapshot import AreaType
from ..settings.tags import Role
from .names import (
    AREA_KEY,
    AREAS_COLLECTION,
    CANDIDATES_COLLECTION,
    OUTPUT_KEY,
    PUT_AWAY_KEY,
    ROOM_KEY,
    ROOMS_COLLECTION,
    SELECTED_COLLECTION,
    STAIR_KEY,
    STAIRS_COLLECTION,
    STAND_INS_COLLECTION,
    STEM_KEY,
    TASKS_COLLECTION,
    stem_of,
)

SHAPE_TYPES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}  # objects that can have faces
_ROLES = {role.value: role for role in Role}  # quicker than calling the enum
# The collections that GeomCover writes and whose objects take part in later runs.
_OUTPUTS_THAT_TAKE_PART = (
    CANDIDATES_COLLECTION,
    ROOMS_COLLECTION,
    STAIRS_COLLECTION,
    AREAS_COLLECTION,
    TASKS_COLLECTION,
    STAND_INS_COLLECTION,
)


@dataclass
class Members:
    """The objects of a scene, or of an instanced collection."""

    # Each object that takes part, and the object or collection that tags it, if any does.
    holders: dict[Object, ID | None] = field(default_factory=dict)
    # The same for objects that are excluded or disabled for rendering.
    left_out: dict[Object, ID | None] = field(default_factory=dict)


@dataclass(frozen=True)
class AllMembers:
    """A scene's members, and those of the collections that they instance."""

    in_scene: Members
    by_instanced_collection: dict[Collection, Members]
    instanced_by_nodes: Members  # of all collections that Geometry Nodes may instance
    backdrop: frozenset[Object]  # those `in_scene` that are its Background Scene's

    def with_holders(self) -> list[tuple[Object, ID | None]]:
        """Each object that takes part, and its holder. It comes once for each group it is in."""
        groups = (self.in_scene, *self.by_instanced_collection.values(), self.instanced_by_nodes)
        return [pair for group in groups for pair in group.holders.items()]


@dataclass(frozen=True)
class _Link:
    """One place where an object is linked. It may be in several collections."""

    obj: Object
    collections: tuple[Collection, ...]  # that lead to it, the outermost first
    is_excluded: bool  # from the view layer


def role_of(holder: ID | None) -> Role:
    return Role.NONE if holder is None else _ROLES[holder.geomcover.role]


def is_of_kind(kind: Kind, obj: Object, holder: ID) -> bool:
    """Whether the object can be such a sensor. `holder` carries its tags."""
    if kind.marker is None:
        return obj.type == kind.object_type
    # A mesh in a tagged collection is only the body of a sensor.
    is_tagged_mesh = obj.type == "MESH" and holder == obj
    has_the_type = obj.type == kind.object_type or is_tagged_mesh
    return has_the_type and holder.geomcover.kind == kind.marker.identifier


def is_kept(tags: PropertyGroup) -> bool:
    """Whether a sensor with these tags is in every answer."""
    return tags.fixed or tags.existing


def generated_stem(obj: Object) -> str:
    """Its name without the serial number. Empty unless GeomCover named it, or what it copies."""
    stem = obj.get(STEM_KEY, "")
    return stem if stem == stem_of(obj.name) else ""


def copy_tags(source: ID, destination: ID) -> None:
    if source == destination:
        return
    names = source.geomcover.bl_rna.properties.keys()
    for name in names:
        if name != "rna_type":
            setattr(destination.geomcover, name, getattr(source.geomcover, name))
    for name in ("wall_loss", "frequency"):  # it counts whether these were ever set
        if not source.geomcover.is_property_set(name):
            destination.geomcover.property_unset(name)


def tagged_wall_loss(obj: Object, holder: ID | None) -> float | None:
    """The dB that an object was given, or else what carries its tags. None if neither was."""
    for owner in (obj, holder):
        if owner is not None and owner.geomcover.is_property_set("wall_loss"):
            return as_typed(owner.geomcover.wall_loss)
    return None


def copy_set_tags(source: ID, destination: ID) -> None:
    """Copies what was asked of a target. The others stay unset, and so does its storey."""
    for definition in source.geomcover.bl_rna.properties:
        name = definition.identifier
        if name not in ("rna_type", "storey") and source.geomcover.is_property_set(name):
            setattr(destination.geomcover, name, getattr(source.geomcover, name))


def view_layer_of(scene: Scene) -> ViewLayer:
    layer = bpy.context.view_layer if scene == bpy.context.scene else scene.view_layers[0]
    if layer.layer_collection is None:  # from Blender 5, in a scene that was never shown
        layer.update()
    return layer


def scene_members(scene: Scene) -> Members:
    """The scene's own objects, without the templates that candidates are copied from."""
    links = _links_below(scene.collection, view_layer_of(scene).layer_collection)
    collection = scene.geomcover.placement.templates
    templates = set() if collection is None else set(collection.all_objects)
    return _members_from(link for link in links if link.obj not in templates)


def area_type_of(obj: Object) -> AreaType:
    """What GeomCover made the object as, if it did."""
    if ROOM_KEY in obj:
        return AreaType.STAIR if STAIR_KEY in obj else AreaType.ROOM
    return AreaType(obj.get(AREA_KEY, AreaType.OTHER))


def sits_out(obj: Object, kind: Kind) -> bool:
    """Whether it is a target that was made for another kind of sensor alone."""
    if AREA_KEY not in obj:
        return False
    if area_type_of(obj) is AreaType.TASK:
        return not kind.is_light
    return not kind.takes_pictures


def target_holders(scene: Scene) -> dict[Object, ID]:
    """Each target, and what carries its tags."""
    holders = scene_members(scene).holders
    return {obj: holder for obj, holder in holders.items() if role_of(holder) is Role.TARGET}


def all_members(scene: Scene) -> AllMembers:
    in_scene = scene_members(scene)
    backdrop = _backdrop_of(scene)
    in_scene.holders.update(backdrop)
    instanced = {instanced_collection(obj) for obj in in_scene.holders} - {None}
    return AllMembers(
        in_scene=in_scene,
        by_instanced_collection={
            collection: _collection_members(collection) for collection in instanced
        },
        instanced_by_nodes=_members_instanced_by_nodes(in_scene),
        backdrop=frozenset(backdrop),
    )


def _backdrop_of(scene: Scene) -> dict[Object, ID | None]:
    """What renders behind a scene, with what tags it. It can only block, as it is another's."""
    backdrop: dict[Object, ID | None] = {}
    behind = scene.background_set
    own = set() if behind is None else set(scene.objects)
    while behind is not None:  # Blender lets no such chain run in a circle
        for obj, holder in scene_members(behind).holders.items():
            is_matter = role_of(holder) is not Role.SENSOR and area_type_of(obj) is AreaType.OTHER
            if is_matter and obj not in own:
                backdrop.setdefault(obj, holder)
        behind = behind.background_set
    return backdrop


def _collection_members(collection: Collection) -> Members:
    """The members of an instanced collection, and of those that it instances in turn."""
    members = _members_from(_links_below(collection, None))
    for instancer, instancer_holder in list(members.holders.items()):
        if instanced := instanced_collection(instancer):
            inner = _collection_members(instanced)
            for source, source_holder in inner.holders.items():
                members.holders.setdefault(source, nested_holder(instancer_holder, source_holder))
            members.left_out.update(inner.left_out)
    return members


def _members_instanced_by_nodes(members: Members) -> Members:
    """The members of every collection that a node tree or an object with modifiers points to."""
    instanced = Members()
    if not any(modifier.type == "NODES" for obj in members.holders for modifier in obj.modifiers):
        return instanced
    users_by_collection = bpy.data.user_map(
        subset=list(bpy.data.collections), value_types={"OBJECT", "NODETREE"}
    )
    for collection, users in users_by_collection.items():
        if any(user.id_type == "NODETREE" or len(user.modifiers) for user in users):
            inner = _collection_members(collection)
            instanced.holders.update(inner.holders)
            instanced.left_out.update(inner.left_out)
    return instanced


def nested_holder(instancer_holder: ID | None, source_holder: ID | None) -> ID | None:
    """An instance keeps its source's tags, unless it has none or the instancer is ignored."""
    if role_of(source_holder) is Role.NONE or role_of(instancer_holder) is Role.IGNORE:
        return instancer_holder
    return source_holder


def instanced_collection(obj: Object) -> Collection | None:
    return obj.instance_collection if obj.instance_type == "COLLECTION" else None


def _links_below(
    collection: Collection, layer: LayerCollection | None, above: tuple[Collection, ...] = ()
) -> Iterator[_Link]:
    """The links in a collection and in all its children.

    `layer` is its entry in the view layer, if it has one. `above` are those that lead to it.
    """
    output = collection.get(OUTPUT_KEY)
    if output == SELECTED_COLLECTION:
        # It only links sensors a second time, unless the user has unlinked one from its home.
        for obj in objects_only_in(collection):
            yield _Link(obj, above, is_excluded=False)
        return
    if output is not None and output not in _OUTPUTS_THAT_TAKE_PART:
        return
    path = (*above, collection)
    is_excluded = layer is not None and layer.exclude
    for obj in collection.objects:
        yield _Link(obj, path, is_excluded)
    child_layers = {} if layer is None else {child.collection: child for child in layer.children}
    for child in collection.children:
        yield from _links_below(child, child_layers.get(child), path)


def objects_only_in(collection: Collection) -> list[Object]:
    """Its objects that are in no other collection."""
    # Asking each object for its collections would search the whole file each time.
    everywhere = (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes))
    linked_elsewhere = {obj for home in everywhere if home != collection for obj in home.objects}
    return [obj for obj in collection.objects if obj not in linked_elsewhere]


def _members_from(links: Iterable[_Link]) -> Members:
    links_by_object: dict[Object, list[_Link]] = {}
    for link in links:
        links_by_object.setdefault(link.obj, []).append(link)
    members = Members()
    for obj, its_links in links_by_object.items():
        holder = _holder_of(obj, its_links)
        if any(_takes_part(link, holder) for link in its_links):
            members.holders[obj] = holder
        else:
            members.left_out[obj] = holder
    return members


def _takes_part(link: _Link, holder: ID | None) -> bool:
    if link.is_excluded:
        return False
    # A tag outranks the render switch of what carries it, so stand-ins need not render.
    return all(item == holder or _renders(item) for item in (link.obj, *link.collections))


def _renders(item: Object | Collection) -> bool:
    """Its render switch as the user set it, even if Light the Scene has since turned it off."""
    if item.hide_render and PUT_AWAY_KEY in item:
        was_hidden_in_renders = item[PUT_AWAY_KEY][0]
        return not was_hidden_in_renders
    return not item.hide_render


def _holder_of(obj: Object, links: list[_Link]) -> ID | None:
    """The object if it has a role, or else the nearest collection above it that has one."""
    if role_of(obj) is not Role.NONE:
        return obj
    tagged = [
        (steps_up, collection)
        for link in links
        for steps_up, collection in enumerate(reversed(link.collections))
        if role_of(collection) is not Role.NONE
    ]
    if not tagged:
        return None
    _, nearest = min(tagged, key=lambda entry: entry[0])
    return nearest
