"""Finds the blocks of samples that an eye may see, and frusta that each fit one ID buffer."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..common.arrays import Array, inverse, lengths
from ..model.eye import Eye, Window
from ..model.patches import Patches

# X, Y and Z, as columns, of six views that look along the axes.
_CUBE_FACES = [
    np.roll(np.diag([sign, 1.0, sign]), turn, axis=0) for turn in range(3) for sign in (1.0, -1.0)
]
# A corner of a cube's face is √3 times as far from the eye as the face. This is a little more.
_CUBE_CORNER_DISTANCE = 1.75
_BOX_CORNERS = np.array(list(product((-1.0, 1.0), repeat=3)))
# Frusta overlap by this share of their width, so rounding leaves no gap between them.
_OVERLAP = 1e-4
# Limits are eased by these, so that rounding culls nothing that lies right on one.
_NEAR_SLACK = 0.999
_FAR_SLACK = 1.001
_ANGLE_SLACK = 1e-3  # radians
# One frustum serves an eye that sees all round if the samples lie within this angle of its axis.
_WIDEST_HALF_ANGLE = np.radians(62)
_MOST_ASPECT = 16  # of a picture's sides in pixels, however long and thin its window is


@dataclass(frozen=True)
class Bounds:
    """A box along the axes, which may be endless on some sides."""

    low: Array  # (3,)
    high: Array


@dataclass(frozen=True)
class View:
    """One frustum of an eye. It looks along its -Z. Boxes are (m, 3) centres and half extents."""

    eye: Eye
    to_view: Array  # (3, 3) from offsets in the snapshot's frame to the view's X, Y and Z
    window: Window
    near: float  # depth of the near plane
    blocks: Array  # the blocks of samples that it may frame
    pixels: tuple[int, int] = (0, 0)  # the width and height of its picture
    deepest: float = 0.0  # a depth a little beyond its blocks
    sight_bounds: Bounds | None = None  # around all its sight lines

    @staticmethod
    def through_window(eye: Eye, blocks: Array) -> "View":
        """The whole field of an eye that has a window."""
        assert eye.window is not None
        return View(eye, to_view=inverse(eye.axes), window=eye.window, near=eye.near, blocks=blocks)

    def may_hold(self, centres: Array, half_extents: Array, far: float) -> Array:
        """(m,) whether each box may reach into the frustum, up to the depth `far`."""
        left, right, bottom, top = _widened(self.window)
        edges = np.array([left, -right, bottom, -top])
        # The left, right, bottom, top, near and far planes. Inside is normals @ point >= offsets.
        normals = np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, -1], [0, 0, 1.0]])
        offsets = np.array([0, 0, 0, 0, self.near * _NEAR_SLACK, -far * _FAR_SLACK])
        if self.eye.parallel:
            offsets[:4] = edges
        else:
            normals[:4, 2] = edges  # the sides lean, and meet in the eye
        normals = normals @ self.to_view
        of_centres = normals @ (centres - self.eye.origin).T  # (6, m)
        innermost = of_centres + np.abs(normals) @ half_extents.T
        return (innermost >= offsets[:, None]).all(axis=0)

    def may_be_shaded_by(self, centres: Array, half_extents: Array) -> Array:
        """(m,) whether each box may lie across one of the sight lines."""
        may_shade = self.may_hold(centres, half_extents, self.deepest)
        if self.sight_bounds is not None:
            low, high = self.sight_bounds.low, self.sight_bounds.high
            overlaps = (centres + half_extents > low) & (centres - half_extents < high)
            may_shade &= overlaps.all(axis=1)
        return may_shade


def bounds_of_sight_lines(eye: Eye, patches: Patches, blocks: Array, lift: float) -> Bounds:
    """A box around the lines from these blocks to the eye. The floor under them is just outside."""
    centres = patches.centres[blocks]
    half_extents = patches.half_extents[blocks] - lift / 2
    low = (centres - half_extents).min(axis=0)
    high = (centres + half_extents).max(axis=0)
    if eye.parallel:
        towards_eye = eye.axes[:, 2]
        return Bounds(
            low=np.where(towards_eye < 0, -np.inf, low),
            high=np.where(towards_eye > 0, np.inf, high),
        )
    return Bounds(low=np.minimum(low, eye.origin), high=np.maximum(high, eye.origin))


def reachable_blocks(eye: Eye, patches: Patches, must_face: bool = True) -> Array:
    """The blocks that may hold a sample that the eye frames and, if it must, that faces the eye."""
    is_reachable = may_frame(eye, patches.centres, patches.half_extents, patches.radii)
    if must_face:
        towards = eye.axes[:, 2] if eye.parallel else eye.origin
        is_reachable &= patches.may_face(towards, eye.parallel)
    return np.flatnonzero(is_reachable)


def may_frame(eye: Eye, centres: Array, half_extents: Array, radii: Array | None = None) -> Array:
    """(m,) whether each box may reach into the eye's field. `radii` may bound them more tightly."""
    if eye.window is not None:
        return View.through_window(eye, blocks=np.zeros(0)).may_hold(centres, half_extents, eye.far)
    if radii is None:
        radii = lengths(half_extents)
    offsets = centres - eye.origin
    may_reach = lengths(offsets) - radii <= eye.far * _FAR_SLACK
    if eye.cone < np.pi:
        off_axis, angular_radii = _angles_of_balls(offsets, radii, -eye.axes[:, 2])
        may_reach &= off_axis - angular_radii <= eye.cone + _ANGLE_SLACK
    return may_reach


def frusta(eye: Eye, patches: Patches, blocks: Array) -> list[View]:
    """Views that together hold these blocks, each cropped to those that it holds."""
    if not len(blocks):
        return []
    if eye.window is not None:
        views = [View.through_window(eye, blocks)]
    else:
        views = _views_all_round(eye, patches, blocks)
    return [_cropped(view, patches) for view in views if len(view.blocks)]


def tiles(view: View, patches: Patches, detail: float, largest_side: int) -> Iterator[View]:
    """The view with about `detail` squared pixels, in pieces at most `largest_side` pixels wide."""
    left, right, bottom, top = view.window
    aspect = np.clip((right - left) / (top - bottom), 1 / _MOST_ASPECT, _MOST_ASPECT)
    width = np.ceil(detail * np.sqrt(aspect))
    height = np.ceil(detail / np.sqrt(aspect))
    columns = int(np.ceil(width / largest_side))
    rows = int(np.ceil(height / largest_side))
    pixels = (int(np.ceil(width / columns)), int(np.ceil(height / rows)))
    xs = np.linspace(left, right, columns + 1)
    ys = np.linspace(bottom, top, rows + 1)
    for i, j in product(range(columns), range(rows)):
        tile = replace(view, window=_widened((xs[i], xs[i + 1], ys[j], ys[j + 1])), pixels=pixels)
        if columns * rows > 1:
            tile = _without_blocks_outside(tile, patches)
        if len(tile.blocks):
            yield replace(tile, deepest=_depth_beyond_blocks(tile, patches))


def _depth_beyond_blocks(view: View, patches: Patches) -> float:
    """A depth that is a little greater than that of the view's blocks, and of its near plane."""
    backwards = view.to_view[2]
    centre_depths = (view.eye.origin - patches.centres[view.blocks]) @ backwards
    deepest = float((centre_depths + patches.half_extents[view.blocks] @ np.abs(backwards)).max())
    return 1.01 * max(deepest, view.near) + 1e-6


def _views_all_round(eye: Eye, patches: Patches, blocks: Array) -> list[View]:
    """For an eye with no window: one frustum if the blocks lie to one side, or else a cube map.

    Such an eye clips at a sphere. Each near plane is close enough to cut off nothing beyond that.
    """
    offsets = patches.centres[blocks] - eye.origin
    directions = offsets / np.maximum(lengths(offsets), 1e-30)[:, None]
    ahead = directions.min(axis=0) + directions.max(axis=0) + 1e-9  # never of length zero
    ahead /= lengths(ahead)
    off_axis, angular_radii = _angles_of_balls(offsets, patches.radii[blocks], ahead)
    half_angle = (off_axis + angular_radii).max() + _ANGLE_SLACK
    if half_angle < _WIDEST_HALF_ANGLE:
        return [_square_view(eye, ahead, half_angle, blocks)]
    near = eye.near / _CUBE_CORNER_DISTANCE
    faces = [
        View(eye, to_view=axes.T, window=(-1, 1, -1, 1), near=near, blocks=blocks)
        for axes in _CUBE_FACES
    ]
    return [_without_blocks_outside(face, patches) for face in faces]


def _square_view(eye: Eye, ahead: Array, half_angle: float, blocks: Array) -> View:
    """A frustum around the cone of that half angle about the unit vector `ahead`."""
    not_ahead = (0, 0, 1) if abs(ahead[2]) < 0.9 else (0, 1, 0)
    x = np.cross(ahead, not_ahead)
    x = x / lengths(x)
    half_width = float(np.tan(half_angle))
    return View(
        eye,
        to_view=np.array([x, np.cross(x, ahead), -ahead]),
        window=(-half_width, half_width, -half_width, half_width),
        near=eye.near * float(np.cos(half_angle)),
        blocks=blocks,
    )


def _angles_of_balls(offsets: Array, radii: Array, axis: Array) -> tuple[Array, Array]:
    """For balls at these offsets from an eye: the angle from the axis to each, and its radius."""
    distances = np.maximum(lengths(offsets), 1e-30)
    off_axis = np.arccos(np.clip(offsets @ axis / distances, -1, 1))
    is_eye_outside = radii < distances
    return off_axis, np.where(is_eye_outside, np.arcsin(np.minimum(radii / distances, 1)), np.pi)


def _overlap_of(window: Window) -> float:
    left, right, bottom, top = window
    return _OVERLAP * max(right - left, top - bottom)


def _widened(window: Window) -> Window:
    left, right, bottom, top = window
    margin = _overlap_of(window)
    return left - margin, right + margin, bottom - margin, top + margin


def _without_blocks_outside(view: View, patches: Patches) -> View:
    centres = patches.centres[view.blocks]
    half_extents = patches.half_extents[view.blocks]
    return replace(view, blocks=view.blocks[view.may_hold(centres, half_extents, view.eye.far)])


def _cropped(view: View, patches: Patches) -> View:
    """The view with its window shrunk to the picture of its blocks, so that no pixel is wasted."""
    centres = patches.centres[view.blocks] - view.eye.origin
    half_extents = patches.half_extents[view.blocks]
    corners = centres[:, None] + half_extents[:, None] * _BOX_CORNERS
    x, y, z = (view.to_view @ corners.reshape(-1, 3).T).reshape(3, -1, len(_BOX_CORNERS))
    least_x, most_x = _range_in_window(x, z, view.eye.parallel)
    least_y, most_y = _range_in_window(y, z, view.eye.parallel)

    margin = _overlap_of(view.window)
    left, right, bottom, top = view.window
    left = max(left, least_x - margin)
    right = min(right, most_x + margin)
    bottom = max(bottom, least_y - margin)
    top = min(top, most_y + margin)
    if left < right and bottom < top:
        return replace(view, window=(left, right, bottom, top))
    return view


def _range_in_window(sideways: Array, z: Array, parallel: bool) -> tuple[float, float]:
    """The least and the greatest X, or Y, in the picture of some boxes.

    `sideways` and `z` are (m, 8): that coordinate and Z of their corners, in the view's space.
    """
    if parallel:
        return sideways.min(), sideways.max()
    is_ahead = z < 0
    projected = sideways[is_ahead] / -z[is_ahead] if is_ahead.any() else np.zeros(1)
    # A box that reaches behind the eye stretches without end towards the sides it lies on.
    of_boxes_behind = sideways[(z >= 0).any(axis=1)]
    least = -np.inf if (of_boxes_behind < 0).any() else projected.min()
    most = np.inf if (of_boxes_behind > 0).any() else projected.max()
    return least, most
