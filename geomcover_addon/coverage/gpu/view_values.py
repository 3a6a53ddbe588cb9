"""What pass II is told about a view. The shaders know each field as `view_` and its name."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...common.arrays import inverse
from ..views import View

_ROUNDING_STEPS = 4  # of single precision, by which the eye's position may be off


class ViewValues(NamedTuple):
    """Four numbers each. OpenGL promises room for fifteen such fields between the stages."""

    x: ArrayLike  # the rows of `to_view`
    y: ArrayLike
    z: ArrayLike
    normal_x: ArrayLike  # the rows of its inverse transpose, which takes normals to the view
    normal_y: ArrayLike
    normal_z: ArrayLike
    origin: ArrayLike  # the eye's; w: 1 for parallel sight lines
    back: ArrayLike  # the eye's Z; w: 1 if it sees all round
    frame: ArrayLike  # the eye's own window: left, right, bottom, top
    frame_scale: ArrayLike  # makes the four differences to it distances, positive inside
    window: ArrayLike  # left, bottom, and the width and height of a pixel, all at depth 1
    range: ArrayLike  # near, far, lift, rounding in the eye's position
    pixels: ArrayLike  # width, height, a pixel's longer side, the most that `to_view` stretches
    ids: ArrayLike  # a texel's share of the picture, and pass I's near and far planes


def view_values(view: View, lift: float, picture_side: int) -> ViewValues:
    """`lift` is `Samples.lift`, and `picture_side` is the width of pass I's whole texture."""
    eye = view.eye
    to_view = view.to_view
    normals_to_view = inverse(to_view).T
    # A bound from the sums of rows, which is 1 unless the eye's axes are sheared.
    most_stretch = np.sqrt(np.abs(to_view @ to_view.T).sum(axis=1).max())

    frame = np.array(eye.window or view.window)
    inwards = np.array([1, -1, 1, -1])
    frame_scale = inwards if eye.parallel else inwards / np.hypot(1, frame)

    left, right, bottom, top = view.window
    width, height = view.pixels
    pixel_width = (right - left) / width
    pixel_height = (top - bottom) / height
    rounding = _ROUNDING_STEPS * float(np.spacing(np.float32(np.abs(eye.origin).max())))
    return ViewValues(
        x=(*to_view[0], 0),
        y=(*to_view[1], 0),
        z=(*to_view[2], 0),
        normal_x=(*normals_to_view[0], 0),
        normal_y=(*normals_to_view[1], 0),
        normal_z=(*normals_to_view[2], 0),
        origin=(*eye.origin, 1 if eye.parallel else 0),
        back=(*eye.axes[:, 2], 1 if eye.window is None else 0),
        frame=frame,
        frame_scale=frame_scale,
        window=(left, bottom, pixel_width, pixel_height),
        range=(eye.near, eye.far, lift, rounding),
        pixels=(width, height, max(pixel_width, pixel_height), 1.001 * most_stretch),
        ids=(1 / picture_side, view.near, view.deepest, 0),
    )
