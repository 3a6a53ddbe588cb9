"""Gathers evaluated meshes. Instances of one mesh are read once and placed together."""

from dataclasses import dataclass, field, replace

import numpy as np
from bpy.types import Mesh

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...model.snapshot import Frame, Pattern, Target
from ...settings.tags import Faces, Side
from ..glass import glass_triangles
from ..meshes import Triangulation, corner_uvs, corner_values
from ..names import MARK_ATTRIBUTE
from .patterns import read_pattern
from .placed import Placed, Reading
from .reference import read_reference

_SIDES = {Side.FRONT: (1,), Side.BACK: (-1,), Side.BOTH: (1, -1)}


@dataclass(eq=False)
class Part:
    """A mesh and every place where one object shows it."""

    first: Placed
    mesh: Mesh | None  # None for a bare curve
    shape: Triangulation
    matrices: list[Array] = field(default_factory=list)

    def world_vertices(self) -> Array:
        vertices = self.shape.placed(np.array(self.matrices))
        if not np.isfinite(vertices).all():
            raise GeomCoverError(
                f'Object "{self.first.name}" has coordinates that are not numbers. Repair its '
                "mesh or transform, or set its role to Ignore."
            )
        return vertices

    def triangles(self, frame: Frame) -> Array:
        return self.shape.corners(frame.from_world(self.world_vertices()).astype(np.float32))

    def glass(self) -> Array:
        """(t,) for each of `triangles`."""
        if self.mesh is None or self.shape.is_wire or not self.first.materials:
            return np.zeros(len(self.shape.loops) * len(self.matrices), bool)
        return np.tile(glass_triangles(self.mesh, self.first.materials), len(self.matrices))

    def target(self, reading: Reading, triangles: slice, shape_only: bool) -> Target:
        tags = self.first.tags
        kind = reading.settings.kind
        copies = len(self.matrices)

        def repeated(values: Array) -> Array:
            return np.concatenate([values] * copies)

        pattern = None
        if len(self.shape.loops) and not shape_only:
            pattern = read_pattern(self.first.name, tags, self.first.source, self.mesh, self.shape)
        target = Target(
            name=self.first.name,
            triangles=triangles,
            counted=repeated(self._counted()),
            sides=_SIDES[tags.side],
            floors_only=tags.faces == Faces.UP,
            offset=tags.offset * reading.frame.metres_per_unit,
            required=getattr(tags, kind.requirement_tag),
            whole=kind.counts,
            # Copies lie on top of each other in UV space.
            uvs=corner_uvs(self.mesh, self.shape) if copies == 1 and self.mesh else None,
            pattern=pattern and Pattern(repeated(pattern.corners), pattern.image),
            is_curve=self.shape.is_wire,
            margin=tags.margin * reading.frame.metres_per_unit,
            storey=tags.storey,
        )
        target = kind.with_needs(target, tags)
        if not kind.is_light or tags.reference is None:
            return target
        reference = read_reference(self.first, reading)
        return replace(target, reference=reference, required=tags.reference_factor)

    def _counted(self) -> Array:
        if self.first.tags.faces != Faces.MARKED or self.mesh is None or self.shape.is_wire:
            return np.ones(len(self.shape.loops), bool)
        marks = self.mesh.attributes.get(MARK_ATTRIBUTE)
        values = None if marks is None else corner_values(self.mesh, self.shape, marks)
        return np.zeros(len(self.shape.loops), bool) if values is None else values.all(axis=1)


class PartCollector:
    def __init__(self) -> None:
        self._shapes: dict[int, Triangulation] = {}
        self._parts: dict[tuple[object, ...], Part] = {}

    def add(self, placed: Placed) -> None:
        address = placed.data.as_pointer()
        mesh = placed.data if placed.type == "MESH" else None
        if address not in self._shapes:
            self._shapes[address] = placed.wire or Triangulation.of(mesh)
        mirrored = bool(np.linalg.det(np.nan_to_num(placed.matrix[:3, :3])) < 0)
        key = (placed.owner, placed.source, placed.is_instance, address, mirrored, placed.materials)
        if key not in self._parts:
            shape = self._shapes[address]
            self._parts[key] = Part(placed, mesh, shape.mirrored() if mirrored else shape)
        self._parts[key].matrices.append(placed.matrix)

    def sorted(self) -> list[Part]:
        """By name, because the dependency graph's own order changes from run to run."""
        return sorted(self._parts.values(), key=lambda part: part.first.name)
