"""Operators that make a target's requirement differ from face to face."""

from collections.abc import Callable
from functools import partial

import bpy
import numpy as np
from bpy.props import BoolProperty, FloatProperty
from bpy.types import Context, Object

from ...scene import names
from ...scene.evaluation import object_mode
from ...scene.members import copy_tags, role_of, scene_members
from ...scene.meshes import read
from ...scene.settings import kind_in
from ...settings.tags import Faces, Role, Vary
from .common import Action


class _FaceAction(Action):
    """An operator on the faces that are selected in Edit Mode."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select faces in Edit Mode")
        return context.mode == "EDIT_MESH"


def _for_each_edited_mesh(context: Context, action: Callable[[Object], None]) -> None:
    """Makes a target of each, and calls `action` in Object Mode, where attributes can be set."""
    edited = list(context.objects_in_mode)
    holders = scene_members(context.scene).holders
    with object_mode():
        for obj in edited:
            # Tags of its own replace those of its collection, so it starts with a copy.
            copy_tags(holders.get(obj) or obj, obj)
            obj.geomcover.role = Role.TARGET
            action(obj)


def _set_on_selected_faces(
    obj: Object, attribute_name: str, value: float, default: np.bool_ | np.float32
) -> None:
    """Sets a face attribute. If the mesh lacks it, it gets the type and value of `default`."""
    mesh = obj.data
    is_selected = read(mesh.polygons, "select", bool)
    values = np.full(len(is_selected), default)
    attribute = mesh.attributes.get(attribute_name)
    if attribute is None:
        data_type = "BOOLEAN" if values.dtype == bool else "FLOAT"
        attribute = mesh.attributes.new(attribute_name, data_type, "FACE")
    else:
        attribute.data.foreach_get("value", values)
    values[is_selected] = value
    attribute.data.foreach_set("value", values)


class GEOMCOVER_OT_mark_faces(_FaceAction):
    """Count only marked faces, and mark or unmark the selected ones"""

    bl_idname = "geomcover.mark_faces"
    bl_label = "Mark Faces"

    clear: BoolProperty(name="Clear", description="Unmark them instead", options={"SKIP_SAVE"})

    def act(self, context: Context) -> None:
        _for_each_edited_mesh(context, self._mark)

    def _mark(self, target: Object) -> None:
        target.geomcover.faces = Faces.MARKED
        _set_on_selected_faces(target, names.MARK_ATTRIBUTE, not self.clear, default=np.False_)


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
        requirement_tag = kind_in(context.scene).requirement_tag
        _for_each_edited_mesh(context, partial(self._assign, requirement_tag))

    def _assign(self, requirement_tag: str, target: Object) -> None:
        # The faces hold factors on the whole target's requirement, which therefore cannot be 0.
        tags = target.geomcover
        requirement = getattr(tags, requirement_tag) or 1
        setattr(tags, requirement_tag, requirement)
        tags.vary = Vary.ATTRIBUTE
        tags.attribute = names.REQUIREMENT_ATTRIBUTE
        factor = self.value / requirement
        _set_on_selected_faces(target, names.REQUIREMENT_ATTRIBUTE, factor, default=np.float32(1))


class GEOMCOVER_OT_paint(Action):
    """Paint the active target's requirement in Weight Paint: red needs all of it, blue none"""

    bl_idname = "geomcover.paint"
    bl_label = "Paint"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Make a mesh that is tagged as a target active, in Object Mode")
        obj = context.active_object
        if context.mode != "OBJECT" or obj is None:
            return False
        return obj.type == "MESH" and role_of(obj) == Role.TARGET

    def act(self, context: Context) -> None:
        obj = context.active_object
        tags = obj.geomcover
        group = obj.vertex_groups.get(tags.vertex_group or names.REQUIREMENT_GROUP)
        if group is None:
            group = obj.vertex_groups.new(name=names.REQUIREMENT_GROUP)
            group.add(range(len(obj.data.vertices)), 1, "REPLACE")  # all of it, everywhere
        tags.vary = Vary.VERTEX_GROUP
        tags.vertex_group = group.name
        obj.vertex_groups.active = group
        bpy.ops.object.mode_set(mode="WEIGHT_PAINT")


CLASSES = (GEOMCOVER_OT_mark_faces, GEOMCOVER_OT_assign_faces, GEOMCOVER_OT_paint)
