"""What pass II is told about a view. The shaders know each field as `view_` and its name."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...common.arrays import inverse
from ..views import View


class ViewValues(NamedTuple):
    """Four numbers each. OpenGL promises room for fifteen such fields between the stages."""

    x: ArrayLike  # the rows of `to_view`
    y: ArrayLike
    z: ArrayLike
    normal_x: ArrayLike  # the same for normals
    normal_y: ArrayLike
    normal_z: ArrayLike
    origin: ArrayLike  # w: 1 for parallel sight lines
    back: ArrayLike  # the eye's Z; w: 1 if it sees all round
    frame: ArrayLike  # the eye's own window
    frame_scale: ArrayLike  # makes the four differences to it distances, positive inside
    window: ArrayLike  # left, bottom, and the width and height of a pixel, all at depth 1
    range: ArrayLike  # near, far, lift, rounding in the eye's position
    pixels: ArrayLike  # width, height, a pixel's longer side, the most that `to_view` stretches
    ids: ArrayLike  # a texel's share of the picture, and pass I's near and far planes


def view_values(view: View, lift: float, picture_side: int) -> ViewValues:
    eye, (left, right, bottom, top) = view.eye, view.window
    rows = np.zeros((6, 4))
    rows[:3, :3], rows[3:, :3] = view.to_view, inverse(view.to_view).T
    stretch = np.sqrt(np.abs(view.to_view @ view.to_view.T).sum(axis=1).max())
    frame = np.array(eye.window or view.window)
    pixel = (right - left) / view.pixels[0], (top - bottom) / view.pixels[1]
    rounding = 4 * float(np.spacing(np.float32(np.abs(eye.origin).max())))
    return ViewValues(
        x=rows[0],
        y=rows[1],
        z=rows[2],
        normal_x=rows[3],
        normal_y=rows[4],
        normal_z=rows[5],
        origin=(*eye.origin, eye.parallel),
        back=(*eye.axes[:, 2], eye.window is None),
        frame=frame,
        frame_scale=np.array([1, -1, 1, -1]) / (1 if eye.parallel else np.hypot(1, frame)),
        window=(left, bottom, *pixel),
        range=(eye.near, eye.far, lift, rounding),
        pixels=(*view.pixels, max(pixel), 1.001 * stretch),
        ids=(1 / picture_side, view.near, view.deepest, 0),
    )
