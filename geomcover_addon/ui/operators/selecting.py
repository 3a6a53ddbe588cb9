"""Operators that select: by a role, a warning or a note, a target that fails, and a sensor."""

import math
from collections.abc import Sequence

import bpy
from bpy.props import StringProperty
from bpy.types import Context, Event, OperatorProperties, Scene

from ...report.summary import failure_line, worst_failures
from ...scene.outputs import hide_candidates
from ...scene.write.stored import required_record
from ...settings.tags import Role
from .. import status
from ..objects import instancer_name, select_only, with_instancers
from ..viewing import looking, presenting
from ..viewport import is_looking_through_a_sensor, viewport_of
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


class GEOMCOVER_OT_show_target(Action):
    """Select this target, and go there"""

    bl_idname = "geomcover.show_target"
    bl_label = "Show Target"
    bl_options = {"UNDO", "INTERNAL"}

    target: StringProperty(name="Target", description="Its name in the result")

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        for target in worst_failures(required_record(context.scene)):
            if target.name == properties.target:
                return f"{failure_line(target)}.\nClick to go there"
        return ""

    def act(self, context: Context) -> None:
        objects = context.view_layer.objects
        obj = objects.get(self.target) or objects.get(instancer_name(self.target))
        if obj is not None and context.mode == "OBJECT":
            select_only(context, obj)
        if viewport_of(context) is None:
            return
        if is_looking_through_a_sensor(context):
            looking.come_back(context)
        presenting.show_target(context, self.target)


class GEOMCOVER_OT_grab(bpy.types.Operator):
    """Click to select this sensor. Drag to move it at its height"""

    bl_idname = "geomcover.grab"
    bl_label = "Select Sensor"
    bl_options = {"UNDO", "INTERNAL"}

    sensor: StringProperty(name="Sensor", description="The name of its object")

    def invoke(self, context: Context, event: Event) -> set[str]:
        sensor = context.view_layer.objects.get(self.sensor)
        if sensor is None:
            return {"CANCELLED"}
        if event.shift:
            sensor.select_set(not sensor.select_get())
        elif not sensor.select_get():  # one of several that are selected drags them all
            select_only(context, sensor)
        context.view_layer.objects.active = sensor
        if event.shift:
            return {"FINISHED"}
        self._pressed_at = (event.mouse_x, event.mouse_y)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        if event.type == "MOUSEMOVE" and self._is_a_drag(context, event):
            bpy.ops.transform.translate(
                "INVOKE_DEFAULT",
                orient_type="GLOBAL",
                constraint_axis=(True, True, False),
                release_confirm=True,
            )
            return {"CANCELLED"}  # so that the move is the only step to undo
        if event.value == "RELEASE" or event.type in ("ESC", "WINDOW_DEACTIVATE"):
            select_only(context, context.view_layer.objects.active)
            return {"FINISHED"}
        return {"RUNNING_MODAL"}

    def _is_a_drag(self, context: Context, event: Event) -> bool:
        """Whether the pointer has moved more than a hand shakes in a click."""
        inputs = context.preferences.inputs
        pixels = inputs.drag_threshold_tablet if event.is_tablet else inputs.drag_threshold_mouse
        moved = math.dist(self._pressed_at, (event.mouse_x, event.mouse_y))
        return moved > pixels * context.preferences.system.ui_scale


CLASSES = (GEOMCOVER_OT_select, GEOMCOVER_OT_show_target, GEOMCOVER_OT_grab)
