"""Embree, for rays against triangles."""

import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene

from ...common.arrays import Array, area_vectors, lengths

_ENDLESS = 1e30  # embreex gives a miss the length of 1e37


class Tracer:
    def __init__(self, triangles: Array) -> None:
        # Robust mode lets no ray slip through the edge between two triangles.
        self._scene = EmbreeScene(robust=True)
        TriangleMesh(self._scene, np.ascontiguousarray(triangles, np.float32))

    def blocked(self, origins: Array, directions: Array, reach: Array) -> Array:
        if not len(origins):
            return np.zeros(0, bool)
        return self._scene.run(*_single(origins, directions, reach), query="OCCLUDED") != -1

    def distances(self, origins: Array, directions: Array) -> Array:
        """(m,) how far each ray goes before it hits anything; infinity if it never does."""
        if not len(origins):
            return np.zeros(0)
        distances = self._scene.run(*_single(origins, directions), query="DISTANCE")
        distances[distances > _ENDLESS] = np.inf
        return distances

    def first_hits(self, origins: Array, directions: Array) -> tuple[Array, Array]:
        """As `hits`, without the normals."""
        if not len(origins):
            return np.zeros(0, np.float32), np.zeros(0, int)
        found = self._scene.run(*_single(origins, directions), output=1)
        hit = found["geomID"] >= 0
        return np.where(hit, found["tfar"], np.float32(np.inf)), np.where(hit, found["primID"], -1)

    def hits(self, origins: Array, directions: Array) -> tuple[Array, Array, Array]:
        """Each ray's distance, triangle and unit front normal; infinity, -1 and 0 for a miss."""
        if not len(origins):
            return np.zeros(0), np.zeros(0, int), np.zeros((0, 3))
        found = self._scene.run(*_single(origins, directions), output=1)
        hit = found["geomID"] >= 0
        normals = np.where(hit[:, None], found["Ng"], 0).astype(float)
        normals /= np.maximum(lengths(normals), 1e-300)[:, None]
        return np.where(hit, found["tfar"], np.inf), np.where(hit, found["primID"], -1), normals


def _single(*arrays: Array) -> list[Array]:
    return [np.require(values, np.float32, ["C", "W"]) for values in arrays]


def nearest_corners(surface: Array, triangles: Array) -> Array:
    """For each corner of (t, 3, 3) triangles, the corner of `surface` that lies above or below.

    Returns (t, 3) indices into the surface's flattened corners, or -1 where there is none.
    """
    tracer, nearest = Tracer(surface), np.full(3 * len(triangles), -1)
    points = ((triangles + triangles.mean(axis=1, keepdims=True)) / 2).reshape(-1, 3)
    vectors = area_vectors(triangles)
    normals = np.repeat(vectors / np.maximum(lengths(vectors), 1e-300)[:, None], 3, axis=0)
    head_start, least = 1e-4 * np.abs(surface).max(), np.full(len(points), np.inf)
    for ways in (-normals, normals):
        distances, hit, _ = tracer.hits(points - head_start * ways, ways)
        # The first way wins a tie, so a face finds itself and not its double.
        closer = distances < least - head_start
        spots = points[closer] + (distances[closer] - head_start)[:, None] * ways[closer]
        corner = lengths(surface[hit[closer]] - spots[:, None]).argmin(axis=1)
        nearest[closer], least[closer] = 3 * hit[closer] + corner, distances[closer]
    return nearest.reshape(-1, 3)
