"""Bounding volumes around runs of neighbouring samples, so that a whole run is decided at once."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, dot, lengths, padded, runs, spans
from .matrix import BLOCK

_SAMPLES_AT_ONCE = 1 << 16  # more would need larger temporary arrays. Any run's size must divide it
_AXIS_NUDGE = np.float32(1e-6)  # so that normals that cancel out still give an axis
_BEND_SLACK = 1e-5  # added to every bend, so that rounding cannot make one too small
_STEP_SLACK = 1e-4  # the thickness per radius that is not yet taken for a step


@dataclass(frozen=True)
class Patches:
    """For each of m runs of samples: a box and a ball around them, and a cone of their normals."""

    centres: Array  # (m, 3) of the box and of the ball
    half_extents: Array  # (m, 3) half the extent of each box
    radii: Array  # (m,)
    axes: Array  # (m, 3) unit mean normals
    # (m,) no normal is further than this from the axis. Nor is any point, per radius, further from
    # the plane through the centre.
    bends: Array

    @staticmethod
    def of(points: Array, normals: Array, size: int) -> "Patches":
        """Bounds each run of `size` of the (n, 3) points and normals."""
        batches = [_patches_of(each) for each in _batches_of_runs(points, normals, size)]
        return Patches(
            centres=np.concatenate([batch.centres for batch in batches]),
            half_extents=np.concatenate([batch.half_extents for batch in batches]),
            radii=np.concatenate([batch.radii for batch in batches]),
            axes=np.concatenate([batch.axes for batch in batches]),
            bends=np.concatenate([batch.bends for batch in batches]),
        )

    def __len__(self) -> int:
        return len(self.radii)

    def may_face(self, towards: Array, parallel: bool) -> Array:
        """(m,) whether any sample may face the point `towards`, or that direction if `parallel`."""
        if parallel:
            return self.axes @ towards > -self.bends
        offsets = towards - self.centres
        return dot(self.axes, offsets) > -self.bends * (lengths(offsets) + 2 * self.radii)


@dataclass(frozen=True)
class Discs:
    """For each of m runs of samples: a thick disc around them, and a cone of their normals."""

    centres: Array  # (m, 3) midway between the disc's top and its bottom
    radii: Array  # (m,) no sample is further from the centre
    axes: Array  # (m, 3) unit mean normals
    bends: Array  # (m,) as in `Patches`
    stepped: Array  # (m,) thicker than its curvature explains, so one part may hide another

    @staticmethod
    def of(points: Array, normals: Array, size: int, rounding: float) -> "Discs":
        """Bounds each run of `size` samples. A point may be off by `rounding` metres."""
        batches = [_discs_of(each, rounding) for each in _batches_of_runs(points, normals, size)]
        return Discs(
            centres=np.concatenate([batch.centres for batch in batches]),
            radii=np.concatenate([batch.radii for batch in batches]),
            axes=np.concatenate([batch.axes for batch in batches]),
            bends=np.concatenate([batch.bends for batch in batches]),
            stepped=np.concatenate([batch.stepped for batch in batches]),
        )


@dataclass(frozen=True)
class Pieces:
    """Small runs of samples that each lie on one target, and so on one side of its walls."""

    boxes: Array  # (m, 2, 3) the middle, and half the extent
    starts: Array  # (m + 1,) into `order`
    order: Array  # (n,) the samples' rows, piece by piece

    @staticmethod
    def of(points: Array, targets: Array, size: int, margin: float) -> "Pieces":
        """Splits each run of `size` points by their targets. Each box is grown by `margin`."""
        target_count = int(targets.max()) + 1
        piece_keys = np.arange(len(points)) // size * target_count + targets
        order = np.argsort(piece_keys, kind="stable").astype(np.int32)
        starts = np.flatnonzero(np.diff(piece_keys[order], prepend=-1))
        ordered_points = points[order]
        low = np.minimum.reduceat(ordered_points, starts)
        high = np.maximum.reduceat(ordered_points, starts)
        boxes = np.stack([low + high, high - low + 2 * margin], axis=1).astype(float) / 2
        return Pieces(boxes=boxes, starts=np.append(starts, len(order)), order=order)

    def rows(self, pieces: Array) -> Array:
        """The ascending rows of the samples in the given pieces."""
        counts = self.starts[pieces + 1] - self.starts[pieces]
        return np.sort(self.order[runs(self.starts[pieces], counts)])

    def blocks(self, pieces: Array) -> Array:
        """The matrix's blocks that hold the given pieces, each of which lies within one."""
        return np.unique(self.order[self.starts[pieces]] // BLOCK)


@dataclass(frozen=True)
class _Runs:
    """A batch of m runs. Coordinates come first, because NumPy reduces short last axes slowly."""

    centres: Array  # (3, m) the middles of their boxes
    offsets: Array  # (3, size, m) of the samples from those
    axes: Array  # (3, m) unit mean normals
    normal_spreads: Array  # (m,) no normal is further from the axis

    def heights(self) -> Array:
        """(size, m) of each sample over the plane through the centre, along the axis."""
        return np.einsum("ijk,ik->jk", self.offsets, self.axes)


def _batches_of_runs(points: Array, normals: Array, size: int) -> Iterator[_Runs]:
    for rows in spans(len(points), _SAMPLES_AT_ONCE):
        run_points = _by_run(points[rows], size)
        run_normals = _by_run(normals[rows], size)
        centres = (run_points.min(axis=1) + run_points.max(axis=1)) / 2
        axes = run_normals.sum(axis=1) + _AXIS_NUDGE
        axes /= lengths(axes.T)
        yield _Runs(
            centres=centres,
            offsets=run_points - centres[:, None],
            axes=axes,
            normal_spreads=_longest(run_normals - axes[:, None]),
        )


def _by_run(vectors: Array, size: int) -> Array:
    """(n, 3) vectors as (3, size, runs). The last vector is repeated to fill the last run."""
    return np.ascontiguousarray(padded(vectors, size, vectors[-1]).reshape(-1, size, 3).T)


def _patches_of(runs: _Runs) -> Patches:
    radii = _longest(runs.offsets)
    half_thicknesses = np.abs(runs.heights()).max(axis=0)
    return Patches(
        centres=runs.centres.T,
        half_extents=runs.offsets.max(axis=1).T,
        radii=radii,
        axes=runs.axes.T,
        bends=_bends(runs.normal_spreads, half_thicknesses, radii),
    )


def _discs_of(runs: _Runs, rounding: float) -> Discs:
    heights = runs.heights()
    bottoms = heights.min(axis=0)
    tops = heights.max(axis=0)
    half_thicknesses = (tops - bottoms) / 2
    to_midway = runs.axes * ((bottoms + tops) / 2)  # (3, m)
    radii = _longest(runs.offsets - to_midway[:, None])
    explained_by_curvature = (runs.normal_spreads / 2 + _STEP_SLACK) * radii + rounding
    return Discs(
        centres=(runs.centres + to_midway).T,
        radii=radii,
        axes=runs.axes.T,
        bends=_bends(runs.normal_spreads, half_thicknesses, radii),
        stepped=half_thicknesses > explained_by_curvature,
    )


def _longest(vectors: Array) -> Array:
    """(m,) the greatest length in each run of (3, size, m) vectors."""
    return np.sqrt(np.einsum("ijk,ijk->jk", vectors, vectors).max(axis=0))


def _bends(normal_spreads: Array, half_thicknesses: Array, radii: Array) -> Array:
    """(m,) how far each run is from flat, by its normals or by its points, whichever is more."""
    thickness_per_radius = half_thicknesses / np.maximum(radii, 1e-30)  # a run may be one point
    return np.maximum(normal_spreads, thickness_per_radius) + _BEND_SLACK
