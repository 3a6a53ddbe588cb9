"""What the sample scripts share. Run them with bpy 4.2, so that every version opens the files."""

from collections.abc import Sequence
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Collection, Material, Object, Scene
from mathutils import Vector

import geomcover_addon
from geomcover_addon.common.arrays import Array
from geomcover_addon.kinds.blender_lights import LUMENS_PER_WATT

Point = Sequence[float] | Array

_SKEW = (0.95, 0.1, 0.3)  # a direction that no tube runs along, to orient its rings by


def new_scene(name: str) -> Scene:
    """Starts an empty file with the add-on registered. Returns its scene."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    geomcover_addon.register()
    scene = bpy.context.scene
    scene.name = name
    scene.world = bpy.data.worlds.new("Sky")
    scene.world.color = (0.75, 0.82, 0.9)
    return scene


def collection(name: str, role: str = "NONE") -> Collection:
    """A new collection in the scene, whose objects take this role."""
    new_collection = bpy.data.collections.new(name)
    new_collection.geomcover.role = role
    bpy.context.scene.collection.children.link(new_collection)
    return new_collection


def material(name: str, colour: Point) -> Material:
    """The matt material of this name, which is made if the file lacks it."""
    paint = bpy.data.materials.get(name) or bpy.data.materials.new(name)
    paint.diffuse_color = (*colour, 1)
    paint.roughness = 0.8
    return paint


def grid_faces(rows: int, columns: int) -> Array:
    """Quads over a grid of vertices that is stored row by row."""
    first_corners = np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)
    return first_corners.reshape(-1, 1) + np.array([0, 1, columns + 1, columns])


def mesh_object(
    name: str, vertices: Array, faces: Array, parent: Collection, paint: Material, smooth: bool
) -> Object:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(vertices.reshape(-1, 3).tolist(), [], faces.tolist(), shade_flat=not smooth)
    mesh.materials.append(paint)
    obj = bpy.data.objects.new(name, mesh)
    parent.objects.link(obj)
    return obj


def surface(name: str, points: Array, parent: Collection, paint: Material) -> Object:
    """A smooth sheet through (rows, columns, 3) points, with the grid as its UV map."""
    rows, columns, _ = points.shape
    faces = grid_faces(rows, columns)
    obj = mesh_object(name, points, faces, parent, paint, smooth=True)
    corner_rows, corner_columns = np.divmod(faces, columns)
    uvs = np.stack([corner_columns / (columns - 1), corner_rows / (rows - 1)], axis=-1)
    obj.data.uv_layers.new(name="UVMap").uv.foreach_set("vector", uvs.astype("f4").ravel())
    return obj


def tubes(paths: Array, radii: Array | float, sides: int = 8) -> tuple[Array, Array]:
    """Vertices and quads of tubes along (count, points, 3) paths."""
    tangents = np.gradient(paths, axis=1)
    tangents /= np.linalg.norm(tangents, axis=-1, keepdims=True)
    across = np.cross(tangents, _SKEW)
    across /= np.linalg.norm(across, axis=-1, keepdims=True)
    turn = np.linspace(0, 2 * np.pi, sides + 1)[:, None]
    up = np.cross(tangents, across)
    rings = np.cos(turn) * across[:, :, None] + np.sin(turn) * up[:, :, None]
    ring_radii = np.broadcast_to(radii, paths.shape[:2])[..., None, None]
    vertices = paths[:, :, None] + ring_radii * rings  # (count, points, sides + 1, 3)
    return vertices, repeated(grid_faces(paths.shape[1], sides + 1), vertices)


def repeated(faces: Array, vertices: Array) -> Array:
    """The faces of one piece, once for each piece along the first axis of `vertices`."""
    vertices_per_piece = vertices[0].size // 3
    starts = np.arange(len(vertices)) * vertices_per_piece
    return (faces + starts[:, None, None]).reshape(-1, faces.shape[1])


def blobs(centres: Array, radii: Array, bands: int = 6) -> tuple[Array, Array]:
    """Vertices and quads of ellipsoids with (count, 3) radii."""
    latitude = np.linspace(-np.pi / 2, np.pi / 2, bands + 1)[:, None]
    longitude = np.linspace(0, 2 * np.pi, 2 * bands + 1)
    x = np.cos(latitude) * np.cos(longitude)
    y = np.cos(latitude) * np.sin(longitude)
    z = np.broadcast_to(np.sin(latitude), x.shape)
    unit_sphere = np.stack([x, y, z], axis=-1)
    vertices = centres[:, None, None] + radii[:, None, None] * unit_sphere
    return vertices, repeated(grid_faces(bands + 1, 2 * bands + 1), vertices)


def spiral(count: int, lowest: float = -1) -> Array:
    """(count, 3) evenly spread unit vectors, none with a Z below `lowest`."""
    z = lowest + (1 - lowest) * (np.arange(count) + 0.5) / count
    turn = np.arange(count) * np.pi * (3 - np.sqrt(5))  # by the golden angle
    ring_radius = np.sqrt(1 - z**2)
    return np.stack([ring_radius * np.cos(turn), ring_radius * np.sin(turn), z], axis=1)


def aimed(name: str, data: bpy.types.ID, place: Point, aim: Point, parent: Collection) -> Object:
    """A new camera or light object at `place` that points at `aim`."""
    obj = bpy.data.objects.new(name, data)
    obj.location = place
    obj.rotation_euler = (Vector(aim) - Vector(place)).to_track_quat("-Z", "Y").to_euler()
    parent.objects.link(obj)
    return obj


def boxes(centres: Array, sizes: Array, turns: Array | float = 0) -> tuple[Array, Array]:
    """Vertices and quads of boxes, each turned about Z."""
    unit_cube = np.array([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]) / 2
    corners = unit_cube * np.broadcast_to(sizes, centres.shape)[:, None]  # (count, 8, 3)
    x, y, z = np.moveaxis(corners, -1, 0)
    cos = np.cos(np.reshape(turns, (-1, 1)))
    sin = np.sin(np.reshape(turns, (-1, 1)))
    vertices = centres[:, None] + np.stack([cos * x - sin * y, sin * x + cos * y, z], axis=-1)
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    return vertices, repeated(np.array(faces), vertices)


def sheet(x: Array, y: Array, z: float) -> Array:
    """A level grid of points that `surface` makes face up."""
    return np.stack([*np.meshgrid(x, y), np.full((len(y), len(x)), z)], axis=-1)


def light(name: str, kind: str, lumens: float) -> bpy.types.Light:
    """A light of one of Blender's types, with no radius."""
    data = bpy.data.lights.new(name, kind)
    data.energy = lumens / LUMENS_PER_WATT
    data.shadow_soft_size = 0
    return data


def lens(name: str, millimetres: float, reach: float, size: float = 0.6) -> bpy.types.Camera:
    """A camera of this focal length that sees `reach` metres far, and is drawn at `size`."""
    camera = bpy.data.cameras.new(name)
    camera.lens = millimetres
    camera.clip_end = reach
    camera.display_size = size
    return camera


def save(path: Path, place: Point, aim: Point, millimetres: float = 35) -> None:
    """Save with an overview camera, and with the viewports looking the same way."""
    scene = bpy.context.scene
    overview = lens("Overview", millimetres, reach=500)
    scene.camera = aimed("Overview", overview, place, aim, scene.collection)
    bpy.context.view_layer.update()
    scene.camera.hide_set(True)
    for screen in bpy.data.screens:
        for area in screen.areas:
            if area.type != "VIEW_3D":
                continue
            space = area.spaces.active
            space.shading.color_type = "VERTEX"
            space.show_region_ui = True
            space.region_3d.view_location = aim
            space.region_3d.view_distance = 1.05 * (Vector(place) - Vector(aim)).length
            space.region_3d.view_rotation = scene.camera.rotation_euler.to_quaternion()
    bpy.context.preferences.filepaths.save_version = 0  # no backup beside it
    bpy.ops.wm.save_as_mainfile(filepath=str(path), compress=True, copy=True)
