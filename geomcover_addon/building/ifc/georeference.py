"""Where a model lies on the map, and how the files of one building fit together."""

import math
from typing import Any

import numpy as np

from ...common.arrays import Array, lengths, transformed, turn_about_z, turn_of
from .records import Georeference

# A map's own scale differs from 1 by less. A greater difference only converts units, or is wrong.
_GREATEST_MAP_SCALE = 0.01
_SAME_SITE = 2000  # metres between two files of one project, at most


def georeference_of(file: Any, metres_per_unit: float) -> Georeference:
    from ifcopenshell.util import geolocation

    conversion = None
    if file.by_type("IfcProject"):
        conversion = geolocation.get_helmert_transformation_parameters(file) or _of_the_site(file)
    if conversion is None:
        return Georeference(to_map=None, map_name="", north=_true_north(file))

    crs = _map_of(file)
    metres_per_map_unit = _map_unit(crs.get("MapUnit"), conversion.scale, metres_per_unit)
    scale = conversion.scale * metres_per_map_unit / metres_per_unit
    to_map = turn_about_z(math.atan2(conversion.xao, conversion.xaa))
    if abs(scale - 1) < _GREATEST_MAP_SCALE:
        to_map[:2, :2] *= scale
    to_map[:3, 3] = np.array([conversion.e, conversion.n, conversion.h]) * metres_per_map_unit
    world_axes = geolocation.get_wcs(file)
    if world_axes is not None:
        world_axes[:3, 3] *= metres_per_unit
        to_map = to_map @ np.linalg.inv(world_axes)

    # The conversion outranks true north, but one with no turn is often just a default.
    north = turn_of(to_map) or _true_north(file) or 0.0
    return Georeference(to_map=to_map, map_name=str(crs.get("Name") or ""), north=north)


def alignment(
    to_map: Array | None, middle: Array, first_to_map: Array | None, first_middle: Array
) -> Array:
    """(4, 4) from a further file's coordinates to those of the first. The middles are (3,).

    A file with no map conversion shares the other's coordinates, unless it is drawn on the map.
    """
    if to_map is not None and first_to_map is not None:
        return np.linalg.inv(first_to_map) @ to_map
    if to_map is not None:
        through_the_map = to_map
    elif first_to_map is not None:
        through_the_map = np.linalg.inv(first_to_map)
    else:
        return np.eye(4)
    if are_on_one_site(middle, first_middle):
        return np.eye(4)
    if are_on_one_site(transformed(middle, through_the_map), first_middle):
        return through_the_map
    return np.eye(4)


def are_on_one_site(place: Array, other: Array) -> bool:
    return bool(lengths(place - other) < _SAME_SITE)


def _of_the_site(file: Any) -> Any:
    """The conversion of an IFC2X3 file that has it on its site, and not on its project; or None."""
    from ifcopenshell.util.geolocation import HelmertTransformation

    figures = _on_project_or_site(file, "ePSet_MapConversion")
    if not figures:
        return None
    names = ("Eastings", "Northings", "OrthogonalHeight", "XAxisAbscissa", "XAxisOrdinate")
    scale = figures.get("Scale") or 1
    return HelmertTransformation(*(figures.get(name) or 0 for name in names), scale, 1, 1, 1)


def _on_project_or_site(file: Any, name: str) -> dict[str, Any]:
    """The properties of that set. Exporters differ in how they capitalise its name."""
    from ifcopenshell.util.element import get_psets

    for owner in (*file.by_type("IfcProject"), *file.by_type("IfcSite")):
        for found, properties in get_psets(owner).items():
            if found.lower() == name.lower():
                return properties
    return {}


def _map_of(file: Any) -> dict[str, Any]:
    """The attributes of its map's reference system. ifcopenshell 0.8 cannot yet look them up."""
    if file.schema == "IFC2X3" or not file.by_type("IfcCoordinateOperation"):
        return _on_project_or_site(file, "ePSet_ProjectedCRS")
    return file.by_type("IfcCoordinateOperation")[0].TargetCRS.get_info()


def _map_unit(unit: Any, scale: float, metres_per_unit: float) -> float:
    """Metres in one unit of the map. With none named it is the model's, unless `scale` converts."""
    from ifcopenshell.util.unit import get_prefix_multiplier

    if unit is None or isinstance(unit, str):  # IFC2X3 has only a property with its name
        converts_to_metres = math.isclose(scale, metres_per_unit, rel_tol=_GREATEST_MAP_SCALE)
        is_named_metre = str(unit).upper() in ("METRE", "METER", "M")
        return 1.0 if converts_to_metres or is_named_metre else metres_per_unit
    metres = 1.0
    while unit.is_a("IfcConversionBasedUnit"):
        metres *= unit.ConversionFactor.ValueComponent.wrappedValue
        unit = unit.ConversionFactor.UnitComponent
    return metres * get_prefix_multiplier(getattr(unit, "Prefix", None))


def _true_north(file: Any) -> float | None:
    for context in file.by_type("IfcGeometricRepresentationContext", include_subtypes=False):
        if context.TrueNorth:
            x, y = context.TrueNorth.DirectionRatios[:2]
            return math.atan2(x, y)
    return None
