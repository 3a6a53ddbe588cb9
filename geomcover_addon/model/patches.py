"""Bounds on runs of samples, which let a whole run be decided at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, dot, expand, lengths, padded, spans


@dataclass(frozen=True)
class Patches:
    centres: Array  # (m, 3)
    halves: Array  # (m, 3) half the extent of each box
    radii: Array  # (m,)
    axes: Array  # (m, 3) unit mean normals
    # No normal is further from the axis, and no point further off the plane per radius.
    bends: Array

    @staticmethod
    def of(points: Array, normals: Array, size: int) -> "Patches":
        parts = []
        for places, centres, axes, turns in _runs(points, normals, size):
            radii, heights = _longest(places), np.einsum("ijk,ik->jk", places, axes)
            bends = _bends(turns, np.abs(heights).max(axis=0), radii)
            parts.append((centres.T, places.max(axis=1).T, radii, axes.T, bends))
        return Patches(*map(np.concatenate, zip(*parts, strict=True)))

    def __len__(self) -> int:
        return len(self.radii)

    def may_face(self, towards: Array, parallel: bool) -> Array:
        """(m,) whether any sample may face the point `towards`, or that direction."""
        if parallel:
            return self.axes @ towards > -self.bends
        offsets = towards - self.centres
        return dot(self.axes, offsets) > -self.bends * (lengths(offsets) + 2 * self.radii)


@dataclass(frozen=True)
class Discs:
    """As `Patches` without the boxes, and with each centre midway between top and bottom."""

    centres: Array
    radii: Array
    axes: Array
    bends: Array
    stepped: Array  # (m,) thicker than its curvature explains, so one part may hide another

    @staticmethod
    def of(points: Array, normals: Array, size: int, rounding: float) -> "Discs":
        parts = []
        for places, centres, axes, turns in _runs(points, normals, size):
            heights = np.einsum("ijk,ik->jk", places, axes)
            low, high = heights.min(axis=0), heights.max(axis=0)
            shifts, depths = axes * ((low + high) / 2), (high - low) / 2
            radii = _longest(places - shifts[:, None])
            stepped = depths > (turns / 2 + 1e-4) * radii + rounding
            bends = _bends(turns, depths, radii)
            parts.append(((centres + shifts).T, radii, axes.T, bends, stepped))
        return Discs(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Pieces:
    """Small runs of samples that each lie on one target, and so on one side of its walls."""

    boxes: Array  # (m, 2, 3) the middle, and half the extent
    starts: Array  # (m + 1,) into `order`
    order: Array

    @staticmethod
    def of(points: Array, targets: Array, size: int, margin: float) -> "Pieces":
        keys = np.arange(len(points)) // size * (int(targets.max()) + 1) + targets
        order = np.argsort(keys, kind="stable").astype(np.int32)
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        low, high = (f.reduceat(points[order], starts) for f in (np.minimum, np.maximum))
        boxes = np.stack([low + high, high - low + 2 * margin], axis=1).astype(float) / 2
        return Pieces(boxes, np.append(starts, len(order)), order)

    def rows(self, pieces: Array) -> Array:
        """Ascending."""
        owners, ranks = expand(self.starts[pieces + 1] - self.starts[pieces])
        return np.sort(self.order[self.starts[pieces][owners] + ranks])


def _runs(points: Array, normals: Array, size: int) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Offsets from the middles of the runs' boxes, those middles, mean normals and their spread."""
    for rows in spans(len(points), 1 << 16):
        # Coordinates first and members second, because NumPy reduces short last axes slowly.
        places, ways = (
            np.ascontiguousarray(padded(v[rows], size, v[rows][-1]).reshape(-1, size, 3).T)
            for v in (points, normals)
        )
        centres = (places.min(axis=1) + places.max(axis=1)) / 2
        axes = ways.sum(axis=1) + np.float32(1e-6)
        axes /= lengths(axes.T)
        yield places - centres[:, None], centres, axes, _longest(ways - axes[:, None])


def _longest(vectors: Array) -> Array:
    return np.sqrt(np.einsum("ijk,ijk->jk", vectors, vectors).max(axis=0))


def _bends(turns: Array, depths: Array, radii: Array) -> Array:
    return np.maximum(turns, depths / np.maximum(radii, 1e-30)) + 1e-5
