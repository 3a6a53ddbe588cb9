"""Takes a material's reflectance from its base colour."""

import bpy
import numpy as np
from bpy.types import Image, Material, NodeSocket

from ..common.arrays import Array
from .lights import LUMINANCE

_WHITEST = 0.95  # exporters write pure white, which no paint reaches
_COLOUR_INPUTS = {"BSDF_PRINCIPLED": "Base Color", "BSDF_DIFFUSE": "Color", "EMISSION": "Color"}


def reflectance_of(material: Material | None) -> float:
    """Negative where there is no material. Nodes that cannot be read give the viewport's colour."""
    if material is None:
        return -1.0
    colour, tree = None, material.node_tree
    if tree is not None and (bpy.app.version >= (5, 0) or material.use_nodes):
        output = tree.get_output_node("CYCLES")
        colour = None if output is None else _colour(output.inputs["Surface"])
    colour = np.array(material.diffuse_color[:3]) if colour is None else colour
    return float(np.clip(colour @ LUMINANCE, 0, _WHITEST))


def _colour(socket: NodeSocket) -> Array | None:
    links = [link for link in socket.links if link.is_valid and not link.is_muted]
    if not links:
        return np.resize(socket.default_value, 3) if socket.type in ("RGBA", "VALUE") else None
    node = links[0].from_node
    inputs = [given for given in node.inputs if given.enabled]
    if node.type in _COLOUR_INPUTS:
        return _colour(node.inputs[_COLOUR_INPUTS[node.type]])
    if node.type == "TEX_IMAGE":
        return _mean(node.image)
    if node.type == "RGB":
        return np.array(node.outputs[0].default_value[:3])
    if node.type == "REROUTE":
        return _colour(inputs[0])
    if node.type not in ("MIX", "MIX_RGB", "MIX_SHADER"):
        return None
    share, first, second = map(_colour, inputs[:3])
    if first is None or second is None:
        return second if first is None else first
    if getattr(node, "blend_type", "") == "MULTIPLY":  # as glTF tints a texture
        second = first * second
    return first + (second - first) * (0.5 if share is None else share.clip(0, 1))


def _mean(image: Image | None) -> Array | None:
    if image is None or not len(image.pixels):
        return None
    pixels = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(pixels)
    colours = pixels.reshape(-1, image.channels)[:: len(pixels) // 400_000 | 1, :3]
    if not image.is_float and image.colorspace_settings.name == "sRGB":
        colours = np.where(colours < 0.04045, colours / 12.92, ((colours + 0.055) / 1.055) ** 2.4)
    return np.resize(colours.mean(axis=0, dtype=float), 3)
