"""Lamps that give Cycles the light of a result. They are copies, so no candidate is changed."""

import bpy
import numpy as np
from bpy.types import Light, Object, Scene
from mathutils import Euler, Matrix

from ...common.arrays import Array
from ...common.errors import GeomCoverError, quoted
from ...kinds.blender_lights import LUMENS_PER_WATT
from ...report.handover import Handover
from ...sensors.beams import PANEL, SPOT, Beam
from ...sensors.lamp import FLUSH, Lamp, Sun
from ...settings.tags import Role
from ..lights import LUMINANCE
from ..members import instanced_collection, role_of, scene_members, view_layer_of
from ..names import LIGHTS_COLLECTION, OUTPUT_KEY, PUT_AWAY_KEY
from ..outputs import ensure_output, remove_render_lights

_IES_LUMENS_PER_WATT = 177.83  # what Cycles divides a file's candela by
_LEAST_COSINE = 0.02
_FLIPPED = np.diag([1.0, -1.0, -1.0])


def light_scene(scene: Scene, handover: Handover) -> int:
    """Returns how many lamps shine."""
    if not handover.record.kind.is_light:
        raise GeomCoverError("The result has no lamps. Set the mode to Lamps, and solve.")
    candidates = {
        obj.name_full: obj
        for obj, holder in scene_members(scene).holders.items()
        if role_of(holder) == Role.SENSOR and (obj.type == "LIGHT" or instanced_collection(obj))
    }
    stuck = [s.name for s in handover.sensors if s.identity.owner not in candidates]
    if stuck := stuck + [obj.name for obj in candidates.values() if obj.library]:
        raise GeomCoverError(
            f"{quoted(stuck)} cannot be put away: linked, or inside an instance that is no sensor. "
            "Make them real, local lamps and solve again."
        )
    remove_render_lights(scene)
    collection, layer, texts = ensure_output(scene, LIGHTS_COLLECTION), view_layer_of(scene), {}
    for lamp, entry in zip(handover.sensors, handover.record.schedule, strict=True):
        assert isinstance(lamp, Lamp | Sun)
        source = candidates[lamp.identity.owner]
        colour = np.array(source.data.color if source.type == "LIGHT" else (1, 1, 1))
        for obj in _copies(handover, lamp, texts):
            obj.data.color = colour
            obj.data.energy *= entry.level / max(colour @ LUMINANCE, 1e-9)
            obj.geomcover.role, obj[OUTPUT_KEY] = Role.IGNORE, LIGHTS_COLLECTION
            collection.objects.link(obj)
    for obj in candidates.values():
        obj[PUT_AWAY_KEY] = [obj.hide_render, obj.hide_get(view_layer=layer)]
        obj.hide_render = True
        obj.hide_set(True, view_layer=layer)
    scene.render.engine = "CYCLES"
    return len(handover.sensors)


def _copies(
    handover: Handover, lamp: Lamp | Sun, texts: dict[object, bpy.types.Text]
) -> list[Object]:
    """An area lamp shines to one side, so a luminaire that also shines upwards takes two."""
    frame, identity = handover.snapshot.frame, lamp.identity
    ahead, unit = -identity.axes[:, 2], 1 / frame.metres_per_unit
    gap = handover.tracer.distances(identity.origin[None] - 1e-3 * ahead, ahead[None])[0]
    place = frame.to_world(identity.origin + ahead * (gap if gap <= FLUSH + 1e-3 else 0))
    is_measured = isinstance(lamp, Lamp) and lamp.beam.luminaire is not None
    is_double = isinstance(lamp, Lamp) and is_measured and all(lamp.size) and lamp.beam.cone > 1.6
    made = []
    for turn in (np.eye(3), _FLIPPED)[: 1 + is_double]:
        obj = bpy.data.objects.new(f"{lamp.name} Light", _light(lamp, unit))
        obj.location, obj.rotation_euler = place, Matrix((identity.axes @ turn).tolist()).to_euler()
        if isinstance(lamp, Lamp):
            obj.scale = 1 / np.array(lamp.beam.squeeze)
        if isinstance(lamp, Lamp) and is_measured:
            key = id(lamp.beam.luminaire), obj.data.type
            if key not in texts:
                texts[key] = _ies_text(lamp.beam, obj.data.type == "AREA")
            _add_photometry(obj.data, texts[key], Matrix(identity.axes.tolist()).to_euler())
        made.append(obj)
    return made


def _light(lamp: Lamp | Sun, unit: float) -> Light:
    if isinstance(lamp, Sun):
        light = bpy.data.lights.new(lamp.name, "SUN")
        light.energy, light.angle = lamp.lux / LUMENS_PER_WATT, 0
        return light
    beam, is_flat = lamp.beam, all(lamp.size)
    kind = "AREA" if is_flat else "SPOT" if beam.shape == SPOT else "POINT"
    light = bpy.data.lights.new(lamp.name, kind)
    # Cycles takes a unit for a metre.
    light.energy, light.shadow_soft_size = lamp.lumens / LUMENS_PER_WATT * unit**2, 0
    if is_flat:
        light.shape = "ELLIPSE" if lamp.is_round else "RECTANGLE"
        light.size, light.size_y = np.multiply(lamp.size, unit)
        light.spread = 2 * beam.half_angle if beam.shape == PANEL else np.pi
    if beam.shape == SPOT:
        light.spot_size, light.spot_blend = 2 * beam.half_angle, beam.blend
        light.energy *= 4 * np.pi / beam.flux
    if beam.luminaire is not None:
        light.energy *= _IES_LUMENS_PER_WATT / beam.flux / (4 if is_flat else 1)
    return light


def _ies_text(beam: Beam, is_flat: bool) -> bpy.types.Text:
    """Turned as Cycles reads it, and without the cosine that it gives an area lamp anyway."""
    # Its splines overshoot in the first and the last step, so those are tiny.
    turns, angles = (
        np.union1d(np.arange(0, end + 1, step), (0.01, end - 0.01))
        for end, step in ((360, 5), (180, 1))
    )
    turn, gamma = np.meshgrid(np.radians(turns), np.radians(angles), indexing="ij")
    ways: Array = -np.stack(
        [np.sin(gamma) * np.sin(turn), np.sin(gamma) * np.cos(turn), np.cos(gamma)], axis=-1
    ).reshape(-1, 3)
    candela = beam.intensity(ways) / np.maximum(np.abs(ways[:, 2]), _LEAST_COSINE) ** is_flat
    head = f"IESNA:LM-63-2002\nTILT=NONE\n1 -1 1 {len(angles)} {len(turns)} 1 2 0 0 0\n1 1 0\n"
    row = "%.5g " * len(angles) + "\n"
    text = bpy.data.texts.new("GeomCover Photometry")
    text.use_fake_user, text[OUTPUT_KEY] = False, LIGHTS_COLLECTION
    text.from_string(
        head
        + row % tuple(angles)
        + " ".join(map(str, turns))
        + "\n"
        + row * len(turns) % (*candela,)
    )
    return text


def _add_photometry(light: Light, text: bpy.types.Text, turn: Euler) -> None:
    """The node's own vector is an area lamp's normal, so it gets the direction of each ray."""
    if bpy.app.version < (5, 1):
        light.use_nodes = True
    nodes, links = light.node_tree.nodes, light.node_tree.links
    emission = next(node for node in nodes if node.type == "EMISSION")
    kinds = ("ShaderNodeNewGeometry", "ShaderNodeVectorRotate", "ShaderNodeTexIES")
    ray, rotation, table = made = [nodes.new(kind) for kind in kinds]
    for steps, node in enumerate(reversed(made), 1):
        node.location = emission.location.x - 200 * steps, emission.location.y
    rotation.rotation_type, rotation.invert, table.mode, table.ies = (
        "EULER_XYZ",
        True,
        "INTERNAL",
        text,
    )
    rotation.inputs["Rotation"].default_value = turn
    links.new(ray.outputs["Incoming"], rotation.inputs["Vector"])
    links.new(rotation.outputs[0], table.inputs["Vector"])
    links.new(table.outputs[0], emission.inputs["Strength"])
