"""The seven public scenes, tagged and given seeded cameras. The benchmarks use them too."""

import bpy
import numpy as np

from blend_samples import kit
from geomcover_addon.scene.meshes import read
from geomcover_addon.scene.names import MARK_ATTRIBUTE
from tests.shared import DATA

# File, metres per unit, and where cameras stand: around it, or inside at these heights.
SCENES = {
    "duplex": ("duplex.glb", 1, (2.2, 5.3)),
    "apartment": ("apartment.glb", 1, (2.2,)),
    "hotel": ("hotel.glb", 0.001, "inside"),
    "sponza": ("sponza.glb", 1, (2.5, 6.5)),
    "car": ("car.glb", 1, "around"),
    "nefertiti": ("nefertiti.obj", 0.001, "around"),
    "etoile": ("etoile.glb", 1, (60, 120)),
}


def import_scene(name):
    """A fresh scene with the model in the collection Model. Returns the scene and its box."""
    file, metres, _ = SCENES[name]
    scene = kit.new_scene(name)
    model = kit.collection("Model")
    layer = bpy.context.view_layer
    if file.endswith(".obj"):
        bpy.ops.wm.obj_import(filepath=str(DATA / "scenes" / file))
    else:
        bpy.ops.import_scene.gltf(filepath=str(DATA / "scenes" / file), loglevel=50)
    scene.unit_settings.scale_length = metres
    for obj in list(scene.objects):
        obj.users_collection[0].objects.unlink(obj)
        model.objects.link(obj)
    layer.update()
    return scene, *box_of(scene)


def box_of(scene):
    corners = np.concatenate(
        [
            np.c_[np.array(obj.bound_box), np.ones(8)] @ np.array(obj.matrix_world)[:3].T
            for obj in scene.objects
            if obj.type == "MESH"
        ]
    )
    return corners.min(axis=0), corners.max(axis=0)


def tagged_scene(name, cameras, samples):
    """Every face is a target. Of each ten cameras one is omni and one orthographic."""
    scene, low, high = import_scene(name)
    bpy.data.collections["Model"].geomcover.role = "TARGET"
    scene.geomcover.samples = samples
    candidates = kit.collection("Candidates", "SENSOR")
    random, stand = np.random.default_rng(1), SCENES[name][2]
    middle, size = (low + high) / 2, np.linalg.norm(high - low)
    for index in range(cameras):
        aim = middle + (high - low) * random.uniform(-0.3, 0.3, 3)
        if stand == "around":
            direction = random.normal(size=3)
            place = middle + size * direction / np.linalg.norm(direction)
        else:
            place = middle + (high - low) * random.uniform(-0.35, 0.35, 3)
            if stand != "inside":
                place[2] = stand[index % len(stand)]
                aim[2] = 0.4 * place[2]
        lens = kit.lens("Lens", 35 if stand == "around" else 18, 3 * size)
        lens.clip_start = 0.001 * size
        if index % 10 == 9:
            lens.type, lens.ortho_scale = "ORTHO", 0.6 * size
        camera = kit.aimed(f"Camera {index:03}", lens, place, aim, candidates)
        camera.geomcover.omni = index % 10 == 4
    return scene


def floors(name, samples):
    """The faces that point up at floor level are the target."""
    scene, _, _ = import_scene(name)
    scene.geomcover.samples = samples
    levels = {"duplex": (0, 3.1)}.get(name, (0,))
    for obj in [obj for obj in scene.objects if obj.type == "MESH"]:
        if name == "duplex" and obj.data.materials[0].name in ("Material_0", "Material_1"):
            obj.geomcover.role = "IGNORE"  # the export gives each room's air a solid
            continue
        matrix, faces = np.array(obj.matrix_world), obj.data.polygons
        heights = read(faces, "center", "f4", 3) @ matrix[2, :3] + matrix[2, 3]
        normals = read(faces, "normal", "f4", 3) @ np.linalg.inv(matrix[:3, :3])
        marked = normals[:, 2] > 0.9 * np.linalg.norm(normals, axis=1)
        marked &= np.abs(heights[:, None] - levels).min(axis=1) < 0.05
        if marked.any():
            obj.data = obj.data.copy()
            obj.data.attributes.new(MARK_ATTRIBUTE, "BOOLEAN", "FACE").data.foreach_set(
                "value", marked
            )
            obj.geomcover.role, obj.geomcover.faces = "TARGET", "MARKED"
    return scene


def duplex_floors(samples):
    """Both storeys' floors, with omni cameras on a grid under each ceiling."""
    scene = floors("duplex", samples)
    low, high = box_of(scene)
    candidates = kit.collection("Candidates", "SENSOR")
    candidates.geomcover.omni = True
    lens = kit.lens("Dome", 18, 30, size=0.25)
    lens.clip_start = 0.01
    for z in (2.4, 5.5):
        for x in np.arange(low[0] + 0.9, high[0] - 0.5, 1.25):
            for y in np.arange(low[1] + 0.9, high[1] - 0.5, 1.25):
                kit.aimed("Dome", lens, (x, y, z), (x, y, 0), candidates)
    scene.geomcover.samples = samples
    return scene
