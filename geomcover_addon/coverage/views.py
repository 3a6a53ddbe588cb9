"""Splits what an eye sees into frusta that each fit one ID buffer."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..common.arrays import Array, inverse, lengths
from ..model.eye import Eye, Window
from ..model.patches import Patches

# X, Y and Z of six views that look along the axes.
_CUBE = [
    np.roll(np.diag([sign, 1.0, sign]), turn, axis=0) for turn in range(3) for sign in (1.0, -1.0)
]
_BOX_CORNERS = np.array(list(product((-1.0, 1.0), repeat=3)))
# Frusta overlap by this share of their width, so rounding leaves no gap between them.
_OVERLAP = 1e-4
# One frustum serves an eye that sees all round if the samples lie within this angle of its axis.
_WIDEST = np.radians(62)


@dataclass(frozen=True)
class View:
    eye: Eye
    to_view: Array  # (3, 3) from offsets in the snapshot's frame to the view's X, Y and Z
    window: Window
    near: float  # depth of the near plane
    blocks: Array  # the blocks of samples that it may frame
    pixels: tuple[int, int] = (0, 0)
    deepest: float = 0.0  # a little beyond its blocks
    room: tuple[Array, Array] | None = None  # the corners of a box around all its sight lines

    def holds(self, centres: Array, halves: Array, far: float) -> Array:
        """(m,) whether each box may reach into the frustum, up to the depth `far`."""
        left, right, bottom, top = _widened(self.window)
        edges = np.array([left, -right, bottom, -top])
        # A point is inside where normals @ point >= offsets.
        normals = np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, -1], [0, 0, 1.0]])
        offsets = np.array([0, 0, 0, 0, self.near * 0.999, -far * 1.001])
        if self.eye.parallel:
            offsets[:4] = edges
        else:
            normals[:4, 2] = edges
        normals = normals @ self.to_view
        reach = normals @ (centres - self.eye.origin).T + np.abs(normals) @ halves.T
        return (reach >= offsets[:, None]).all(axis=0)

    def may_be_shaded_by(self, centres: Array, halves: Array) -> Array:
        """(m,) whether each box may lie across one of the sight lines."""
        held = self.holds(centres, halves, self.deepest)
        if self.room is not None:
            low, high = self.room
            held &= ((centres + halves > low) & (centres - halves < high)).all(axis=1)
        return held


def room_of(eye: Eye, blocks: Patches, among: Array, lift: float) -> tuple[Array, Array]:
    """The corners of a box around the sight lines of some blocks. A floor lies just outside."""
    centres, halves = blocks.centres[among], blocks.halves[among] - lift / 2
    low, high = (centres - halves).min(axis=0), (centres + halves).max(axis=0)
    if eye.parallel:
        back = eye.axes[:, 2]
        return np.where(back < 0, -np.inf, low), np.where(back > 0, np.inf, high)
    return np.minimum(low, eye.origin), np.maximum(high, eye.origin)


def reachable(eye: Eye, blocks: Patches, facing: bool = True) -> Array:
    """The blocks that may hold a sample that the eye frames, and that is `facing` it."""
    kept = blocks.may_face(eye.axes[:, 2] if eye.parallel else eye.origin, eye.parallel) | (
        not facing
    )
    return np.flatnonzero(kept & may_frame(eye, blocks.centres, blocks.halves, blocks.radii))


def may_frame(eye: Eye, centres: Array, halves: Array, radii: Array | None = None) -> Array:
    """(m,) whether each box may reach into the eye's field. `radii` may bound them more tightly."""
    if eye.window is not None:
        view = View(eye, inverse(eye.axes), eye.window, eye.near, np.zeros(0))
        return view.holds(centres, halves, eye.far)
    offsets, radii = centres - eye.origin, lengths(halves) if radii is None else radii
    kept = lengths(offsets) - radii <= eye.far * 1.001
    if eye.cone < np.pi:
        kept &= _angles(offsets, radii, -eye.axes[:, 2], -1) <= eye.cone + 1e-3
    return kept


def frusta(eye: Eye, blocks: Patches, among: Array) -> list[View]:
    """Views that together hold the blocks `among`, each cropped to its own."""
    if not len(among):
        return []
    if eye.window is not None:
        views = [View(eye, inverse(eye.axes), eye.window, eye.near, among)]
    else:
        views = _all_round(eye, blocks, among)
    return [_cropped(view, blocks) for view in views if len(view.blocks)]


def tiles(view: View, blocks: Patches, detail: float, largest: int) -> Iterator[View]:
    """The view with about `detail` squared pixels, in pieces at most `largest` pixels wide."""
    left, right, bottom, top = view.window
    aspect = np.sqrt(np.clip((right - left) / (top - bottom), 1 / 16, 16))
    width, height = np.ceil(detail * aspect), np.ceil(detail / aspect)
    across, up = int(np.ceil(width / largest)), int(np.ceil(height / largest))
    xs, ys = np.linspace(left, right, across + 1), np.linspace(bottom, top, up + 1)
    pixels = (int(np.ceil(width / across)), int(np.ceil(height / up)))
    for i, j in product(range(across), range(up)):
        tile = replace(view, window=_widened((xs[i], xs[i + 1], ys[j], ys[j + 1])), pixels=pixels)
        tile = _culled(tile, blocks) if across * up > 1 else tile
        if len(tile.blocks):
            back = view.to_view[2]
            depths = (view.eye.origin - blocks.centres[tile.blocks]) @ back
            deepest = float((depths + blocks.halves[tile.blocks] @ np.abs(back)).max())
            yield replace(tile, deepest=1.01 * max(deepest, view.near) + 1e-6)


def _all_round(eye: Eye, blocks: Patches, among: Array) -> list[View]:
    offsets = blocks.centres[among] - eye.origin
    directions = offsets / np.maximum(lengths(offsets), 1e-30)[:, None]
    ahead = directions.min(axis=0) + directions.max(axis=0) + 1e-9
    ahead /= lengths(ahead)
    widest = _angles(offsets, blocks.radii[among], ahead, 1).max() + 1e-3
    if widest < _WIDEST:
        x = np.cross(ahead, (0, 0, 1) if abs(ahead[2]) < 0.9 else (0, 1, 0))
        x /= lengths(x)
        half, near = float(np.tan(widest)), eye.near * float(np.cos(widest))
        to_view = np.array([x, np.cross(x, ahead), -ahead])
        return [View(eye, to_view, (-half, half, -half, half), near, among)]
    # The near sphere is closest to the eye's plane in the corners of a cube's face.
    faces = (View(eye, axes.T, (-1, 1, -1, 1), eye.near / 1.75, among) for axes in _CUBE)
    return [_culled(face, blocks) for face in faces]


def _angles(offsets: Array, radii: Array, axis: Array, side: int) -> Array:
    """From an axis to the far side of each ball, or with `side` -1 to its near side."""
    distances = np.maximum(lengths(offsets), 1e-30)
    spread = np.where(radii < distances, np.arcsin(np.minimum(radii / distances, 1)), np.pi)
    return np.arccos(np.clip(offsets @ axis / distances, -1, 1)) + side * spread


def _widened(window: Window) -> Window:
    left, right, bottom, top = window
    margin = _OVERLAP * max(right - left, top - bottom)
    return left - margin, right + margin, bottom - margin, top + margin


def _culled(view: View, blocks: Patches) -> View:
    inside = view.holds(blocks.centres[view.blocks], blocks.halves[view.blocks], view.eye.far)
    return replace(view, blocks=view.blocks[inside])


def _cropped(view: View, blocks: Patches) -> View:
    centres, halves = blocks.centres[view.blocks] - view.eye.origin, blocks.halves[view.blocks]
    x, y, z = view.to_view @ (centres[:, None] + halves[:, None] * _BOX_CORNERS).reshape(-1, 3).T
    if not view.eye.parallel:
        # A box that reaches behind the eye stretches without end towards the sides it lies on.
        sides = [values.reshape(-1, 8) for values in (x, y)]
        behind = (z.reshape(-1, 8) >= 0).any(axis=1)
        x, y = (
            np.concatenate(
                [
                    (values / -z)[z < 0] if (z < 0).any() else [0.0],
                    [-np.inf] * bool((corners[behind] < 0).any()),
                    [np.inf] * bool((corners[behind] > 0).any()),
                ]
            )
            for values, corners in zip((x, y), sides, strict=True)
        )
    left, right, bottom, top = view.window
    margin = _OVERLAP * max(right - left, top - bottom)
    left, right = max(left, x.min() - margin), min(right, x.max() + margin)
    bottom, top = max(bottom, y.min() - margin), min(top, y.max() + margin)
    return (
        replace(view, window=(left, right, bottom, top)) if left < right and bottom < top else view
    )
