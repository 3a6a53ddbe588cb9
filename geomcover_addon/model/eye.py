"""A viewpoint, and the exact rule for which points it frames."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..common.arrays import Array, inverse

Window: TypeAlias = tuple[float, float, float, float]  # left, right, bottom, top


@dataclass(frozen=True)
class Eye:
    """Looks along its -Z, as Blender's cameras do."""

    origin: Array  # (3,)
    axes: Array  # (3, 3) its X, Y and Z as unit columns
    near: float
    far: float
    # At depth 1, or at any depth if `parallel`. With None it sees all round, and `near` and
    # `far` are radii instead of planes.
    window: Window | None = None
    parallel: bool = False
    # Hints: it gives nothing beyond this angle from -Z, and this share of the usual pixels will do.
    cone: float = np.pi
    detail: float = 1.0

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        """Whether offsets in its own space lie in its window and between its planes."""
        assert self.window is not None
        left, right, bottom, top = self.window
        spread = np.float32(1) if self.parallel else ahead
        framed = (ahead > self.near) & (ahead <= self.far)
        framed &= (x >= left * spread) & (x <= right * spread)
        return framed & (y >= bottom * spread) & (y <= top * spread)

    def sight_lines(self, points: Array) -> tuple[Array, Array, Array]:
        """For (n, 3) points: whether each is framed, the unit vector towards the eye, and how
        far a blocker can lie along that vector before the near clip cuts it away."""
        # Coordinates first, because NumPy works along short last axes slowly.
        to_eye = np.subtract(self.origin[:, None], points.T, order="C").astype(np.float32)
        distance = np.maximum(np.sqrt(np.einsum("ij,ij->j", to_eye, to_eye)), np.float32(1e-20))
        towards = np.empty(points.shape, np.float32)
        for axis in range(3):
            np.divide(to_eye[axis], distance, out=towards[:, axis])
        if self.window is None:
            framed = (distance > self.near) & (distance <= self.far)
            return framed, towards, distance - np.float32(self.near)

        x, y, z = -inverse(self.axes).astype(np.float32) @ to_eye
        depth = -z
        framed = self.frames(x, y, depth)
        if self.parallel:
            back = np.broadcast_to(self.axes[:, 2].astype(np.float32), points.shape)
            return framed, back, depth - np.float32(self.near)
        clear = distance * (1 - np.float32(self.near) / np.maximum(depth, np.float32(1e-20)))
        return framed, towards, clear
