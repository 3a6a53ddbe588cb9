"""Takes the sensors of an earlier export out of an IFC model, so that new ones replace them."""

from typing import Any

from ...building.ifc.products import is_own_sensor
from ...kinds.kind import Kind


def remove_earlier_sensors(file: Any, kind: Kind) -> None:
    """Removes those of this kind, with their types. The cameras stay when lamps are written."""
    from ifcopenshell.api.root import remove_product
    from ifcopenshell.util.element import get_type

    types = set()
    for element in file.by_type("IfcDistributionElement"):
        element_type = get_type(element) if is_own_sensor(element) else None
        if element_type is not None and element_type.ElementType == kind.noun.title():
            types.add(element_type)
            remove_product(file, product=element)
    for element_type in sorted(types, key=lambda entity: entity.id()):
        if not any(
            relation.is_a("IfcRelDefinesByType") for relation in file.get_inverse(element_type)
        ):
            remove_product(file, product=element_type)
