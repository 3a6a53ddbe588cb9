"""The connected pieces of a model's surface, and which of them enclose a solid."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, area_vectors, components, dot, lengths

_WELD = 1e-4  # metres
_HASH = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


@dataclass(frozen=True)
class Shells:
    of_triangle: Array  # (T,)
    faces_out: Array  # (shells,) closed all round its sides, with every normal pointing out

    @staticmethod
    def of(triangles: Array, parts: Array) -> "Shells":
        """Triangles are joined by the corners that they share, within each of the (T,) `parts`."""
        places = np.round(triangles / _WELD).astype(np.int64).view(np.uint64)
        keys = (places * _HASH).sum(axis=2) + parts.astype(np.uint64)[:, None]
        _, firsts, vertices = np.unique(keys.ravel(), return_index=True, return_inverse=True)
        shells = components(len(triangles), np.arange(keys.size) // 3, firsts[vertices] // 3)

        def summed(values: Array) -> Array:
            return np.bincount(shells, values)

        vectors = area_vectors(triangles)
        # Only sideways, because a wall or a cupboard often lacks the face that it stands on.
        imbalance = np.hypot(summed(vectors[:, 0]), summed(vectors[:, 1]))
        volumes = summed(dot(vectors[:, :2], triangles[..., :2].mean(axis=1, dtype=float)))
        return Shells(shells, (imbalance < 1e-3 * summed(lengths(vectors))) & (volumes > 0))
