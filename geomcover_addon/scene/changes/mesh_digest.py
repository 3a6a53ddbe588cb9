"""Digests a mesh as it is now, also while it is being edited."""

import marshal
from collections.abc import Iterator
from contextlib import contextmanager
from operator import itemgetter, methodcaller
from typing import Any

import bpy
import numpy as np
from bpy.types import Mesh

from ..names import COLOUR_ATTRIBUTE, MARK_ATTRIBUTE
from .describe import digest, points_digest


def mesh_digest(mesh: Mesh, attributes: bool, weights: bool) -> list[Any]:
    """Its shape and marks. The rest only matters to modifiers and to painted requirements."""
    with _up_to_date(mesh) as current:
        layers = current.attributes
        names = ["position", ".corner_vert" if len(current.polygons) else ".edge_verts"]
        names.append(MARK_ATTRIBUTE)
        found: list[Any] = [len(current.polygons)]
        if attributes:
            names += sorted(name for name in layers.keys() if not name.startswith("."))  # noqa: SIM118
            found += [layer.name for layer in mesh.uv_layers if layer.active_render]
        for name in dict.fromkeys(names):
            if name != COLOUR_ATTRIBUTE and name in layers:
                # Edit Mode drops attributes that are all zero, so they count as absent.
                values = points_digest(layers[name].data)
                found += [name, values] if values else []
        return [*found, _weights(current) if weights else ""]


def image_digest(image: bpy.types.Image) -> str:
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    return digest(pixels)


@contextmanager
def _up_to_date(mesh: Mesh) -> Iterator[Mesh]:
    if not mesh.is_editmode:
        yield mesh
        return
    import bmesh

    # Data outside the file leaves no undo step.
    with bpy.data.temp_data() as data:
        copy, edited = data.meshes.new(mesh.name), bmesh.from_edit_mesh(mesh).copy()
        edited.to_mesh(copy)
        edited.free()
        yield copy


def _weights(mesh: Mesh) -> str:
    """Blender has no bulk read for them, so `map` at least keeps the loop out of Python."""
    import bmesh

    loaded = bmesh.new()
    try:
        loaded.from_mesh(mesh, face_normals=False, vertex_normals=False)
        layer = loaded.verts.layers.deform.active
        groups = () if layer is None else map(itemgetter(layer), loaded.verts)
        # Version 2 does not depend on which numbers happen to be one object.
        return digest(marshal.dumps(list(map(methodcaller("items"), groups)), 2))
    finally:
        loaded.free()
