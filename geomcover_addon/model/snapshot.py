"""All that a run needs from a scene, as plain arrays. Later stages never touch Blender's data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..common.arrays import Array, make_read_only
from ..common.notes import Note
from .elements import Use
from .light import Optics
from .sensor import Sensor
from .thresholds import Threshold


@dataclass(frozen=True)
class Frame:
    """The space that a run works in: metres, with the origin in the middle of the targets.

    Single precision, which the GPU and Embree use, then holds far from the world's origin.
    """

    origin: Array  # (3,) world space
    metres_per_unit: float
    shift: tuple[float, ...] = (0.0, 0.0, 0.0)  # from world space to an imported model's own

    def from_world(self, points: Array) -> Array:
        return (points - self.origin) * self.metres_per_unit

    def to_world(self, points: Array) -> Array:
        return points.astype(np.float64) / self.metres_per_unit + self.origin

    def to_model(self, points: Array) -> Array:
        """As a user reads coordinates: world space, with an import's shift undone."""
        return self.to_world(points) + self.shift


@dataclass(frozen=True)
class Pattern:
    """A factor on a target's requirement: values at its corners, or an image and its UVs."""

    corners: Array  # (t, 3, 1) factors, or (t, 3, 2) UVs into the image
    image: Array | None = None  # (height, width) factors


@dataclass(frozen=True)
class LuxLimits:
    """A limit of 0 is off."""

    most: float = 0.0
    average: float = 0.0
    uniformity: float = 0.0

    @property
    def any(self) -> bool:
        return bool(self.most or self.average or self.uniformity)

    @property
    def least(self) -> float:
        """What they imply for each point. Some light at least, so that the dark is told apart."""
        return max(self.average * self.uniformity, 1e-3) if self.average or self.uniformity else 0.0


@dataclass(frozen=True)
class Target:
    name: str
    triangles: slice  # its part of `Snapshot.triangles`
    counted: Array  # (t,) bool: the triangles that `faces` leaves in, before the test for floors
    sides: tuple[int, ...]  # 1 for the front, -1 for the back
    floors_only: bool
    offset: float  # metres
    required: float  # with a reference, the factor on its light
    whole: bool  # the requirement is a count
    uvs: Array | None  # (t, 3, 2)
    pattern: Pattern | None
    is_curve: bool = False  # each triangle is then an edge, with its second corner twice
    thresholds: Mapping[Threshold, float] = field(default_factory=dict)
    limits: LuxLimits = LuxLimits()
    reference: tuple[Sensor, ...] = ()
    margin: float = 0.0  # metres
    storey: str = ""
    max_glare: float = 0.0  # UGR; 0 is off
    flipped: Array | None = None  # (t,) floors whose normals point down, so that their backs count

    def threshold(self, name: Threshold) -> float:
        return self.thresholds.get(name, 0.0)


@dataclass(frozen=True)
class Parts:
    """The objects that `Snapshot.triangles` come from."""

    names: tuple[str, ...]
    starts: Array  # (parts + 1,) each one's first triangle
    losses: Array  # dB for a signal that crosses it
    mountable: Array
    uses: Array  # each one's `Use`

    def of(self, triangles: Array) -> Array:
        return np.maximum(np.searchsorted(self.starts, triangles, side="right") - 1, 0)


@dataclass(frozen=True)
class Snapshot:
    frame: Frame
    triangles: Array  # (T, 3, 3) float32, counter-clockwise from the front
    parts: Parts
    targets: tuple[Target, ...]
    sensors: tuple[Sensor, ...]
    glass: Array  # (T,) none, unless a setting asks about glass
    passes_glass: bool  # whether the sensors do
    notes: tuple[Note, ...] = ()
    optics: Optics | None = None  # for lamps

    def __post_init__(self) -> None:
        make_read_only(self)

    @cached_property
    def matter(self) -> Array:
        """The triangles without those of rooms, which lie across stairwells and galleries."""
        is_space = np.repeat(self.parts.uses == Use.SPACE, np.diff(self.parts.starts))
        return _without(self.triangles, is_space)

    @cached_property
    def blockers(self) -> Array:
        """The matter that stops the sensors."""
        return _without(self.matter, self.is_clear)

    @property
    def is_clear(self) -> Array:
        """(T,) which let the sensors through."""
        return self.optics.transmittances > 0 if self.optics else self.glass & self.passes_glass


def _without(triangles: Array, unwanted: Array) -> Array:
    """The unwanted shrink to a point, so that all triangles keep their numbers."""
    if not unwanted.any():
        return triangles
    return np.where(unwanted[:, None, None], triangles[:, :1], triangles)
