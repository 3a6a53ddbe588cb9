"""Embree, for rays against triangles.

A process that needs bpy must import it before this module, or Windows gives it the wrong Embree.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene

from ...common.arrays import Array, area_vectors, dot_by_axis, lengths
from ...common.lasting import Lasting

_ENDLESS = 1e30  # embreex gives a miss the length of 1e37
_HEAD_START = 1e-4  # of a surface's size: how far behind a point the search for that surface starts


class Hits(NamedTuple):
    """What each of m rays meets first."""

    distances: Array  # infinite for a miss
    triangles: Array  # -1 for a miss
    normals: Array  # (m, 3) unit, of the triangle's front; zero for a miss


class _Scene(Lasting):
    """Embree's tree of some triangles. It cannot be pickled, so another process builds its own."""

    def __init__(self, triangles: Array) -> None:
        self._triangles = triangles

    def __reduce__(self) -> tuple[type, tuple[Array]]:
        return _Scene, (self._triangles,)

    @cached_property
    def run(self) -> Callable[..., Any]:
        # Robust mode lets no ray slip through the edge between two triangles.
        scene = EmbreeScene(robust=True)
        TriangleMesh(scene, self._triangles)
        return scene.run


class Tracer:
    """Casts rays against (t, 3, 3) triangles.

    Origins and directions are (m, 3). A distance is in units of its own direction's length.
    """

    def __init__(self, triangles: Array) -> None:
        self._scene = _Scene(np.array(triangles, np.float32, order="C"))

    def blocked(self, origins: Array, directions: Array, reach: Array) -> Array:
        """(m,) whether each ray hits anything within its reach."""
        if not len(origins):
            return np.zeros(0, bool)
        return self._scene.run(*_for_embree(origins, directions, reach), query="OCCLUDED") != -1

    def distances(self, origins: Array, directions: Array) -> Array:
        """(m,) how far each ray goes before it hits anything; infinity if it never does."""
        if not len(origins):
            return np.zeros(0)
        distances = self._scene.run(*_for_embree(origins, directions), query="DISTANCE")
        distances[distances > _ENDLESS] = np.inf
        return distances

    def first_hits(self, origins: Array, directions: Array) -> tuple[Array, Array]:
        """Each ray's distance and triangle; infinity and -1 for a miss."""
        if not len(origins):
            return np.zeros(0, np.float32), np.zeros(0, int)
        result = self._scene.run(*_for_embree(origins, directions), output=1)
        is_hit = result["geomID"] >= 0
        distances = np.where(is_hit, result["tfar"], np.float32(np.inf))
        return distances, np.where(is_hit, result["primID"], -1)

    def hits(self, origins: Array, directions: Array) -> Hits:
        if not len(origins):
            return Hits(np.zeros(0), np.zeros(0, int), np.zeros((0, 3)))
        result = self._scene.run(*_for_embree(origins, directions), output=1)
        is_hit = result["geomID"] >= 0
        distances = np.where(is_hit, result["tfar"], np.inf)
        triangles = np.where(is_hit, result["primID"], -1)
        normals = result["Ng"].astype(float)
        normals[~is_hit] = 0
        normals /= np.maximum(np.sqrt(dot_by_axis(normals.T, normals.T)), 1e-300)[:, None]
        return Hits(distances, triangles, normals)


def _for_embree(*arrays: Array) -> list[Array]:
    """The arrays in single precision, contiguous and writeable, copied only if they are not."""
    converted = (np.ascontiguousarray(values, np.float32) for values in arrays)
    return [values if values.flags.writeable else values.copy() for values in converted]


def nearest_corners(surface: Array, triangles: Array) -> Array:
    """For each corner of (t, 3, 3) triangles, the corner of `surface` that lies above or below.

    Returns (t, 3) indices into the surface's flattened corners, or -1 where there is none.
    """
    tracer = Tracer(surface)
    # A corner's ray starts halfway to its triangle's middle, where it meets no edge.
    points = ((triangles + triangles.mean(axis=1, keepdims=True)) / 2).reshape(-1, 3)
    vectors = area_vectors(triangles)
    normals = np.repeat(vectors / np.maximum(lengths(vectors), 1e-300)[:, None], 3, axis=0)
    head_start = _HEAD_START * np.abs(surface).max()

    nearest = np.full(len(points), -1)
    least_distances = np.full(len(points), np.inf)
    for directions in (-normals, normals):
        distances, faces, _ = tracer.hits(points - head_start * directions, directions)
        # The first direction wins a tie, so a face finds itself and not its double.
        is_closer = distances < least_distances - head_start
        from_points = distances[is_closer] - head_start
        landings = points[is_closer] + from_points[:, None] * directions[is_closer]
        corners = lengths(surface[faces[is_closer]] - landings[:, None]).argmin(axis=1)
        nearest[is_closer] = 3 * faces[is_closer] + corners
        least_distances[is_closer] = distances[is_closer]
    return nearest.reshape(-1, 3)
