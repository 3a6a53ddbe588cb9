"""Adds the chosen sensors to an IFC model. No entity that is there is changed."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...building.ifc import opened, require_ifcopenshell
from ...building.model_files import plain_ifc
from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress
from ...kinds.kind import Kind
from ..handover import Article, Handover, heading_and_tilt
from ..record import floor_of

_BODY, _LAMP_DEPTH = 0.1, 0.04  # metres


@dataclass(frozen=True)
class IfcSource:
    path: Path
    witness: str  # the GlobalId of an element that the scene has from it, if that is known
    spaces: dict[str, str]  # the GlobalId of each room's space
    memory_limit: float


def write_ifc(handover: Handover, source: IfcSource | None, path: Path) -> Job[None]:
    yield Progress("Writing IFC")
    require_ifcopenshell(f'Writing "{path.name}"')
    if source is None:
        file = _new_file(handover)
    else:
        with plain_ifc(source.path, source.memory_limit) as text:
            file = opened(text, source.path)
        if source.witness and _by_guid(file, source.witness) is None:
            raise GeomCoverError(
                f'"{source.path}" is no longer the model that was imported. Import it again.'
            )
    writer, contents = _Writer(file, handover), defaultdict(list)
    for article in handover.articles:
        for place, element in zip(article.members, writer.elements(article), strict=True):
            guid = source.spaces.get(handover.record.schedule[place].room, "") if source else ""
            contents[_by_guid(file, guid) or writer.storey_of(place)].append(element)
        yield Progress("Writing IFC", 0.5)
    for home, elements in contents.items():
        writer.rooted(
            "IfcRelContainedInSpatialStructure", RelatedElements=elements, RelatingStructure=home
        )
    is_zipped = path.suffix.lower() == ".ifczip"
    file.write(str(path), format=".ifcZIP" if is_zipped else ".ifc")


def _by_guid(file: Any, guid: str) -> Any:
    try:
        return file.by_guid(guid) if guid else None
    except RuntimeError:
        return None


def _new_file(handover: Handover) -> Any:
    import ifcopenshell.guid

    file = ifcopenshell.file(schema="IFC4")

    def placed(height: float) -> Any:
        return file.createIfcAxis2Placement3D(file.createIfcCartesianPoint((0.0, 0.0, height)))

    def made(kind: str, name: str, parent: Any, height: float = 0.0) -> Any:
        own = file.create_entity(kind, GlobalId=ifcopenshell.guid.new(), Name=name)
        own.ObjectPlacement = file.createIfcLocalPlacement(None, placed(height))
        file.createIfcRelAggregates(ifcopenshell.guid.new(), None, None, None, parent, [own])
        return own

    project = file.createIfcProject(ifcopenshell.guid.new(), None, handover.project)
    units = {"LENGTHUNIT": "METRE", "PLANEANGLEUNIT": "RADIAN", "POWERUNIT": "WATT"}
    units = {kind: file.createIfcSIUnit(None, kind, None, name) for kind, name in units.items()}
    project.UnitsInContext = file.createIfcUnitAssignment(list(units.values()))
    context = file.createIfcGeometricRepresentationContext(None, "Model", 3, 1e-5, placed(0.0))
    project.RepresentationContexts = [context]
    building = made("IfcBuilding", handover.project, made("IfcSite", "Site", project))
    metres, shift = handover.record.metres_per_unit, handover.record.shift[2]
    for name, targets in handover.record.by_storey().items():
        height = (floor_of(targets) + shift) * metres
        made("IfcBuildingStorey", name or "Ground", building, height).Elevation = height
    return file


class _Writer:
    def __init__(self, file: Any, handover: Handover) -> None:
        from ifcopenshell.util.placement import get_local_placement
        from ifcopenshell.util.unit import calculate_unit_scale

        self._file, self._handover, self._unit = file, handover, calculate_unit_scale(file)
        self._owner = next(iter(file.by_type("IfcOwnerHistory")), None)
        contexts = file.by_type("IfcGeometricRepresentationContext")
        self._context = max(
            contexts, key=lambda c: (c.ContextType == "Model", c.ContextIdentifier == "Body")
        )
        self._storeys = {
            storey: get_local_placement(storey.ObjectPlacement)[2, 3] * self._unit
            for storey in file.by_type("IfcBuildingStorey")
        }

    def rooted(self, kind: str, **attributes: Any) -> Any:
        from ifcopenshell import guid

        return self._file.create_entity(
            kind, GlobalId=guid.new(), OwnerHistory=self._owner, **attributes
        )

    def storey_of(self, place: int) -> Any:
        """The one that the schedule names, or else the highest below the sensor."""
        name, height = self._handover.record.schedule[place].storey, self._handover.places[place, 2]
        height += self._handover.to_model[2]

        def merit(storey: Any) -> tuple[bool, bool, float]:
            rise = height - self._storeys[storey]
            return (storey.Name or "").strip() == name, rise >= 0, -abs(rise)

        others = self._file.by_type("IfcBuilding") or self._file.by_type("IfcSite")
        if not (self._storeys or others):
            raise GeomCoverError(
                "The IFC model has no storey, building or site to hold the sensors."
            )
        return max(self._storeys, key=merit) if self._storeys else others[0]

    def elements(self, article: Article) -> list[Any]:
        kind = self._handover.record.kind
        ifc_class = kind.ifc_class
        if self._file.schema == "IFC2X3":
            element_class = "IfcFlowTerminal"
            type_class = ifc_class.type_in_ifc2x3
            predefined = ifc_class.predefined_type_in_ifc2x3
        else:
            element_class = ifc_class.element
            type_class = f"{ifc_class.element}Type"
            predefined = ifc_class.predefined_type
        shape = self._shape(article)
        product = self.rooted(
            type_class,
            Name=article.name,
            Description=article.description,
            HasPropertySets=[
                self._properties("GeomCover_Product", _product_figures(article, kind))
            ],
            RepresentationMaps=[shape],
            ElementType=kind.noun.title(),
            PredefinedType=predefined,
        )
        elements = [self._element(element_class, place, shape) for place in article.members]
        self.rooted("IfcRelDefinesByType", RelatedObjects=elements, RelatingType=product)
        return elements

    def _element(self, kind: str, place: int, shape: Any) -> Any:
        file, handover = self._file, self._handover
        entry, identity = handover.record.schedule[place], handover.sensors[place].identity
        x, _, z = (file.createIfcDirection(axis) for axis in identity.axes.T.tolist())
        axes = file.createIfcAxis2Placement3D(
            self._point(identity.origin + handover.to_model), z, x
        )
        same = file.createIfcCartesianTransformationOperator3D(None, None, self._point(np.zeros(3)))
        item = file.createIfcMappedItem(shape, same)
        body = file.createIfcShapeRepresentation(
            self._context, "Body", "MappedRepresentation", [item]
        )
        element = self.rooted(
            kind,
            Name=entry.name,
            Tag=str(place + 1),
            ObjectPlacement=file.createIfcLocalPlacement(None, axes),
            Representation=file.createIfcProductDefinitionShape(None, None, [body]),
        )
        heading, tilt = heading_and_tilt(entry)
        figures = {"Room": entry.room, "HeightAboveFloorMetres": round(handover.heights[place], 3)}
        figures |= {
            "HeadingDegrees": heading,
            "TiltDegrees": tilt,
            "Level": "" if entry.lamp is None else entry.lamp.level,
        }
        own = self._properties("GeomCover_Mounting", figures)
        self.rooted(
            "IfcRelDefinesByProperties", RelatedObjects=[element], RelatingPropertyDefinition=own
        )
        return element

    def _shape(self, article: Article) -> Any:
        """A box. A lamp's lies behind its luminous face."""
        file, sensor = self._file, article.sensor
        size, depth, start = (_BODY, _BODY), _BODY, -_BODY / 2
        if sensor.footprint.has_area:
            size, depth, start = sensor.footprint.size, _LAMP_DEPTH, 0.0
        flat = file.createIfcAxis2Placement2D(self._point(np.zeros(2)))
        profile = file.createIfcRectangleProfileDef(
            "AREA", None, flat, *(v / self._unit for v in size)
        )
        base = file.createIfcAxis2Placement3D(self._point(np.array([0, 0, start])))
        up = file.createIfcDirection((0.0, 0.0, 1.0))
        solid = file.createIfcExtrudedAreaSolid(profile, base, up, depth / self._unit)
        body = file.createIfcShapeRepresentation(self._context, "Body", "SweptSolid", [solid])
        return file.createIfcRepresentationMap(
            file.createIfcAxis2Placement3D(self._point(np.zeros(3))), body
        )

    def _point(self, metres: Array) -> Any:
        return self._file.createIfcCartesianPoint((metres / self._unit).tolist())

    def _properties(self, name: str, figures: dict[str, Any]) -> Any:
        file, kinds = self._file, {str: "IfcLabel", int: "IfcInteger"}
        values = [
            file.createIfcPropertySingleValue(
                key, None, file.create_entity(kinds.get(type(value), "IfcReal"), value)
            )
            for key, value in figures.items()
            if value != ""
        ]
        return self.rooted("IfcPropertySet", Name=name, HasProperties=values)


def _product_figures(article: Article, kind: Kind) -> dict[str, float]:
    """Each name holds its unit, as a model's own units may be any."""
    figures = {"Price": float(article.price)}
    if article.watts:
        figures["PowerWatts"] = float(article.watts)
    return figures | kind.product_figures(article.sensor)
