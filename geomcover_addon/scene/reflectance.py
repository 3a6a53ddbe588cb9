"""Takes a material's reflectance from its base colour."""

import numpy as np
from bpy.types import Image, Material, Node, NodeSocket

from ..common.arrays import Array
from .glass import active_link, used_node_tree
from .lights import LUMINANCE

_WHITEST = 0.95  # exporters write pure white, which no paint reaches
_COLOUR_INPUTS = {"BSDF_PRINCIPLED": "Base Color", "BSDF_DIFFUSE": "Color", "EMISSION": "Color"}
_UNKNOWN_MIX_FACTOR = 0.5
# A large image is averaged over about this many channel values: 100,000 pixels of RGBA.
_SAMPLED_VALUES = 400_000


def reflectance_of(material: Material | None) -> float:
    """The share of light that a material gives back. Negative where there is no material."""
    if material is None:
        return -1.0
    colour = _surface_colour(material)
    if colour is None:
        colour = np.array(material.diffuse_color[:3])  # the viewport's
    return float(np.clip(colour @ LUMINANCE, 0, _WHITEST))


def _surface_colour(material: Material) -> Array | None:
    """Linear RGB from its nodes, or None if it has none that can be read."""
    tree = used_node_tree(material)
    if tree is None:
        return None
    output = tree.get_output_node("CYCLES")
    return None if output is None else _colour_at(output.inputs["Surface"])


def _colour_at(socket: NodeSocket) -> Array | None:
    """The mean linear RGB that arrives at an input, or None if that cannot be told."""
    link = active_link(socket)
    if link is None:
        if socket.type not in ("RGBA", "VALUE"):
            return None
        return np.resize(socket.default_value, 3)  # drops an alpha, and repeats a single number
    node = link.from_node
    if node.type in _COLOUR_INPUTS:
        return _colour_at(node.inputs[_COLOUR_INPUTS[node.type]])
    if node.type == "TEX_IMAGE":
        return _mean_colour(node.image)
    if node.type == "RGB":
        return np.array(node.outputs[0].default_value[:3])
    if node.type == "REROUTE":
        return _colour_at(_enabled_inputs(node)[0])
    if node.type in ("MIX", "MIX_RGB", "MIX_SHADER"):
        return _mixed_colour(node)
    return None


def _enabled_inputs(node: Node) -> list[NodeSocket]:
    """A Mix node has inputs for each data type, and enables only those of the chosen one."""
    return [socket for socket in node.inputs if socket.enabled]


def _mixed_colour(node: Node) -> Array | None:
    """What a mixing node gives. If only one of its two colours can be told, that is taken."""
    factor, first, second = map(_colour_at, _enabled_inputs(node)[:3])
    if first is None:
        return second
    if second is None:
        return first
    if getattr(node, "blend_type", "") == "MULTIPLY":  # as glTF tints a texture
        second = first * second
    share = _UNKNOWN_MIX_FACTOR if factor is None else factor.clip(0, 1)
    return first + (second - first) * share


def _mean_colour(image: Image | None) -> Array | None:
    """In linear RGB. None if there is no image, or it does not load."""
    if image is None or not len(image.pixels):
        return None
    values = np.empty(len(image.pixels), np.float32)
    image.pixels.foreach_get(values)
    step = len(values) // _SAMPLED_VALUES
    if step % 2 == 0:  # an even step would skip whole columns of an image of even width
        step += 1
    colours = values.reshape(-1, image.channels)[::step, :3]
    if not image.is_float and image.colorspace_settings.name == "sRGB":
        colours = _linear_from_srgb(colours)
    return np.resize(colours.mean(axis=0, dtype=float), 3)


def _linear_from_srgb(colours: Array) -> Array:
    """The standard sRGB decoding curve."""
    return np.where(colours < 0.04045, colours / 12.92, ((colours + 0.055) / 1.055) ** 2.4)
