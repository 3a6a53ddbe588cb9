"""An empty IFC4 model, to hold the sensors of a scene that was not imported from one."""

from typing import Any

from ..record import Record, floor_of

_UNITS = {"LENGTHUNIT": "METRE", "PLANEANGLEUNIT": "RADIAN", "POWERUNIT": "WATT"}
_PRECISION = 1e-5  # metres


def new_project(name: str, record: Record) -> Any:
    """An ifcopenshell file with a site, a building, and the storeys of the record's targets."""
    import ifcopenshell

    file = ifcopenshell.file(schema="IFC4")
    project = file.createIfcProject(GlobalId=_new_guid(), Name=name)
    units = [file.createIfcSIUnit(UnitType=kind, Name=unit) for kind, unit in _UNITS.items()]
    project.UnitsInContext = file.createIfcUnitAssignment(units)
    context = file.createIfcGeometricRepresentationContext(
        ContextType="Model",
        CoordinateSpaceDimension=3,
        Precision=_PRECISION,
        WorldCoordinateSystem=_axes_at(file, 0.0),
    )
    project.RepresentationContexts = [context]

    site = _add_part(file, project, "IfcSite", "Site")
    building = _add_part(file, site, "IfcBuilding", name)
    for storey_name, targets in record.by_storey().items():
        level = (floor_of(targets) + record.shift[2]) * record.metres_per_unit
        storey = _add_part(file, building, "IfcBuildingStorey", storey_name or "Ground", level)
        storey.Elevation = level
    return file


def _add_part(file: Any, whole: Any, ifc_class: str, name: str, level: float = 0.0) -> Any:
    """A new site, building or storey at that Z, as a part of the `whole`."""
    part = file.create_entity(ifc_class, GlobalId=_new_guid(), Name=name)
    part.ObjectPlacement = file.createIfcLocalPlacement(RelativePlacement=_axes_at(file, level))
    file.createIfcRelAggregates(GlobalId=_new_guid(), RelatingObject=whole, RelatedObjects=[part])
    return part


def _axes_at(file: Any, level: float) -> Any:
    return file.createIfcAxis2Placement3D(file.createIfcCartesianPoint((0.0, 0.0, level)))


def _new_guid() -> str:
    from ifcopenshell import guid

    return guid.new()
