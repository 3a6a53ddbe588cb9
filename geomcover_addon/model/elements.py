"""What an object is to a building, told from its name.

An IFC element is named "IfcClass/name", by GeomCover's import and by Bonsai's alike.
"""

import re
from enum import IntEnum


class Use(IntEnum):
    """The part that an object plays in a building. Walls, slabs and the unknown are `OTHER`."""

    OTHER = 0
    DOOR = 1
    WINDOW = 2
    STAIR = 3
    FURNITURE = 4
    SPACE = 5
    VOID = 6  # has a shape but is no matter: an opening, a grid, a type's own geometry


STOREY_CLASS = "IfcBuildingStorey"

_IFC_NAME = re.compile(r"(?P<ifc_class>Ifc[A-Z][A-Za-z0-9]*)/(?P<rest>.*)", re.DOTALL)
_USE_OF_CLASS = {
    "IfcDoor": Use.DOOR,
    "IfcWindow": Use.WINDOW,
    "IfcStair": Use.STAIR,
    "IfcStairFlight": Use.STAIR,
    "IfcRamp": Use.STAIR,
    "IfcRampFlight": Use.STAIR,
    "IfcRailing": Use.STAIR,
    "IfcFurnishingElement": Use.FURNITURE,
    "IfcFurniture": Use.FURNITURE,
    "IfcSystemFurnitureElement": Use.FURNITURE,
    "IfcSanitaryTerminal": Use.FURNITURE,
    "IfcElectricAppliance": Use.FURNITURE,
    "IfcLightFixture": Use.FURNITURE,
    "IfcSpace": Use.SPACE,
    "IfcOpeningElement": Use.VOID,
    "IfcOpening": Use.VOID,
    "IfcVoidingFeature": Use.VOID,
    "IfcAnnotation": Use.VOID,
    "IfcGrid": Use.VOID,
    "IfcGridAxis": Use.VOID,
    "IfcVirtualElement": Use.VOID,
    "IfcSpatialZone": Use.VOID,
    "IfcExternalSpatialElement": Use.VOID,
}


def split_name(name: str) -> tuple[str, str]:
    """Splits "IfcDoor/Front" into "IfcDoor" and "Front". Any other name has an empty class."""
    match = _IFC_NAME.fullmatch(name)
    if match is None:
        return "", name
    return match["ifc_class"], match["rest"]


def use_of(name: str) -> Use:
    """What the object with this name is to a building."""
    ifc_class, _ = split_name(name)
    ifc_class = ifc_class.removesuffix("StandardCase")  # an IfcDoorStandardCase is an IfcDoor
    if ifc_class.endswith(("Type", "Style")):  # the pattern for elements, and not one of them
        return Use.VOID
    return _USE_OF_CLASS.get(ifc_class, Use.OTHER)
