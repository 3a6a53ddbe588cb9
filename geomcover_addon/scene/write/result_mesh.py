"""The heat map as a mesh with a material, for renders and other tools."""

import bpy
import numpy as np
from bpy.types import Material, Object, Scene

from ...report.colours import PALETTES
from ...report.heat import HeatMap, View
from ..names import COLOUR_ATTRIBUTE, MATERIAL
from .paint import add_painted

_NODE_SPACING = 220  # in the node editor


def add_result_mesh(
    scene: Scene, heat: HeatMap, view: View, *, curves_only: bool = False
) -> Object:
    """Adds an object with a coloured square for each sample. The next result removes it."""
    squares, sample_of_square = heat.squares()
    if curves_only:
        is_on_curve = ~heat.normals[sample_of_square].any(axis=1)  # such a sample has no normal
        squares = squares[is_on_curve]
        sample_of_square = sample_of_square[is_on_curve]
    palette = PALETTES[scene.geomcover.display.palette]
    shades = heat.shades(view, scene.geomcover.chosen_index)
    square_colours = palette[shades[sample_of_square]]
    obj = add_painted(
        scene,
        name="GeomCover Curves" if curves_only else "GeomCover Result",
        faces=squares / heat.metres_per_unit,
        location=heat.origin,
        corner_colours=np.repeat(square_colours, 4, axis=0),
    )
    obj.data.materials.append(_glowing_material())
    obj.visible_shadow = False
    obj.hide_render = curves_only  # the whole map is made for renders
    return obj


def _glowing_material() -> Material:
    """It glows with the colour attribute, so the colours are true under any light."""
    material = bpy.data.materials.get((MATERIAL, None))  # None asks for one that is not linked
    if material is not None:
        return material
    material = bpy.data.materials.new(MATERIAL)
    if material.node_tree is None:
        material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    nodes.clear()
    colour = nodes.new("ShaderNodeVertexColor")
    emission = nodes.new("ShaderNodeEmission")
    output = nodes.new("ShaderNodeOutputMaterial")
    colour.layer_name = COLOUR_ATTRIBUTE
    colour.location.x = -_NODE_SPACING
    output.location.x = _NODE_SPACING
    links.new(colour.outputs["Color"], emission.inputs["Color"])
    links.new(emission.outputs[0], output.inputs["Surface"])
    return material
