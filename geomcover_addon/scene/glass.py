"""Tells glass by its material: transmission, or a low alpha."""

import bpy
import numpy as np
from bpy.types import Material, Mesh, Node, NodeLink, NodeSocket, NodeTree

from ..common.arrays import Array
from .meshes import read

# Glass lets at least this share through. ifcopenshell gives a window with no style 0.3.
_LEAST_TRANSPARENCY = 0.29
_CLEAR_SHADERS = ("BSDF_GLASS", "BSDF_TRANSPARENT", "BSDF_REFRACTION")


def is_glass(material: Material | None) -> bool:
    if material is None:
        return False
    # Bonsai's plain styles set only the viewport's colour, so that counts beside the nodes.
    transparency = 1 - material.diffuse_color[3]
    tree = used_node_tree(material)
    output = None if tree is None else tree.get_output_node("CYCLES")
    if output is not None:
        transparency = max(_transparency_at(output.inputs["Surface"], groups=()), transparency)
    return transparency >= _LEAST_TRANSPARENCY


def glass_triangles(mesh: Mesh, materials: tuple[Material | None, ...]) -> Array:
    """(t,) which of the mesh's triangles are glass, given the material in each slot."""
    is_glass_slot = np.array([is_glass(material) for material in materials], bool)
    if not is_glass_slot.any():
        return np.zeros(len(mesh.loop_triangles), bool)
    slots = read(mesh.loop_triangles, "material_index", np.int32)
    return is_glass_slot.take(slots, mode="clip")


def used_node_tree(material: Material) -> NodeTree | None:
    """A material's nodes, or None if it has none or does not use them."""
    # From Blender 5 a material always uses its nodes, and asking gives a warning.
    if bpy.app.version >= (5, 0) or material.use_nodes:
        return material.node_tree
    return None


def active_link(socket: NodeSocket) -> NodeLink | None:
    """The link that feeds an input, unless it is invalid or muted."""
    return next((link for link in socket.links if link.is_valid and not link.is_muted), None)


def _transparency_at(socket: NodeSocket, groups: tuple[Node, ...]) -> float:
    """The share of light that the shader at an input lets through.

    `groups` are the group nodes that the input lies inside, the innermost last.
    """
    link = active_link(socket)
    if link is None:
        return 0.0
    node = link.from_node
    if node.type in _CLEAR_SHADERS:
        return 1.0
    if node.type == "BSDF_PRINCIPLED":
        # A textured alpha is a cut-out, such as a leaf or a net, which is taken to block.
        alpha = _constant_share(node.inputs["Alpha"], if_linked=1.0)
        transmission = _constant_share(node.inputs["Transmission Weight"], if_linked=0.0)
        return 1 - alpha * (1 - transmission)
    if node.type == "MIX_SHADER":
        return _mixed_transparency(node, groups)
    if node.type in ("ADD_SHADER", "REROUTE"):
        return max(_transparency_at(shader, groups) for shader in node.inputs)
    identifier = link.from_socket.identifier
    if node.type == "GROUP" and node.node_tree is not None:
        for inner in node.node_tree.nodes:
            if inner.type == "GROUP_OUTPUT":
                return _transparency_at_input(inner, identifier, (*groups, node))
    if node.type == "GROUP_INPUT" and groups:
        return _transparency_at_input(groups[-1], identifier, groups[:-1])
    return 0.0


def _mixed_transparency(mix: Node, groups: tuple[Node, ...]) -> float:
    """The share of light that a Mix Shader node lets through."""
    factor, first_shader, second_shader = mix.inputs
    first = _transparency_at(first_shader, groups)
    second = _transparency_at(second_shader, groups)
    if not factor.is_linked:
        return first + (second - first) * _clamped(factor.default_value)
    # A mix by the angle of view is a pane with reflections. Any other is taken for a cut-out.
    if factor.links[0].from_node.type in ("FRESNEL", "LAYER_WEIGHT"):
        return max(first, second)
    return min(first, second)


def _transparency_at_input(node: Node, identifier: str, groups: tuple[Node, ...]) -> float:
    """Follows a shader into or out of a group, where sockets match by their identifiers."""
    for socket in node.inputs:
        if socket.identifier == identifier:
            return _transparency_at(socket, groups)
    return 0.0


def _constant_share(socket: NodeSocket, *, if_linked: float) -> float:
    return if_linked if socket.is_linked else _clamped(socket.default_value)


def _clamped(share: float) -> float:
    return min(max(share, 0.0), 1.0)
