"""Operators that say what is what, and what it needs."""

from collections.abc import Callable
from pathlib import Path

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Object, OperatorProperties
from mathutils import Vector

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...kinds import all_presets
from ...kinds.presets import BY_NAME
from ...scene import names
from ...scene.evaluation import object_mode
from ...scene.members import copy_tags, role_of, scene_members, target_holders
from ...scene.meshes import read
from ...scene.outputs import hide_candidates
from ...scene.read.sensors import is_of_kind
from ...scene.settings import kind_in, offer_layout, use_building_settings
from ...scene.write.presets import apply_preset
from ...scene.write.stored import required_record
from ...settings.tags import Faces, Role, Vary
from .. import status
from ..enums import enum_items
from .common import Action, chosen_targets, meaning_of

_PACKAGE = Path(__file__).parents[2]
_ROLES = enum_items(Role.items())
_PRESETS = [
    *((key, preset.label, preset.meaning, preset.number) for key, preset in all_presets().items()),
    (BY_NAME, "By Room Name", "The class of EN 12464-1 that each room's name suggests", 100),
]
_SAMPLES = (
    ("pavilion", "Pavilion", "Cameras around a curved pavilion", 0),
    ("car_chassis", "Car Chassis", "Cameras that inspect twelve patches", 1),
    ("office", "Office", "Ceiling panels for 500 lx on the desks", 2),
    ("ruins", "Ruins", "Lamps among columns and rubble", 3),
    ("sculpture", "Sculpture", "Bulbs that match a soft box", 4),
    ("house", "House", "Cameras for every room of two storeys", 5),
    ("wifi", "Wi-Fi", "Access points for every room of the house", 6),
    ("garden", "Garden", "Sprinklers for a lawn around a shed", 7),
)


class GEOMCOVER_OT_tag(Action):
    """Give the selected objects this role"""

    bl_idname = "geomcover.tag"
    bl_label = "Tag Selection"

    role: EnumProperty(
        name="Role", description="The part they play", items=_ROLES, default="TARGET"
    )
    floors: BoolProperty(
        name="Floors Only", description="Count only faces that point up", options={"SKIP_SAVE"}
    )

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        meaning = meaning_of(_ROLES, properties.role)
        meaning = (
            "Only their faces that point up are to be covered" if properties.floors else meaning
        )
        return f"Tag the selected objects, and what hangs from selected empties. {meaning}"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select the objects to tag")
        return bool(context.selected_objects)

    def invoke(self, context: Context, _event: object) -> set[str]:
        outcome = self.execute(context)
        # Only a click comes this way, so scripts keep their answers.
        if "FINISHED" in outcome and self.floors and not context.scene.geomcover.result:
            use_building_settings(context.scene)
            offer_layout(context.scene)
        return outcome

    def act(self, context: Context) -> None:
        objects, kind = [], kind_in(context.scene)
        for obj in context.selected_objects:
            # Importers group a model's pieces under empties.
            is_group = obj.type == "EMPTY" and not obj.instance_collection and obj.children
            objects += (
                [child for child in obj.children_recursive if child.data] if is_group else [obj]
            )
        if linked := [obj for obj in objects if obj.library]:
            raise GeomCoverError(
                f'"{linked[0].name}" is linked. Tag a local collection that holds it.'
            )
        for tags in (obj.geomcover for obj in objects):
            tags.role = self.role
            if self.role == Role.TARGET and (self.floors or tags.faces == Faces.UP):
                tags.faces = Faces.UP if self.floors else Faces.ALL
            if self.role == Role.SENSOR and kind.marker is not None:
                tags.kind = kind.marker.identifier


class GEOMCOVER_OT_copy_tags(Action):
    """Give all selected objects the tags of the active one"""

    bl_idname = "geomcover.copy_tags"
    bl_label = "Copy to Selected"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select several objects")
        return context.active_object is not None and len(context.selected_objects) > 1

    def act(self, context: Context) -> None:
        for obj in context.selected_objects:
            mount = obj.geomcover.mount
            copy_tags(context.active_object, obj)
            obj.geomcover.mount = mount


class GEOMCOVER_OT_preset(Action):
    """Give the selected targets, or all, a requirement from a standard"""

    bl_idname = "geomcover.preset"
    bl_label = "Preset"

    preset: EnumProperty(
        name="Preset",
        description="The standard's class",
        items=_PRESETS,
    )

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        return meaning_of(_PRESETS, properties.preset)

    def invoke(self, context: Context, _event: object) -> set[str]:
        self._is_clicked = True
        return self.execute(context)

    def act(self, context: Context) -> None:
        chosen, whole = chosen_targets(context), hasattr(self, "_is_clicked")
        targets = {obj: h for obj, h in target_holders(context.scene).items() if h in chosen}
        with object_mode():
            for note in apply_preset(context.scene, self.preset, targets, whole):
                self.report({"WARNING"}, note.text)


class _FaceAction(Action):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select faces in Edit Mode")
        return context.mode == "EDIT_MESH"

    def set_faces(
        self, context: Context, name: str, start: Array, value: Callable[[Object], float]
    ) -> None:
        """A new attribute starts out as `start`, whose type it takes."""
        objects, holders = list(context.objects_in_mode), scene_members(context.scene).holders
        with object_mode():
            for obj in objects:
                copy_tags(holders.get(obj) or obj, obj)
                obj.geomcover.role = Role.TARGET
                selected, attribute = (
                    read(obj.data.polygons, "select", bool),
                    obj.data.attributes.get(name),
                )
                values = np.full(len(selected), start)
                if attribute is None:
                    attribute = obj.data.attributes.new(
                        name, "BOOLEAN" if start.dtype == bool else "FLOAT", "FACE"
                    )
                else:
                    attribute.data.foreach_get("value", values)
                values[selected] = value(obj)
                attribute.data.foreach_set("value", values)


class GEOMCOVER_OT_mark_faces(_FaceAction):
    """Count only marked faces, and mark or unmark the selected ones"""

    bl_idname = "geomcover.mark_faces"
    bl_label = "Mark Faces"

    clear: BoolProperty(name="Clear", description="Unmark them instead", options={"SKIP_SAVE"})

    def act(self, context: Context) -> None:
        def mark(obj: Object) -> bool:
            obj.geomcover.faces = Faces.MARKED
            return not self.clear

        self.set_faces(context, names.MARK_ATTRIBUTE, np.array(False), mark)


class GEOMCOVER_OT_assign_faces(_FaceAction):
    """Give the selected faces a requirement of their own"""

    bl_idname = "geomcover.assign_faces"
    bl_label = "Assign to Faces"

    value: FloatProperty(
        name="Requirement", description="Views, lux or mm/h, as the mode has it", default=2, min=0
    )

    def invoke(self, context: Context, _event: object) -> set[str]:
        return context.window_manager.invoke_props_dialog(self)

    def act(self, context: Context) -> None:
        tag = kind_in(context.scene).requirement_tag

        def factor(obj: Object) -> float:
            tags = obj.geomcover
            setattr(tags, tag, getattr(tags, tag) or 1)
            tags.vary, tags.attribute = Vary.ATTRIBUTE, names.REQUIREMENT_ATTRIBUTE
            return self.value / getattr(tags, tag)

        self.set_faces(context, names.REQUIREMENT_ATTRIBUTE, np.array(1, np.float32), factor)


class GEOMCOVER_OT_paint(Action):
    """Paint the active target's requirement in Weight Paint: red needs all of it, blue none"""

    bl_idname = "geomcover.paint"
    bl_label = "Paint"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Make a mesh that is tagged as a target active, in Object Mode")
        obj = context.active_object
        return (
            context.mode == "OBJECT"
            and bool(obj)
            and obj.type == "MESH"
            and role_of(obj) == Role.TARGET
        )

    def act(self, context: Context) -> None:
        obj = context.active_object
        tags = obj.geomcover
        group = obj.vertex_groups.get(tags.vertex_group or names.REQUIREMENT_GROUP)
        if group is None:
            group = obj.vertex_groups.new(name=names.REQUIREMENT_GROUP)
            group.add(range(len(obj.data.vertices)), 1, "REPLACE")
        tags.vary, tags.vertex_group, obj.vertex_groups.active = (
            Vary.VERTEX_GROUP,
            group.name,
            group,
        )
        bpy.ops.object.mode_set(mode="WEIGHT_PAINT")


class GEOMCOVER_OT_use_templates(Action):
    """Make the selected sensors the templates that candidates are copies of"""

    bl_idname = "geomcover.use_templates"
    bl_label = "Use Selected"

    def act(self, context: Context) -> None:
        settings = context.scene.geomcover
        kind = kind_in(context.scene)
        models = [obj for obj in context.selected_objects if is_of_kind(kind, obj, obj)]
        if not models:
            raise GeomCoverError(f"Select the {kind.plural} to use as templates.")
        settings.placement.templates = bpy.data.collections.new(names.TEMPLATES_COLLECTION)
        for obj in models:
            settings.placement.templates.objects.link(obj)
            obj.geomcover.role = Role.SENSOR


class GEOMCOVER_OT_select(Action):
    """Select these objects"""

    bl_idname = "geomcover.select"
    bl_label = "Select"
    bl_options = {"UNDO", "INTERNAL"}

    key: StringProperty(description='A role, the number of a warning, or "note" and its number')

    def act(self, context: Context) -> None:
        listed = status.survey_of(context.scene).selectable.get(self.key, [])
        if self.key.startswith("note "):
            listed = list(required_record(context.scene).notes[int(self.key[5:])].objects)
        if self.key == Role.SENSOR:
            hide_candidates(context.scene, False)
        wanted = {*listed, *(name.partition("/")[0] for name in listed)}
        for obj in context.view_layer.objects:
            obj.select_set(obj.name in wanted)
        if context.selected_objects:
            context.view_layer.objects.active = context.selected_objects[0]


class GEOMCOVER_OT_sample(Action):
    """Add a ready-made scene to this file, and switch to it"""

    bl_idname = "geomcover.sample"
    bl_label = "Open Sample"

    name: EnumProperty(name="Sample", description="Which one", items=_SAMPLES)

    def act(self, context: Context) -> None:
        folders = (_PACKAGE / "samples", _PACKAGE.parent / "blend_samples")
        path = next((p for p in (f / f"{self.name}.blend" for f in folders) if p.is_file()), None)
        if path is None:
            raise GeomCoverError("This install has no samples. They come with the extension zip.")
        with bpy.data.libraries.load(str(path)) as (found, loaded):
            loaded.scenes = found.scenes[:1]
        scene, view = loaded.scenes[0], getattr(context.space_data, "region_3d", None)
        if context.window is not None:
            context.window.scene = scene
        if view is not None:
            view.view_rotation = scene.camera.rotation_euler.to_quaternion()
            view.view_distance = scene.camera.location.length
            view.view_location = scene.camera.location - view.view_rotation @ Vector(
                (0, 0, view.view_distance)
            )


CLASSES = (
    *(GEOMCOVER_OT_tag, GEOMCOVER_OT_copy_tags, GEOMCOVER_OT_preset, GEOMCOVER_OT_mark_faces),
    *(GEOMCOVER_OT_assign_faces, GEOMCOVER_OT_paint, GEOMCOVER_OT_use_templates),
    *(GEOMCOVER_OT_select, GEOMCOVER_OT_sample),
)
