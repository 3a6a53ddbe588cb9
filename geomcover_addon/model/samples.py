"""The points on the targets at which coverage is measured, and what is asked at each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common.arrays import Array, dot, lengths, make_read_only
from .matrix import BLOCK, rows_of
from .patches import Patches, Pieces
from .thresholds import Threshold

CELL = 16  # neighbouring samples that pass II tries to decide together
# A face is a floor up to this slope, which takes in ramps and leaves out pitched roofs.
FLOOR_COSINE = np.cos(np.radians(25))
# Sight lines start this far off the surface, as a share of the targets' size. That is about a
# hundred steps of single precision, so a face and its coplanar double never hide themselves.
_LIFT = 1e-5


@dataclass(frozen=True, kw_only=True)
class Samples:
    """The used texels of all targets' domains, ordered so that each block is a compact patch."""

    points: Array  # (n, 3) float32, in the snapshot's frame, offset applied
    normals: Array  # (n, 3) float32; zero on a curve that a camera may see from any side
    areas: Array  # (n,) square metres
    target: Array  # (n,) index into the snapshot's targets
    triangle: Array  # (n,) index into the snapshot's triangles
    corner: Array  # (n,) the nearest corner of that triangle, plus 3 on its back
    representatives: Array  # (T, 2) a sample that speaks for each triangle's front and back, or -1
    on_uv_map: tuple[bool, ...]  # per target: its own UV map is the domain
    thresholds: Mapping[Threshold, Array]  # each one's value for each target

    def __post_init__(self) -> None:
        make_read_only(self)

    def __len__(self) -> int:
        return len(self.points)

    def threshold(self, name: Threshold) -> Array:
        """(targets,) its value for each."""
        if name in self.thresholds:
            return self.thresholds[name]
        return np.zeros(len(self.on_uv_map))

    @cached_property
    def lift(self) -> float:
        return _LIFT * max(float(self.points.max()), -float(self.points.min()), 1e-3)

    @cached_property
    def ray_origins(self) -> Array:
        origins = self.points + np.float32(self.lift) * self.normals
        origins[self.sideless, 2] += np.float32(self.lift)
        return origins

    @cached_property
    def sideless(self) -> Array:
        return dot(self.normals, self.normals) == 0

    @cached_property
    def blocks(self) -> Patches:
        bounds = Patches.of(self.ray_origins, self.normals, BLOCK)
        return replace(bounds, halves=bounds.halves + self.lift, radii=bounds.radii + self.lift)

    @cached_property
    def pieces(self) -> Pieces:
        # A curve's sight lines start a little on their way.
        margin = 3 * self.lift if self.sideless.any() else 0.0
        return Pieces.of(self.ray_origins, self.target, BLOCK // 2, margin)

    def distance_from(self, point: Array) -> float:
        """About how far the nearest sample is."""
        gaps = lengths(np.maximum(np.abs(self.blocks.centres - point) - self.blocks.halves, 0))
        rows = rows_of(np.argsort(gaps)[:8])
        return float(lengths(self.points[rows[rows < len(self)]] - point).min())


@dataclass(frozen=True, kw_only=True)
class Requirements:
    """Each array has one entry for each sample."""

    required: Array  # float32: views, lux or the like
    exempt: Array  # built over or in a margin, so that no verdict rests on it
    on_grid: Array  # counts for an average and a uniformity
    advisory: Array  # its requirement is only shown, as the grid decides the verdict

    def __post_init__(self) -> None:
        make_read_only(self)

    @staticmethod
    def as_tagged(required: Array) -> "Requirements":
        """With nothing exempt, for a quick look that does not work out the open area."""
        nowhere = np.zeros(len(required), bool)
        return Requirements(required=required, exempt=nowhere, on_grid=~nowhere, advisory=nowhere)

    @property
    def is_open(self) -> Array:
        """Whether each has a requirement and is not exempt."""
        return (self.required > 0) & ~self.exempt

    @property
    def asked(self) -> Array:
        """The requirement that a search must meet."""
        return np.where(self.advisory, np.float32(0), self.required)
