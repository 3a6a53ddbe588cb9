"""Draws coloured triangles and lines in world space, with shaders that every backend has."""

from collections.abc import Iterator
from contextlib import contextmanager

import gpu
import numpy as np
from bpy.types import Context
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ...common.arrays import Array

# How far things are pulled towards the eye, so that they win over a surface that they lie on.
# With more, they would show through thin walls.
_PERSPECTIVE_BIAS = 0.0004  # a share of the distance
_ORTHOGRAPHIC_BIAS = 2e-6  # in clip space, where the whole depth is 2
_FACE_SHADER = "SMOOTH_COLOR"
_LINE_SHADER = "POLYLINE_SMOOTH_COLOR"


class Solids:
    """Triangles and lines on the GPU. Each comes as (n, 7) corners: a position, and then RGBA."""

    def __init__(self, faces: Array, lines: Array | None = None, line_width: float = 1) -> None:
        self._faces = _batch(_FACE_SHADER, "TRIS", faces)
        self._lines = _batch(_LINE_SHADER, "LINES", lines)
        self._line_width = line_width

    def draw(self, context: Context) -> None:
        if self._faces is not None:
            self._faces.draw(gpu.shader.from_builtin(_FACE_SHADER))
        if self._lines is not None:
            shader = gpu.shader.from_builtin(_LINE_SHADER)
            shader.bind()
            shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
            width = self._line_width * context.preferences.system.ui_scale
            shader.uniform_float("lineWidth", width)
            self._lines.draw(shader)


def coloured(points: Array, colour: Array | tuple[float, ...]) -> Array:
    """(n, 7) corners for `Solids`, from (n, 3) points and RGBA."""
    return np.column_stack([points, np.broadcast_to(colour, (len(points), 4))])


@contextmanager
def in_front_of_surfaces() -> Iterator[None]:
    """What is drawn meanwhile is hidden by nearer surfaces, but not by one that it lies on."""
    projection = pulled_towards_the_eye(gpu.matrix.get_projection_matrix())
    with gpu.matrix.push_pop_projection():
        gpu.matrix.load_projection_matrix(projection)
        gpu.state.depth_test_set("LESS_EQUAL")
        gpu.state.depth_mask_set(False)
        gpu.state.blend_set("ALPHA")
        try:
            yield
        finally:
            gpu.state.blend_set("NONE")
            gpu.state.depth_test_set("NONE")


def pulled_towards_the_eye(projection: Matrix) -> Matrix:
    """Changes a projection so that all gets a slightly smaller depth, and stays where it is."""
    is_perspective = projection[3][3] == 0
    if is_perspective:
        projection[2][3] += _PERSPECTIVE_BIAS * projection[2][3]
    else:
        projection[2][3] -= _ORTHOGRAPHIC_BIAS
    return projection


def _batch(shader: str, primitive: str, corners: Array | None) -> gpu.types.GPUBatch | None:
    if corners is None or not len(corners):  # a batch cannot be empty
        return None
    attributes = {
        "pos": np.ascontiguousarray(corners[:, :3], np.float32),
        "color": np.ascontiguousarray(corners[:, 3:], np.float32),
    }
    return batch_for_shader(gpu.shader.from_builtin(shader), primitive, attributes)
