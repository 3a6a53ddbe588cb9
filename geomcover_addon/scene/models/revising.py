"""What a revised IFC file changes in a model of the scene."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from bpy.types import Collection, Object, Scene

from ...building.ifc.georeference import alignment
from ...building.ifc.records import IfcModel
from ...common.arrays import lengths, transformed
from ...common.notes import Code
from ..bim.imports import (
    ImportedElement,
    ImportRecord,
    element_objects,
    record_of,
    source_path,
)
from ..meshes import middle_of, read
from ..notes import kept_notes
from .fitting import Fit, fit_at
from .ifc_objects import Arrival, keyed_elements, vertices_digest
from .matching import earlier_keys

_Item = TypeVar("_Item")
_SAME_PLACE = 0.001  # metres, and about as many radians
_ABOUT_ITS_PLACE = (Code.MODEL_SHIFTED, Code.MODEL_ALIGNED, Code.MODELS_APART)


@dataclass(frozen=True, kw_only=True)
class Revision:
    """A file, and how it differs from the model that it revises. The lists hold keys."""

    arrival: Arrival
    model: str  # the name of its collection
    earlier: dict[str, ImportedElement]  # as they were imported
    added: list[str]
    changed: list[str]  # but for those that the user deleted
    removed: list[str]
    overruled: list[str]  # the names of the objects whose meshes both the user and the file changed
    earlier_keys: dict[str, str]  # of the elements that have new ones, which all else here uses
    has_moved_on_the_map: bool
    is_partial: bool  # it holds only a part of the model, and the rest stays

    @property
    def elements(self) -> dict[str, ImportedElement]:
        """The record of the model's elements once it is revised."""
        elements = dict(self.earlier) if self.is_partial else {}
        for key, now in self.arrival.record.elements.items():
            before = self.earlier.get(key)
            if before is not None and not has_new_mesh(before, now):
                now = replace(now, location=before.location, mesh=before.mesh)
            elements[key] = now
        return elements


def has_new_mesh(before: ImportedElement, now: ImportedElement) -> bool:
    return (before.shape, before.styles) != (now.shape, now.styles)


def revision_of(scene: Scene, root: Collection, path: Path, model: IfcModel) -> Revision:
    """How a file changes the model in the collection `root`."""
    objects = element_objects(scene, root)
    record = record_of(root)
    if record is None:
        earlier = {key: _as_it_stands(obj) for key, obj in objects.items()}
    else:
        earlier = record.elements
    arrival = Arrival(path=path, model=model, fit=_closest_fit(scene, root, model, earlier))
    now = arrival.record.elements
    rekeyed = earlier_keys(earlier, now)
    earlier, objects = under_new_keys(earlier, rekeyed), under_new_keys(objects, rekeyed)
    is_another_file = Path(source_path(root)).name != path.name
    is_partial = is_another_file and len(now.keys() & earlier.keys()) < len(earlier) / 2
    changed = [key for key in now if key in objects and earlier.get(key, now[key]) != now[key]]
    overruled = [
        objects[key].name
        for key in changed
        if has_new_mesh(earlier[key], now[key]) and _is_edited(objects[key], earlier[key])
    ]
    return Revision(
        arrival=arrival,
        model=root.name,
        earlier=earlier,
        added=[key for key in now if key not in earlier],
        changed=changed,
        overruled=overruled,
        removed=[] if is_partial else [key for key in earlier if key not in now],
        earlier_keys=rekeyed,
        has_moved_on_the_map=record is not None and _has_moved(record, arrival.record),
        is_partial=is_partial,
    )


def under_new_keys(items: dict[str, _Item], earlier_keys: dict[str, str]) -> dict[str, _Item]:
    new_keys = {old: new for new, old in earlier_keys.items()}
    return {new_keys.get(key, key): item for key, item in items.items()}


def _has_moved(before: ImportRecord, now: ImportRecord) -> bool:
    """Whether the scene lies elsewhere on the map by the one than by the other."""
    if before.first_to_map is None or now.first_to_map is None:
        return (before.first_to_map is None) != (now.first_to_map is None)
    return not np.allclose(before.first_to_map, now.first_to_map, rtol=0, atol=_SAME_PLACE)


def _is_edited(obj: Object, imported: ImportedElement) -> bool:
    if obj.type != "MESH" or not imported.mesh:
        return False
    return vertices_digest(read(obj.data.vertices, "co", np.float32, 3)) != imported.mesh


def _as_it_stands(obj: Object) -> ImportedElement:
    """For a model of version 0.1, which kept no record. Every element then counts as changed."""
    return ImportedElement(
        label=obj.name, storey="", location=list(obj.location), shape="", styles="", mesh=""
    )


def _closest_fit(
    scene: Scene, root: Collection, model: IfcModel, earlier: dict[str, ImportedElement]
) -> Fit:
    """A new map conversion may correct the old one, or go with a new origin. The elements tell."""
    record = record_of(root)
    placements = [np.eye(4) if record is None else np.array(record.placement)]
    if record is not None:
        to_map = model.georeference.to_map
        placements.append(
            alignment(to_map, model.middle, record.first_to_map, np.array(record.middle))
        )
    notes = [note for note in kept_notes(root) if note.code in _ABOUT_ITS_PLACE]
    of_the_scene = [note for note in notes if note.code is Code.MODEL_SHIFTED]
    fits = [
        # How far it was moved no longer holds if it is placed anew.
        fit_at(scene, model, each, notes if np.allclose(each, placements[0]) else of_the_scene)
        for each in placements
    ]
    shared = {key: element for key, element in keyed_elements(model).items() if key in earlier}
    if not shared:
        return fits[-1]
    before = np.array([earlier[key].location for key in shared])
    middles = np.array([middle_of(element.vertices) for element in shared.values()], float)
    moves = [np.median(lengths(transformed(middles, fit.to_world) - before)) for fit in fits]
    return fits[int(np.argmin(np.round(moves)))]
