"""The connected pieces of a model's surface, and which of them are closed and face out."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, area_vectors, components, dot, lengths

_WELD_DISTANCE = 1e-4  # metres. Corners that round to the same multiple of it are one vertex
# Large odd numbers, which mix a corner's three coordinates into one key.
_HASH_FACTORS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)
_LARGEST_OPENING = 1e-3  # the share of a closed shell's area that may be missing from one side


@dataclass(frozen=True)
class Shells:
    of_triangle: Array  # (T,) the number of each triangle's shell
    faces_out: Array  # (shells,) closed all round its sides, with every normal pointing out

    @staticmethod
    def of(triangles: Array, parts: Array) -> "Shells":
        """Triangles are joined by the corners that they share, within each of the (T,) `parts`."""
        of_triangle = _shell_numbers(triangles, parts)
        return Shells(of_triangle, _faces_out(triangles, of_triangle))

    @property
    def count(self) -> int:
        return len(self.faces_out)


def _shell_numbers(triangles: Array, parts: Array) -> Array:
    rounded = np.round(triangles / _WELD_DISTANCE).astype(np.int64).view(np.uint64)
    corner_keys = (rounded * _HASH_FACTORS).sum(axis=2) + parts.astype(np.uint64)[:, None]
    _, first_corners, vertex_of_corner = np.unique(
        corner_keys.ravel(), return_index=True, return_inverse=True
    )
    # Each corner joins its own triangle to the first triangle that has the same vertex.
    own_triangles = np.arange(corner_keys.size) // 3
    first_triangles = first_corners[vertex_of_corner] // 3
    return components(len(triangles), own_triangles, first_triangles)


def _faces_out(triangles: Array, shell_of_triangle: Array) -> Array:
    """(shells,) which are closed and have a positive volume.

    Only X and Y count, because a wall or a cupboard often lacks the face that it stands on.
    """

    def sum_by_shell(values: Array) -> Array:
        return np.bincount(shell_of_triangle, values)

    vectors = area_vectors(triangles)
    # The area vectors of a closed surface cancel out.
    openings = np.hypot(sum_by_shell(vectors[:, 0]), sum_by_shell(vectors[:, 1]))
    is_closed = openings < _LARGEST_OPENING * sum_by_shell(lengths(vectors))
    # By the divergence theorem this is twice the volume, and negative if the normals point in.
    middles = triangles[..., :2].mean(axis=1, dtype=float)
    volumes = sum_by_shell(dot(vectors[:, :2], middles))
    return is_closed & (volumes > 0)
