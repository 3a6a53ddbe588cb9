"""What the ray-cast pictures share: their light, and the lines that they draw along edges."""

import numpy as np

from ...common.arrays import Array, dot

TO_LIGHT = np.array([-0.35, -0.5, 0.79])  # of about unit length
_FAR = 1e9  # stands for the distance of a miss, as infinity times its normal of 0 is no number


def facing_normals(normals: Array, directions: Array) -> Array:
    """(m, 3) each hit's normal, turned to the side that its ray came from."""
    signs = -np.sign(dot(normals, directions))
    return (normals * signs[:, None]).astype(normals.dtype)


def hit_planes(origins: Array, directions: Array, distances: Array, normals: Array) -> Array:
    """(m, 4) the plane that each ray hit: its normal, and its offset along that. 0 for a miss."""
    points = origins + np.minimum(distances, _FAR)[:, None] * directions
    return np.column_stack([normals, dot(points, normals)])


def edges_of(planes: Array, *, sharp_bend: float, no_bend: float, least_step: float) -> Array:
    """(height, width) where the surface bends sharply, or steps from one plane to a parallel one.

    `planes` is (height, width, 4), as `hit_planes` gives them. A bend is the squared difference
    between the normals of neighbouring pixels, and a step is in metres.
    """

    def is_edge(differences: Array) -> Array:
        bends = dot(differences[..., :3], differences[..., :3])
        steps = np.abs(differences[..., 3])
        return (bends > sharp_bend) | ((bends < no_bend) & (steps > least_step))

    edges = np.zeros(planes.shape[:2], bool)
    edges[1:] |= is_edge(np.diff(planes, axis=0))
    edges[:, 1:] |= is_edge(np.diff(planes, axis=1))
    return edges
