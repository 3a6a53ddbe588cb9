"""Splits what an eye sees into frusta that each fit one ID buffer."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..arrays import Array
from ..sensors.eye import Eye, Window

# X, Y and Z of six views that look along the axes.
_CUBE = [
    np.roll(np.diag([sign, 1.0, sign]), turn, axis=0) for turn in range(3) for sign in (1.0, -1.0)
]
_BOX_CORNERS = np.array(list(product((-1.0, 1.0), repeat=3)))
# Frusta overlap by this share of their width, so rounding leaves no gap between them.
_OVERLAP = 1e-4


@dataclass(frozen=True)
class View:
    eye: Eye
    to_view: Array  # (3, 3) from offsets in the snapshot's frame to the view's X, Y and Z
    window: Window
    near: float  # depth of the near plane
    blocks: Array  # the blocks of samples that it may frame
    pixels: tuple[int, int] = (0, 0)


def frusta(eye: Eye, bounds: tuple[Array, Array]) -> list[View]:
    """The eye's views that hold any block of samples. `bounds` is `Samples.block_bounds`."""
    every = np.arange(len(bounds[0]))
    if eye.window is not None:
        views = [View(eye, np.linalg.inv(eye.axes), eye.window, eye.near, every)]
    else:
        # The near sphere is closest to the eye's plane in the corners of a cube's face.
        views = [View(eye, axes.T, (-1, 1, -1, 1), eye.near / 1.75, every) for axes in _CUBE]
    return [view for view in (_culled(view, bounds) for view in views) if len(view.blocks)]


def tiles(eye: Eye, bounds: tuple[Array, Array], detail: int, largest: int) -> Iterator[View]:
    """The frusta, cropped to the samples and cut up so that none is over `largest` pixels wide.

    A frustum gets about `detail` squared pixels.
    """
    for view in frusta(eye, bounds):
        left, right, bottom, top = _cropped(view, bounds)
        aspect = np.sqrt(np.clip((right - left) / (top - bottom), 1 / 16, 16))
        width, height = np.ceil(detail * aspect), np.ceil(detail / aspect)
        across, up = int(np.ceil(width / largest)), int(np.ceil(height / largest))
        xs, ys = np.linspace(left, right, across + 1), np.linspace(bottom, top, up + 1)
        pixels = (int(np.ceil(width / across)), int(np.ceil(height / up)))
        for i, j in product(range(across), range(up)):
            window = _widened((xs[i], xs[i + 1], ys[j], ys[j + 1]))
            tile = _culled(replace(view, window=window, pixels=pixels), bounds)
            if len(tile.blocks):
                yield tile


def _widened(window: Window) -> Window:
    left, right, bottom, top = window
    margin = _OVERLAP * max(right - left, top - bottom)
    return left - margin, right + margin, bottom - margin, top + margin


def _culled(view: View, bounds: tuple[Array, Array]) -> View:
    left, right, bottom, top = _widened(view.window)
    edges = np.array([left, -right, bottom, -top])
    # A point is inside where normals @ point >= offsets.
    normals = np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, -1], [0, 0, 1.0]])
    offsets = np.array([0, 0, 0, 0, view.near, -view.eye.far])
    if view.eye.parallel:
        offsets[:4] = edges
    else:
        normals[:4, 2] = edges
    normals = normals @ view.to_view
    centres, halves = bounds[0][view.blocks] - view.eye.origin, bounds[1][view.blocks]
    inside = (centres @ normals.T + halves @ np.abs(normals).T >= offsets).all(axis=1)
    return replace(view, blocks=view.blocks[inside])


def _cropped(view: View, bounds: tuple[Array, Array]) -> Window:
    centres, halves = bounds[0][view.blocks] - view.eye.origin, bounds[1][view.blocks]
    x, y, z = view.to_view @ (centres[:, None] + halves[:, None] * _BOX_CORNERS).reshape(-1, 3).T
    if not view.eye.parallel:
        if z.max() >= 0:
            return view.window
        x, y = x / -z, y / -z
    left, right, bottom, top = view.window
    left, right = max(left, x.min()), min(right, x.max())
    bottom, top = max(bottom, y.min()), min(top, y.max())
    return (left, right, bottom, top) if left < right and bottom < top else view.window
