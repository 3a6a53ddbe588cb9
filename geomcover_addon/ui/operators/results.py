"""Operators on the last result."""

import bpy
from bpy.props import EnumProperty
from bpy.types import Context, Object, OperatorProperties

from ...common.errors import GeomCoverError
from ...model.elements import Use, use_of
from ...report.heat import View
from ...scene.members import copy_tags, role_of, scene_members
from ...scene.names import COLOUR_ATTRIBUTE
from ...scene.write.stored import required_record, stored_heat
from ...settings.tags import Role
from .common import Action, meaning_of

_VERBS = (
    ("LOOK", "Look", "Select this sensor and look through it", 0),
    ("PIN", "Pin", "Keep this sensor in every later answer, or free it again", 1),
    ("BAN", "Ban", "Keep this place out of every later answer, or allow it again", 2),
)


class GEOMCOVER_OT_chosen(Action):
    """Act on the sensor that is active in the list"""

    bl_idname = "geomcover.chosen"
    bl_label = "Chosen Sensor"
    bl_options = {"UNDO"}

    verb: EnumProperty(name="Do", description="What to do with it", items=_VERBS)

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        return meaning_of(_VERBS, properties.verb)

    def act(self, context: Context) -> None:
        scene = context.scene
        entries = required_record(scene).schedule[scene.geomcover.chosen_index :]
        obj = next((o for o in scene.objects if entries and o.name_full == entries[0].object), None)
        if obj is None:
            raise GeomCoverError("That sensor is no longer in the scene. Solve again.")
        if self.verb == "LOOK":
            return _look_through(context, obj)
        if obj.library:
            raise GeomCoverError(f'"{obj.name}" is linked. Make it local to pin or ban it.')
        tags = obj.geomcover
        if self.verb == "BAN":
            from ...scene.write.candidates import sharing_the_place

            banned = not tags.banned
            for other in sharing_the_place(scene, obj):
                other.geomcover.banned = banned
        else:
            copy_tags(scene_members(scene).holders.get(obj) or obj, obj)
            tags.fixed, tags.banned = not tags.fixed, False


def _look_through(context: Context, obj: Object) -> None:
    for other in context.selected_objects:
        other.select_set(False)
    obj.select_set(True)
    context.view_layer.objects.active = obj
    space = context.space_data
    if space is None or space.type != "VIEW_3D":
        return
    leaving = space.region_3d.view_perspective == "CAMERA" and space.camera == obj
    if space.local_view:
        _toggle_local_view(context)
    if not leaving:
        _show_only_what_it_sees(context, obj)
    space.use_local_camera = not leaving  # which leaves the scene's own alone
    if not leaving:
        space.camera = obj
    space.region_3d.view_perspective = "PERSP" if leaving else "CAMERA"


def _show_only_what_it_sees(context: Context, sensor: Object) -> None:
    """In a local view, so that nothing in the scene is hidden."""
    _toggle_local_view(context)
    if context.space_data.local_view:
        for obj, holder in scene_members(context.scene).holders.items():
            is_matter = role_of(holder) not in (Role.SENSOR, Role.IGNORE)
            is_matter &= role_of(holder) == Role.TARGET or use_of(obj.name) not in (
                Use.SPACE,
                Use.VOID,
            )
            obj.local_view_set(context.space_data, is_matter or obj == sensor)


def _toggle_local_view(context: Context) -> None:
    region = next(region for region in context.area.regions if region.type == "WINDOW")
    with context.temp_override(region=region):
        bpy.ops.view3d.localview(frame_selected=False)


class GEOMCOVER_OT_clear_bans(Action):
    """Allow every banned sensor again"""

    bl_idname = "geomcover.clear_bans"
    bl_label = "Clear Bans"

    def act(self, context: Context) -> None:
        for obj in context.scene.objects:
            if obj.geomcover.banned:
                obj.geomcover.banned = False


class GEOMCOVER_OT_show_coverage(Action):
    """Make GeomCover the active colour attribute of the targets, and show it in Solid shading"""

    bl_idname = "geomcover.show_coverage"
    bl_label = "Show Attribute"

    def act(self, context: Context) -> None:
        for obj in context.scene.objects:
            if obj.type == "MESH" and COLOUR_ATTRIBUTE in obj.data.color_attributes:
                obj.data.color_attributes.active_color_name = COLOUR_ATTRIBUTE
        context.scene.geomcover.display.show = False
        space = context.space_data
        if space is not None and space.type == "VIEW_3D":
            space.shading.type, space.shading.color_type = "SOLID", "VERTEX"


class GEOMCOVER_OT_result_mesh(Action):
    """Add the heat map as a mesh with a material, for renders. The next result removes it"""

    bl_idname = "geomcover.result_mesh"
    bl_label = "Make Mesh"

    def act(self, context: Context) -> None:
        from ...scene.write.result_mesh import add_result_mesh

        required_record(context.scene)
        add_result_mesh(
            context.scene, stored_heat(context.scene), View(context.scene.geomcover.display.view)
        )


CLASSES = (
    GEOMCOVER_OT_chosen,
    GEOMCOVER_OT_clear_bans,
    GEOMCOVER_OT_show_coverage,
    GEOMCOVER_OT_result_mesh,
)
