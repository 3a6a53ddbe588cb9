"""Reads a scene's IFC spaces and storeys, whether GeomCover or Bonsai imported them."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from bpy.types import Collection, Object, Scene

from ...building.finding.building import IfcSpace, ModelStorey
from ...building.ifc.bodiless_spaces import bodiless_space
from ...building.ifc.products import storeys_of
from ...building.ifc.records import Nature
from ...common.arrays import Array, transformed
from ...model.elements import STOREY_CLASS, Use, split_name, use_of
from ...model.snapshot import Frame
from ..bim.bonsai import BonsaiProject, entity_number
from ..meshes import Triangulation
from ..names import GROSS_KEY, GUID_KEY, OUTDOORS_KEY, without_number


@dataclass(frozen=True)
class Spaces:
    spaces: list[IfcSpace]
    storeys: list[ModelStorey]


def read_spaces(
    scene: Scene, frame: Frame, labels: list[str], bonsai: BonsaiProject | None
) -> Spaces:
    """Hidden and excluded spaces count too, as that is how spaces are usually kept.

    `labels` are the names of the building's objects.
    """
    collections = [child for child in scene.collection.children_recursive if _storey_name(child)]
    storey_of_object = {
        obj: number for number, each in enumerate(collections) for obj in each.all_objects
    }
    storeys = _storeys(scene, frame, labels, collections)
    objects = sorted(
        (obj for obj in scene.objects if use_of(obj.name) == Use.SPACE),
        key=lambda obj: (entity_number(obj), obj.name),
    )
    spaces = [_space(obj, frame, storey_of_object.get(obj)) for obj in objects]
    if bonsai is not None:
        from_file = _BonsaiReader(bonsai, frame, collections)
        storeys = from_file.storeys(storeys)
        spaces = [from_file.space(obj, space) for obj, space in zip(objects, spaces, strict=True)]
    return Spaces(_with_distinct_keys(spaces, objects), storeys)


def _space(obj: Object, frame: Frame, storey: int | None) -> IfcSpace:
    matrix = _world_matrix(obj)
    triangles = np.zeros((0, 3, 3))
    if obj.type == "MESH" and len(obj.data.polygons):
        shape = Triangulation.of(obj.data)
        triangles = shape.corners(frame.from_world(shape.placed(matrix[None])))
    nature = Nature.PLAIN
    if obj.get(OUTDOORS_KEY):
        nature = Nature.OUTDOORS
    elif obj.get(GROSS_KEY):
        nature = Nature.GROSS_AREA
    return IfcSpace(
        name=split_name(obj.name)[1],
        storey=storey,
        guid=obj.get(GUID_KEY, ""),
        key="",
        nature=nature,
        triangles=triangles,
        place=frame.from_world(matrix[:3, 3]),
    )


def _with_distinct_keys(spaces: list[IfcSpace], objects: list[Object]) -> list[IfcSpace]:
    """A space goes by its GlobalId. One that repeats another's, as a copy does, by its name."""
    taken = {""}
    keyed = []
    for space, obj in zip(spaces, objects, strict=True):
        keyed.append(replace(space, key=obj.name if space.guid in taken else space.guid))
        taken.add(space.guid)
    return keyed


def _storeys(
    scene: Scene, frame: Frame, labels: list[str], collections: list[Collection]
) -> list[ModelStorey]:
    """One for each of these collections, and then for each marker that is in none of them."""

    def elevation_of(marker: Object | None) -> float | None:
        if marker is None:
            return None
        return float(frame.from_world(_world_matrix(marker)[:3, 3])[2])

    storeys = []
    for collection in collections:
        names = set(collection.all_objects.keys())
        owners = tuple(number for number, label in enumerate(labels) if label in names)
        elevation = elevation_of(_marker_of(collection))
        storeys.append(
            ModelStorey(name=_storey_name(collection), elevation=elevation, owners=owners)
        )
    markers = {_marker_of(collection) for collection in collections}
    for obj in scene.objects:
        if _storey_name(obj) and obj not in markers:
            storeys.append(
                ModelStorey(name=_storey_name(obj), elevation=elevation_of(obj), owners=())
            )
    return storeys


def _marker_of(collection: Collection) -> Object | None:
    """The object that stands at a storey's elevation."""
    return next((obj for obj in collection.objects if _storey_name(obj)), None)


def _storey_name(block: Collection | Object) -> str:
    """The name of the IFC storey that it stands for. Empty if it is no storey."""
    ifc_class, name = split_name(block.name)
    if ifc_class != STOREY_CLASS:
        return ""
    return without_number(name)


def _world_matrix(obj: Object) -> Array:
    """Blender does not keep `matrix_world` up to date for what is hidden."""
    if obj.parent is None:
        return np.array(obj.matrix_basis, float)
    return _world_matrix(obj.parent) @ np.array(obj.matrix_parent_inverse @ obj.matrix_basis)


class _BonsaiReader:
    """Adds what only Bonsai's file tells. Its objects lack long names, and spaces their storeys."""

    def __init__(self, project: BonsaiProject, frame: Frame, collections: list[Collection]) -> None:
        self._project = project
        self._to_frame = np.linalg.inv(frame.model_matrix)
        markers = map(_marker_of, collections)
        self._storey_numbers = [0 if obj is None else entity_number(obj) for obj in markers]
        self._name_counts: Counter[str] = Counter()

    def storeys(self, in_scene: list[ModelStorey]) -> list[ModelStorey]:
        """Bonsai does not move a storey that lies at the origin, so its marker may mislead."""
        in_file = storeys_of(self._project.file, self._project.metres_per_unit)
        storeys = list(in_scene)
        for index, number in enumerate(self._storey_numbers):
            if number in in_file:
                elevation = float(transformed(in_file[number].origin, self._to_frame)[2])
                storeys[index] = replace(
                    storeys[index], name=in_file[number].name, elevation=elevation
                )
        return storeys

    def space(self, obj: Object, space: IfcSpace) -> IfcSpace:
        product = self._project.product_of(obj)
        if product is None:
            return space
        repeats = self._name_counts[product.name]
        self._name_counts[product.name] += 1
        name = (
            f"{product.name}.{repeats:03}" if repeats else product.name
        )  # as Blender numbers them
        space = replace(space, name=name, guid=product.guid, nature=product.nature)
        if product.storey in self._storey_numbers:
            space = replace(space, storey=self._storey_numbers.index(product.storey))
        if len(space.triangles):
            return space
        entity = self._project.entity_of(obj)
        element = bodiless_space(entity, product, self._project.metres_per_unit)
        vertices = transformed(element.vertices, self._to_frame)
        return replace(space, triangles=vertices[element.faces], place=vertices[0])
