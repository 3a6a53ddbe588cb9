"""Reads a requirement that varies over a target: a vertex group, an attribute or an image."""

import bpy
import numpy as np
from bpy.types import Image, Mesh, NodeTree, Object, PropertyGroup

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...model.snapshot import Pattern
from ...settings.tags import Vary
from ..evaluation import depsgraph_of
from ..meshes import Triangulation, corner_uvs, corner_values, read
from ..wires import curve_radii

_SCRATCH = "GeomCover Scratch"  # the name of all that is made only to read weights


def read_pattern(
    name: str, tags: PropertyGroup, source: Object, mesh: Mesh | None, shape: Triangulation
) -> Pattern | None:
    """The factor on the requirement of the target `name`, or None if that does not vary.

    `mesh` and `shape` are the evaluated ones of `source`. A bare curve has no mesh.
    """
    if tags.vary == Vary.NONE:
        return None
    is_bare_curve = mesh is None
    varies_by_radius = tags.vary == Vary.RADIUS
    if is_bare_curve != varies_by_radius:
        raise GeomCoverError(
            f'The requirement of target "{name}" cannot vary that way. A bare curve varies by its '
            "radius, and a mesh by a vertex group, an attribute or an image."
        )
    if varies_by_radius:
        radii = curve_radii(source, len(shape.vertices))
        pattern = _corner_pattern(radii[shape.corner_vertices])
    elif tags.vary == Vary.IMAGE:
        pattern = _image_pattern(name, mesh, shape, tags.image)
    elif tags.vary == Vary.VERTEX_GROUP:
        weights = _group_weights(name, mesh, tags.vertex_group)
        pattern = _corner_pattern(weights[shape.corner_vertices])
    else:
        pattern = _attribute_pattern(name, mesh, shape, tags.attribute)
    image_is_finite = pattern.image is None or np.isfinite(pattern.image).all()
    if not (image_is_finite and np.isfinite(pattern.corners).all()):
        raise GeomCoverError(
            f'The requirement of target "{name}" has values that are not numbers. Repaint it.'
        )
    return pattern


def _corner_pattern(factors: Array) -> Pattern:
    """From (t, 3) factors at the corners of the triangles."""
    return Pattern(corners=factors[..., None])


def _attribute_pattern(name: str, mesh: Mesh, shape: Triangulation, attribute_name: str) -> Pattern:
    attribute = mesh.attributes.get(attribute_name)
    factors = None if attribute is None else corner_values(mesh, shape, attribute)
    if factors is None:
        raise GeomCoverError(
            f'Target "{name}" has no attribute "{attribute_name}" with a number or colour '
            "per vertex, corner or face. Choose another attribute."
        )
    return _corner_pattern(factors)


def _image_pattern(name: str, mesh: Mesh, shape: Triangulation, image: Image | None) -> Pattern:
    uvs = corner_uvs(mesh, shape)
    if uvs is None:
        raise GeomCoverError(
            f'Target "{name}" has no UV map for its requirement image. Unwrap it, or vary '
            "the requirement by a vertex group."
        )
    return Pattern(corners=uvs, image=_grey_levels(name, image))


def _grey_levels(name: str, image: Image | None) -> Array:
    """(height, width) from the requirement image of the target `name`."""
    if image is None:
        raise GeomCoverError(f'Target "{name}" has no requirement image. Choose one.')
    width, height = image.size
    if width == 0 or height == 0:
        raise GeomCoverError(
            f'The requirement image "{image.name}" of target "{name}" does not load from '
            f'"{image.filepath}". Fix its path, or pack it.'
        )
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    return pixels.reshape(height, width, -1)[..., :3].mean(axis=2)


def _group_weights(name: str, mesh: Mesh, group: str) -> Array:
    """(v,) weights. Python sees them one vertex at a time, so Geometry Nodes copies them out."""
    # A copy of a mesh gets its own shape keys, and Blender 4 loses track of them.
    shape_keys_before = set(bpy.data.shape_keys)
    copy = mesh.copy()
    obj = bpy.data.objects.new(_SCRATCH, copy)
    scene = bpy.data.scenes.new(_SCRATCH)
    tree = bpy.data.node_groups.new(_SCRATCH, "GeometryNodeTree")
    try:
        if group not in obj.vertex_groups:
            raise GeomCoverError(
                f'Target "{name}" has no vertex group "{group}". Choose the group that holds '
                "its requirement."
            )
        _add_copying_nodes(tree, group=group, attribute=_SCRATCH)
        obj.modifiers.new(_SCRATCH, "NODES").node_group = tree
        scene.collection.objects.link(obj)
        stored = obj.evaluated_get(depsgraph_of(scene)).data.attributes[_SCRATCH]
        return read(stored.data, "value", np.float32)
    finally:
        copied_shape_keys = set(bpy.data.shape_keys) - shape_keys_before
        bpy.data.batch_remove([scene, obj, copy, tree, *copied_shape_keys])


def _add_copying_nodes(tree: NodeTree, *, group: str, attribute: str) -> None:
    """Makes an empty tree store the weights of a vertex group as an attribute."""
    for direction in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=direction, socket_type="NodeSocketGeometry")
    tree_input = tree.nodes.new("NodeGroupInput")
    tree_output = tree.nodes.new("NodeGroupOutput")
    weight = tree.nodes.new("GeometryNodeInputNamedAttribute")
    store = tree.nodes.new("GeometryNodeStoreNamedAttribute")
    weight.inputs["Name"].default_value = group
    store.inputs["Name"].default_value = attribute
    tree.links.new(tree_input.outputs[0], store.inputs["Geometry"])
    tree.links.new(weight.outputs["Attribute"], store.inputs["Value"])
    tree.links.new(store.outputs[0], tree_output.inputs[0])
