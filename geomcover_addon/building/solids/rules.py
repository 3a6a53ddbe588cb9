"""The one test for "inside a solid". Each caller brings its own rays.

A body is whatever the caller tells surfaces apart by: a connected shell, or an object. Seeing the
back of a body is not enough to be inside a solid, since a room may be modelled as a box whose
normals point out.
"""

import numpy as np

from ...common.arrays import Array
from ..probing import RayHits

# A solid is seen about as often from outside as from inside. The shell of a room is not.
_LEAST_OUTSIDE_PER_INSIDE = 0.35
# Of a point's rays: 4 of 6, or 18 of 32. Behind a lone face, up to half of them hit its back.
_MAJORITY = 0.56


def solid_bodies(hits: RayHits, bodies: Array, body_count: int, weights: Array) -> Array:
    """(body_count,) which bodies are solids, by rays from m points all over the scene.

    `hits` are (m, rays), `bodies` holds the body that each ray hits, and the (m,) `weights` say how
    much each point counts. A body that no ray hits is a solid.
    """
    ray_weights = np.broadcast_to(weights[:, None], bodies.shape)
    on_front = (hits.triangles >= 0) & ~hits.on_back
    from_outside = np.bincount(bodies[on_front], ray_weights[on_front], body_count)
    from_inside = np.bincount(bodies[hits.on_back], ray_weights[hits.on_back], body_count)
    return from_outside >= _LEAST_OUTSIDE_PER_INSIDE * from_inside


def is_inside(on_back: Array, on_solid: Array) -> Array:
    """(m,) which points are inside a solid: most of their (m, rays) rays hit the back of one."""
    return is_majority(on_back & on_solid)


def may_be_inside(on_back: Array) -> Array:
    """(m,) which points `is_inside` could hold for. It saves finding the solids where none is."""
    return is_majority(on_back)


def is_majority(of_rays: Array) -> Array:
    """Whether something holds for most of a point's rays, which lie along the last axis."""
    return np.count_nonzero(of_rays, axis=-1) >= _MAJORITY * of_rays.shape[-1]
