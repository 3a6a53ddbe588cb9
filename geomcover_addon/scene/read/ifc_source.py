"""Finds the IFC file that a scene's model came from."""

import json

import numpy as np
from bpy.types import Collection, Scene

from ...common.errors import GeomCoverError, quoted
from ...report.exports.ifc import IfcSource
from ..lights import resolve_path
from ..names import GUID_KEY, ROOM_KEY, SOURCE_KEY

_MOVE_TOLERANCE = 1e-3  # in the scene's units; an element that is further off was moved


def ifc_source(scene: Scene) -> IfcSource | None:
    """The file that GeomCover imported, or else the one that Bonsai has open, if there is any."""
    # A room that was made from a space has that space's GlobalId as its key.
    room_keys = {obj.name: obj[ROOM_KEY] for obj in scene.objects if ROOM_KEY in obj}
    model = _imported_model(scene, set(room_keys.values()))
    if model is None:
        bonsai_properties = getattr(scene, "BIMProperties", None)
        stored_path = getattr(bonsai_properties, "ifc_file", "")
        witness_guid = ""
    else:
        stored_path, witness_guid, witness_location = json.loads(model[SOURCE_KEY])
        _check_not_moved(model, witness_guid, witness_location)
    if not stored_path:
        return None
    path = resolve_path(stored_path, scene)
    if not path.is_file():
        raise GeomCoverError(
            f'The model came from "{stored_path}", which is missing. Put it there or beside the '
            ".blend file, so that the sensors can be added to it."
        )
    return IfcSource(
        path=path, witness=witness_guid, spaces=room_keys, memory_limit=scene.geomcover.memory_limit
    )


def _imported_model(scene: Scene, space_guids: set[str]) -> Collection | None:
    """The first imported IFC model that has one of these spaces, or else the first of all."""
    models = [child for child in scene.collection.children_recursive if SOURCE_KEY in child]
    for model in models:
        if any(obj.get(GUID_KEY) in space_guids for obj in model.all_objects):
            return model
    return models[0] if models else None


def _check_not_moved(model: Collection, guid: str, imported_location: list[float]) -> None:
    """One element stands witness for the whole model: it must be where the import put it."""
    moved = [
        obj.name
        for obj in model.all_objects
        if obj.get(GUID_KEY) == guid
        and not np.allclose(obj.matrix_world.translation, imported_location, atol=_MOVE_TOLERANCE)
    ]
    if moved:
        raise GeomCoverError(
            f"{quoted(moved)} was moved since its import, so the sensors may not fit the IFC "
            "file. Move the model back, or import it again."
        )
