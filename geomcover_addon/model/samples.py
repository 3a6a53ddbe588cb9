"""The points on the targets at which coverage is measured, and what is asked at each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common.arrays import Array, dot, lengths, make_read_only
from ..common.lasting import Lasting
from .matrix import BLOCK, rows_of
from .patches import Patches, Pieces
from .people import tested_heights
from .thresholds import PERSON_BOTTOM, PERSON_TOP, Threshold

CELL = 16  # neighbouring samples that pass II tries to decide together
_PIECE = 64  # samples that a wall can rule out together. A block holds a whole number of them
# A face is a floor up to this slope, which takes in ramps and leaves out pitched roofs.
FLOOR_COSINE = np.cos(np.radians(25))
# Sight lines start this far off the surface, as a share of the targets' size. That is about a
# hundred steps of single precision, so a face and its coplanar double never hide themselves.
_LIFT = 1e-5
_LEAST_SIZE = 1e-3  # metres, so that targets that shrink to the origin still have a lift
_NEAREST_BLOCKS = 8  # that `distance_from` looks into. More would be nearer the truth, and slower


@dataclass(frozen=True, kw_only=True)
class Samples(Lasting):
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
        """(targets,) the value of a threshold for each target, which is 0 where none is set."""
        if name in self.thresholds:
            return self.thresholds[name]
        target_count = len(self.on_uv_map)
        return np.zeros(target_count)

    @cached_property
    def thresholds_in_use(self) -> frozenset[Threshold]:
        """Those that at least one target sets."""
        return frozenset(name for name, values in self.thresholds.items() if values.any())

    @property
    def has_people(self) -> bool:
        """Whether on any target a person must be seen, and not the surface."""
        return PERSON_TOP in self.thresholds_in_use

    @cached_property
    def is_person(self) -> Array:
        """(n,) whether each stands for a person."""
        return (self.threshold(PERSON_TOP) > 0)[self.target]

    @property
    def layers(self) -> tuple["Samples", ...]:
        """The points that must all be in view for a sample to be seen, row for row.

        Without people those are the samples themselves. With people the layers are the face, the
        top, the bottom and heights between, and a sample that is no person is in each as it is.
        """
        return self._layers_of_people if self.has_people else (self,)

    @property
    def faces(self) -> "Samples":
        """The first layer, on which the quality of a view is judged."""
        return self.layers[0]

    @cached_property
    def _layers_of_people(self) -> tuple["Samples", ...]:
        # Settings give these, so they are the same for all people.
        heights = tested_heights(
            self.threshold(PERSON_BOTTOM).max(), self.threshold(PERSON_TOP).max()
        )
        normals = np.where(self.is_person[:, None], np.float32(0), self.normals)
        layers = []
        for height in heights:
            points = self.points.copy()
            points[self.is_person, 2] += np.float32(height)
            layers.append(replace(self, points=points, normals=normals, thresholds={}))
        return tuple(layers)

    @cached_property
    def lift(self) -> float:
        """The metres off the surface at which sight lines start."""
        largest_coordinate = max(float(self.points.max()), -float(self.points.min()))
        return _LIFT * max(largest_coordinate, _LEAST_SIZE)

    @cached_property
    def ray_origins(self) -> Array:
        """(n, 3) where sight lines start: lifted along the normal, or upwards if there is none."""
        origins = self.points + np.float32(self.lift) * self.normals
        origins[self.has_no_normal, 2] += np.float32(self.lift)
        return origins

    @cached_property
    def has_no_normal(self) -> Array:
        """(n,) whether each has no normal, and so may be seen from any side."""
        return dot(self.normals, self.normals) == 0

    @cached_property
    def has_any_without_normal(self) -> bool:
        return bool(self.has_no_normal.any())

    @cached_property
    def blocks(self) -> Patches:
        """The bounds of each block of the matrix's rows, around the first layer's points."""
        if self.has_people:
            return self.faces.blocks
        bounds = Patches.of(self.ray_origins, self.normals, BLOCK)
        return replace(
            bounds, half_extents=bounds.half_extents + self.lift, radii=bounds.radii + self.lift
        )

    @cached_property
    def pieces(self) -> Pieces:
        """The boxes that occlusion culling works with: parts of blocks, split by target."""
        if self.has_people:
            return self.faces.pieces
        # A curve's sight lines start a little on their way.
        margin = 3 * self.lift if self.has_any_without_normal else 0.0
        return Pieces.of(self.ray_origins, self.target, _PIECE, margin)

    def distance_from(self, point: Array) -> float:
        """About how far the nearest sample is from a point."""
        outside_boxes = np.maximum(
            np.abs(self.blocks.centres - point) - self.blocks.half_extents, 0
        )
        nearest_blocks = np.argsort(lengths(outside_boxes))[:_NEAREST_BLOCKS]
        rows = rows_of(nearest_blocks)
        rows = rows[rows < len(self)]
        return float(lengths(self.points[rows] - point).min())


@dataclass(frozen=True, kw_only=True)
class ReferenceLight:
    """The light that samples are to match. All arrays are (n,)."""

    lux: Array
    # What a difference is a share of: `lux`, or more where that is dark. 0 where none is matched.
    scale: Array
    highest: Array  # the most lux that a sample may get; infinite where there is no such limit

    def __post_init__(self) -> None:
        make_read_only(self)

    def matched(self, rows: Array) -> Array:
        """Those of the samples that have any light to match, even if that is none."""
        return rows[self.scale[rows] > 0]

    def deviations(self, levels: Array, rows: Array) -> Array:
        """(m,) the share by which these matched samples get more, of the (n,) `levels`."""
        return (levels[rows] - self.lux[rows]) / self.scale[rows]


@dataclass(frozen=True, kw_only=True)
class Requirements:
    """What is asked at each sample, and how it counts in a verdict. All arrays are (n,)."""

    required: Array  # float32: views, lux or the like
    exempt: Array  # built over or in a margin, so that no verdict rests on it
    on_grid: Array  # counts for an average and a uniformity
    advisory: Array  # its requirement is only shown: the grid decides, or no one stands there
    reference: ReferenceLight | None = None  # None if no target has one

    def __post_init__(self) -> None:
        make_read_only(self)

    @staticmethod
    def as_tagged(required: Array) -> "Requirements":
        """Requirements with nothing exempt, for a quick look that does not find the open area."""
        nowhere = np.zeros(len(required), bool)
        return Requirements(required=required, exempt=nowhere, on_grid=~nowhere, advisory=nowhere)

    def highest_at(self, rows: Array) -> Array | None:
        """(m,) the most lux that a reference allows these samples. None if it limits none."""
        if self.reference is None or np.isinf(self.reference.highest[rows]).all():
            return None
        return self.reference.highest[rows]

    @property
    def is_open(self) -> Array:
        """Whether each sample has a requirement and is not exempt."""
        return (self.required > 0) & ~self.exempt

    @property
    def asked(self) -> Array:
        """The requirement that a search must meet."""
        return self.asked_at(slice(None))

    def asked_at(self, rows: Array | slice) -> Array:
        return np.where(self.advisory[rows], np.float32(0), self.required[rows])
