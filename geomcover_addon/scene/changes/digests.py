"""Digests of Blender's bulk data: points, splines, images and meshes."""

import hashlib
import marshal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from operator import itemgetter, methodcaller
from typing import Any

import bpy
import numpy as np
from bpy.types import Image, Mesh

from ...common.arrays import Array
from ..meshes import read
from ..names import MARK_ATTRIBUTE, is_result_colours

# Properties whose names begin so only say how something is displayed or selected.
DISPLAY_PREFIXES = (
    "show_",
    "select",
    "hide",
    "active",
    "is_active",
    "open_",
    "use_pin",
    "preview",
)
_DTYPES = {"FLOAT": np.float32, "INT": np.int32, "BOOLEAN": bool}
# What this version writes does not depend on which numbers happen to be one object.
_MARSHAL_VERSION = 2


def digest(*contents: Any) -> str:
    """The SHA-256 of bytes or contiguous arrays, in hexadecimal."""
    state = hashlib.sha256()
    for content in contents:
        state.update(content)
    return state.hexdigest()


def points_digest(points: Any) -> str:
    """Digests every number of every item of a Blender collection. Empty if all are zero."""
    arrays = _number_arrays(points)
    if not any(values.any() for values in arrays):
        return ""
    return digest(*arrays)


def splines_digest(splines: Any) -> str:
    """Digests their types and points, with little work for each: a drawing can have thousands."""
    types = " ".join(spline.type for spline in splines)
    arrays = []
    for spline in splines:
        arrays += _number_arrays(spline.bezier_points or spline.points)
    return digest(types.encode(), *arrays)


def image_digest(image: Image) -> str:
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    return digest(pixels)


def mesh_digest(mesh: Mesh, *, with_attributes: bool, with_weights: bool) -> list[Any]:
    """Plain values that stand for a mesh's shape and marks, also while it is being edited.

    Its other attributes and its vertex weights only matter to modifiers, to materials and to
    painted requirements, so they are left out unless asked for.
    """
    with _with_pending_edits(mesh) as current:
        attributes = current.attributes
        face_count = len(current.polygons)
        topology = ".corner_vert" if face_count else ".edge_verts"
        names = ["position", topology, MARK_ATTRIBUTE]
        values: list[Any] = [face_count]
        if with_attributes:
            # A name that begins with a dot is Blender's own, such as that of the selection.
            names += sorted(name for name in attributes.keys() if not name.startswith("."))  # noqa: SIM118
            values += [layer.name for layer in mesh.uv_layers if layer.active_render]
        for name in dict.fromkeys(names):
            if is_result_colours(name) or name not in attributes:
                continue
            attribute_digest = points_digest(attributes[name].data)
            # Edit Mode drops attributes that are all zero, so they count as absent.
            if attribute_digest:
                values += [name, attribute_digest]
        values.append(_weights_digest(current) if with_weights else "")
        return values


@contextmanager
def _with_pending_edits(mesh: Mesh) -> Iterator[Mesh]:
    """The mesh itself, or in Edit Mode a temporary copy of it as the user sees it."""
    if not mesh.is_editmode:
        yield mesh
        return
    import bmesh

    # Data outside the file leaves no undo step.
    with bpy.data.temp_data() as data:
        copy = data.meshes.new(mesh.name)
        edited = bmesh.from_edit_mesh(mesh).copy()
        edited.to_mesh(copy)
        edited.free()
        yield copy


def _weights_digest(mesh: Mesh) -> str:
    """Digests each vertex's weight in each vertex group."""
    import bmesh

    loaded = bmesh.new()
    try:
        loaded.from_mesh(mesh, face_normals=False, vertex_normals=False)
        layer = loaded.verts.layers.deform.active
        pairs_by_vertex = []  # (group, weight)
        if layer is not None:
            # Blender has no bulk read for weights, so `map` at least keeps the loop out of Python.
            weights_by_vertex = map(itemgetter(layer), loaded.verts)
            pairs_by_vertex = list(map(methodcaller("items"), weights_by_vertex))
        return digest(marshal.dumps(pairs_by_vertex, _MARSHAL_VERSION))
    finally:
        loaded.free()


@dataclass(frozen=True)
class _NumberProperty:
    name: str
    dtype: Any
    width: int  # 1 for a single number


def _number_arrays(items: Any) -> list[Array]:
    """For each numeric property of a Blender collection's items, its values for all of them."""
    if not len(items):
        return []
    item_type: Any = type(items[0])
    arrays = []
    for number in _number_properties(item_type):
        with suppress(RuntimeError):  # in a curve's shape key, only some points have handles
            arrays.append(read(items, number.name, number.dtype, number.width))
    return arrays


@cache
def _number_properties(item_type: Any) -> list[_NumberProperty]:
    return [
        _NumberProperty(
            name=definition.identifier,
            dtype=_DTYPES[definition.type],
            width=max(definition.array_length, 1),
        )
        for definition in item_type.bl_rna.properties
        if definition.type in _DTYPES
        and not definition.is_readonly
        and not definition.identifier.startswith(DISPLAY_PREFIXES)
    ]
