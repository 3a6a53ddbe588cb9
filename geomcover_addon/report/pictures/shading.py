"""What the ray-cast pictures share: their light, and the lines that they draw along edges."""

from dataclasses import dataclass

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


@dataclass(frozen=True, kw_only=True)
class EdgeRule:
    """A line goes where the surface bends sharply, or steps from one plane to a parallel one.

    A bend is the squared difference between the normals of neighbouring pixels, and a step is in
    metres. Planes are as `hit_planes` gives them.
    """

    sharp_bend: float
    no_bend: float
    least_step: float

    def edges_of(self, planes: Array) -> Array:
        """(height, width) which pixels are on a line, from their (height, width, 4) planes."""
        edges = np.zeros(planes.shape[:2], bool)
        edges[1:] |= self.is_edge(np.diff(planes, axis=0))
        edges[:, 1:] |= self.is_edge(np.diff(planes, axis=1))
        return edges

    def is_edge(self, differences: Array) -> Array:
        """For the (..., 4) differences between neighbouring pixels' planes."""
        bends = dot(differences[..., :3], differences[..., :3])
        steps = np.abs(differences[..., 3])
        return (bends > self.sharp_bend) | ((bends < self.no_bend) & (steps > self.least_step))
