"""Finds the IFC file that a scene's model came from."""

import json
from collections import defaultdict

import numpy as np
from bpy.types import Collection, Scene

from ...common.errors import GeomCoverError, quoted
from ...report.exports.ifc import IfcSource, SpaceReference
from ..lights import resolve_path
from ..names import GUID_KEY, ROOM_KEY, SOURCE_KEY
from .bonsai import bonsai_path
from .imports import element_objects, file_digest, imported_models, record_of
from .known_rooms import known_rooms

_MOVE_TOLERANCE = 1e-3  # in the scene's units; an element that is further off was moved


def ifc_source(scene: Scene) -> IfcSource | None:
    """The file that has the rooms' spaces: one that GeomCover imported, or else Bonsai's."""
    spaces = _spaces_by_room(scene)
    models = imported_models(scene)
    model = _with_most_spaces(models, {space.guid for space in spaces.values()})
    if model is None and models and not bonsai_path(scene):
        model = models[0]
    to_file = np.eye(4)
    record = None
    if model is None:
        stored_path = bonsai_path(scene)
        witness_guid = ""
    else:
        stored_path, witness_guid, _ = json.loads(model[SOURCE_KEY])
        _check_not_moved(scene, model)
        if (record := record_of(model)) is not None:
            to_file = np.linalg.inv(record.placement)
    if not stored_path:
        return None
    path = resolve_path(stored_path, scene)
    if not path.is_file():
        raise GeomCoverError(
            f'The model came from "{stored_path}", which is missing. Put it there or beside the '
            ".blend file, so that the sensors can be added to it."
        )
    if record is not None and record.file != file_digest(path):
        raise GeomCoverError(
            f'"{path}" has changed since its import, so the sensors may not fit it. Import it '
            "again, and solve again."
        )
    return IfcSource(
        path=path,
        witness=witness_guid,
        spaces=spaces,
        to_file=to_file,
        memory_limit=scene.geomcover.memory_limit,
    )


def _spaces_by_room(scene: Scene) -> dict[str, SpaceReference]:
    """By the name of the room's object. Version 0.1 kept only a GlobalId, as the room's key."""
    known = known_rooms(scene)
    spaces = {}
    for obj in scene.objects:
        if ROOM_KEY in obj:
            room = known.get(obj[ROOM_KEY])
            if room is None or not room.guid:
                spaces[obj.name] = SpaceReference(guid=obj[ROOM_KEY], name=obj.name)
            else:
                spaces[obj.name] = SpaceReference(guid=room.guid, name=room.name)
    return spaces


def _with_most_spaces(models: list[Collection], guids: set[str]) -> Collection | None:
    counts = [sum(obj.get(GUID_KEY) in guids for obj in model.all_objects) for model in models]
    return models[int(np.argmax(counts))] if any(counts) else None


def _check_not_moved(scene: Scene, model: Collection) -> None:
    """Most elements must be where the import put them. Version 0.1 kept the place of only one."""
    record = record_of(model)
    objects = defaultdict(list)
    if record is None:
        _, guid, location = json.loads(model[SOURCE_KEY])
        locations = {guid: location}
        objects[guid] = [obj for obj in model.all_objects if obj.get(GUID_KEY) == guid]
    else:
        locations = {key: element.location for key, element in record.elements.items()}
        objects.update({key: [obj] for key, obj in element_objects(scene, model).items()})

    present = [key for key in locations if objects[key]]
    moved = [
        objects[key][0].name
        for key in present
        if not any(
            np.allclose(obj.matrix_world.translation, locations[key], atol=_MOVE_TOLERANCE)
            for obj in objects[key]
        )
    ]
    if len(moved) > len(present) / 2:
        raise GeomCoverError(
            f"{quoted(moved)} was moved since its import, so the sensors may not fit the IFC "
            "file. Move the model back, or delete it and import it again."
        )
