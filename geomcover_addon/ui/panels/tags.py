"""The tags of the active object and of the active collection."""

import bpy
from bpy.types import Context, Object, PropertyGroup, UILayout

from ...common.errors import GeomCoverError, needing_libraries
from ...scene.lights import found_file
from .common import Tab, fields, paragraph

_TARGET_FIELDS = {
    "CAMERAS": ("views", "pixel_density", "max_incidence"),
    "LAMPS": ("lux", "average_lux", "uniformity", "max_lux", "max_glare"),
    "ANTENNAS": ("views", "signal", "wall_loss"),
    "SPRINKLERS": ("water",),
}
_SENSOR_FIELDS = {
    "CAMERAS": ("omni", "resolution", "hfov", "vfov", "watts"),
    "LAMPS": ("lumens", "watts", "photometry"),
    "ANTENNAS": ("kind", "power", "frequency"),
    "SPRINKLERS": ("kind", "throw", "arc", "profile"),
}


def _draw_tags(layout: UILayout, mode: str, tags: PropertyGroup, obj: Object | None) -> None:
    layout.prop(tags, "role")
    if tags.role == "SENSOR":
        fields(
            layout, tags, "cost", "fixed", "banned", *_SENSOR_FIELDS[mode], *["mount"] * bool(obj)
        )
        if mode == "LAMPS" and tags.photometry:
            _draw_file_figures(layout, tags)
    elif tags.role == "OCCLUDER":
        fields(layout, tags, "mountable", *["wall_loss"] * (mode == "ANTENNAS"))
    elif tags.role == "TARGET":
        _draw_target(layout, mode, tags, obj)
    if mode == "LAMPS" and tags.role not in ("SENSOR", "IGNORE"):
        fields(layout, tags, "reflectance", "transmittance")


def _draw_file_figures(layout: UILayout, tags: PropertyGroup) -> None:
    """They are shown, not copied into the tags, where they would outlive a change of file."""
    from ...sensors.photometry.load import load_file

    try:
        with needing_libraries():
            luminaire = load_file(found_file(tags.photometry, tags.id_data))
    except GeomCoverError as error:
        paragraph(layout, bpy.context, str(error), "ERROR")
        return
    watts = f", {luminaire.watts:.4g} W" * bool(luminaire.watts)
    layout.label(text=f"From the file: {luminaire.lumens:,.0f} lm{watts}", icon="INFO")


def _draw_target(layout: UILayout, mode: str, tags: PropertyGroup, obj: Object | None) -> None:
    fields(layout, tags, *_TARGET_FIELDS[mode])
    if mode == "LAMPS":
        row = layout.row(align=True)
        row.prop(tags, "reference")
        row.operator("geomcover.capture", text="", icon="LIGHT")
        if tags.reference is not None:
            layout.prop(tags, "reference_factor")
    fields(layout, tags, "side", "faces", "offset", "margin", "storey", "vary")
    is_mesh = obj is not None and obj.type == "MESH"
    if tags.vary == "IMAGE":
        layout.template_ID(tags, "image", new="image.new", open="image.open")
    elif tags.vary == "VERTEX_GROUP" and is_mesh:
        layout.prop_search(tags, "vertex_group", obj, "vertex_groups")
    elif tags.vary in ("VERTEX_GROUP", "ATTRIBUTE"):
        layout.prop(tags, tags.vary.lower())
    if is_mesh:
        row = layout.row(align=True)
        row.operator("geomcover.paint", icon="WPAINT_HLT")
        row.operator("geomcover.assign_faces", text="Assign", icon="FACESEL")
        row = layout.row(align=True)
        row.operator("geomcover.mark_faces", text="Mark Faces")
        row.operator("geomcover.mark_faces", text="Unmark").clear = True


class GEOMCOVER_PT_object(Tab, bpy.types.Panel):
    bl_label = "Object Tags"
    bl_parent_id = "GEOMCOVER_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = self.split_layout()
        row = layout.row(align=True)
        for role, text in (("OCCLUDER", "Occluder"), ("IGNORE", "Ignore"), ("NONE", "Clear")):
            row.operator("geomcover.tag", text=text).role = role
        if obj := context.active_object:
            layout.label(text=obj.name, icon="OBJECT_DATA", translate=False)
            _draw_tags(layout, context.scene.geomcover.mode, obj.geomcover, obj)
            layout.operator("geomcover.copy_tags", icon="COPYDOWN")


class GEOMCOVER_PT_collection(Tab, bpy.types.Panel):
    bl_label = "Collection Tags"
    bl_parent_id = "GEOMCOVER_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = self.split_layout()
        layout.label(text=context.collection.name, icon="OUTLINER_COLLECTION", translate=False)
        _draw_tags(layout, context.scene.geomcover.mode, context.collection.geomcover, None)


CLASSES = (GEOMCOVER_PT_object, GEOMCOVER_PT_collection)
