"""Small squares that stand for samples, wherever a heat map is drawn in three dimensions."""

import numpy as np

from ..common.arrays import Array, lengths

_CUBE_NORMALS = np.concatenate([np.eye(3), -np.eye(3)]).astype(np.float32)
FACES_PER_CUBE = len(_CUBE_NORMALS)


def square_corners(centres: Array, normals: Array, sides: Array) -> Array:
    """(m, 4, 3) counter-clockwise about each unit normal. `sides` are the squares' widths."""
    nearest_axes = np.abs(normals).argmax(axis=1)
    next_axes = np.eye(3, dtype=np.float32)[(nearest_axes + 1) % 3]  # never along the normal
    up = np.cross(normals, next_axes)
    up *= (sides / 2 / lengths(up))[:, None]
    right = np.cross(up, normals)
    corners = [
        centres - right - up,
        centres + right - up,
        centres + right + up,
        centres - right + up,
    ]
    return np.stack(corners, axis=1)


def cube_corners(centres: Array, width: np.float32) -> Array:
    """(6 m, 4, 3) the faces of a cube about each of the (m, 3) centres, cube by cube."""
    normals = np.tile(_CUBE_NORMALS, (len(centres), 1))
    face_centres = np.repeat(centres, FACES_PER_CUBE, axis=0) + normals * width / 2
    return square_corners(face_centres, normals, np.full(len(normals), width))
