"""Reads an IFC file into meshes, with ifcopenshell."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..common.errors import GeomCoverError
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note, Remark
from .model_files import plain_ifc

# Not matter. An opening is still cut out of its wall.
_LEFT_OUT_CLASSES = (
    "IfcFeatureElementSubtraction",
    "IfcAnnotation",
    "IfcGrid",
    "IfcVirtualElement",
    "IfcSpatialZone",
    "IfcExternalSpatialElement",
    "IfcStructuralItem",
)
# The identifiers of an element's representations that are not its body.
_NOT_BODIES = ("Axis", "FootPrint", "Box", "Annotation", "Profile", "CoG", "Clearance")
_STAGE = "Reading the model"
_NOT_BUILT = Remark(
    Code.ELEMENTS_NOT_BUILT,
    '"{file}" has elements whose shape cannot be built, so they are left out and block nothing: '
    "{names}. Repair them in the program that made the file.",
)


@dataclass(frozen=True)
class Style:
    name: str
    colour: tuple[float, ...]  # red, green, blue and alpha


@dataclass(frozen=True)
class Element:
    number: int  # its line in the file
    ifc_class: str
    name: str
    guid: str
    storey: int | None  # the storey's number
    is_outdoors: bool  # said of a space
    vertices: Array  # (v, 3) metres, at the model's own coordinates
    faces: Array  # (t, 3)
    styles: tuple[Style, ...]
    face_styles: Array  # (t,) into `styles`


@dataclass(frozen=True)
class Storey:
    name: str
    origin: Array  # (3,) metres


@dataclass(frozen=True)
class IfcModel:
    elements: list[Element]
    storeys: dict[int, Storey]  # by number, from the lowest up
    notes: list[Note]
    north: float  # its heading, clockwise from +Y


def read_ifc(path: Path, memory_limit: float) -> Job[IfcModel]:
    """The elements and storeys of an IFC file, zipped or not. `memory_limit` is in GB."""
    yield Progress(_STAGE)
    with plain_ifc(path, memory_limit) as text_path:
        file = open_ifc(text_path, path)
        return (yield from _model_in(file, path))


def _model_in(file: Any, path: Path) -> Job[IfcModel]:
    products = {
        product.id(): product
        for product in file.by_type("IfcProduct")
        if _has_body(product) and not any(product.is_a(name) for name in _LEFT_OUT_CLASSES)
    }
    elements = yield from _meshed(file, products)
    if not elements:
        raise GeomCoverError(f'"{path}" holds no element with a shape. Export it with geometry.')
    meshed = {element.number for element in elements}
    failed = [_name_of(product) for number, product in products.items() if number not in meshed]
    return IfcModel(
        elements=elements,
        storeys=_storeys(file),
        notes=_NOT_BUILT.on(failed, file=path.name),
        north=_north(file),
    )


def require_ifcopenshell(task: str) -> Any:
    """The module ifcopenshell. If it is missing, the error starts with the words in `task`."""
    try:
        import ifcopenshell
    except ImportError as error:
        raise GeomCoverError(
            f'{task} needs ifcopenshell. Run `pip install ".[ifc]"` in a clone of GeomCover, or '
            "`pip install ifcopenshell`. In Blender, install the extension Bonsai, which brings it."
        ) from error
    return ifcopenshell


def open_ifc(text: Path, named: Path) -> Any:
    """The ifcopenshell file for the plain IFC at `text`. Errors name the user's file, `named`."""
    ifcopenshell = require_ifcopenshell(f'Reading "{named.name}"')
    try:
        return ifcopenshell.open(str(text), format=".ifc")
    except (ifcopenshell.Error, OSError, RuntimeError) as error:
        raise GeomCoverError(
            f'"{named}" cannot be read as IFC ({error}). Export it again as IFC2X3 or IFC4.'
        ) from error


def _has_body(product: Any) -> bool:
    """Whether it has more than an axis, a footprint or a box. A roof's slabs may hold its shape."""
    shapes = getattr(product.Representation, "Representations", None) or ()
    return any(shape.RepresentationIdentifier not in _NOT_BODIES for shape in shapes)


def _meshed(file: Any, products: dict[int, Any]) -> Job[list[Element]]:
    """An element for each of the products, given by number, whose shape can be built."""
    import ifcopenshell.geom

    if not products:
        return []
    settings = ifcopenshell.geom.settings()
    settings.set("use-material-names", True)
    shapes = ifcopenshell.geom.iterator(
        settings, file, os.cpu_count() or 1, include=list(products.values())
    )
    elements = []
    has_more = shapes.initialize()
    while has_more:
        shape = shapes.get()
        if len(shape.geometry.faces_buffer):
            elements.append(_element(products[shape.id], shape))
        yield Progress(_STAGE, len(elements) / len(products))
        has_more = shapes.next()
    # The library's threads finish in any order.
    return sorted(elements, key=lambda element: element.number)


def _element(product: Any, shape: Any) -> Element:
    geometry = shape.geometry
    matrix = np.reshape(shape.transformation.matrix, (4, 4)).T
    vertices = np.frombuffer(geometry.verts_buffer, np.float64).reshape(-1, 3)
    faces = np.frombuffer(geometry.faces_buffer, np.int32).reshape(-1, 3)
    is_mirrored = np.linalg.det(matrix[:3, :3]) < 0  # which would turn its faces inside out
    storey = _storey_of(product)
    return Element(
        number=product.id(),
        ifc_class=product.is_a(),
        name=_name_of(product),
        guid=product.GlobalId or "",
        storey=None if storey is None else storey.id(),
        is_outdoors=product.is_a("IfcSpace") and _is_outdoors(product),
        vertices=vertices @ matrix[:3, :3].T + matrix[:3, 3],
        faces=faces[:, ::-1] if is_mirrored else faces,
        styles=tuple(map(_style, geometry.materials)),
        # A face with no style has -1.
        face_styles=np.maximum(np.frombuffer(geometry.material_ids_buffer, np.int32), 0),
    )


def _style(material: Any) -> Style:
    alpha = 1.0 if math.isnan(material.transparency) else 1 - material.transparency
    colour = material.diffuse
    return Style(material.name, (colour.r(), colour.g(), colour.b(), alpha))


def _name_of(product: Any) -> str:
    """A space has a number as its name, and what people call it as its long name."""
    name = (product.Name or "").strip()
    if product.is_a("IfcSpace"):
        long_name = (product.LongName or "").strip()
        if long_name.lower() not in name.lower():
            name = f"{name} {long_name}".strip()
    return name or product.is_a().removeprefix("Ifc")


def _storey_of(product: Any) -> Any:
    """The IfcBuildingStorey that holds the product, or whatever it is a part of; or None."""
    from ifcopenshell.util.element import get_aggregate, get_container

    visited = set()  # a damaged file can make an element a part of itself
    while product is not None and not product.is_a("IfcBuildingStorey"):
        if product.id() in visited:
            return None
        visited.add(product.id())
        product = get_aggregate(product) or get_container(product, should_get_direct=True)
    return product


def _is_outdoors(space: Any) -> bool:
    from ifcopenshell.util.element import get_pset

    # IFC4 has the first attribute, and IFC2X3 the second.
    kinds = (getattr(space, name, None) for name in ("PredefinedType", "InteriorOrExteriorSpace"))
    return "EXTERNAL" in kinds or get_pset(space, "Pset_SpaceCommon", "IsExternal") is True


def _north(file: Any) -> float:
    """The heading of true north in radians, clockwise from +Y. 0 if the file gives none."""
    contexts = file.by_type("IfcGeometricRepresentationContext", include_subtypes=False)
    for context in contexts:
        if context.TrueNorth:
            x, y = context.TrueNorth.DirectionRatios[:2]
            return math.atan2(x, y)
    return 0.0


def _storeys(file: Any) -> dict[int, Storey]:
    """The file's storeys by their numbers, from the lowest up."""
    from ifcopenshell.util.placement import get_local_placement
    from ifcopenshell.util.unit import calculate_unit_scale

    metres_per_unit = calculate_unit_scale(file)
    storeys = {}
    for storey in file.by_type("IfcBuildingStorey"):
        origin = np.array([0, 0, storey.Elevation or 0.0])
        if storey.ObjectPlacement and storey.ObjectPlacement.is_a("IfcLocalPlacement"):
            origin = get_local_placement(storey.ObjectPlacement)[:3, 3]
        storeys[storey.id()] = Storey(_name_of(storey), origin * metres_per_unit)
    return dict(sorted(storeys.items(), key=lambda item: item[1].origin[2]))
