"""Draws boxes and text over the viewport. Lengths are in pixels, from the bottom left."""

from collections.abc import Iterable

import blf
import gpu
import numpy as np
from bpy.types import Context
from gpu_extras.batch import batch_for_shader

from ...common.arrays import Array

WHITE = (1.0, 1.0, 1.0, 1.0)
BACKING = (0.08, 0.08, 0.1, 0.85)

_FONT = 0  # Blender's default one
_FONT_SIZE = 12
# Of a box's left, bottom, right and top, those that are the x and y of its two triangles' corners.
_CORNERS = np.array([(0, 1), (2, 1), (2, 3), (0, 1), (2, 3), (0, 3)])


def start_text(context: Context) -> float:
    """Sets the size of the text. Returns the interface's scale, for all other lengths."""
    scale = context.preferences.system.ui_scale
    blf.size(_FONT, _FONT_SIZE * scale)
    return scale


def draw_boxes(boxes: Array, colours: Array) -> None:
    """`boxes` is (n, 4) left, bottom, right and top. `colours` is (n, 4) RGBA."""
    if not len(boxes):
        return
    attributes = {
        "pos": np.ascontiguousarray(boxes[:, _CORNERS].reshape(-1, 2), np.float32),
        "color": np.repeat(colours, len(_CORNERS), axis=0).astype(np.float32),
    }
    shader = gpu.shader.from_builtin("FLAT_COLOR")
    gpu.state.blend_set("ALPHA")
    batch_for_shader(shader, "TRIS", attributes).draw(shader)
    gpu.state.blend_set("NONE")


def draw_box(
    left: float, bottom: float, width: float, height: float, colour: Iterable[float]
) -> None:
    draw_boxes(np.array([(left, bottom, left + width, bottom + height)]), np.array([[*colour]]))


def draw_text(left: float, baseline: float, text: str, colour: Iterable[float] = WHITE) -> None:
    blf.color(_FONT, *colour)
    blf.position(_FONT, round(left), round(baseline), 0)
    blf.draw(_FONT, text)


def width_of(text: str) -> float:
    width, _height = blf.dimensions(_FONT, text)
    return width


def pixels_of(context: Context, points: Array) -> Array:
    """(n, 2) where the viewport shows points of world space. One behind the eye is not a number."""
    matrix = np.array(context.region_data.perspective_matrix)
    projected = points @ matrix[:, :3].T + matrix[:, 3]
    depths = np.where(projected[:, 3:] > 0, projected[:, 3:], np.nan)
    return (projected[:, :2] / depths + 1) / 2 * (context.region.width, context.region.height)
