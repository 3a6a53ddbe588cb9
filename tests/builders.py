"""Small scenes for tests."""

import bpy
import numpy as np

from blend_samples import kit
from geomcover_addon.scene.meshes import mesh_from_faces, read


def tag(item, **tags):
    for name, value in tags.items():
        setattr(item.geomcover, name, value)
    return item


def mesh(name, vertices, faces, /, parent=None, **tags):
    data = bpy.data.meshes.new(name)
    data.from_pydata(np.asarray(vertices, float).tolist(), [], [list(map(int, f)) for f in faces])
    obj = bpy.data.objects.new(name, data)
    (parent or bpy.context.scene.collection).objects.link(obj)
    return tag(obj, **tags)


def plane(name="Floor", size=(4, 4), at=(0, 0, 0), cuts=1, parent=None, **tags):
    """Faces up."""
    y, x = np.meshgrid(*[np.linspace(-0.5, 0.5, cuts + 1)] * 2, indexing="ij")
    vertices = np.stack([x * size[0], y * size[1], 0 * x], axis=-1).reshape(-1, 3)
    obj = mesh(name, vertices, kit.grid_faces(cuts + 1, cuts + 1), parent, **tags)
    obj.location = at
    return obj


def box(name="Box", size=(1, 1, 1), at=(0, 0, 0), parent=None, **tags):
    corners = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]) / 2 * size
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    obj = mesh(name, corners, faces, parent, **tags)
    obj.location = at
    return obj


def triangle_soup(triangles, flipped=0.0, name="Model"):
    """One mesh of loose (t, 3, 3) triangles, with this share of them turned over."""
    turned = np.random.default_rng(0).random(len(triangles)) < flipped
    data = mesh_from_faces(name, np.where(turned[:, None, None], triangles[:, ::-1], triangles))
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def camera(name="Camera", at=(0, 0, 5), aim=None, lens=18, parent=None, **tags):
    """Looks straight down unless aimed."""
    data = kit.lens(name, lens, 100)
    obj = kit.aimed(name, data, at, aim or at, parent or bpy.context.scene.collection)
    if aim is None:
        obj.rotation_euler = (0, 0, 0)
    return tag(obj, **{"role": "SENSOR", **tags})


def instancer(name, collection, at=(0, 0, 0), **tags):
    obj = bpy.data.objects.new(name, None)
    obj.instance_type, obj.instance_collection, obj.location = "COLLECTION", collection, at
    bpy.context.scene.collection.objects.link(obj)
    return tag(obj, **tags)


def set_uvs(obj, function):
    """A UV map from each corner's x and y."""
    data = obj.data
    points = read(data.vertices, "co", "f4", 3)[read(data.loops, "vertex_index", "i4")]
    uvs = np.stack(function(points[:, 0], points[:, 1]), axis=1).astype("f4")
    data.uv_layers.new().uv.foreach_set("vector", uvs.ravel())


def hall(cameras=24, seed=0):
    """A floor among thin posts and table tops, under cameras of all three kinds."""
    random = np.random.default_rng(seed)
    plane(size=(12, 8), role="TARGET")
    for x, y in random.uniform(-1, 1, (8, 2)) * (5, 3):
        box("Post", (*random.uniform(0.02, 0.4, 2), 3), (x, y, 1.5))
    for x, y in random.uniform(-1, 1, (4, 2)) * (5, 3):
        box("Table", (1.2, 0.8, 0.04), (x, y, 0.8)).rotation_euler.z = x
    for index in range(cameras):
        turn = 2 * np.pi * index / cameras
        at = (5.8 * np.cos(turn), 3.8 * np.sin(turn), random.uniform(2, 3.5))
        made = camera(f"Camera {index:02}", at, (*random.uniform(-2, 2, 2), 0))
        if index % 6 == 1:
            made.geomcover.omni, made.data.clip_end = True, 7
        if index % 6 == 4:
            made.data.type = "ORTHO"


def matrix_of(coverage):
    return np.stack([coverage.column(j) for j in range(len(coverage.sensors))], axis=1)


def seen_area(coverage, sensor=0):
    return float(coverage.areas @ coverage.column(sensor))


def fingerprint(scene):
    """Enough of a file's state to notice any change that GeomCover could make."""
    bpy.context.view_layer.update()
    kinds = ("objects", "meshes", "collections", "scenes", "images", "cameras", "node_groups")
    return (
        [sorted(block.name for block in getattr(bpy.data, kind)) for kind in kinds],
        [
            (
                obj.name,
                obj.data and obj.data.name,
                obj.mode,
                obj.hide_viewport,
                obj.name in bpy.context.view_layer.objects and (obj.hide_get(), obj.select_get()),
                [modifier.show_viewport for modifier in obj.modifiers],
                sorted(collection.name for collection in obj.users_collection),
            )
            for obj in scene.objects
        ],
        [sorted(n for n in data.attributes.keys() if n[0] != ".") for data in bpy.data.meshes],  # noqa: SIM118
        [collection.hide_viewport for collection in bpy.data.collections],
        scene.geomcover.result,
    )


def walled_room(outline, height=2.8, wall=0.1, name="Room", **tags):
    """A floor, a ceiling and walls around a counter-clockwise outline. Returns the floor."""
    flat = np.array(outline, float)
    corners = [np.column_stack([flat, np.full(len(flat), z)]) for z in (0, height)]
    mesh(f"{name} Ceiling", corners[1], [range(len(flat))[::-1]])
    for start, end in zip(flat, np.roll(flat, -1, axis=0), strict=True):
        along, length = end - start, np.linalg.norm(end - start)
        middle = (start + end) / 2 + np.array([along[1], -along[0]]) / length * wall / 2
        made = box(f"{name} Wall", (length, wall, height), (*middle, height / 2))
        made.rotation_euler.z = np.arctan2(along[1], along[0])
    return mesh(name, corners[0], [range(len(flat))], **{"role": "TARGET", **tags})


def rectangle(length, width, at=(0, 0)):
    return np.array([(0, 0), (length, 0), (length, width), (0, width)]) + at


L_SHAPE = [(0, 0), (8, 0), (8, 3), (3.5, 3), (3.5, 7), (0, 7)]
