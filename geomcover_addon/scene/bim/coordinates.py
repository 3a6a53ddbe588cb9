"""Where a scene lies in its model's own coordinates."""

import numpy as np
from bpy.types import Scene

from ...common.arrays import Array
from ..names import SHIFT_KEY
from .bonsai import bonsai_offset


def scene_to_model(scene: Scene) -> Array:
    """(4, 4) in metres. It undoes what an import did to bring a far model near the origin."""
    matrix = bonsai_offset(scene)
    if matrix is None:
        matrix = np.eye(4)
        matrix[:3, 3] = scene.get(SHIFT_KEY, (0.0, 0.0, 0.0))
    return matrix
