"""Tells which products have one shape in different places, so that it is meshed only once.

Storeys repeat, and so do windows and doors, which the library often meshes one by one.
"""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from ...common.arrays import Array
from .bodies import bodies_of

_DECIMALS = 7  # of an opening's placement in its host, in metres


class Likeness:
    """Reads all that the kernel makes a product's mesh from, apart from where the product is."""

    def __init__(self, file: Any, settings: Any) -> None:
        self._file = file
        self._settings = settings
        self._placements: dict[int, Array | None] = {}
        self._looks = _looks_of_items(file)

    def groups(self, entities: list[Any]) -> list[list[Any]]:
        """The entities in groups of one shape."""
        # Most that are unlike differ in their first item, which is far quicker to read.
        return [
            group
            for similar in _grouped(entities, self._rough_key)
            for group in _grouped(similar, self._key)
        ]

    def placement(self, entity: Any) -> Array | None:
        """(4, 4) from its own space to the model's, as the kernel reads it. None if it cannot."""
        if entity.id() not in self._placements:
            self._placements[entity.id()] = self._read_placement(entity.ObjectPlacement)
        return self._placements[entity.id()]

    def _read_placement(self, placement: Any) -> Array | None:
        import ifcopenshell.geom

        if placement is None or not placement.is_a("IfcLocalPlacement"):
            return None
        try:
            matrix = ifcopenshell.geom.create_shape(self._settings, placement).matrix
        except RuntimeError:
            return None
        return np.reshape(matrix, (4, 4)).T

    def _rough_key(self, entity: Any) -> Hashable:
        items = bodies_of(entity)[0].Items
        first = repr(self._described(items[0])) if items else ""
        return entity.is_a(), len(openings_of(entity)), len(items), hash(first)

    def _key(self, entity: Any) -> Hashable | None:
        """None for a product that must be meshed itself."""
        placement = self.placement(entity)
        if placement is None or is_part_of_a_host(entity):
            return None
        openings = []
        for opening in openings_of(entity):
            in_model = self.placement(opening)
            if in_model is None:
                return None
            in_host = np.linalg.solve(placement, in_model).round(_DECIMALS)
            in_host += 0.0  # which makes -0 into 0
            openings.append((in_host.tobytes(), opening.is_a(), self._bodies_key(opening)))
        made_of = _materials_key(entity)
        return entity.is_a(), made_of, self._bodies_key(entity), tuple(sorted(openings))

    def _bodies_key(self, entity: Any) -> bytes:
        described = [
            (body.ContextOfItems and body.ContextOfItems.id(), [*map(self._described, body.Items)])
            for body in bodies_of(entity)
        ]
        return hashlib.blake2b(repr(described).encode()).digest()

    def _described(self, item: Any) -> object:
        if item.is_a("IfcMappedItem"):  # its source is shared, and so known by its number
            return item.MappingSource.id(), _values(item.MappingTarget), self._looks.get(item.id())
        looks = [self._looks.get(part.id()) for part in self._file.traverse(item)]
        return _values(item), looks


def _grouped(entities: list[Any], key_of: Callable[[Any], Hashable | None]) -> list[list[Any]]:
    if len(entities) == 1:
        return [entities]
    groups: dict[Hashable, list[Any]] = defaultdict(list)
    for entity in entities:
        groups[key_of(entity) or entity.id()].append(entity)
    return list(groups.values())


def _materials_key(entity: Any) -> Hashable:
    """Faces with no style of their own get that of a material."""
    from ifcopenshell.util.element import get_material, get_materials

    whole = get_material(entity, should_skip_usage=True)
    if whole is None:
        return None
    numbers = tuple(material and material.id() for material in get_materials(entity))
    thicknesses = tuple(layer.LayerThickness for layer in getattr(whole, "MaterialLayers", ()))
    return whole.is_a(), numbers, thicknesses


def _values(entity: Any) -> object:
    """Its attributes and those of all that it refers to, without their numbers in the file."""
    return entity.get_info(recursive=True, include_identifier=False)


def _looks_of_items(file: Any) -> dict[int, list[object]]:
    """The styles and colour maps that point at items, by the items' numbers."""
    looks: dict[int, list[object]] = defaultdict(list)
    for styled in file.by_type("IfcStyledItem"):
        if styled.Item is not None:
            looks[styled.Item.id()] += map(_style_numbers, styled.Styles)
    if file.schema != "IFC2X3":
        for colours in file.by_type("IfcIndexedColourMap"):
            looks[colours.MappedTo.id()].append(colours.id())
    return dict(looks)


def _style_numbers(style: Any) -> object:
    """Exporters wrap one style in a new assignment for each item."""
    if style.is_a("IfcPresentationStyleAssignment"):
        return [inner.id() for inner in style.Styles]
    return style.id()


def openings_of(entity: Any) -> list[Any]:
    return [relation.RelatedOpeningElement for relation in getattr(entity, "HasOpenings", ())]


def is_part_of_a_host(entity: Any) -> bool:
    """Whether it is a part of something with openings, which the kernel cuts from the parts."""
    visited = set()  # a damaged file can make an element a part of itself
    while entity.Decomposes and entity.id() not in visited:
        visited.add(entity.id())
        entity = entity.Decomposes[0].RelatingObject
        if openings_of(entity):
            return True
    return False
