"""The operators. Each works with no window."""

import bpy
from bpy.props import BoolProperty, EnumProperty
from bpy.types import Context

from ..errors import GeomCoverError
from ..presets import PRESETS
from ..scene.names import COLOUR_ATTRIBUTE, MARK_ATTRIBUTE
from .common import Action, chosen_targets
from .properties import ROLES


class GEOMCOVER_OT_tag(bpy.types.Operator):
    """Give every selected object this role"""

    bl_idname = "geomcover.tag"
    bl_label = "Tag Selection"
    bl_options = {"REGISTER", "UNDO"}

    role: EnumProperty(name="Role", items=ROLES, default="TARGET")

    @classmethod
    def description(cls, _context: Context, properties: bpy.types.OperatorProperties) -> str:
        meaning = next(item[2] for item in ROLES if item[0] == properties.role)
        return f"Tag the selected objects. {meaning}"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select the objects to tag")
        return bool(context.selected_objects)

    def execute(self, context: Context) -> set[str]:
        linked = [obj for obj in context.selected_objects if obj.library]
        if linked:
            message = f'"{linked[0].name}" is linked. Tag a local collection that holds it'
            self.report({"ERROR"}, message)
            return {"CANCELLED"}
        for obj in context.selected_objects:
            obj.geomcover.role = self.role
        return {"FINISHED"}


class GEOMCOVER_OT_preset(Action):
    """Give the selected targets, or all, a requirement from a standard"""

    bl_idname = "geomcover.preset"
    bl_label = "Preset"

    preset: EnumProperty(
        name="Preset", items=[(key, p.label, p.meaning, p.number) for key, p in PRESETS.items()]
    )

    @classmethod
    def description(cls, _context: Context, properties: bpy.types.OperatorProperties) -> str:
        return PRESETS[properties.preset].meaning

    def act(self, context: Context) -> None:
        preset = PRESETS[self.preset]
        for holder in chosen_targets(context):
            for name, value in preset.tags.items():
                setattr(holder.geomcover, name, value)
        context.scene.geomcover.mode = preset.mode


class GEOMCOVER_OT_mark_faces(bpy.types.Operator):
    """Mark or unmark the selected faces. A target whose Faces is Marked counts only those"""

    bl_idname = "geomcover.mark_faces"
    bl_label = "Mark Faces"
    bl_options = {"REGISTER", "UNDO"}

    clear: BoolProperty(name="Clear", description="Unmark them instead", options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select faces in Edit Mode")
        return context.mode == "EDIT_MESH"

    def execute(self, context: Context) -> set[str]:
        from ..scene.evaluation import object_mode
        from ..scene.meshes import read

        meshes = {obj.data for obj in context.objects_in_mode}
        with object_mode():
            for mesh in meshes:
                selected = read(mesh.polygons, "select", bool)
                marks = mesh.attributes.get(MARK_ATTRIBUTE)
                marks = marks or mesh.attributes.new(MARK_ATTRIBUTE, "BOOLEAN", "FACE")
                values = read(marks.data, "value", bool)
                values[selected] = not self.clear
                marks.data.foreach_set("value", values)
        return {"FINISHED"}


class GEOMCOVER_OT_solve(bpy.types.Operator):
    """Find the cheapest sensors that cover the targets, and paint the coverage on them"""

    bl_idname = "geomcover.solve"
    bl_label = "Solve"
    bl_options = {"UNDO"}

    def execute(self, context: Context) -> set[str]:
        from .. import api
        from ..report.record import record_of
        from ..report.summary import summary

        try:
            plan = api.plan(context.scene)
        except GeomCoverError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        for note in plan.notes:
            self.report({"WARNING"}, note)
        self.report({"INFO"}, ". ".join(summary(record_of(plan))))
        return {"FINISHED"}


class GEOMCOVER_OT_show_coverage(bpy.types.Operator):
    """Make the painted coverage the active colour, and show it in Solid shading"""

    bl_idname = "geomcover.show_coverage"
    bl_label = "Show Coverage"
    bl_options = {"UNDO"}

    def execute(self, context: Context) -> set[str]:
        for obj in context.scene.objects:
            if obj.type == "MESH" and COLOUR_ATTRIBUTE in obj.data.color_attributes:
                obj.data.color_attributes.active_color_name = COLOUR_ATTRIBUTE
        space = context.space_data
        if space is not None and space.type == "VIEW_3D":
            space.shading.type, space.shading.color_type = "SOLID", "VERTEX"
        return {"FINISHED"}


CLASSES = (
    GEOMCOVER_OT_tag,
    GEOMCOVER_OT_preset,
    GEOMCOVER_OT_mark_faces,
    GEOMCOVER_OT_solve,
    GEOMCOVER_OT_show_coverage,
)
