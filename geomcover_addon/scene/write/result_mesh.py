"""The heat map as a mesh with a material, for renders and other tools."""

import bpy
import numpy as np
from bpy.types import Material, Object, Scene

from ...report.colours import PALETTES
from ...report.heat import HeatMap, View
from ..names import COLOUR_ATTRIBUTE, MATERIAL
from .paint import add_painted


def add_result_mesh(scene: Scene, heat: HeatMap, view: View, curves_only: bool = False) -> Object:
    """One square per sample. The next result removes it."""
    shown = scene.geomcover.display
    squares, rows = heat.squares()
    kept = ~heat.normals[rows].any(axis=1) if curves_only else slice(None)
    colours = PALETTES[shown.palette][heat.shades(view, scene.geomcover.chosen_index)[rows[kept]]]
    name = "GeomCover Curves" if curves_only else "GeomCover Result"
    obj = add_painted(
        scene,
        name,
        squares[kept] / heat.metres_per_unit,
        heat.origin,
        np.repeat(colours, 4, axis=0),
    )
    obj.data.materials.append(_material())
    obj.visible_shadow, obj.hide_render = False, curves_only  # the whole map is made for renders
    return obj


def _material() -> Material:
    """It glows with the attribute, so the colours are true under any light."""
    material = bpy.data.materials.get((MATERIAL, None))
    if material is None:
        material = bpy.data.materials.new(MATERIAL)
        if material.node_tree is None:
            material.use_nodes = True
        nodes = material.node_tree.nodes
        nodes.clear()
        kinds = ("ShaderNodeVertexColor", "ShaderNodeEmission", "ShaderNodeOutputMaterial")
        colour, glow, output = (nodes.new(kind) for kind in kinds)
        colour.layer_name, colour.location.x, output.location.x = COLOUR_ATTRIBUTE, -220, 220
        material.node_tree.links.new(colour.outputs["Color"], glow.inputs["Color"])
        material.node_tree.links.new(glow.outputs[0], output.inputs["Surface"])
    return material
