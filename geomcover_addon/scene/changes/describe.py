"""Turns Blender's structs into plain values, and lists the data-blocks that they point to."""

import hashlib
from contextlib import suppress
from functools import cache
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Bone, Node, NodeSocket, PoseBone, ShapeKey, bpy_struct

from ...common.arrays import Array
from ..meshes import read
from ..rendering import render_values

_LOOKS = ("show_", "select", "hide", "active", "is_active", "open_", "use_pin", "preview")
_RENDERED = ("show_render", "show_unborn")
_BOOKS = (
    *("rna_type", "bl_", "execution_time", "persistent_uid", "animation_data", "texspace_"),
    *("point_cache", "edit_format", "cycles", "interface", "user", "panels", "debug_"),
    "trail_count",  # loading resets it
    "paired_output",  # reading it can crash Blender 4.5
)
# Other collections are caches, or are read by name.
_LISTS = (
    *("elements", "curves", "text_boxes", "key_blocks", "targets", "projectors"),
    *("enum_items", "state_items", "repeat_items"),
)
_POINT_LISTS = ("points", "bezier_points", "body_format", "data", "splines")
_NUMBERS = {"FLOAT": np.float32, "INT": np.int32, "BOOLEAN": bool}
_DEEPEST = 4
_known_fields: dict[type, list[tuple[str, str, Any]]] = {}


class Describer:
    def __init__(self) -> None:
        self.mentioned: list[ID] = []

    def settings(self, owner: bpy_struct, depth: int = 0) -> list[Any]:
        """Only those off their defaults, so that properties added later change nothing."""
        found, rendered = [], render_values(owner)
        for name, kind, usual in _fields_of(owner):
            value = rendered[name] if name in rendered else getattr(owner, name)
            if (
                kind == "VALUE"
                or value is None
                or isinstance(value, ID | Node | Bone | PoseBone | ShapeKey)
            ):
                value = self.plain(value)
            elif kind == "POINTS":
                value = points_digest(value) or None
            elif depth < _DEEPEST:
                items = value if kind == "LIST" else [value]
                value = [self.settings(item, depth + 1) for item in items]
                value = value if any(value) else None
            else:
                continue
            if value != usual:
                found.append((name, value))
        return found

    def plain(self, value: Any) -> Any:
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
        if hasattr(value, "to_dict"):
            return [(key, self.plain(item)) for key, item in sorted(value.items())]
        return [self.plain(item) for item in value]

    def nodes(self, tree: bpy.types.NodeTree) -> list[Any]:
        """What a tree computes, and not where its nodes lie."""
        found: list[Any] = [
            (node.name, node.bl_idname, node.mute, self.settings(node), self._sockets(node))
            for node in tree.nodes
            if node.type != "FRAME"
        ]
        links = (
            (_socket_name(link.from_socket), _socket_name(link.to_socket))
            for link in tree.links
            if not link.is_muted
        )
        return [*sorted(found, key=lambda entry: entry[0]), *sorted(links)]

    def _sockets(self, node: Node) -> list[Any]:
        unlinked = (socket for socket in node.inputs if not socket.is_linked)
        sockets = node.outputs if node.type in ("VALUE", "RGB") else unlinked
        return [self.plain(s.default_value) for s in sockets if hasattr(s, "default_value")]


def _socket_name(socket: NodeSocket) -> tuple[str, str]:
    return socket.node.name, socket.identifier


def _fields_of(owner: bpy_struct) -> list[tuple[str, str, Any]]:
    kind = type(owner)
    if kind.__module__ == "bpy.types" and not hasattr(bpy.types, kind.__name__):
        # Made for one node group, so its fields and their defaults change with that.
        return [(name, way, None) for name, way, _ in _fields(owner.bl_rna)]
    if kind not in _known_fields:
        _known_fields[kind] = _fields(owner.bl_rna)
    return _known_fields[kind]


def _fields(definition: Any) -> list[tuple[str, str, Any]]:
    """The name, the way to read and the default of each property that can shape anything."""
    base = definition
    while base.base is not None:
        base = base.base
    common = base.properties.keys() if base.identifier in ("ID", "Node") else ()
    found: list[tuple[str, str, Any]] = []
    for field in definition.properties:
        name = field.identifier
        if name in common or (name.startswith(_LOOKS + _BOOKS) and name not in _RENDERED):
            continue
        if field.type == "COLLECTION":
            if name in _LISTS + _POINT_LISTS:
                found.append((name, "LIST" if name in _LISTS else "POINTS", None))
        elif field.type == "POINTER":
            found.append((name, "STRUCT", None))
        elif not field.is_readonly or name == "type":
            found.append((name, "VALUE", _default(field)))
    return found


def _default(field: Any) -> Any:
    if getattr(field, "is_enum_flag", False):
        return sorted(field.default_flag)
    return list(field.default_array) if getattr(field, "is_array", False) else field.default


def points_digest(points: Any) -> str:
    """Of every number of every item. It is empty if all are zero."""
    arrays = _numbers(points)
    return digest(*arrays) if any(values.any() for values in arrays) else ""


def splines_digest(splines: Any) -> str:
    """Of their points, with little work for each: a drawing can have many thousands."""
    return digest(
        " ".join(spline.type for spline in splines).encode(),
        *(array for s in splines for array in _numbers(s.bezier_points or s.points)),
    )


def _numbers(items: Any) -> list[Array]:
    if not len(items):
        return []
    kind: Any = type(items[0])
    arrays = []
    for field in _number_fields(kind):
        with suppress(RuntimeError):  # in a curve's shape key, only some points have handles
            arrays.append(read(items, *field))
    return arrays


@cache
def _number_fields(kind: Any) -> list[tuple[str, Any, int]]:
    return [
        (field.identifier, _NUMBERS[field.type], max(field.array_length, 1))
        for field in kind.bl_rna.properties
        if field.type in _NUMBERS and not (field.is_readonly or field.identifier.startswith(_LOOKS))
    ]


def digest(*contents: Any) -> str:
    state = hashlib.sha256()
    for content in contents:
        state.update(content)
    return state.hexdigest()
