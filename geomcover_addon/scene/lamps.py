"""Reads a lamp: its beam, its flux and its photometry file."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath

import bpy
import numpy as np
from bpy.types import ID, Light, Node, NodeTree

from ..arrays import lengths
from ..errors import GeomCoverError
from ..photometry.load import load_bytes, load_file
from ..photometry.luminaire import Luminaire
from ..sensors.beams import MEASURED, PANEL, SPOT, Beam
from ..sensors.lamp import Lamp, Sun
from .placed import Placed, Reading

LUMENS_PER_WATT = 683.0  # of Blender's radiant watts
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722])


def read_lamp(placed: Placed, reading: Reading) -> Lamp | Sun:
    light, tags, about = placed.data, placed.tags, placed.identity(reading.frame)
    metres, factor = reading.frame.metres_per_unit, reading.settings.maintenance_factor
    strength = LUMENS_PER_WATT * radiant_power(light)
    if light.type == "SUN":
        if not getattr(light, "normalize", True) and light.angle > 0:
            strength *= np.pi * np.sin(light.angle / 2) ** 2
        return Sun(about, (), 0.0, 0.0, strength * factor)

    scales = lengths(placed.matrix[:3, :3].T)
    size, is_round, beam = np.zeros(2), False, Beam()
    if light.type == "AREA":
        oblong = light.shape in ("RECTANGLE", "ELLIPSE")
        size = np.array([light.size, light.size_y if oblong else light.size]) * scales[:2] * metres
        is_round = light.shape in ("DISK", "ELLIPSE")
        beam = Beam(PANEL, min(max(light.spread / 2, 1e-3), np.pi / 2))
        lumens, area = strength, size.prod() * (np.pi / 4 if is_round else 1)
    else:
        if light.type == "SPOT":
            squeeze = tuple((1 / scales).tolist())
            beam = Beam(SPOT, light.spot_size / 2, light.spot_blend, squeeze)
        # Narrowing a spot cuts light off; it does not concentrate it.
        lumens = strength * beam.flux / (4 * np.pi)
        area = 4 * np.pi * (light.shadow_soft_size * metres) ** 2 or 4
    if not getattr(light, "normalize", True):
        lumens *= area

    watts = tags.watts
    if (luminaire := _luminaire(placed)) is not None:
        beam = Beam(MEASURED, luminaire=luminaire)
        tilt = np.degrees(np.arccos(np.clip(about.axes[2, 2], -1, 1)))
        lumens = luminaire.lumens * luminaire.tilt_factor(tilt)
        watts = watts or luminaire.watts * (tags.lumens or luminaire.lumens) / luminaire.lumens
    lumens = (tags.lumens or lumens) * factor
    if not 0 <= lumens < 1e15:
        raise GeomCoverError(
            f'Lamp "{placed.name}" has a flux of {lumens:g} lm. Give it a power above zero.'
        )
    return Lamp(about, (), lumens, watts, beam, (float(size[0]), float(size[1])), is_round)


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
    return float(colour @ _LUMINANCE)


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


def _luminaire(placed: Placed) -> Luminaire | None:
    try:
        if placed.tags.photometry:
            return load_file(found_file(placed.tags.photometry, placed.tags.id_data))
        node = ies_node(placed.data.original)
        if node is not None and node.mode == "INTERNAL":
            return load_bytes(node.ies.as_string().encode(), node.ies.name)
        if node is not None:
            return load_file(found_file(node.filepath, node.id_data))
    except GeomCoverError as error:
        raise GeomCoverError(f'Lamp "{placed.name}": {error}') from error
    return None


def found_file(stored: str, owner: ID) -> Path:
    """The file, also where the path is another machine's but its end lies beside the .blend."""
    path = Path(bpy.path.abspath(stored.replace("\\", "/"), library=owner.library))
    folder = Path(bpy.path.abspath("//", library=owner.library))
    parts = [part for part in PureWindowsPath(stored.lstrip("/")).parts if ":" not in part]
    tails = (folder.joinpath(*parts[start:]) for start in range(len(parts)))
    with suppress(OSError):  # such as a name that is too long; reading it says so
        return next((other for other in (path, *tails) if other.is_file()), path)
    return path
