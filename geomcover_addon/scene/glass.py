"""Tells glass by its material: transmission, or a low alpha."""

import bpy
import numpy as np
from bpy.types import Material, Mesh, Node, NodeSocket

from ..common.arrays import Array
from .meshes import read

# The least share that a material lets through. ifcopenshell gives a window with no style 0.3.
_LEAST_CLEAR = 0.29
_CLEAR_SHADERS = ("BSDF_GLASS", "BSDF_TRANSPARENT", "BSDF_REFRACTION")


def is_glass(material: Material | None) -> bool:
    if material is None:
        return False
    # From Blender 5 a material always uses its nodes, and asking gives a warning.
    if material.node_tree is None or not (bpy.app.version >= (5, 0) or material.use_nodes):
        return 1 - material.diffuse_color[3] >= _LEAST_CLEAR
    output = material.node_tree.get_output_node("CYCLES")
    clear = 0.0 if output is None else _clearness(output.inputs["Surface"], ())
    # Bonsai's plain styles set only the viewport's colour, whichever Blender it runs in.
    return max(clear, 1 - material.diffuse_color[3]) >= _LEAST_CLEAR


def glass_triangles(mesh: Mesh, materials: tuple[Material | None, ...]) -> Array:
    """(t,) which of the mesh's triangles are glass, given the material in each slot."""
    clear = np.array([is_glass(material) for material in materials], bool)
    if not clear.any():
        return np.zeros(len(mesh.loop_triangles), bool)
    return clear.take(read(mesh.loop_triangles, "material_index", np.int32), mode="clip")


def _clearness(socket: NodeSocket, groups: tuple[Node, ...]) -> float:
    """The share that the shader at an input lets through. `groups` are those that it lies in."""
    links = [link for link in socket.links if link.is_valid and not link.is_muted]
    if not links:
        return 0.0
    node, identifier = links[0].from_node, links[0].from_socket.identifier
    if node.type in _CLEAR_SHADERS:
        return 1.0
    if node.type == "BSDF_PRINCIPLED":
        # A textured alpha is a cut-out, such as a leaf or a net, which is taken to block.
        alpha = _constant(node.inputs["Alpha"], 1.0)
        return 1 - alpha * (1 - _constant(node.inputs["Transmission Weight"], 0.0))
    if node.type == "MIX_SHADER":
        first, second = (_clearness(shader, groups) for shader in node.inputs[1:])
        if not node.inputs[0].is_linked:
            return first + (second - first) * min(max(node.inputs[0].default_value, 0), 1)
        by_angle = node.inputs[0].links[0].from_node.type in ("FRESNEL", "LAYER_WEIGHT")
        return (max if by_angle else min)(first, second)
    if node.type in ("ADD_SHADER", "REROUTE"):
        return max(_clearness(shader, groups) for shader in node.inputs)
    if node.type == "GROUP" and node.node_tree is not None:
        ends = [end for end in node.node_tree.nodes if end.type == "GROUP_OUTPUT"]
        return _through(ends[0], identifier, (*groups, node)) if ends else 0.0
    if node.type == "GROUP_INPUT" and groups:
        return _through(groups[-1], identifier, groups[:-1])
    return 0.0


def _through(node: Node, identifier: str, groups: tuple[Node, ...]) -> float:
    return next((_clearness(s, groups) for s in node.inputs if s.identifier == identifier), 0.0)


def _constant(socket: NodeSocket, otherwise: float) -> float:
    return otherwise if socket.is_linked else min(max(socket.default_value, 0.0), 1.0)
