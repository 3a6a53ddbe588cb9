"""Reads curves and meshes of bare edges. An edge travels as a triangle with no area."""

import bpy
import numpy as np
from bpy.types import Mesh, Object

from ..common.arrays import Array, lengths
from ..common.errors import GeomCoverError
from .meshes import Triangulation, read


def wire_of(mesh: Mesh) -> Triangulation:
    vertices, edges = (
        read(mesh.vertices, "co", np.float32, 3),
        read(mesh.edges, "vertices", "i4", 2),
    )
    return Triangulation(vertices, np.arange(len(vertices)), edges[:, [0, 1, 1]], is_wire=True)


def curve_wire(evaluated: Object) -> Triangulation | None:
    """None if it has a surface, which comes as a mesh of its own."""
    mesh = evaluated.to_mesh()
    try:
        return None if mesh is None or len(mesh.polygons) else wire_of(mesh)
    finally:
        evaluated.to_mesh_clear()


def curve_radii(obj: Object, count: int) -> Array:
    """The radius at each evaluated point. Blender only shows it as the width of an extrusion."""
    curve = obj.data.copy()
    curve.dimensions, curve.extrude, curve.taper_object = "3D", 0.5, None
    ribbon = bpy.data.objects.new("GeomCover Scratch", curve)
    try:
        pairs = read(ribbon.to_mesh().vertices, "co", np.float32, 3).reshape(-1, 2, 3)
    finally:
        bpy.data.batch_remove([ribbon, curve, *filter(None, [curve.shape_keys])])
    if len(pairs) != count:
        raise GeomCoverError(
            f'Modifiers change the points of curve "{obj.name}", so its radii no longer fit. '
            "Apply them, or convert it to a mesh and use a vertex group."
        )
    return lengths(pairs[:, 1] - pairs[:, 0])
