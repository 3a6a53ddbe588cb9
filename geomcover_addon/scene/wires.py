"""Reads curves and meshes of bare edges. An edge travels as a triangle with no area."""

import bpy
import numpy as np
from bpy.types import Mesh, Object

from ..common.arrays import Array, lengths
from ..common.errors import GeomCoverError
from .meshes import Triangulation, read

_HALF_WIDTH = 0.5  # a curve is extruded to both sides, so the ribbon is as wide as the radius


def wire_of(mesh: Mesh) -> Triangulation:
    """A mesh's edges, each as a triangle with its second corner twice."""
    vertices = read(mesh.vertices, "co", np.float32, 3)
    edges = read(mesh.edges, "vertices", np.int32, 2)
    return Triangulation(
        vertices=vertices,
        loop_vertices=np.arange(len(vertices)),
        loops=edges[:, [0, 1, 1]],
        is_wire=True,
    )


def curve_wire(evaluated: Object) -> Triangulation | None:
    """The edges of an evaluated curve. None if it has a surface, which comes as its own mesh."""
    mesh = evaluated.to_mesh()
    try:
        return None if mesh is None or len(mesh.polygons) else wire_of(mesh)
    finally:
        evaluated.to_mesh_clear()


def curve_radii(obj: Object, point_count: int) -> Array:
    """The radius at each evaluated point. Blender only shows it as the width of an extrusion."""
    curve = obj.data.copy()
    curve.dimensions = "3D"
    curve.extrude = _HALF_WIDTH
    curve.taper_object = None
    ribbon = bpy.data.objects.new("GeomCover Scratch", curve)
    try:
        vertices = read(ribbon.to_mesh().vertices, "co", np.float32, 3)
    finally:
        scratch = [ribbon, curve]
        if curve.shape_keys is not None:
            scratch.append(curve.shape_keys)
        bpy.data.batch_remove(scratch)
    pairs = vertices.reshape(-1, 2, 3)  # the ribbon's two sides at each point
    if len(pairs) != point_count:
        raise GeomCoverError(
            f'Modifiers change the points of curve "{obj.name}", so its radii no longer fit. '
            "Apply them, or convert it to a mesh and use a vertex group."
        )
    return lengths(pairs[:, 1] - pairs[:, 0])
