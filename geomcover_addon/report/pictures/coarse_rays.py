"""Finds what each pixel shows with about a third of the rays.

Every fourth pixel gets a ray, and stands in for the others. Then both sides of every border between
two triangles get rays, until no border moves. Only what is under two pixels wide can be missed.
"""

import numpy as np

from ...common.arrays import Array
from ...coverage.rays.tracer import Tracer

_MOST_ROUNDS = 4  # any later one would only draw a hairline a little further


def first_hits(
    tracer: Tracer, origins: Array, directions: Array, width: int
) -> tuple[Array, Array]:
    """As `Tracer.first_hits`, for the (height × width, 3) rays of a picture, row by row.

    A pixel that gets no ray has its neighbour's distance.
    """
    shape = (len(origins) // width, width)
    distances = np.zeros(shape, np.float32)
    faces = np.zeros(shape, int)
    is_cast = np.zeros(shape, bool)

    def cast(wanted: Array) -> None:
        rays = np.flatnonzero(wanted & ~is_cast)
        found = tracer.first_hits(origins[rays], directions.take(rays, axis=0))
        distances.ravel()[rays], faces.ravel()[rays] = found
        is_cast.ravel()[rays] = True

    is_corner = np.zeros(shape, bool)
    is_corner[::2, ::2] = True
    cast(is_corner)
    for values in (distances, faces):
        values[:] = values[::2, ::2].repeat(2, axis=0).repeat(2, axis=1)[: shape[0], :width]

    for _ in range(_MOST_ROUNDS):
        wanted = _beside_a_border(faces) & ~is_cast
        if not wanted.any():
            break
        cast(wanted)
    return distances.ravel(), faces.ravel()


def _beside_a_border(faces: Array) -> Array:
    is_beside = np.zeros(faces.shape, bool)
    across = faces[:, 1:] != faces[:, :-1]
    is_beside[:, 1:] = across
    is_beside[:, :-1] |= across
    down = faces[1:] != faces[:-1]
    is_beside[1:] |= down
    is_beside[:-1] |= down
    return is_beside
