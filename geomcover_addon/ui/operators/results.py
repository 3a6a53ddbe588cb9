"""Operators on the last result."""

from bpy.props import EnumProperty
from bpy.types import Context, Object, OperatorProperties, PropertyGroup, Scene

from ...common.choices import Choice
from ...common.errors import GeomCoverError
from ...report.heat import View
from ...scene.members import copy_tags, role_of, scene_members
from ...scene.names import COLOUR_ATTRIBUTE
from ...scene.write.stored import required_record, stored_heat
from ...settings.tags import Role
from ..enums import enum_items
from ..objects import chosen_object_at, chosen_objects, select_only
from ..viewing import looking
from ..viewport import viewport_of
from .common import Action


class Verb(Choice):
    """What can be done with one of the chosen sensors."""

    LOOK = "LOOK", 0, "Look", "Select this sensor and look through it"
    PIN = "PIN", 1, "Pin", "Keep this sensor in every later answer, or free it again"
    BAN = "BAN", 2, "Ban", "Keep this place out of every later answer, or allow it again"
    INSTALLED = "INSTALLED", 3, "Installed", "It is already up: always keep it, and do not buy it"


class GEOMCOVER_OT_chosen(Action):
    """Act on the sensor that is active in the list"""

    bl_idname = "geomcover.chosen"
    bl_label = "Chosen Sensor"
    bl_options = {"UNDO"}

    verb: EnumProperty(name="Do", description="What to do with it", items=enum_items(Verb.items()))

    is_clicked = False  # it then takes all the selected ones, if that one is among them

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        return Verb(properties.verb).item.description

    def invoke(self, context: Context, _event: object) -> set[str]:
        self.is_clicked = True
        return self.execute(context)

    def act(self, context: Context) -> None:
        scene = context.scene
        sensor = _sensor_active_in_list(scene)
        verb = Verb(self.verb)
        if verb is Verb.LOOK:
            select_only(context, sensor)
            if viewport_of(context) is not None:
                looking.toggle_look(context, sensor)
            return
        sensors = [sensor]
        if self.is_clicked and sensor.select_get():
            sensors = [obj for obj in chosen_objects(scene) if obj.select_get()]
        for obj in sensors:
            _check_is_local(obj)
        if verb is Verb.BAN:
            _set_banned(scene, sensors, not sensor.geomcover.banned)
        else:
            tag = "fixed" if verb is Verb.PIN else "existing"
            _set_kept(scene, sensors, tag, not getattr(_own_tags(scene, sensor), tag))
        for obj in sensors:
            obj.update_tag(refresh={"OBJECT"})  # Blender sends no update for a tag that Python sets


def _sensor_active_in_list(scene: Scene) -> Object:
    schedule = required_record(scene).schedule
    index = scene.geomcover.chosen_index
    sensor = chosen_object_at(scene, index)
    if sensor is not None:
        return sensor
    if index < len(schedule):  # the user may have taken it out of the chosen ones' collection
        for obj in scene.objects:
            if obj.name_full == schedule[index].object:
                return obj
    raise GeomCoverError("That sensor is no longer in the scene. Solve again.")


def _set_kept(scene: Scene, sensors: list[Object], tag: str, is_kept: bool) -> None:
    for sensor in sensors:
        tags = _own_tags(scene, sensor)
        setattr(tags, tag, is_kept)
        tags.banned = False


def _own_tags(scene: Scene, sensor: Object) -> PropertyGroup:
    if role_of(sensor) is Role.NONE:  # tags of its own replace those of its collection
        copy_tags(scene_members(scene).holders.get(sensor) or sensor, sensor)
    return sensor.geomcover


def _set_banned(scene: Scene, sensors: list[Object], is_banned: bool) -> None:
    """Bans the sensors and all others at their places, or allows them again."""
    from ...scene.write.candidates import sharing_the_place

    for sensor in sensors:
        for obj in sharing_the_place(scene, sensor):
            obj.geomcover.banned = is_banned


def _check_is_local(sensor: Object) -> None:
    if sensor.library:
        raise GeomCoverError(f'"{sensor.name}" is linked. Make it local to pin or ban it.')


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
