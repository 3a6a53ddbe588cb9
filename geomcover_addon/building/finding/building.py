"""What the search for rooms starts from, and what it gives."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from shapely import Geometry

from ...common.arrays import Array, grouped
from ...common.left_out import LeftOut
from ...common.notes import Note
from ...model.elements import Fabric, Use, fabric_of, use_of
from ..ifc.records import Nature
from ..outlines import FlatArea, footprint
from ..relief import Relief


@dataclass(frozen=True, kw_only=True, eq=False)
class IfcSpace:
    name: str
    storey: int | None  # into the building's storeys
    guid: str
    key: str  # by which finding again knows its room
    nature: Nature
    triangles: Array  # (t, 3, 3), of which one with no shape has none
    place: Array  # (3,) its object's origin, which is all that one with no shape has

    @cached_property
    def outline(self) -> Geometry:
        return footprint(self.triangles)

    @property
    def bottom(self) -> float:
        return float(self.triangles[..., 2].min())

    @property
    def top(self) -> float:
        return float(self.triangles[..., 2].max())


@dataclass(frozen=True, kw_only=True)
class ModelStorey:
    name: str
    elevation: float | None  # as the model states it, if it does
    owners: tuple[int, ...]  # the objects that it holds


@dataclass(frozen=True, kw_only=True)
class Building:
    triangles: Array  # (T, 3, 3) metres: all its matter
    owners: Array  # (T,) the object of each
    names: list[str]  # of those objects; empty for one that cannot be tagged
    labels: list[str]  # the names of all those objects
    spaces: list[IfcSpace] = field(default_factory=list)
    storeys: list[ModelStorey] = field(default_factory=list)

    @cached_property
    def fabrics(self) -> Array:
        """(objects,) each one's `Fabric`."""
        return np.array([fabric_of(label) for label in self.labels], int)

    @cached_property
    def uses(self) -> Array:
        """(objects,) each one's `Use`."""
        return np.array([use_of(label) for label in self.labels], int)

    @cached_property
    def bodies(self) -> list[Array]:
        """Each object's (t, 3, 3) triangles."""
        rows_by_owner = grouped(self.owners, len(self.labels))
        return [self.triangles[rows] for rows in rows_by_owner][: len(self.labels)]

    def bodies_where(self, is_wanted: Array) -> list[Array]:
        """The triangles of each object that (objects,) `is_wanted` marks, if it has any."""
        return [
            self.bodies[owner] for owner in np.flatnonzero(is_wanted) if len(self.bodies[owner])
        ]

    def fabric_at(self, triangles: Array) -> Array:
        """The `Fabric` of each of these triangles, given by number."""
        return self.fabrics[self.owners[triangles]]

    def only(self, is_kept: Array) -> "Building":
        """With the triangles of those objects that (objects,) `is_kept` marks."""
        rows = is_kept[self.owners]
        return replace(self, triangles=self.triangles[rows], owners=self.owners[rows])

    def without_terrain(self) -> "Building":
        return self.only(self.fabrics != Fabric.TERRAIN)

    def with_slabs(self, slabs: list[Array]) -> "Building":
        """With one more object for each of these sets of (t, 3, 3) triangles."""
        owners = len(self.labels) + np.repeat(np.arange(len(slabs)), list(map(len, slabs)))
        return replace(
            self,
            triangles=np.concatenate([self.triangles, *slabs], dtype=np.float32),
            owners=np.concatenate([self.owners, owners.astype(int)]),
            names=self.names + [""] * len(slabs),
            labels=self.labels + ["IfcSlab/"] * len(slabs),
        )

    @property
    def doors(self) -> list[Array]:
        return self.bodies_where(self.uses == Use.DOOR)


@dataclass(frozen=True, kw_only=True, eq=False)
class Room:
    """A floor to plan. A stair is one too."""

    outline: Geometry  # in plan: one polygon or several
    level: float  # of most of its floor; of a stair, that of its foot
    triangles: Array  # (t, 3, 3) its floor, facing up
    is_stair: bool = False
    name: str = ""
    storey: str = ""
    space: IfcSpace | None = None  # that gave it its name

    @property
    def key(self) -> str:
        return "" if self.space is None else self.space.key

    @property
    def flat(self) -> FlatArea:
        return FlatArea(self.outline, self.level)

    @property
    def middle(self) -> Array:
        """(3,) a point on its floor that is inside it, whatever its shape."""
        inside = self.flat.middle
        return np.append(inside[:2], Relief(self.triangles).levels_at(inside[None, :2]))


@dataclass(frozen=True, kw_only=True, eq=False)
class Unplanned:
    """Indoor floor that becomes no room, before it has a name and a storey."""

    place: Array  # (3,) on it
    area: float
    reason: str
    space: IfcSpace | None = None


@dataclass(frozen=True, kw_only=True)
class FoundRooms:
    rooms: list[Room]  # from the lowest storey up, and then the stairs
    left_out: list[tuple[LeftOut, Array]]  # each with a (3,) point on it
    stand_in_slabs: list[FlatArea]  # for the floors that the model lacks
    notes: list[Note]
