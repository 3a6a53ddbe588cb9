"""Bounds on runs of samples, which let a whole run be decided at once."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, dot, lengths, padded, spans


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
        for rows in spans(len(points), 1 << 16):
            # Coordinates first and members second, because NumPy reduces short last axes slowly.
            places, ways = (
                np.ascontiguousarray(padded(v[rows], size, v[rows][-1]).reshape(-1, size, 3).T)
                for v in (points, normals)
            )
            low, high = places.min(axis=1), places.max(axis=1)
            centres = (low + high) / 2
            places -= centres[:, None]
            radii = np.sqrt(np.einsum("ijk,ijk->jk", places, places).max(axis=0))
            axes = ways.sum(axis=1) + np.float32(1e-6)
            axes /= lengths(axes.T)
            ways -= axes[:, None]
            bends = np.sqrt(np.einsum("ijk,ijk->jk", ways, ways).max(axis=0))
            depths = np.abs(np.einsum("ijk,ik->jk", places, axes)).max(axis=0)
            bends = np.maximum(bends, depths / np.maximum(radii, 1e-30))
            parts.append((centres.T, (high - low).T / 2, radii, axes.T, bends + 1e-5))
        return Patches(*map(np.concatenate, zip(*parts, strict=True)))

    def __len__(self) -> int:
        return len(self.radii)

    def may_face(self, towards: Array, parallel: bool) -> Array:
        """(m,) whether any sample may face the point `towards`, or that direction."""
        if parallel:
            return self.axes @ towards > -self.bends
        offsets = towards - self.centres
        return dot(self.axes, offsets) > -self.bends * (lengths(offsets) + 2 * self.radii)
