"""The jobs that bring in a model and find its rooms. Neither writes before its last step."""

from dataclasses import dataclass
from pathlib import Path

from bpy.types import Collection, Scene

from ..building.finding.rooms import find_rooms, without_unnamed_spaces
from ..building.ifc import read_ifc
from ..building.model_files import IFC_SUFFIXES, check_model_file
from ..common.errors import GeomCoverError
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note, Remark, texts_of
from ..scene.changes.fingerprint import fingerprint
from ..scene.evaluation import object_mode
from ..scene.members import view_layer_of
from ..scene.models.ifc_objects import add_ifc_model
from ..scene.models.importers import add_with_blender
from ..scene.models.undoing import removing_on_failure
from ..scene.names import MODEL_KEY
from ..scene.read.building import mark_as_spaces, marked_spaces, read_building
from ..scene.read.snapshot import RunInputs
from ..scene.settings import read_settings, use_building_settings
from ..scene.tagging.people import ask_for_people, guess_private
from ..scene.write.plan import check_unchanged
from ..scene.write.rooms import write_rooms

_TAKEN_FOR_SPACES = Remark(
    Code.SOLIDS_TAKEN_FOR_SPACES,
    "These solids fill the rooms, so they were taken for spaces, set to Ignore and hidden: "
    "{names}. Tag any that are real as Occluder.",
)


@dataclass(frozen=True)
class FoundTargets:
    names: list[str]
    notes: list[Note]


def import_into(scene: Scene, path: Path) -> Job[Collection]:
    """Adds a model file to the scene. Returns the collection that holds it."""
    memory_limit = read_settings(scene).memory_limit
    check_model_file(path, memory_limit)
    ifc_model = None
    if path.suffix.lower() in IFC_SUFFIXES:
        ifc_model = yield from read_ifc(path, memory_limit)
    yield Progress("Importing")
    with object_mode(), removing_on_failure():
        if ifc_model:
            collection = add_ifc_model(scene, path, ifc_model)
        else:
            collection = add_with_blender(scene, path)
    collection[MODEL_KEY] = True
    view_layer_of(scene).update()
    return collection


def find_rooms_in(scene: Scene, people: bool = False) -> Job[FoundTargets]:
    """Makes a target of each room of the scene's building.

    With `people`, the rooms ask for people, and are private where their names say so.
    """
    settings = read_settings(scene)
    building, frame = read_building(scene, settings)
    with object_mode():
        source = RunInputs(settings, [], fingerprint(scene, settings))
    building, unnamed_spaces = yield from without_unnamed_spaces(building)
    rooms, notes = yield from find_rooms(building)
    notes += _TAKEN_FOR_SPACES.on([*marked_spaces(scene), *unnamed_spaces])
    if not rooms:
        remedy = (
            "A room needs a level floor with walls around it. Check the scene's Unit Scale, or "
            "select the floors and press Floors."
        )
        if not len(building.triangles) and not building.spaces:
            remedy = "Import a model first."
        raise GeomCoverError(
            " ".join([f'Found no room in scene "{scene.name}".', *texts_of(notes), remedy])
        )
    with object_mode():
        check_unchanged(scene, source)
        mark_as_spaces(scene, unnamed_spaces)
        names = write_rooms(scene, frame, rooms, notes)
    use_building_settings(scene)
    view_layer_of(scene).update()
    if people:
        objects = [scene.objects[name] for name in names]
        ask_for_people(objects)
        guesses = guess_private(objects)
        if settings.kind.takes_pictures:
            notes += guesses
    return FoundTargets(names, notes)
