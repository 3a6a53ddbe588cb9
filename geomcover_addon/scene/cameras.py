"""Reads a camera as Blender frames it."""

import numpy as np

from ..errors import GeomCoverError
from ..sensors.camera import Camera
from ..sensors.eye import Eye
from .placed import Placed, Reading


def read_camera(placed: Placed, reading: Reading) -> Camera:
    lens, about = placed.data, placed.identity(reading.frame)
    metres = reading.frame.metres_per_unit
    near, far = lens.clip_start * metres, lens.clip_end * metres
    if near >= far:
        raise GeomCoverError(
            f'Camera "{placed.name}" has its Clip End before its Clip Start. Raise Clip End.'
        )
    if placed.tags.omni:
        return Camera(about, (Eye(about.origin, about.axes, near, far),))
    if lens.type not in ("PERSP", "ORTHO"):
        raise GeomCoverError(
            f'Camera "{placed.name}" is neither perspective nor orthographic. Change its type, '
            "or turn on Omni."
        )
    parallel = lens.type == "ORTHO"
    x, y, z = np.array(lens.view_frame(scene=reading.scene), np.float64).T
    x, y = (x * metres, y * metres) if parallel else (x / -z, y / -z)
    if not (x.min() < x.max() and y.min() < y.max()):
        raise GeomCoverError(f'Camera "{placed.name}" frames nothing. Widen its lens or scale.')
    window = (float(x.min()), float(x.max()), float(y.min()), float(y.max()))
    return Camera(about, (Eye(about.origin, about.axes, near, far, window, parallel),))
