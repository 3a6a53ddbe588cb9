"""The GeomCover tab of the 3D viewport's sidebar."""

import textwrap

import bpy
from bpy.types import Context, Object, PropertyGroup, UILayout

from ..report.summary import summary
from ..scene.stored import stored_record

_CHARACTER_PIXELS = 6.6
_MARGIN_PIXELS = 70


class _Tab:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "GeomCover"
    layout: UILayout

    def split_layout(self) -> UILayout:
        self.layout.use_property_split = True
        self.layout.use_property_decorate = False
        return self.layout


def _paragraph(layout: UILayout, context: Context, text: str, icon: str = "NONE") -> None:
    """Labels do not wrap by themselves."""
    pixels = context.region.width / context.preferences.system.ui_scale - _MARGIN_PIXELS
    column = layout.column(align=True)
    column.scale_y = 0.8
    for line in textwrap.wrap(text, max(12, int(pixels / _CHARACTER_PIXELS))):
        column.label(text=line, icon=icon)
        icon = "NONE" if icon == "NONE" else "BLANK1"


def _draw_tags(layout: UILayout, tags: PropertyGroup, obj: Object | None) -> None:
    layout.prop(tags, "role")
    if tags.role == "SENSOR":
        for name in ("cost", "fixed", "omni"):
            layout.prop(tags, name)
    if tags.role != "TARGET":
        return
    for name in ("views", "side", "faces"):
        layout.prop(tags, name)
    if tags.faces == "MARKED":
        row = layout.row(align=True)
        row.operator("geomcover.mark_faces", text="Mark")
        row.operator("geomcover.mark_faces", text="Unmark").clear = True
    layout.prop(tags, "offset")
    layout.prop(tags, "vary")
    is_mesh = obj is not None and obj.type == "MESH"
    if tags.vary == "IMAGE":
        layout.template_ID(tags, "image", open="image.open")
    elif tags.vary == "VERTEX_GROUP" and is_mesh:
        layout.prop_search(tags, "vertex_group", obj, "vertex_groups")
    elif tags.vary != "NONE":
        layout.prop(tags, tags.vary.lower())


class GEOMCOVER_PT_tags(_Tab, bpy.types.Panel):
    bl_label = "Tags"

    def draw(self, context: Context) -> None:
        layout = self.split_layout()
        grid = layout.grid_flow(columns=2, row_major=True, even_columns=True, align=True)
        for role in ("TARGET", "SENSOR", "OCCLUDER", "IGNORE"):
            grid.operator("geomcover.tag", text=role.title()).role = role
        if obj := context.active_object:
            layout.label(text=obj.name, icon="OBJECT_DATA", translate=False)
            _draw_tags(layout, obj.geomcover, obj)


class GEOMCOVER_PT_collection(_Tab, bpy.types.Panel):
    bl_label = "Active Collection"
    bl_parent_id = "GEOMCOVER_PT_tags"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = self.split_layout()
        layout.label(text=context.collection.name, icon="OUTLINER_COLLECTION", translate=False)
        _draw_tags(layout, context.collection.geomcover, None)


class GEOMCOVER_PT_solve(_Tab, bpy.types.Panel):
    bl_label = "Solve"

    def draw(self, context: Context) -> None:
        layout = self.split_layout()
        for name in ("goal", "max_sensors", "method"):
            layout.prop(context.scene.geomcover, name)
        row = layout.row()
        row.scale_y = 1.5
        row.operator("geomcover.solve", icon="PLAY")


class GEOMCOVER_PT_advanced(_Tab, bpy.types.Panel):
    bl_label = "Advanced"
    bl_parent_id = "GEOMCOVER_PT_solve"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = self.split_layout()
        for name in ("samples", "time_limit", "engine", "device"):
            layout.prop(context.scene.geomcover, name)
        exhaustive = layout.column()
        exhaustive.active = context.scene.geomcover.method == "EXHAUSTIVE"
        for name in ("alternatives", "rank", "max_cost", "min_spacing"):
            exhaustive.prop(context.scene.geomcover, name)
        layout.prop(context.scene.geomcover, "untagged_block", text="Untagged Block")


class GEOMCOVER_PT_result(_Tab, bpy.types.Panel):
    bl_label = "Result"

    def draw(self, context: Context) -> None:
        layout, record = self.layout, stored_record(context.scene)
        if record is None:
            layout.label(text="Not solved yet")
            return
        headline, *details = summary(record)
        _paragraph(layout, context, headline, "CHECKMARK" if record["goal_met"] else "ERROR")
        for line in (*details, f"Engine: {record['engine']}"):
            _paragraph(layout, context, line, "BLANK1")
        layout.operator("geomcover.show_coverage", icon="SHADING_SOLID")
        for note in record["notes"]:
            _paragraph(layout.box(), context, note, "INFO")


CLASSES = (
    GEOMCOVER_PT_tags,
    GEOMCOVER_PT_collection,
    GEOMCOVER_PT_solve,
    GEOMCOVER_PT_advanced,
    GEOMCOVER_PT_result,
)
