"""A viewpoint, and the exact rule for which points it frames."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from ..common.arrays import Array, inverse

Window: TypeAlias = tuple[float, float, float, float]  # left, right, bottom, top

_TINY = np.float32(1e-20)  # stands in for a distance of zero, which cannot be divided by


class SightLines(NamedTuple):
    is_framed: Array  # (n,)
    directions: Array  # (n, 3) unit vectors from the points towards the eye
    reaches: Array  # (n,) how far a blocker can lie along each before the near clip cuts it away


@dataclass(frozen=True)
class Eye:
    """A point that a sensor sees or shines from. It looks along its -Z, as Blender's cameras do."""

    origin: Array  # (3,)
    axes: Array  # (3, 3) its X, Y and Z as unit columns
    near: float  # the clip distances, in metres
    far: float
    # The picture's edges at depth 1, or at any depth if `parallel`. With None it sees all round,
    # and `near` and `far` are radii instead of planes.
    window: Window | None = None
    parallel: bool = False  # orthographic
    # These two only save work.
    cone: float = np.pi  # it gives nothing beyond this angle from -Z
    detail: float = 1.0  # this share of the usual pixels will do

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        """Whether offsets in its own space lie in its window and between its clip planes."""
        assert self.window is not None
        left, right, bottom, top = self.window
        window_scale = np.float32(1) if self.parallel else ahead
        is_framed = (ahead > self.near) & (ahead <= self.far)
        is_framed &= (x >= left * window_scale) & (x <= right * window_scale)
        is_framed &= (y >= bottom * window_scale) & (y <= top * window_scale)
        return is_framed

    def sight_lines(self, points: Array) -> SightLines:
        """The lines from (n, 3) points to the eye."""
        near = np.float32(self.near)
        # (3, n), because NumPy works along short last axes slowly.
        to_eye = np.subtract(self.origin[:, None], points.T, order="C").astype(np.float32)
        distances = np.maximum(np.sqrt(np.einsum("ij,ij->j", to_eye, to_eye)), _TINY)
        directions = np.empty(points.shape, np.float32)
        for axis in range(3):
            np.divide(to_eye[axis], distances, out=directions[:, axis])
        if self.window is None:
            is_framed = (distances > self.near) & (distances <= self.far)
            return SightLines(is_framed, directions, distances - near)

        x, y, z = -inverse(self.axes).astype(np.float32) @ to_eye  # the points in its own space
        depths = -z
        is_framed = self.frames(x, y, depths)
        if self.parallel:
            backwards = np.broadcast_to(self.axes[:, 2].astype(np.float32), points.shape)
            return SightLines(is_framed, backwards, depths - near)
        to_near_plane = distances * (1 - near / np.maximum(depths, _TINY))
        return SightLines(is_framed, directions, to_near_plane)
