"""One ray per pair, written apart from the add-on: from Blender's own matrices, in world space."""

import bpy
import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene


def world_triangles():
    found = []
    for entry in bpy.context.evaluated_depsgraph_get().object_instances:
        if entry.object.type == "MESH" and entry.object.original.geomcover.role != "IGNORE":
            data, matrix = entry.object.data, np.array(entry.matrix_world)
            points, corners = (
                np.empty(3 * len(data.vertices)),
                np.empty(3 * len(data.loop_triangles), int),
            )
            data.vertices.foreach_get("co", points)
            data.loop_triangles.foreach_get("vertices", corners)
            found.append((points.reshape(-1, 3) @ matrix[:3, :3].T + matrix[:3, 3])[corners])
    return np.concatenate(found).reshape(-1, 3, 3)


def exact_matrix(scene, coverage):
    """(samples, sensors) bool."""
    middle = (coverage.points.min(axis=0) + coverage.points.max(axis=0)) / 2
    lift = 1e-5 * np.abs(coverage.points - middle).max()
    points = coverage.points + lift * coverage.normals
    tracer = EmbreeScene(robust=True)
    TriangleMesh(tracer, (world_triangles() - middle).astype("f4"))
    seen = np.zeros((len(points), len(coverage.sensors)), bool)
    for column, name in enumerate(coverage.sensors):
        framed, eyes = _framing(scene, scene.objects[name], points)
        rays = eyes - points
        cast = framed & (np.einsum("ij,ij->i", rays, coverage.normals) > 0)
        if cast.any():
            reach = np.linalg.norm(rays[cast], axis=1)
            starts, ways = points[cast] - middle, rays[cast] / reach[:, None]
            hits = tracer.run(starts.astype("f4"), ways.astype("f4"), query="DISTANCE")
            seen[cast, column] = hits >= reach - lift
    return seen


def _framing(scene, camera, points):
    """Whether each point is in the picture, and where its ray leaves the near clip."""
    to_world = np.array(camera.matrix_world.normalized())
    if _tags(camera).omni:
        offsets = points - to_world[:3, 3]
        distances = np.linalg.norm(offsets, axis=1)
        framed = (distances > camera.data.clip_start) & (distances <= camera.data.clip_end)
        return framed, to_world[:3, 3] + offsets * (camera.data.clip_start / distances)[:, None]
    render = scene.render
    projection = camera.calc_matrix_camera(
        bpy.context.evaluated_depsgraph_get(),
        x=render.resolution_x,
        y=render.resolution_y,
        scale_x=render.pixel_aspect_x,
        scale_y=render.pixel_aspect_y,
    )
    local = np.c_[points, np.ones(len(points))] @ np.linalg.inv(to_world).T
    x, y, _, w = (local @ np.array(projection).T).T
    depth, near = -local[:, 2], camera.data.clip_start
    framed = (np.abs(x) <= w) & (np.abs(y) <= w) & (depth > near) & (depth <= camera.data.clip_end)
    if camera.data.type == "PERSP":
        local[:, :2] *= (near / np.where(framed, depth, 1))[:, None]
    local[:, 2] = -near
    return framed, (local @ to_world.T)[:, :3]


def _tags(obj):
    return (obj if obj.geomcover.role != "NONE" else obj.users_collection[0]).geomcover
