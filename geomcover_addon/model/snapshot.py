"""All that a run needs from a scene, as plain arrays. Later stages never touch Blender's data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from functools import cached_property

import numpy as np

from ..common.arrays import Array, make_read_only, transformed, turn_about_z
from ..common.lasting import Lasting
from ..common.left_out import LeftOut
from ..common.notes import Note
from ..common.room_class import RoomClass
from ..common.words import counted
from .elements import Use
from .lighting.calculation_surfaces import SurfaceType
from .lighting.light import Optics
from .radio.constructions import Walls
from .sensor import Sensor
from .thresholds import PERSON_TOP, Threshold

_FAINTEST_LUX = 1e-3  # asked for where a limit implies no more, so that the dark is told apart


@dataclass(frozen=True)
class Frame:
    """The space that a run works in: metres, with the origin in the middle of the targets.

    Single precision, which the GPU and Embree use, then holds far from the world's origin.
    """

    origin: Array  # (3,) world space
    metres_per_unit: float
    # From world space to an imported model's own: first the turn about Z, and then the shift.
    shift: tuple[float, ...] = (0.0, 0.0, 0.0)
    turn: float = 0.0  # radians, anticlockwise

    def from_world(self, points: Array) -> Array:
        return (points - self.origin) * self.metres_per_unit

    def to_world(self, points: Array) -> Array:
        return points.astype(np.float64) / self.metres_per_unit + self.origin

    def to_model(self, points: Array) -> Array:
        """As a user reads coordinates: world space, with an import's shift and turn undone."""
        return self.turned_to_model(self.to_world(points)) + self.shift

    def turned_to_model(self, vectors: Array) -> Array:
        return transformed(vectors, turn_about_z(self.turn))

    @property
    def model_matrix(self) -> Array:
        """(4, 4) from the frame to the model's own coordinates, in metres."""
        matrix = turn_about_z(self.turn)
        matrix[:3, 3] = self.to_model(np.zeros(3)) * self.metres_per_unit
        return matrix


@dataclass(frozen=True)
class Pattern:
    """A factor on a target's requirement: values at its corners, or an image and its UVs."""

    corners: Array  # (t, 3, 1) factors, or (t, 3, 2) UVs into the image
    image: Array | None = None  # (height, width) factors


@dataclass(frozen=True)
class LuxLimits:
    """What a target's light must keep to, besides each point's own need. A limit of 0 is off."""

    most: float = 0.0  # lux at any point
    average: float = 0.0  # the least
    uniformity: float = 0.0  # U0: the least minimum over average

    @property
    def is_set(self) -> bool:
        return bool(self.most or self.average or self.uniformity)


@dataclass(frozen=True, kw_only=True)
class Overruling:
    """What the designer has set of a room's array. The defaults leave each to the search."""

    product: str = ""  # the name of a listed product or of a template
    rows: int = 0  # which run along the room
    columns: int = 0  # the lamps in each row
    turn: float = 0.0  # radians anticlockwise, from where a lamp's long side is along the room

    @property
    def is_set(self) -> bool:
        return self != Overruling()

    @property
    def words(self) -> str:
        """Such as "2 rows, turned by 90°". Empty if nothing is set."""
        parts = []
        if self.product:
            parts.append(self.product)
        if self.rows:
            parts.append(counted(self.rows, "row"))
        if self.columns:
            parts.append(counted(self.columns, "column"))
        if self.turn:
            parts.append(f"turned by {np.degrees(self.turn):.4g}°")
        return ", ".join(parts)


class AreaType(StrEnum):
    """What a target was made as. Files store these names."""

    OTHER = auto()  # the user's own
    ROOM = auto()
    DOOR = auto()  # the floor just inside a door
    PERIMETER = auto()  # the ground around a building
    STAIR = auto()  # or a ramp between storeys
    TASK = auto()  # the top of a desk or a worktop

    @property
    def is_indoors(self) -> bool:
        """Whether it is one of the floors that Find Rooms makes."""
        return self in (AreaType.ROOM, AreaType.STAIR)


@dataclass(frozen=True)
class Target:
    """A surface or a curve to cover, with what its tags ask for."""

    name: str
    triangles: slice  # its part of `Snapshot.triangles`
    counted: Array  # (t,) bool: the triangles that `faces` leaves in, before the test for floors
    sides: tuple[int, ...]  # 1 for the front, -1 for the back
    floors_only: bool
    offset: float  # metres
    required: float  # with a reference, the factor on its light
    is_count: bool  # the requirement is a count
    uvs: Array | None  # (t, 3, 2)
    pattern: Pattern | None
    is_curve: bool = False  # each triangle is then an edge, with its second corner twice
    thresholds: Mapping[Threshold, float] = field(default_factory=dict)
    limits: LuxLimits = LuxLimits()
    reference: tuple[Sensor, ...] = ()
    reference_excess: float = 0.0  # percent by which a point may exceed its reference; 0 is off
    margin: float = 0.0  # metres
    storey: str = ""
    max_glare: float = 0.0  # UGR; 0 is off
    surface_lux: Mapping[SurfaceType, float] = field(default_factory=dict)  # the least averages
    each_wall: bool = False  # that of the walls holds for each main one too
    overruling: Overruling = Overruling()
    flipped: Array | None = None  # (t,) floors whose normals point down, so that their backs count
    area_type: AreaType = AreaType.OTHER
    is_private: bool = False  # no sensor may stand in it or look into it
    lighting_class: RoomClass | None = None  # it names the requirement, and decides nothing

    @property
    def has_people(self) -> bool:
        """Whether a person who stands on it must be seen, and not its surface."""
        return self.threshold(PERSON_TOP) > 0

    @property
    def has_limits(self) -> bool:
        """Whether its light must keep to any figure in lux beside each point's own."""
        return self.limits.is_set or bool(self.surface_lux)

    @property
    def least_lux(self) -> float:
        """What its averages and its uniformity imply for each point."""
        if not (self.limits.average or self.limits.uniformity or self.surface_lux):
            return 0.0
        return max(self.limits.average * self.limits.uniformity, _FAINTEST_LUX)

    def limits_on(self, surface: SurfaceType) -> LuxLimits:
        if surface not in self.surface_lux:
            return LuxLimits()
        return LuxLimits(average=self.surface_lux[surface], uniformity=surface.least_uniformity)

    def threshold(self, name: Threshold) -> float:
        return self.thresholds.get(name, 0.0)


@dataclass(frozen=True)
class Parts:
    """The objects that `Snapshot.triangles` come from."""

    names: tuple[str, ...]
    starts: Array  # (parts + 1,) each one's first triangle
    losses: Array  # dB for a signal that crosses it
    mountable: Array  # whether each is tagged so
    uses: Array  # each one's `Use`
    walls: Walls | None = None  # in place of `losses`, if those go by material

    def of(self, triangles: Array) -> Array:
        """The part that each triangle belongs to. A miss, which is -1, gets the first part."""
        return np.maximum(np.searchsorted(self.starts, triangles, side="right") - 1, 0)


@dataclass(frozen=True)
class Snapshot(Lasting):
    """The geometry, the targets and the sensors of a scene, at the start of a run."""

    frame: Frame
    triangles: Array  # (T, 3, 3) float32, counter-clockwise from the front
    parts: Parts
    targets: tuple[Target, ...]
    sensors: tuple[Sensor, ...]
    glass: Array  # (T,) which are glass. All False unless a setting asks about it
    passes_glass: bool  # whether the sensors see or shine through it
    notes: tuple[Note, ...] = ()
    optics: Optics | None = None  # for lamps
    left_out: tuple[LeftOut, ...] | None = None  # None unless the floor was accounted for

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

    @cached_property
    def opaque(self) -> Array:
        """The matter without its glass, whether or not the sensors count on looking through it."""
        return _without(self.matter, self.glass)

    @property
    def is_clear(self) -> Array:
        """(T,) which triangles the sensors see or shine through."""
        if self.optics is not None:
            return self.optics.transmittances > 0
        return self.glass & self.passes_glass


def _without(triangles: Array, unwanted: Array) -> Array:
    """The triangles with the unwanted ones shrunk to a point, so that all keep their numbers."""
    if not unwanted.any():
        return triangles
    return np.where(unwanted[:, None, None], triangles[:, :1], triangles)
