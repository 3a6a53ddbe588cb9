"""A light's power and its photometry file, wherever Blender keeps them."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import bpy
import numpy as np
from bpy.types import ID, Light, Node, NodeTree

_SHIPPED = Path(__file__).parents[1] / "sensors" / "products"
LUMINANCE = np.array([0.2126, 0.7152, 0.0722])


def radiant_power(light: Light) -> float:
    """Radiant watts, times the luminance of the lamp's colour."""
    colour = np.array(light.color) * light.energy * 2 ** getattr(light, "exposure", 0)
    if getattr(light, "use_temperature", False):
        colour *= light.temperature_color
    for node in _used_nodes(light):
        if node.type == "EMISSION":
            for socket in (node.inputs["Color"], node.inputs["Strength"]):
                if not socket.is_linked:
                    colour *= np.atleast_1d(socket.default_value)[:3]
            break
    return float(colour @ LUMINANCE)


def _used_nodes(light: Light) -> Iterator[Node]:
    # From Blender 5.1 a lamp always uses its nodes, and asking gives a warning.
    if light.node_tree is not None and (bpy.app.version >= (5, 1) or light.use_nodes):
        yield from _linked_nodes(light.node_tree)


def _linked_nodes(tree: NodeTree) -> Iterator[Node]:
    for node in tree.nodes:
        if not node.mute and any(socket.is_linked for socket in node.outputs):
            yield node
            if node.type == "GROUP" and node.node_tree is not None:
                yield from _linked_nodes(node.node_tree)


def ies_node(light: Light) -> Node | None:
    nodes = (node for node in _used_nodes(light) if node.type == "TEX_IES")
    return next((n for n in nodes if (n.ies if n.mode == "INTERNAL" else n.filepath)), None)


def found_file(stored: str, owner: ID) -> Path:
    """The file, also where the path is another machine's but its end lies beside the .blend."""
    path = Path(bpy.path.abspath(stored.replace("\\", "/"), library=owner.library))
    folder = Path(bpy.path.abspath("//", library=owner.library))
    parts = [part for part in PureWindowsPath(stored.lstrip("/")).parts if ":" not in part]
    tails = (folder.joinpath(*parts[start:]) for start in range(len(parts)))
    shipped = _SHIPPED / PureWindowsPath(stored).name  # the add-on lies elsewhere on each machine
    with suppress(OSError):  # such as a name that is too long; reading it says so
        return next((other for other in (path, *tails, shipped) if other.is_file()), path)
    return path
