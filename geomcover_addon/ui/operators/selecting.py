"""The operator that selects the objects of a role, of a warning or of a note."""

from collections.abc import Sequence

from bpy.props import StringProperty
from bpy.types import Context, Scene

from ...scene.outputs import hide_candidates
from ...scene.write.stored import required_record
from ...settings.tags import Role
from .. import status
from ..objects import with_instancers
from .common import Action

_NOTE_PREFIX = "note "


def warning_key(number: int) -> str:
    """The operator's `key` for one of the survey's warnings, counted from 0."""
    return str(number)


def note_key(number: int) -> str:
    """The operator's `key` for one of the result's notes, counted from 0."""
    return f"{_NOTE_PREFIX}{number}"


def _names_for(scene: Scene, key: str) -> Sequence[str]:
    """The objects that a key stands for. An unknown key stands for none."""
    if key.startswith(_NOTE_PREFIX):
        notes = enumerate(required_record(scene).notes)
        return next((note.objects for number, note in notes if key == note_key(number)), ())
    survey = status.survey_of(scene)
    for role, names in survey.names_by_role.items():
        if key == role:
            return names
    for number, warning in enumerate(survey.warnings):
        if key == warning_key(number):
            return warning.objects or ()
    return ()


class GEOMCOVER_OT_select(Action):
    """Select these objects"""

    bl_idname = "geomcover.select"
    bl_label = "Select"
    bl_options = {"UNDO", "INTERNAL"}

    key: StringProperty(description='A role, the number of a warning, or "note" and its number')

    def act(self, context: Context) -> None:
        wanted = with_instancers(_names_for(context.scene, self.key))
        if self.key == Role.SENSOR:
            hide_candidates(context.scene, False)  # hidden objects cannot be selected
        for obj in context.view_layer.objects:
            obj.select_set(obj.name in wanted)
        if context.selected_objects:
            context.view_layer.objects.active = context.selected_objects[0]


CLASSES = (GEOMCOVER_OT_select,)
