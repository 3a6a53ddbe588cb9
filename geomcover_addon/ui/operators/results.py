"""Operators on the last result."""

import bpy
from bpy.props import EnumProperty
from bpy.types import ID, Context, Object, OperatorProperties, Scene

from ...common.choices import Choice
from ...common.errors import GeomCoverError
from ...model.elements import Use, use_of
from ...report.heat import View
from ...scene.members import copy_tags, role_of, scene_members
from ...scene.names import COLOUR_ATTRIBUTE
from ...scene.write.stored import required_record, stored_heat
from ...settings.tags import Role
from ..enums import enum_items
from ..objects import select_only
from ..viewport import in_main_region, viewport_of
from .common import Action


class Verb(Choice):
    """What can be done with one of the chosen sensors."""

    LOOK = "LOOK", 0, "Look", "Select this sensor and look through it"
    PIN = "PIN", 1, "Pin", "Keep this sensor in every later answer, or free it again"
    BAN = "BAN", 2, "Ban", "Keep this place out of every later answer, or allow it again"


class GEOMCOVER_OT_chosen(Action):
    """Act on the sensor that is active in the list"""

    bl_idname = "geomcover.chosen"
    bl_label = "Chosen Sensor"
    bl_options = {"UNDO"}

    verb: EnumProperty(name="Do", description="What to do with it", items=enum_items(Verb.items()))

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        return Verb(properties.verb).item.description

    def act(self, context: Context) -> None:
        sensor = _sensor_active_in_list(context.scene)
        match Verb(self.verb):
            case Verb.LOOK:
                _look_through(context, sensor)
            case Verb.PIN:
                _toggle_pin(context.scene, sensor)
            case Verb.BAN:
                _toggle_ban(context.scene, sensor)


def _sensor_active_in_list(scene: Scene) -> Object:
    schedule = required_record(scene).schedule
    index = scene.geomcover.chosen_index
    if index < len(schedule):
        for obj in scene.objects:
            if obj.name_full == schedule[index].object:
                return obj
    raise GeomCoverError("That sensor is no longer in the scene. Solve again.")


def _toggle_pin(scene: Scene, sensor: Object) -> None:
    _check_is_local(sensor)
    # Tags of its own replace those of its collection, so it starts with a copy.
    copy_tags(scene_members(scene).holders.get(sensor) or sensor, sensor)
    tags = sensor.geomcover
    tags.fixed = not tags.fixed
    tags.banned = False


def _toggle_ban(scene: Scene, sensor: Object) -> None:
    """Bans the sensor and all others at its place, or allows them again."""
    from ...scene.write.candidates import sharing_the_place

    _check_is_local(sensor)
    is_banned = not sensor.geomcover.banned
    for obj in sharing_the_place(scene, sensor):
        obj.geomcover.banned = is_banned


def _check_is_local(sensor: Object) -> None:
    if sensor.library:
        raise GeomCoverError(f'"{sensor.name}" is linked. Make it local to pin or ban it.')


def _look_through(context: Context, sensor: Object) -> None:
    """Selects the sensor and takes its view. If the viewport has that already, it leaves it."""
    select_only(context, sensor)
    viewport = viewport_of(context)
    if viewport is None:
        return
    view = viewport.region_3d
    was_looking_through_it = view.view_perspective == "CAMERA" and viewport.camera == sensor
    if viewport.local_view:
        _toggle_local_view(context)
    if was_looking_through_it:
        viewport.use_local_camera = False
        view.view_perspective = "PERSP"
    else:
        _show_only_what_it_sees(context, sensor)
        viewport.use_local_camera = True  # which leaves the scene's own camera alone
        viewport.camera = sensor
        view.view_perspective = "CAMERA"


def _show_only_what_it_sees(context: Context, sensor: Object) -> None:
    """Enters a local view of the sensor and all matter, so that nothing in the scene is hidden."""
    _toggle_local_view(context)
    if not context.space_data.local_view:
        return
    for obj, holder in scene_members(context.scene).holders.items():
        obj.local_view_set(context.space_data, obj == sensor or _is_matter(obj, holder))


def _is_matter(obj: Object, holder: ID | None) -> bool:
    """Whether a real sensor would see the object. `holder` carries its tags."""
    role = role_of(holder)
    if role in (Role.SENSOR, Role.IGNORE):
        return False
    return role is Role.TARGET or use_of(obj.name) not in (Use.SPACE, Use.VOID)


def _toggle_local_view(context: Context) -> None:
    with in_main_region(context):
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
        viewport = viewport_of(context)
        if viewport is not None:
            viewport.shading.type = "SOLID"
            viewport.shading.color_type = "VERTEX"


class GEOMCOVER_OT_result_mesh(Action):
    """Add the heat map as a mesh with a material, for renders. The next result removes it"""

    bl_idname = "geomcover.result_mesh"
    bl_label = "Make Mesh"

    def act(self, context: Context) -> None:
        from ...scene.write.result_mesh import add_result_mesh

        scene = context.scene
        required_record(scene)  # for its message, if there is no result
        add_result_mesh(scene, stored_heat(scene), View(scene.geomcover.display.view))


CLASSES = (
    GEOMCOVER_OT_chosen,
    GEOMCOVER_OT_clear_bans,
    GEOMCOVER_OT_show_coverage,
    GEOMCOVER_OT_result_mesh,
)
