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


class Fabric(IntEnum):
    """What an object is to the search for floors."""

    UNKNOWN = 0  # only its shape tells
    WALL = 1
    SLAB = 2  # also a roof or a ramp
    FOOTING = 3
    COVERING = 4  # of a floor or of a ceiling
    STAIR = 5
    TERRAIN = 6  # with its trees
    BEAM = 7
    FITTING = 8  # all else that has a class. No one walks on it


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
    "IfcBuilding": Use.VOID,  # its shape is only its massing
    "IfcBuildingStorey": Use.VOID,
    "IfcDistributionPort": Use.VOID,
}
# Bonsai also makes objects of these.
_VOID_CLASS_PREFIXES = ("IfcRelSpaceBoundary", "IfcStructural")

_FABRIC_OF_CLASS = {
    "IfcWall": Fabric.WALL,
    "IfcCurtainWall": Fabric.WALL,
    "IfcSlab": Fabric.SLAB,
    "IfcRoof": Fabric.SLAB,
    "IfcFooting": Fabric.FOOTING,
    "IfcCovering": Fabric.COVERING,
    "IfcStair": Fabric.STAIR,
    "IfcStairFlight": Fabric.STAIR,
    "IfcRamp": Fabric.SLAB,
    "IfcRampFlight": Fabric.SLAB,
    "IfcSite": Fabric.TERRAIN,
    "IfcGeographicElement": Fabric.TERRAIN,
    "IfcEarthworksFill": Fabric.TERRAIN,
    "IfcBeam": Fabric.BEAM,
    # Exporters put anything in these, and a floor may be made of plates or of layers.
    "IfcBuildingElementProxy": Fabric.UNKNOWN,
    "IfcBuildingElementPart": Fabric.UNKNOWN,
    "IfcBuiltElement": Fabric.UNKNOWN,
    "IfcElementAssembly": Fabric.UNKNOWN,
    "IfcProxy": Fabric.UNKNOWN,
    "IfcPlate": Fabric.UNKNOWN,
    "IfcPavement": Fabric.UNKNOWN,
    "": Fabric.UNKNOWN,
}
_TERRAIN_WORD = re.compile(r"terrain|terreno|topo(graph|solid|surface)|gel(ä|ae)nde(?!r)", re.I)
_BEAM_WORD = re.compile(r"\b(beam|joist|unterzug)\b(?! (and|&))", re.I)
_FOOTING_WORD = re.compile(r"footing|foundation|fundament", re.I)
_CEILING_WORD = re.compile(r"ceiling|unterdecke|abgeh(ä|ae)ngt|plafond", re.I)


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
    if ifc_class.startswith(_VOID_CLASS_PREFIXES):
        return Use.VOID
    return _USE_OF_CLASS.get(ifc_class, Use.OTHER)


def fabric_of(name: str) -> Fabric:
    """What the object with this name is to the search for floors."""
    ifc_class, own_name = split_name(name)
    ifc_class = ifc_class.removesuffix("StandardCase").removesuffix("ElementedCase")
    fabric = _FABRIC_OF_CLASS.get(ifc_class, Fabric.FITTING)
    if fabric in (Fabric.UNKNOWN, Fabric.SLAB) and _TERRAIN_WORD.search(own_name):
        return Fabric.TERRAIN
    if fabric is Fabric.UNKNOWN and ifc_class and _CEILING_WORD.search(own_name):
        return Fabric.COVERING
    if fabric is Fabric.UNKNOWN and _BEAM_WORD.search(own_name):
        return Fabric.BEAM
    if fabric is Fabric.UNKNOWN and _FOOTING_WORD.search(own_name):
        return Fabric.FOOTING
    return fabric
