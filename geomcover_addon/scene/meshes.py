"""A mesh's arrays, read and written in bulk."""

from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Attribute, Mesh

from ..common.arrays import Array

# By an attribute's data type.
_NUMBER_DTYPES = {"FLOAT": np.float32, "INT": np.int32, "INT8": np.int32, "BOOLEAN": bool}
_COLOUR_PROPERTIES = {
    "FLOAT_COLOR": "color",
    "BYTE_COLOR": "color_srgb",  # as painted: mid-grey means a half
}


def read(items: Any, name: str, dtype: Any, width: int = 1) -> Array:
    """One property of every item of a Blender collection, as (n,) or (n, width)."""
    values = np.empty(len(items) * width, dtype)
    items.foreach_get(name, values)
    return values if width == 1 else values.reshape(-1, width)


@dataclass(frozen=True)
class Triangulation:
    """A mesh as triangles. A loop is Blender's word for one corner of one face."""

    vertices: Array  # (v, 3) in the object's space
    loop_vertices: Array  # (l,) the vertex of each loop
    loops: Array  # (t, 3) the loops of each triangle
    is_wire: bool = False  # each triangle is then an edge, with its second corner twice

    @staticmethod
    def of(mesh: Mesh) -> "Triangulation":
        return Triangulation(
            vertices=read(mesh.vertices, "co", np.float32, 3),
            loop_vertices=read(mesh.loops, "vertex_index", np.int32),
            loops=read(mesh.loop_triangles, "loops", np.int32, 3),
        )

    @property
    def corner_vertices(self) -> Array:
        """(t, 3) the vertices of each triangle."""
        return self.loop_vertices[self.loops]

    def mirrored(self) -> "Triangulation":
        """With the winding reversed, which keeps the front in front under a mirroring matrix."""
        return self if self.is_wire else replace(self, loops=self.loops[:, ::-1])

    def placed(self, matrices: Array) -> Array:
        """(k, v, 3) vertices under (k, 4, 4) matrices, in double precision."""
        linear_parts = matrices[:, :3, :3]
        translations = matrices[:, None, :3, 3]
        return self.vertices @ linear_parts.swapaxes(1, 2) + translations

    def corners(self, placed: Array) -> Array:
        """(k × t, 3, 3) triangles from the (k, v, 3) vertices of k copies."""
        return np.take(placed, self.corner_vertices, axis=1).reshape(-1, 3, 3)


def _attribute_values(attribute: Attribute) -> Array | None:
    """One number per element, with a colour as its grey level. None if it holds neither."""
    data_type = attribute.data_type
    if data_type in _NUMBER_DTYPES:
        return read(attribute.data, "value", _NUMBER_DTYPES[data_type]).astype(np.float32)
    if data_type in _COLOUR_PROPERTIES:
        colours = read(attribute.data, _COLOUR_PROPERTIES[data_type], np.float32, 4)
        return colours[:, :3].mean(axis=1)
    return None


def corner_values(mesh: Mesh, shape: Triangulation, attribute: Attribute) -> Array | None:
    """(t, 3) numbers from an attribute, or None if it holds none per point, corner or face."""
    domain = attribute.domain
    if domain == "EDGE" or (shape.is_wire and domain != "POINT"):
        return None
    values = _attribute_values(attribute)
    if values is None:
        return None
    if domain == "FACE":
        face_of_triangle = read(mesh.loop_triangle_polygons, "value", np.int32)
        return np.repeat(values[face_of_triangle, None], 3, axis=1)
    if domain == "CORNER":
        return values[shape.loops]
    return values[shape.corner_vertices]


def corner_uvs(mesh: Mesh, shape: Triangulation) -> Array | None:
    """(t, 3, 2) from the UV map that renders, or None if there is none."""
    for_render = (layer for layer in mesh.uv_layers if layer.active_render)
    layer = next(for_render, mesh.uv_layers.active)
    if layer is None or shape.is_wire:
        return None
    return read(layer.uv, "vector", np.float32, 2)[shape.loops]


def mesh_from_faces(name: str, corners: Array) -> Mesh:
    """A mesh of loose faces, from (faces, corners of each, 3) points."""
    faces = np.arange(corners.size // 3).reshape(corners.shape[:2])
    return _new_mesh(name, corners.reshape(-1, 3), faces)


def placed_mesh(name: str, vertices: Array, faces: Array) -> tuple[Mesh, list[float]]:
    """A mesh around its own origin, and the location that puts it where the vertices are."""
    location = middle_of(vertices)
    mesh = _new_mesh(name, vertices - location, faces)
    mesh.shade_flat()
    return mesh, location.tolist()


def middle_of(vertices: Array) -> Array:
    """(3,) rounded as Blender will round a location, so that a mesh can make up the difference."""
    return ((vertices.min(axis=0) + vertices.max(axis=0)) / 2).astype(np.float32)


def _new_mesh(name: str, vertices: Array, faces: Array) -> Mesh:
    """From (v, 3) vertices and (faces, corners of each) indices into them."""
    mesh = bpy.data.meshes.new(name)
    mesh.vertices.add(len(vertices))
    mesh.vertices.foreach_set("co", vertices.astype(np.float32).ravel())
    mesh.loops.add(faces.size)
    mesh.loops.foreach_set("vertex_index", faces.astype(np.int32).ravel())
    mesh.polygons.add(len(faces))
    first_loops = np.arange(0, faces.size, faces.shape[1], np.int32)
    mesh.polygons.foreach_set("loop_start", first_loops)
    mesh.update(calc_edges=True)
    return mesh
