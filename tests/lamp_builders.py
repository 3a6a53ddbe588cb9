"""Lamps and photometry files for tests."""

import bpy
import numpy as np

from blend_samples import kit
from tests.builders import plane, tag


def lamp(name="Lamp", kind="POINT", at=(0, 0, 3), flux=10_000, turn=(0, 0, 0), data=None, **tags):
    obj = kit.aimed(name, kit.light(name, kind, flux), at, at, bpy.context.scene.collection)
    obj.rotation_euler = turn
    for key, value in (data or {}).items():
        setattr(obj.data, key, value)
    bpy.context.scene.geomcover.mode = "LAMPS"
    return tag(obj, **{"role": "SENSOR", **tags})


def probe(at, turn=(0, 0, 0)):
    """A target so small that its samples stand for one point."""
    plane("Probe", (1e-3, 1e-3), at, role="TARGET").rotation_euler = turn


def ies_text(vertical, horizontal, candela, kind=1, header="IESNA:LM-63-2002", tilt="NONE", **more):
    """`candela` is (horizontal, vertical)."""
    fields = {"lumens": -1, "multiplier": 1.0, "unit": 2, "size": 0.0, "ballast": 1.0} | more
    lines = [header, "[MANUFAC] Lumière", f"TILT={tilt}"]
    lines.append(
        "1 {lumens} {multiplier} {0} {1} {2} {unit} {size} {size} 0".format(
            len(vertical), len(horizontal), kind, **fields
        )
    )
    lines.append(f"{fields['ballast']} {fields.get('second', 1.0)} 40.5")
    rows = (vertical, horizontal, *np.reshape(candela, (len(horizontal), -1)))
    return "\n".join([*lines, *(" ".join(f"{v:.4f}" for v in row) for row in rows)]) + "\n"


def lopsided(c, gamma):
    """Candela that differ in every direction, at angles in degrees."""
    c, gamma = np.radians(c), np.radians(gamma)
    return 1000 * (1.05 + np.cos(gamma)) * (1 + np.sin(gamma) * (0.5 * np.cos(c) + 0.3 * np.sin(c)))


def lopsided_ies(**more):
    c, gamma = np.arange(0, 361, 10), np.arange(0, 181, 5)
    return ies_text(gamma, c, lopsided(c[:, None], gamma), **more)


def baked_lux(scene, floor):
    image = bpy.data.images.new("Baked", 64, 64, float_buffer=True)
    paint = bpy.data.materials.new("White")
    paint.use_nodes = True
    nodes = paint.node_tree.nodes
    white = nodes.new("ShaderNodeBsdfDiffuse")
    paint.node_tree.links.new(white.outputs[0], nodes["Material Output"].inputs["Surface"])
    nodes.active = nodes.new("ShaderNodeTexImage")
    nodes.active.image, nodes.active.select = image, True
    floor.data.materials.append(paint)
    floor.select_set(True)
    bpy.context.view_layer.objects.active = floor
    scene.world, scene.render.engine = None, "CYCLES"
    scene.cycles.samples = 64
    scene.cycles.use_adaptive_sampling = False
    scene.cycles.max_bounces = 0
    bpy.ops.object.bake(type="DIFFUSE", pass_filter={"DIRECT"}, margin=0)
    return 683 * np.pi * np.reshape(image.pixels, (64, 64, 4))[..., :3] @ (0.2126, 0.7152, 0.0722)
