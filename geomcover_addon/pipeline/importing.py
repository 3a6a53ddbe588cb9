"""The job that brings in a model, or a revision of one. It does not write before its last step."""

from collections.abc import Sequence
from pathlib import Path

from bpy.types import Collection, Scene

from ..building.ifc.reading import read_ifc
from ..building.model_files import IFC_SUFFIXES, check_model_file
from ..common.errors import quoted
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note
from ..common.words import counted
from ..scene.evaluation import object_mode
from ..scene.members import view_layer_of
from ..scene.models.fitting import fit_for
from ..scene.models.ifc_objects import Arrival, add_ifc_model
from ..scene.models.importers import add_with_blender
from ..scene.models.revising import Revision, model_revised_by, revision_of
from ..scene.models.undoing import removing_on_failure
from ..scene.models.updating import tried_out, update_model
from ..scene.names import MODEL_KEY
from ..scene.notes import keep_notes
from ..scene.read.building import read_building
from ..scene.settings import read_settings
from ..scene.tagging.newcomers import ask_as_of_the_others
from ..scene.write.plan import check_unchanged
from ..scene.write.rooms import WrittenRooms, room_objects
from .building import run_inputs, survey_building, write_survey

_MOST_NAMES = 30  # of each kind of change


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
        return (yield from _revise(scene, revision_of(scene, root, path, model)))
    with object_mode(), removing_on_failure():
        if model is None:
            collection = add_with_blender(scene, path)
        else:
            fit = fit_for(scene, path.stem, model)
            collection = add_ifc_model(scene, Arrival(path=path, model=model, fit=fit))
    collection[MODEL_KEY] = True
    view_layer_of(scene).update()
    return collection


def _revise(scene: Scene, revision: Revision) -> Job[Collection]:
    """Updates the model, and its rooms if it has any. Those are found on a trial of the update."""
    surveyed = None
    if room_objects(scene):
        with object_mode(), tried_out(scene, revision):
            read = read_building(scene, read_settings(scene))
        source = run_inputs(scene)
        surveyed = yield from survey_building(read)
        check_unchanged(scene, source)

    rooms = WrittenRooms()
    guesses: list[Note] = []
    with object_mode():
        root = update_model(scene, revision)
        if surveyed is not None:
            rooms, _ = write_survey(scene, surveyed)
            guesses = ask_as_of_the_others(scene, rooms.added, list(rooms.renamed.values()))
    keep_notes(root, [*revision.arrival.notes, _revision_note(revision, rooms), *guesses])
    return root


def _revision_note(revision: Revision, rooms: WrittenRooms) -> Note:
    sentences = [
        f'"{revision.arrival.path.name}" revises "{revision.model}": '
        f"{counted(len(revision.added), 'element')} added, {len(revision.removed)} removed and "
        f"{len(revision.changed)} changed."
    ]
    if revision.is_partial:
        sentences.append("It holds only a part of that model, so the rest stays.")
    if revision.overruled:
        sentences.append(f"The new shapes replace your edits of {quoted(revision.overruled)}.")
    renamings = [f'{old}" to "{new}' for old, new in rooms.renamed.items()]
    changes = {
        "added": rooms.added,
        "removed": rooms.removed,
        "renamed": renamings,
        "changed": rooms.changed,
    }
    for change, names in changes.items():
        if names:
            sentences.append(f"Rooms {change}: {quoted(names, _MOST_NAMES)}.")
    if rooms.added or rooms.removed or rooms.changed:
        sentences.append("Generate and solve again, and find any perimeter again first.")
    elif rooms.names and not rooms.renamed:
        sentences.append("The rooms are as they were.")
    objects = (*rooms.added, *rooms.renamed.values(), *rooms.changed)
    return Note(Code.MODEL_REVISED, " ".join(sentences), objects)
