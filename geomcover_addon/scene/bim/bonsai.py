"""Reads what Bonsai keeps in a scene: its IFC file, each object's entity, and its offset."""

import math
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from bpy.types import ID, Object, Scene

from ...building.ifc.opening import open_ifc
from ...building.ifc.products import product_of
from ...building.ifc.reading import unit_of
from ...building.ifc.records import Product
from ...common.arrays import Array, turn_about_z
from ...common.errors import GeomCoverError
from ...model.elements import split_name
from ..lights import resolve_path

# Bonsai sets the scene's unit of length to the project's.
_METRES_IN = {"MILLIMETERS": 0.001, "CENTIMETERS": 0.01, "INCHES": 0.0254, "FEET": 0.3048}


@dataclass(frozen=True)
class BonsaiProject:
    file: Any  # of ifcopenshell
    metres_per_unit: float

    def entity_of(self, obj: Object) -> Any:
        """The entity that an object stands for, or None."""
        number = entity_number(obj)
        try:
            entity = self.file.by_id(number) if number else None
        except RuntimeError:  # it is newer than the saved file
            return None
        if entity is None or not entity.is_a("IfcProduct"):
            return None
        return entity if entity.is_a() == split_name(obj.name)[0] else None

    def product_of(self, obj: Object) -> Product | None:
        entity = self.entity_of(obj)
        return None if entity is None else product_of(entity)


def entity_number(obj: Object) -> int:
    """The line of its entity in Bonsai's file, or 0 if Bonsai did not make it."""
    return _stored(obj, "BIMObjectProperties", "ifc_definition_id", 0)


def bonsai_path(scene: Scene) -> str:
    """The path of the file that Bonsai has open, as it is stored. Empty if there is none."""
    return _stored(scene, "BIMProperties", "ifc_file", "")


def bonsai_project(scene: Scene) -> BonsaiProject | None:
    """The project with any unsaved edits, or else as it is saved. None if it cannot be read."""
    stored_path = bonsai_path(scene)
    tools = sys.modules.get("bonsai.tool")
    file = tools.Ifc.get() if tools is not None else None
    if file is None and stored_path:
        path = resolve_path(stored_path, scene)
        if path.is_file():
            file = _saved_file(path, path.stat().st_mtime_ns, scene.geomcover.memory_limit)
    return None if file is None else BonsaiProject(file, unit_of(file))


def bonsai_offset(scene: Scene) -> Array | None:
    """(4, 4) from the scene's metres to the model's, if Bonsai has moved or turned the model."""

    def figure(name: str, default: str) -> float:
        # They are text, as a Blender property has only single precision.
        return float(_stored(scene, "BIMGeoreferenceProperties", name, "") or default)

    if not _stored(scene, "BIMGeoreferenceProperties", "has_blender_offset", False):
        return None
    project = bonsai_project(scene)
    if project is None:
        metres_per_unit = _METRES_IN.get(scene.unit_settings.length_unit, 1.0)
    else:
        metres_per_unit = project.metres_per_unit
    x_axis = figure("blender_x_axis_abscissa", "1"), figure("blender_x_axis_ordinate", "0")
    matrix = turn_about_z(math.atan2(x_axis[1], x_axis[0]))
    offset = [figure(f"blender_offset_{axis}", "0") for axis in "xyz"]
    matrix[:3, 3] = np.array(offset) * metres_per_unit
    return matrix


@lru_cache(maxsize=1)
def _saved_file(path: Path, _changed_at: int, memory_limit: float) -> Any:
    try:
        return open_ifc(path, memory_limit)
    except GeomCoverError:  # finding rooms has a note for that
        return None


def _stored(owner: ID, group: str, name: str, default: Any) -> Any:
    """One of Bonsai's properties. Where Bonsai is not enabled, the file still holds its value."""
    registered = getattr(owner, group, None)
    if registered is not None:
        return getattr(registered, name, default)
    values = owner.get(group)
    if values is None and hasattr(owner, "bl_system_properties_get"):  # from Blender 5
        values = (owner.bl_system_properties_get() or {}).get(group)
    return default if values is None else values.get(name, default)
