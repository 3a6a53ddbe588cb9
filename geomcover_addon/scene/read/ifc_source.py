"""Finds the IFC file that a scene's model came from."""

import json

import numpy as np
from bpy.types import Scene

from ...common.errors import GeomCoverError, quoted
from ...report.exports.ifc import IfcSource
from ..lights import found_file
from ..names import GUID_KEY, ROOM_KEY, SOURCE_KEY


def ifc_source(scene: Scene) -> IfcSource | None:
    """Of several models, the first that has the spaces."""
    spaces = {obj.name: obj[ROOM_KEY] for obj in scene.objects if ROOM_KEY in obj}
    models = [c for c in scene.collection.children_recursive if SOURCE_KEY in c]
    keys, witness = set(spaces.values()), ""
    models.sort(key=lambda model: keys.isdisjoint(obj.get(GUID_KEY) for obj in model.all_objects))
    named = getattr(getattr(scene, "BIMProperties", None), "ifc_file", "")  # Bonsai's
    if models:
        named, witness, location = json.loads(models[0][SOURCE_KEY])
        moved = [
            obj.name
            for obj in models[0].all_objects
            if obj.get(GUID_KEY) == witness
            if not np.allclose(obj.matrix_world.translation, location, atol=1e-3)
        ]
        if moved:
            raise GeomCoverError(
                f"{quoted(moved)} was moved since its import, so the sensors may not fit the IFC "
                "file. Move the model back, or import it again."
            )
    if not named:
        return None
    if not (path := found_file(named, scene)).is_file():
        raise GeomCoverError(
            f'The model came from "{named}", which is missing. Put it there or beside the .blend '
            "file, so that the sensors can be added to it."
        )
    return IfcSource(path, witness, spaces, scene.geomcover.memory_limit)
