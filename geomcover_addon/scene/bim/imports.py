"""What is kept of each import of an IFC file, so that further files and revisions fit to it."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from bpy.types import Collection, Object, Scene

from ...common.arrays import Array
from ..names import ELEMENT_KEY, GUID_KEY, IMPORT_KEY, SOURCE_KEY

Matrix = list[list[float]]


@dataclass(frozen=True, kw_only=True)
class ImportedElement:
    """An element as the file had it. If it has no object, the user deleted it."""

    label: str
    storey: str  # the storey's GlobalId
    shape: str  # a digest
    styles: str  # a digest
    # What its object was given. Rounding may differ between two exports of the same element.
    location: list[float] = field(compare=False)
    mesh: str = field(compare=False)  # a digest of the vertices


@dataclass(frozen=True, kw_only=True)
class ImportRecord:
    """Saved files hold it as JSON, under the names of the fields."""

    placement: Matrix  # from the file's metres to those of the scene's first file
    to_map: Matrix | None  # from the file's metres
    map_name: str
    middle: list[float]  # in the metres of the scene's first file
    north: float | None  # in the scene
    file: str  # a digest
    elements: dict[str, ImportedElement]  # by key

    @property
    def first_to_map(self) -> Array | None:
        """(4, 4) from the metres of the scene's first file, as this one tells it."""
        return None if self.to_map is None else self.to_map @ np.linalg.inv(self.placement)


def file_digest(path: Path) -> str:
    """It is the same with either kind of line end, which version control may change."""
    return hashlib.sha256(path.read_bytes().replace(b"\r", b"")).hexdigest()


def imported_models(scene: Scene) -> list[Collection]:
    """The collection of each IFC file that GeomCover imported."""
    return [child for child in scene.collection.children_recursive if SOURCE_KEY in child]


def source_path(model: Collection) -> str:
    return json.loads(model[SOURCE_KEY])[0]


def record_of(model: Collection) -> ImportRecord | None:
    """None for a model that version 0.1 imported."""
    if IMPORT_KEY not in model:
        return None
    stored: dict[str, Any] = json.loads(model[IMPORT_KEY])
    elements = {key: ImportedElement(**entry) for key, entry in stored.pop("elements").items()}
    return ImportRecord(**stored, elements=elements)


def keep_record(model: Collection, record: ImportRecord) -> None:
    model[IMPORT_KEY] = json.dumps(asdict(record))


def key_of(obj: Object) -> str | None:
    """What tells an element's object apart in its file. None for any other object."""
    return obj.get(ELEMENT_KEY, obj.get(GUID_KEY))


def element_objects(scene: Scene, model: Collection) -> dict[str, Object]:
    """By key. A user's copy has the key of its original, and then the first by name counts.

    The user may have moved some out of the model's collection.
    """
    record = record_of(model)
    in_any_model = {obj for other in imported_models(scene) for obj in other.all_objects}
    moved_out = [
        obj
        for obj in scene.objects
        if obj not in in_any_model and record is not None and key_of(obj) in record.elements
    ]
    objects: dict[str, Object] = {}
    for group in (model.all_objects, moved_out):
        for obj in sorted(group, key=lambda obj: obj.name):
            if (key := key_of(obj)) is not None:
                objects.setdefault(key, obj)
    return objects
