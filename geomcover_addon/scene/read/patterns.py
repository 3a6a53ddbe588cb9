"""Reads a requirement that varies over a target: a vertex group, an attribute or an image."""

import bpy
import numpy as np
from bpy.types import Image, Mesh, Object, PropertyGroup

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...model.snapshot import Pattern
from ...settings.tags import Vary
from ..evaluation import depsgraph_of
from ..meshes import Triangulation, corner_uvs, corner_values, read
from ..wires import curve_radii


def read_pattern(
    name: str, tags: PropertyGroup, source: Object, mesh: Mesh | None, shape: Triangulation
) -> Pattern | None:
    """The factor on the requirement of the target `name`, whose evaluated mesh is given."""
    if tags.vary == Vary.NONE:
        return None
    if (tags.vary == Vary.RADIUS) != (mesh is None):
        raise GeomCoverError(
            f'The requirement of target "{name}" cannot vary that way. A bare curve varies by its '
            "radius, and a mesh by a vertex group, an attribute or an image."
        )
    if mesh is None:
        pattern = Pattern(curve_radii(source, len(shape.vertices))[shape.loops][..., None])
    elif tags.vary == Vary.IMAGE:
        uvs = corner_uvs(mesh, shape)
        if uvs is None:
            raise GeomCoverError(
                f'Target "{name}" has no UV map for its requirement image. Unwrap it, or vary '
                "the requirement by a vertex group."
            )
        pattern = Pattern(uvs, _grey_levels(name, tags.image))
    elif tags.vary == Vary.VERTEX_GROUP:
        weights = _group_weights(name, mesh, tags.vertex_group)
        pattern = Pattern(weights[shape.loop_vertices[shape.loops]][..., None])
    else:
        attribute = mesh.attributes.get(tags.attribute)
        values = None if attribute is None else corner_values(mesh, shape, attribute)
        if values is None:
            raise GeomCoverError(
                f'Target "{name}" has no attribute "{tags.attribute}" with a number or colour '
                "per vertex, corner or face. Choose another attribute."
            )
        pattern = Pattern(values[..., None])
    if not all(np.isfinite(a).all() for a in (pattern.corners, pattern.image) if a is not None):
        raise GeomCoverError(
            f'The requirement of target "{name}" has values that are not numbers. Repaint it.'
        )
    return pattern


def _grey_levels(name: str, image: Image | None) -> Array:
    if image is None:
        raise GeomCoverError(f'Target "{name}" has no requirement image. Choose one.')
    width, height = image.size
    if not width * height:
        raise GeomCoverError(
            f'The requirement image "{image.name}" of target "{name}" does not load from '
            f'"{image.filepath}". Fix its path, or pack it.'
        )
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    return pixels.reshape(height, width, -1)[..., :3].mean(axis=2)


def _group_weights(name: str, mesh: Mesh, group: str) -> Array:
    """(v,) weights. Python sees them one vertex at a time, so Geometry Nodes copies them out."""
    scratch = "GeomCover Scratch"
    keys = set(bpy.data.shape_keys)  # a copy gets its own, and Blender 4 loses track of them
    copy = mesh.copy()
    obj = bpy.data.objects.new(scratch, copy)
    scene = bpy.data.scenes.new(scratch)
    tree = bpy.data.node_groups.new(scratch, "GeometryNodeTree")
    try:
        if group not in obj.vertex_groups:
            raise GeomCoverError(
                f'Target "{name}" has no vertex group "{group}". Choose the group that holds '
                "its requirement."
            )
        for way in ("INPUT", "OUTPUT"):
            tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
        source, sink = tree.nodes.new("NodeGroupInput"), tree.nodes.new("NodeGroupOutput")
        weight = tree.nodes.new("GeometryNodeInputNamedAttribute")
        store = tree.nodes.new("GeometryNodeStoreNamedAttribute")
        weight.inputs["Name"].default_value = group
        store.inputs["Name"].default_value = scratch
        tree.links.new(source.outputs[0], store.inputs["Geometry"])
        tree.links.new(weight.outputs["Attribute"], store.inputs["Value"])
        tree.links.new(store.outputs[0], sink.inputs[0])
        obj.modifiers.new(scratch, "NODES").node_group = tree
        scene.collection.objects.link(obj)
        stored = obj.evaluated_get(depsgraph_of(scene)).data.attributes[scratch]
        return read(stored.data, "value", np.float32)
    finally:
        bpy.data.batch_remove([scene, obj, copy, tree, *(set(bpy.data.shape_keys) - keys)])
