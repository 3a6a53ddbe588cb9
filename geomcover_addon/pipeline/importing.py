"""The job that brings in a model, or a revision of one. It does not write before its last step."""

from collections.abc import Sequence
from pathlib import Path

from bpy.types import Collection, Scene

from ..building.ifc.reading import read_ifc
from ..building.ifc.records import IfcModel
from ..building.model_files import IFC_SUFFIXES, check_model_file
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note, has_code
from ..model.elements import Fabric, Use, fabric_of, use_of
from ..scene.evaluation import object_mode
from ..scene.members import view_layer_of
from ..scene.models.fitting import fit_for
from ..scene.models.ifc_objects import Arrival, add_ifc_model
from ..scene.models.importers import add_with_blender
from ..scene.models.matching import model_revised_by
from ..scene.models.revising import revision_of
from ..scene.models.undoing import removing_on_failure
from ..scene.names import MODEL_KEY, ROOMS_COLLECTION
from ..scene.notes import keep_notes, kept_notes
from ..scene.outputs import find_output
from ..scene.settings import read_settings
from .revisions import revise


def import_into(scene: Scene, path: Path, peers: Sequence[Collection] = ()) -> Job[Collection]:
    """Adds a model file to the scene, or revises the model that it is. Returns its collection.

    `peers` are the models that came with it, as other files of the same building.
    """
    memory_limit = read_settings(scene).memory_limit
    check_model_file(path, memory_limit)
    model = None
    if path.suffix.lower() in IFC_SUFFIXES:
        model = yield from read_ifc(path, memory_limit)
    yield Progress("Importing")
    if model is not None and (root := model_revised_by(scene, path, model, list(peers))):
        return (yield from revise(scene, revision_of(scene, root, path, model)))
    with object_mode(), removing_on_failure():
        if model is None:
            collection = add_with_blender(scene, path)
        else:
            fit = fit_for(scene, path.stem, model)
            collection = add_ifc_model(scene, Arrival(path=path, model=model, fit=fit))
    collection[MODEL_KEY] = True
    if model is not None:
        _note_that_rooms_are_outdated(scene, path, model)
    view_layer_of(scene).update()
    return collection


def _note_that_rooms_are_outdated(scene: Scene, path: Path, model: IfcModel) -> None:
    """The note stays with the rooms, and in every verdict, until they are found again."""
    rooms = find_output(scene, ROOMS_COLLECTION)
    labels = [element.product.label for element in model.elements]
    may_make_rooms = any(
        use_of(label) is Use.SPACE or fabric_of(label) in (Fabric.WALL, Fabric.SLAB)
        for label in labels
    )
    if rooms is not None and may_make_rooms:
        text = f'"{path.name}" was added after the rooms were found. Press Find Rooms again.'
        keep_notes(rooms, [*kept_notes(rooms), Note(Code.ROOMS_OUTDATED, text)])


def has_outdated_rooms(scene: Scene) -> bool:
    return has_code(kept_notes(find_output(scene, ROOMS_COLLECTION)), Code.ROOMS_OUTDATED)
