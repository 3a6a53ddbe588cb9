"""Reads a camera as Blender frames it."""

import numpy as np
from bpy.types import Camera, Scene

from ..errors import GeomCoverError
from ..sensors.eye import Eye
from .placed import Placed


def read_camera(scene: Scene, camera: Camera, placed: Placed) -> Eye:
    """The camera's eye, in world space and Blender units."""
    origin, axes = placed.pose()
    near, far = camera.clip_start, camera.clip_end
    if near >= far:
        raise GeomCoverError(
            f'Camera "{placed.name}" has its Clip End before its Clip Start. Raise Clip End.'
        )
    if placed.tags.omni:
        return Eye(origin, axes, near, far)
    if camera.type not in ("PERSP", "ORTHO"):
        raise GeomCoverError(
            f'Camera "{placed.name}" is neither perspective nor orthographic. Change its type, '
            "or turn on Omni."
        )
    parallel = camera.type == "ORTHO"
    x, y, z = np.array(camera.view_frame(scene=scene), np.float64).T
    if not parallel:
        x, y = x / -z, y / -z
    if not (x.min() < x.max() and y.min() < y.max()):
        raise GeomCoverError(f'Camera "{placed.name}" frames nothing. Widen its lens or scale.')
    window = (float(x.min()), float(x.max()), float(y.min()), float(y.max()))
    return Eye(origin, axes, near, far, window, parallel)
