"""What an object is to a building, told from its name.

An IFC element is named "IfcClass/name", by GeomCover's import and by Bonsai's alike.
"""

import re
from enum import IntEnum


class Use(IntEnum):
    OTHER = 0
    DOOR = 1
    WINDOW = 2
    STAIR = 3
    FURNITURE = 4
    SPACE = 5
    VOID = 6  # has a shape but is no matter: an opening, a grid, a type's own geometry


STOREY_CLASS = "IfcBuildingStorey"

_NAME = re.compile(r"(Ifc[A-Z][A-Za-z0-9]*)/(.*)", re.DOTALL)
_CLASSES = {
    Use.DOOR: "Door",
    Use.WINDOW: "Window",
    Use.STAIR: "Stair StairFlight Ramp RampFlight Railing",
    Use.FURNITURE: "FurnishingElement Furniture SystemFurnitureElement SanitaryTerminal "
    "ElectricAppliance LightFixture",
    Use.SPACE: "Space",
    Use.VOID: "OpeningElement Opening VoidingFeature Annotation Grid GridAxis VirtualElement "
    "SpatialZone ExternalSpatialElement",
}
_USES = {f"Ifc{name}": use for use, names in _CLASSES.items() for name in names.split()}


def split_name(name: str) -> tuple[str, str]:
    """The IFC class, or nothing, and the rest of the name."""
    match = _NAME.fullmatch(name)
    return (match[1], match[2]) if match else ("", name)


def use_of(name: str) -> Use:
    ifc_class = split_name(name)[0].removesuffix("StandardCase")
    if ifc_class.endswith(("Type", "Style")):
        return Use.VOID
    return _USES.get(ifc_class, Use.OTHER)
