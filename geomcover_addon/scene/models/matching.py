"""Tells which model of a scene a file revises, and which elements are the same under new ids."""

from collections import Counter
from collections.abc import Callable, Hashable
from pathlib import Path

import numpy as np
from bpy.types import Collection, Scene

from ...building.ifc.records import IfcModel
from ...model.elements import Use, split_name, use_of
from ..bim.imports import ImportedElement, imported_models, record_of, source_path
from ..names import GUID_KEY
from .fitting import fit_at
from .ifc_objects import Arrival

_NEARLY_ALL = 0.9
Elements = dict[str, ImportedElement]  # by key


def model_revised_by(
    scene: Scene, path: Path, model: IfcModel, peers: list[Collection]
) -> Collection | None:
    """The one that is most like the file, or else the one that came from the same path.

    `peers` came with the file, as other parts of one building, so it revises none of them.
    """
    models = [each for each in imported_models(scene) if each not in peers]
    shares = [_likeness(scene, each, path, model) for each in models]
    if shares and max(shares) > 0.5:
        return models[int(np.argmax(shares))]
    return next((each for each in models if Path(source_path(each)) == path.resolve()), None)


def earlier_keys(earlier: Elements, now: Elements) -> dict[str, str]:
    """The earlier key of each element that has a new one. Some exporters renew all GlobalIds."""
    likenesses: list[Callable[[ImportedElement], Hashable]] = [_class_and_shape]
    if not earlier.keys() & now.keys():
        likenesses.append(lambda element: element.label)
    found: dict[str, str] = {}
    for likeness in likenesses:
        taken = now.keys() | set(found.values())
        old = _unique({key: likeness(each) for key, each in earlier.items() if key not in taken})
        taken = earlier.keys() | found.keys()
        new = _unique({key: likeness(each) for key, each in now.items() if key not in taken})
        found |= {key: old[trait] for trait, key in new.items() if trait in old}
    return found


def _unique(traits: dict[str, Hashable]) -> dict[Hashable, str]:
    """The key that has each trait, where only one has it."""
    counts = Counter(traits.values())
    return {trait: key for key, trait in traits.items() if counts[trait] == 1}


def _class_and_shape(element: ImportedElement) -> Hashable:
    return split_name(element.label)[0], element.shape


def _likeness(scene: Scene, root: Collection, path: Path, model: IfcModel) -> float:
    """The share of the file that is in the model, or of the model in the file, if that is more."""
    record = record_of(root)
    old_guids = {obj.get(GUID_KEY) for obj in root.all_objects if obj.type == "MESH"}
    old_labels = [obj.name for obj in root.all_objects]
    if record is not None:
        old_guids = {key.partition(" ")[0] for key in record.elements}
        old_labels = [element.label for element in record.elements.values()]
    new_guids = {element.product.guid for element in model.elements}
    shared = len(old_guids & new_guids - {""})
    of_old, of_new = shared / max(len(old_guids), 1), shared / len(new_guids)
    if not shared and record is not None:
        fit = fit_at(scene, model, np.array(record.placement), notes=[])
        now = Arrival(path=path, model=model, fit=fit).record.elements
        old_shapes = set(map(_class_and_shape, record.elements.values()))
        of_old = len(old_shapes & set(map(_class_and_shape, now.values()))) / len(old_shapes)

    # An engineer's file may share the architect's walls, and has none of the spaces.
    had_spaces = any(use_of(label) is Use.SPACE for label in old_labels)
    has_spaces = any(element.product.ifc_class == "IfcSpace" for element in model.elements)
    if had_spaces != has_spaces and of_old < _NEARLY_ALL:
        return 0.0
    return max(of_old, of_new)
