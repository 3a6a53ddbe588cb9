"""Adds the chosen sensors to an IFC model. It changes nothing but our own earlier sensors."""

import zipfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...building.ifc.opening import open_ifc, require_ifcopenshell
from ...building.ifc.products import MOUNTING_PROPERTIES, name_of
from ...common.arrays import Array, transformed
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress
from ...kinds.kind import Kind
from ...model.sensor import Footprint, Identity
from ..handover import Article, Handover, heading_and_tilt
from ..record import SensorRecord
from .ifc_earlier import remove_earlier_sensors
from .ifc_project import new_project
from .status import status_of

# Metres.
_CUBE_SIDE = 0.1  # of the body of a sensor that has no footprint
_LAMP_DEPTH = 0.04

Properties = dict[str, str | int | float]


@dataclass(frozen=True, kw_only=True)
class SpaceReference:
    guid: str
    name: str  # which tells it from others with the same GlobalId


@dataclass(frozen=True, kw_only=True)
class IfcSource:
    """The model that a scene was imported from."""

    path: Path
    witness: str  # the GlobalId of an element that the scene has from it, if that is known
    spaces: dict[str, SpaceReference]  # by the name of the room
    to_file: Array  # (4, 4) from the coordinates of the scene's first file, in metres
    memory_limit: float


def write_ifc(handover: Handover, source: IfcSource | None, path: Path) -> Job[None]:
    """Writes the source with the sensors added, or else a new model that holds only them."""
    yield Progress("Writing IFC")
    require_ifcopenshell(f'Writing "{path.name}"')
    if source is None:
        file = new_project(handover.project, handover.record)
        writer = _Writer(file, handover, handover.to_model)
    else:
        file = _opened(source)
        remove_earlier_sensors(file, handover.record.kind)
        writer = _Writer(file, handover, source.to_file @ handover.to_model)
    references = {} if source is None else source.spaces
    elements_by_container = defaultdict(list)
    for article in handover.articles:
        for index, element in zip(article.members, writer.add_article(article), strict=True):
            space = _space_of(file, references.get(handover.record.schedule[index].room))
            elements_by_container[space or writer.storey_of(index)].append(element)
        yield Progress("Writing IFC", 0.5)
    for container, elements in elements_by_container.items():
        writer.put_into(container, elements)
    _save(file, path)


def _save(file: Any, path: Path) -> None:
    """Not through `file.write`, which takes no notice of a full disk, or fails with no reason."""
    text = file.to_string().encode()
    if path.suffix.lower() == ".ifczip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(f"{path.stem}.ifc", text)
    else:
        path.write_bytes(text)


def _opened(source: IfcSource) -> Any:
    file = open_ifc(source.path, source.memory_limit)
    if source.witness and _by_guid(file, source.witness) is None:
        raise GeomCoverError(
            f'"{source.path}" is no longer the model that was imported. Import it again.'
        )
    return file


def _space_of(file: Any, reference: SpaceReference | None) -> Any:
    """The IfcSpace, or None."""
    if reference is None:
        return None
    spaces = [space for space in file.by_type("IfcSpace") if space.GlobalId == reference.guid]
    namesakes = [space for space in spaces if reference.name.startswith(name_of(space))]
    if not namesakes:
        return next(iter(spaces), None)
    name = max(map(name_of, namesakes), key=len)
    twins = sorted((each for each in namesakes if name_of(each) == name), key=lambda s: s.id())
    number = reference.name.removeprefix(f"{name}.")  # as Blender counts them, in the file's order
    return twins[min(int(number), len(twins) - 1)] if number.isdecimal() else twins[0]


def _by_guid(file: Any, guid: str) -> Any:
    """The entity with that GlobalId, or None."""
    try:
        return file.by_guid(guid) if guid else None
    except RuntimeError:
        return None


class _Writer:
    """Makes the sensors' entities in an open file, in that file's own schema and unit."""

    def __init__(self, file: Any, handover: Handover, to_file: Array) -> None:
        """`to_file` is (4, 4), from the snapshot's frame to the file's metres."""
        from ifcopenshell.util.placement import get_local_placement
        from ifcopenshell.util.unit import calculate_unit_scale

        self._file = file
        self._handover = handover
        self._to_file = to_file
        self._metres_per_unit = calculate_unit_scale(file)
        self._owner_history = next(iter(file.by_type("IfcOwnerHistory")), None)
        self._context = max(file.by_type("IfcGeometricRepresentationContext"), key=_fit_for_bodies)
        self._storey_levels = {
            storey: get_local_placement(storey.ObjectPlacement)[2, 3] * self._metres_per_unit
            for storey in file.by_type("IfcBuildingStorey")
        }

    def storey_of(self, index: int) -> Any:
        """The storey that the schedule names for a sensor, or else the highest below it."""
        if not self._storey_levels:
            return self._building_or_site()
        name = self._handover.record.schedule[index].storey
        height = transformed(self._handover.positions[index], self._to_file)[2]

        def merit(storey: Any) -> tuple[bool, bool, float]:
            # Storeys that share a name are numbered, as in "Level 1 (2)".
            has_the_name = name_of(storey) in (name, name.rpartition(" (")[0])
            rise = height - self._storey_levels[storey]
            return has_the_name, rise >= 0, -abs(rise)

        return max(self._storey_levels, key=merit)

    def _building_or_site(self) -> Any:
        containers = self._file.by_type("IfcBuilding") or self._file.by_type("IfcSite")
        if not containers:
            raise GeomCoverError(
                "The IFC model has no storey, building or site to hold the sensors."
            )
        return containers[0]

    def put_into(self, container: Any, elements: list[Any]) -> None:
        self._rooted(
            "IfcRelContainedInSpatialStructure",
            RelatedElements=elements,
            RelatingStructure=container,
        )

    def add_article(self, article: Article) -> list[Any]:
        """Makes a type for a line of the bill. Returns an element for each of its members."""
        kind = self._handover.record.kind
        ifc_class = kind.ifc_class
        if self._file.schema == "IFC2X3":
            element_class = ifc_class.element_in_ifc2x3
            type_class = ifc_class.type_in_ifc2x3
            predefined_type = ifc_class.predefined_type_in_ifc2x3
        else:
            element_class = ifc_class.element
            type_class = f"{ifc_class.element}Type"
            predefined_type = ifc_class.predefined_type
        body = self._box(article.sensor.footprint)
        properties = self._property_set("GeomCover_Product", _product_properties(article, kind))
        element_type = self._rooted(
            type_class,
            Name=article.name,
            Description=article.description,
            HasPropertySets=[properties],
            RepresentationMaps=[body],
            ElementType=kind.noun.title(),
            PredefinedType=predefined_type,
        )
        elements = [self._element(element_class, index, body) for index in article.members]
        self._rooted("IfcRelDefinesByType", RelatedObjects=elements, RelatingType=element_type)
        return elements

    def _element(self, ifc_class: str, index: int, body: Any) -> Any:
        """The sensor with this index. `body` is its type's representation map."""
        file = self._file
        entry = self._handover.record.schedule[index]
        axes = self._axes_of(self._handover.sensors[index].identity)
        representation = self._instance_of(body)
        element = self._rooted(
            ifc_class,
            Name=entry.name,
            Tag=str(entry.number),
            ObjectPlacement=file.createIfcLocalPlacement(RelativePlacement=axes),
            Representation=file.createIfcProductDefinitionShape(Representations=[representation]),
        )
        mounting = _mounting_properties(self._handover, index)
        self._attach(self._property_set(MOUNTING_PROPERTIES, mounting), element)
        if file.schema != "IFC2X3":  # whose standard sets have no status
            self._attach(self._standard_status(ifc_class, entry), element)
        return element

    def _standard_status(self, ifc_class: str, entry: SensorRecord) -> Any:
        """The class's own property set, such as Pset_LightFixtureTypeCommon, with the status."""
        status = self._file.createIfcPropertyEnumeratedValue(
            Name="Status", EnumerationValues=[self._file.createIfcLabel(status_of(entry))]
        )
        name = f"Pset_{ifc_class.removeprefix('Ifc')}TypeCommon"
        return self._rooted("IfcPropertySet", Name=name, HasProperties=[status])

    def _attach(self, property_set: Any, element: Any) -> None:
        self._rooted(
            "IfcRelDefinesByProperties",
            RelatedObjects=[element],
            RelatingPropertyDefinition=property_set,
        )

    def _axes_of(self, identity: Identity) -> Any:
        axes = self._to_file[:3, :3] @ identity.axes
        x, _, z = (self._file.createIfcDirection(axis) for axis in axes.T.tolist())
        location = self._point(transformed(identity.origin, self._to_file))
        return self._file.createIfcAxis2Placement3D(Location=location, Axis=z, RefDirection=x)

    def _instance_of(self, body: Any) -> Any:
        """A representation that shows a type's body as it is."""
        file = self._file
        origin = self._point(np.zeros(3))
        unchanged = file.createIfcCartesianTransformationOperator3D(LocalOrigin=origin)
        item = file.createIfcMappedItem(MappingSource=body, MappingTarget=unchanged)
        return self._representation("MappedRepresentation", item)

    def _box(self, footprint: Footprint) -> Any:
        """A representation map: a small cube, or for a lamp a box behind its luminous face."""
        file = self._file
        if footprint.has_area:
            width, length = footprint.size
            depth = _LAMP_DEPTH
            bottom = 0.0
        else:
            width = length = depth = _CUBE_SIDE
            bottom = -_CUBE_SIDE / 2
        profile = file.createIfcRectangleProfileDef(
            ProfileType="AREA",
            Position=file.createIfcAxis2Placement2D(self._point(np.zeros(2))),
            XDim=width / self._metres_per_unit,
            YDim=length / self._metres_per_unit,
        )
        solid = file.createIfcExtrudedAreaSolid(
            SweptArea=profile,
            Position=file.createIfcAxis2Placement3D(self._point(np.array([0, 0, bottom]))),
            ExtrudedDirection=file.createIfcDirection((0.0, 0.0, 1.0)),
            Depth=depth / self._metres_per_unit,
        )
        representation = self._representation("SweptSolid", solid)
        return file.createIfcRepresentationMap(
            MappingOrigin=file.createIfcAxis2Placement3D(self._point(np.zeros(3))),
            MappedRepresentation=representation,
        )

    def _representation(self, representation_type: str, item: Any) -> Any:
        return self._file.createIfcShapeRepresentation(
            ContextOfItems=self._context,
            RepresentationIdentifier="Body",
            RepresentationType=representation_type,
            Items=[item],
        )

    def _point(self, metres: Array) -> Any:
        return self._file.createIfcCartesianPoint((metres / self._metres_per_unit).tolist())

    def _property_set(self, name: str, properties: Properties) -> Any:
        entities = [
            self._file.createIfcPropertySingleValue(
                Name=key, NominalValue=self._file.create_entity(_ifc_type_of(value), value)
            )
            for key, value in properties.items()
        ]
        return self._rooted("IfcPropertySet", Name=name, HasProperties=entities)

    def _rooted(self, ifc_class: str, **attributes: Any) -> Any:
        """A new entity of a class under IfcRoot, all of which have a GlobalId and an owner."""
        from ifcopenshell import guid

        return self._file.create_entity(
            ifc_class, GlobalId=guid.new(), OwnerHistory=self._owner_history, **attributes
        )


def _fit_for_bodies(context: Any) -> tuple[bool, bool]:
    """Ranks representation contexts: the model's are best, and of those the one for bodies."""
    return context.ContextType == "Model", context.ContextIdentifier == "Body"


def _ifc_type_of(value: str | int | float) -> str:
    if isinstance(value, str):
        return "IfcLabel"
    return "IfcInteger" if isinstance(value, int) else "IfcReal"


def _product_properties(article: Article, kind: Kind) -> Properties:
    """Each name holds its unit, as a model's own units may be any."""
    properties: Properties = {"Price": float(article.price)}
    if article.watts:
        properties["PowerWatts"] = float(article.watts)
    properties.update(kind.product_figures(article.sensor))
    return properties


def _mounting_properties(handover: Handover, index: int) -> Properties:
    entry = handover.record.schedule[index]
    heading, tilt = heading_and_tilt(entry)
    properties: Properties = {"Status": status_of(entry)}
    if entry.room:
        properties["Room"] = entry.room
    properties["HeightAboveFloorMetres"] = round(handover.mounting_heights[index], 3)
    properties["HeadingDegrees"] = heading
    properties["TiltDegrees"] = tilt
    if entry.camera is not None and entry.camera.varifocal:
        properties["ZoomDegrees"] = round(entry.camera.hfov, 1)
    if entry.camera is not None and entry.camera.corridor_format:
        properties["Format"] = "Corridor"
    if entry.lamp is not None:
        properties["Level"] = entry.lamp.level
    return properties
