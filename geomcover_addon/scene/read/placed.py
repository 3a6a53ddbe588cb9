"""Walks the evaluated scene: every object and instance, with its matrix and its tags."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.types import ID, Collection, Depsgraph, Material, Object, PropertyGroup, Scene

from ...common.arrays import Array, lengths
from ...common.errors import GeomCoverError
from ...common.fields import as_typed
from ...model.elements import Use, split_name, use_of
from ...model.sensor import Identity
from ...model.snapshot import Frame
from ...settings.scene import Settings
from ...settings.tags import Role
from ..members import Members, instanced_collection, nested_holder, role_of
from ..meshes import Triangulation
from ..names import ARRAY_KEY, PRODUCT_PREFIX, ROOM_KEY, TEMPLATE_KEY
from ..wires import curve_wire, wire_of


@dataclass(frozen=True)
class Placed:
    """One appearance of an object. `data` is valid only until the scene changes."""

    owner: Object  # the scene's object: itself, or its instancer
    source: Object
    is_instance: bool
    type: str
    data: Any
    matrix: Array  # (4, 4) to world space
    holder: ID | None
    wire: Triangulation | None = None  # for a target that is a bare curve or bare edges
    materials: tuple[Material | None, ...] = ()  # by slot

    @staticmethod
    def alone(obj: Object, matrix: Array, holder: ID | None = None) -> "Placed":
        """For an object that is not taken from the evaluated scene."""
        return Placed(
            owner=obj,
            source=obj,
            is_instance=False,
            type=obj.type,
            data=obj.data,
            matrix=matrix,
            holder=holder,
        )

    @property
    def name(self) -> str:
        same = self.source == self.owner
        return self.owner.name if same else f"{self.owner.name}/{self.source.name}"

    @property
    def role(self) -> Role:
        return role_of(self.holder)

    @property
    def use(self) -> Use:
        """An instance of an IFC type is what its instancer is."""
        if ROOM_KEY in self.source:
            return Use.SPACE
        return use_of((self.owner if split_name(self.owner.name)[0] else self.source).name)

    @property
    def tags(self) -> PropertyGroup:
        return (self.holder or self.source).geomcover

    def identity(self, frame: Frame) -> Identity:
        """Who and where it is as a sensor. Scale does not move its axes."""
        scales = lengths(self.matrix[:3, :3].T)
        axes = self.matrix[:3, :3] / np.maximum(scales, 1e-30)
        if not np.isfinite(self.matrix).all() or abs(np.linalg.det(axes)) < 1e-6:
            raise GeomCoverError(
                f'Sensor "{self.name}" has a scale of zero, or a transform that is not a '
                "number. Reset its transform."
            )
        # A mount named on a collection would put all its sensors on that one mount.
        has_own_tags = self.holder == self.source and not self.is_instance
        return Identity(
            name=self.name,
            owner=self.owner.name_full,
            cost=as_typed(self.tags.cost),
            fixed=self.tags.fixed,
            mount=self.tags.mount if has_own_tags else "",
            origin=frame.from_world(self.matrix[:3, 3]),
            axes=axes,
            product=self.owner.get(TEMPLATE_KEY, "").removeprefix(PRODUCT_PREFIX),
            watts=as_typed(self.tags.watts),
            array=self.owner.get(ARRAY_KEY, ""),
        )


@dataclass(frozen=True)
class Reading:
    """What the readers of sensors and targets share."""

    scene: Scene
    settings: Settings
    frame: Frame


def walk(
    depsgraph: Depsgraph,
    members: Members,
    instanced: dict[Collection | None, Members],
    with_materials: bool,
) -> Iterator[Placed]:
    for entry in depsgraph.object_instances:
        source = entry.object.original
        owner = entry.parent.original if entry.is_instance else source
        if owner not in members.holders or not entry.show_self:
            continue
        holder = members.holders[owner]
        if source != owner:
            collection = instanced_collection(owner)
            inner = instanced[collection]
            if collection and source in inner.left_out and source not in inner.holders:
                continue
            holder = nested_holder(holder, inner.holders.get(source) or source)
        matrix = np.array(entry.matrix_world, np.float64)
        obj = entry.object
        if TEMPLATE_KEY in source and not (entry.is_instance or obj.parent or obj.constraints):
            matrix[:3, 3] = np.add(obj.location[:], obj.delta_location[:])  # in double precision
        wire = _wire(obj) if role_of(holder) == Role.TARGET else None
        materials = tuple(slot.material for slot in obj.material_slots) if with_materials else ()
        yield Placed(
            owner, source, entry.is_instance, obj.type, obj.data, matrix, holder, wire, materials
        )


def _wire(obj: Object) -> Triangulation | None:
    if obj.type == "CURVE":
        return curve_wire(obj)
    if obj.type == "MESH" and obj.original.type == "MESH" and not len(obj.data.polygons):
        return wire_of(obj.data) if len(obj.data.edges) else None
    return None
