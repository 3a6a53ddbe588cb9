"""Turns Blender's structs into plain values, and lists the data-blocks that they point to."""

from collections.abc import Container
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any

import bpy
from bpy.types import ID, Bone, Node, NodeSocket, NodeTree, PoseBone, ShapeKey, bpy_struct

from ..rendering import render_values
from .digests import DISPLAY_PREFIXES, points_digest

# Properties whose names begin so are Blender's own bookkeeping, and shape no geometry.
_INTERNAL_PREFIXES = (
    "rna_type",
    "bl_",
    "execution_time",
    "persistent_uid",
    "animation_data",
    "texspace_",
    "point_cache",
    "edit_format",
    "cycles",
    "interface",
    "user",
    "panels",
    "debug_",
    "trail_count",  # loading resets it
    "paired_output",  # reading it can crash Blender 4.5
)
_SKIPPED_PREFIXES = DISPLAY_PREFIXES + _INTERNAL_PREFIXES
# These are named like display switches, but change what renders.
_RENDER_SWITCHES = ("show_render", "show_unborn")
# The collections that are described. All others are caches, or are read by name.
_STRUCT_COLLECTIONS = (
    "elements",
    "curves",
    "text_boxes",
    "key_blocks",
    "targets",
    "projectors",
    "enum_items",
    "state_items",
    "repeat_items",
)
_POINT_COLLECTIONS = ("points", "bezier_points", "body_format", "data", "splines")
# A pointer to one of these is described by the name alone.
_NAMED_STRUCTS = (ID, Node, Bone, PoseBone, ShapeKey)
# Structs that are nested deeper are left out, which also ends any circle of pointers.
_MOST_DEPTH = 4


class _Content(Enum):
    """What a property holds."""

    VALUE = auto()  # a number, a text, an enum, or an array of numbers
    STRUCT = auto()  # a pointer to one struct
    STRUCTS = auto()  # a few structs, which are described one by one
    POINTS = auto()  # many structs, whose numbers are read in bulk


@dataclass(frozen=True)
class _Property:
    name: str
    content: _Content
    default: Any = None


_properties_by_type: dict[type, list[_Property]] = {}


class Describer:
    """Describes structs by values whose `repr` is the same after saving and loading."""

    def __init__(self) -> None:
        # Data-blocks that were described by name only, so that their contents can follow.
        self.mentioned: list[ID] = []

    def changed_properties(
        self, owner: bpy_struct, depth: int = 0, skipped: Container[str] = ()
    ) -> list[Any]:
        """A (name, value) pair for each property that is off its default, as it renders.

        Defaults are left out so that properties which a later Blender adds change nothing.
        """
        pairs = []
        for_render = render_values(owner)
        for prop in _properties_of(owner):
            name = prop.name
            if name in skipped:
                continue
            value = for_render[name] if name in for_render else getattr(owner, name)
            if prop.content is _Content.VALUE or value is None or isinstance(value, _NAMED_STRUCTS):
                description = self.plain(value)
            elif prop.content is _Content.POINTS:
                description = points_digest(value) or None
            elif depth < _MOST_DEPTH:
                structs = value if prop.content is _Content.STRUCTS else [value]
                changes = [self.changed_properties(struct, depth + 1) for struct in structs]
                description = changes if any(changes) else None
            else:
                continue
            if description != prop.default:
                pairs.append((name, description))
        return pairs

    def plain(self, value: Any) -> Any:
        """Any of Blender's values as numbers, text and lists. A struct becomes its name."""
        if isinstance(value, bool):
            return int(value)  # saving turns some of Blender's zeros into False
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, ID):
            self.mentioned.append(value)
        if isinstance(value, bpy_struct):
            return getattr(value, "name", None)
        if isinstance(value, set):
            return sorted(value)
        if hasattr(value, "to_dict"):  # a group of custom properties
            return [(key, self.plain(item)) for key, item in sorted(value.items())]
        return [self.plain(item) for item in value]

    def node_tree(self, tree: NodeTree) -> list[Any]:
        """What a tree computes, and not where its nodes lie: its nodes, and then its links."""
        nodes = [node for node in tree.nodes if node.type != "FRAME"]
        nodes.sort(key=lambda node: node.name)
        links = [
            (_socket_name(link.from_socket), _socket_name(link.to_socket))
            for link in tree.links
            if not link.is_muted
        ]
        return [*map(self._node, nodes), *sorted(links)]

    def _node(self, node: Node) -> tuple[Any, ...]:
        if node.type in ("VALUE", "RGB"):  # these keep their constant in an output
            sockets = node.outputs
        else:
            sockets = [socket for socket in node.inputs if not socket.is_linked]
        constants = [
            self.plain(socket.default_value)
            for socket in sockets
            if hasattr(socket, "default_value")
        ]
        return node.name, node.bl_idname, node.mute, self.changed_properties(node), constants


def _socket_name(socket: NodeSocket) -> tuple[str, str]:
    return socket.node.name, socket.identifier


def _properties_of(owner: bpy_struct) -> list[_Property]:
    owner_type = type(owner)
    if owner_type.__module__ == "bpy.types" and not hasattr(bpy.types, owner_type.__name__):
        # The type was made for one node group, so its properties and defaults change with that.
        return [replace(prop, default=None) for prop in _shaping_properties(owner.bl_rna)]
    if owner_type not in _properties_by_type:
        _properties_by_type[owner_type] = _shaping_properties(owner.bl_rna)
    return _properties_by_type[owner_type]


def _shaping_properties(rna: Any) -> list[_Property]:
    """Those properties in a type's `bl_rna` that can shape anything."""
    generic_names = _generic_names(rna)
    properties = []
    for definition in rna.properties:
        name = definition.identifier
        is_skipped = name.startswith(_SKIPPED_PREFIXES) and name not in _RENDER_SWITCHES
        if is_skipped or name in generic_names:
            continue
        if definition.type == "COLLECTION":
            if name in _STRUCT_COLLECTIONS:
                properties.append(_Property(name, _Content.STRUCTS))
            elif name in _POINT_COLLECTIONS:
                properties.append(_Property(name, _Content.POINTS))
        elif definition.type == "POINTER":
            properties.append(_Property(name, _Content.STRUCT))
        elif not definition.is_readonly or name == "type":
            properties.append(_Property(name, _Content.VALUE, _default_of(definition)))
    return properties


def _generic_names(rna: Any) -> list[str]:
    """The properties that a type has just by being a data-block or a node, such as its name."""
    root = rna
    while root.base is not None:
        root = root.base
    return root.properties.keys() if root.identifier in ("ID", "Node") else []


def _default_of(definition: Any) -> Any:
    """A property's default, in a form that compares with what `Describer.plain` gives."""
    if getattr(definition, "is_enum_flag", False):
        return sorted(definition.default_flag)
    if getattr(definition, "is_array", False):
        return list(definition.default_array)
    return definition.default
