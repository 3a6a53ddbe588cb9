"""A mesh's arrays, read and written in bulk."""

from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Attribute, Mesh

from ..common.arrays import Array

_ATTRIBUTE_LAYOUTS = {
    "FLOAT": ("value", np.float32, 1),
    "INT": ("value", np.int32, 1),
    "INT8": ("value", np.int32, 1),
    "BOOLEAN": ("value", bool, 1),
    "FLOAT_COLOR": ("color", np.float32, 4),
    # As painted: mid-grey means a half.
    "BYTE_COLOR": ("color_srgb", np.float32, 4),
}


def read(items: Any, name: str, kind: Any, width: int = 1) -> Array:
    """One property of every item of a Blender collection, as (n,) or (n, width)."""
    values = np.empty(len(items) * width, kind)
    items.foreach_get(name, values)
    return values if width == 1 else values.reshape(-1, width)


@dataclass(frozen=True)
class Triangulation:
    vertices: Array  # (v, 3) in the object's space
    loop_vertices: Array  # (l,)
    loops: Array  # (t, 3)
    is_wire: bool = False

    @staticmethod
    def of(mesh: Mesh) -> "Triangulation":
        return Triangulation(
            read(mesh.vertices, "co", np.float32, 3),
            read(mesh.loops, "vertex_index", np.int32),
            read(mesh.loop_triangles, "loops", np.int32, 3),
        )

    def mirrored(self) -> "Triangulation":
        """With the winding reversed, which keeps the front in front under a mirroring matrix."""
        return self if self.is_wire else replace(self, loops=self.loops[:, ::-1])

    def placed(self, matrices: Array) -> Array:
        """(k, v, 3) vertices under (k, 4, 4) matrices, in double precision."""
        return self.vertices @ matrices[:, :3, :3].swapaxes(1, 2) + matrices[:, None, :3, 3]

    def corners(self, placed: Array) -> Array:
        """(k t, 3, 3) triangles from (k, v, 3) vertices."""
        return np.take(placed, self.loop_vertices[self.loops], axis=1).reshape(-1, 3, 3)


def attribute_values(attribute: Attribute) -> Array | None:
    """One number per element, or None if it holds no numbers or colours."""
    if attribute.data_type not in _ATTRIBUTE_LAYOUTS:
        return None
    values = read(attribute.data, *_ATTRIBUTE_LAYOUTS[attribute.data_type]).astype(np.float32)
    return values[:, :3].mean(axis=1) if values.ndim == 2 else values


def corner_values(mesh: Mesh, shape: Triangulation, attribute: Attribute) -> Array | None:
    """(t, 3) numbers from an attribute, or None if it holds none per point, corner or face."""
    values = attribute_values(attribute)
    if (
        values is None
        or attribute.domain == "EDGE"
        or (shape.is_wire and attribute.domain != "POINT")
    ):
        return None
    if attribute.domain == "FACE":
        return np.repeat(values[read(mesh.loop_triangle_polygons, "value", np.int32), None], 3, 1)
    return values[shape.loops if attribute.domain == "CORNER" else shape.loop_vertices[shape.loops]]


def corner_uvs(mesh: Mesh, shape: Triangulation) -> Array | None:
    """(t, 3, 2) from the UV map that renders."""
    layer = next((layer for layer in mesh.uv_layers if layer.active_render), mesh.uv_layers.active)
    return (
        None
        if layer is None or shape.is_wire
        else read(layer.uv, "vector", np.float32, 2)[shape.loops]
    )


def mesh_from_faces(name: str, corners: Array) -> Mesh:
    """From (faces, corners of each, 3) points."""
    faces = np.arange(corners.size // 3).reshape(corners.shape[:2])
    return _mesh(name, corners.reshape(-1, 3), faces)


def placed_mesh(name: str, vertices: Array, faces: Array) -> tuple[Mesh, list[float]]:
    """A mesh around its own origin, and the location that puts it where the vertices are."""
    # Rounded as Blender will round it, so that the vertices make up for the difference.
    location = ((vertices.min(axis=0) + vertices.max(axis=0)) / 2).astype(np.float32)
    mesh = _mesh(name, vertices - location, faces)
    mesh.shade_flat()
    return mesh, location.tolist()


def _mesh(name: str, vertices: Array, faces: Array) -> Mesh:
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(vertices))
    mesh.vertices.foreach_set("co", vertices.astype(np.float32).ravel())
    mesh.loops.add(faces.size)
    mesh.loops.foreach_set("vertex_index", faces.astype(np.int32).ravel())
    mesh.polygons.add(len(faces))
    mesh.polygons.foreach_set("loop_start", np.arange(0, faces.size, faces.shape[1], np.int32))
    mesh.update(calc_edges=True)
    return mesh
