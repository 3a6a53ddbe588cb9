"""The way through: mode, targets, candidates, solve."""

import bpy
from bpy.types import Context, UILayout

from ...model.modes import MODES
from ...model.presets import BY_NAME, PRESETS
from ...scene.read.settings import outdated_candidates
from ...scene.write.stored import stored_record
from .. import running, status
from .common import Tab, fields, paragraph

_SAMPLES = {"CAMERAS": "house", "LAMPS": "office", "ANTENNAS": "wifi", "SPRINKLERS": "garden"}


def _next_step(context: Context, survey: status.Survey) -> str:
    if running.current:
        return "Working. You can look around; Esc cancels."
    if not survey.count("TARGET"):
        if context.selected_objects:
            return "Find Rooms, or tag the selection: Floors, or Whole."
        if survey.count("OCCLUDER") > 1:
            return "Press Find Rooms, or select the floors or objects to cover."
        return "Import a building, select what to cover, or open a sample."
    if context.scene.geomcover.mode == "LAMPS" and survey.lacks_lighting:
        return "Give the rooms a Preset, such as By Room Name."
    if not survey.count("SENSOR"):
        return f"Generate candidates, or tag your own {MODES[context.scene.geomcover.mode].plural}."
    if outdated_candidates(context.scene):
        return "The candidates are outdated. Generate them again."
    if stored_record(context.scene) is None:
        return "All is set. Press Solve."
    if status.is_outdated(context.scene):
        return "The scene has changed. Solve again."
    return "Look at the result, refine it, or export a report."


class GEOMCOVER_MT_presets(bpy.types.Menu):
    bl_label = "Preset"
    bl_description = "Take the requirement of the selected targets, or of all, from a standard"

    def draw(self, context: Context) -> None:
        mode = context.scene.geomcover.mode
        if mode == "LAMPS":
            self.layout.operator("geomcover.preset", text="By Room Name").preset = BY_NAME
            self.layout.separator()
        self.layout.operator_context = "INVOKE_DEFAULT"
        for key, preset in PRESETS.items():
            if preset.mode == mode:
                figure = preset.meaning.partition(": ")[2].replace("pixels per metre", "px/m")
                text = f"{preset.label}:  {figure}"
                self.layout.operator("geomcover.preset", text=text).preset = key


def _preset_label(context: Context, survey: status.Survey) -> str:
    """What the selected targets have, or else all."""
    selected = [obj.name for obj in context.selected_objects if obj.name in survey.presets]
    keys = {survey.presets[name] for name in selected or survey.presets}
    if len(keys) > 1:
        return "Mixed"
    return PRESETS[key].label if keys and (key := keys.pop()) else "Preset"


def _sample_button(layout: UILayout, context: Context) -> None:
    row, sample = layout.row(align=True), _SAMPLES[context.scene.geomcover.mode]
    row.operator("geomcover.sample", icon="FILE_BLEND").name = sample
    row.operator_menu_enum("geomcover.sample", "name", text="", icon="DOWNARROW_HLT")


class GEOMCOVER_PT_main(Tab, bpy.types.Panel):
    bl_label = "GeomCover"

    def draw_header_preset(self, _context: Context) -> None:
        self.layout.emboss = "NONE"
        self.layout.operator_menu_enum("geomcover.sample", "name", text="Samples")

    def draw(self, context: Context) -> None:
        layout, settings, survey = (
            self.layout,
            context.scene.geomcover,
            status.survey_of(context.scene),
        )
        layout.grid_flow(columns=2, row_major=True, align=True).prop(settings, "mode", expand=True)
        paragraph(layout.box(), context, _next_step(context, survey), "FORWARD", inset=12, lines=2)

        self._tally(layout, survey, "TARGET", "target")
        column = layout.column(align=True)
        row = column.row(align=True)
        row.operator("geomcover.import_model", text="Import", icon="IMPORT")
        row.operator("geomcover.find_rooms", icon="HOME")
        row = column.row(align=True)
        floors = row.operator("geomcover.tag", text="Floors", icon="MESH_GRID")
        floors.role, floors.floors = "TARGET", True
        row.operator("geomcover.tag", text="Whole", icon="MESH_CUBE").role = "TARGET"
        presets = row.row(align=True)
        presets.enabled = any(preset.mode == settings.mode for preset in PRESETS.values())
        presets.menu("GEOMCOVER_MT_presets", text=_preset_label(context, survey))

        self._tally(layout, survey, "SENSOR", "candidate")
        row = layout.row(align=True)
        row.operator("geomcover.generate", text="Generate", icon="PARTICLES")
        row.operator("geomcover.tag", text="Tag Own", icon="RESTRICT_SELECT_OFF").role = "SENSOR"

        if settings.mode == "LAMPS":
            row = layout.row(align=True)
            row.prop(settings.placement, "layout", text="")
            row.prop(settings, "bounce", toggle=True)
        layout.separator()
        row = layout.row(align=True)
        row.prop(settings, "goal")
        row.prop(settings, "scope", text="")
        self._solve_button(layout)
        for number, warning in enumerate(survey.warnings):
            box = layout.box()
            paragraph(box, context, warning, "ERROR", inset=12)
            if str(number) in survey.selectable:
                box.operator("geomcover.select", icon="RESTRICT_SELECT_OFF").key = str(number)
        if not survey.count("TARGET"):
            _sample_button(layout, context)

    @staticmethod
    def _tally(layout: UILayout, survey: status.Survey, role: str, noun: str) -> None:
        count, row = survey.count(role), layout.row()
        text = f"{count:,} {noun}{'s' * (count != 1)}" if count else f"No {noun}s yet"
        row.label(text=text, icon="CHECKMARK" if count else "RADIOBUT_OFF")
        if count:
            row.operator(
                "geomcover.select", text="", icon="RESTRICT_SELECT_OFF", emboss=False
            ).key = role

    @staticmethod
    def _solve_button(layout: UILayout) -> None:
        column = layout.column()
        row = column.row(align=True)
        row.scale_y = 1.5
        if running.current:
            run = running.current[0]
            row.progress(text=run.label, factor=run.progress.fraction)
            row.operator("geomcover.cancel", text="", icon="X")
            column.label(
                text=run.progress.detail[:1].upper() + run.progress.detail[1:] or "Esc cancels"
            )
            return
        row.operator("geomcover.solve", icon="PLAY")
        row = column.row(align=True)
        row.operator("geomcover.refine")
        row.operator("geomcover.evaluate")


class GEOMCOVER_PT_placement(Tab, bpy.types.Panel):
    bl_label = "Placement"
    bl_parent_id = "GEOMCOVER_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, rules = self.split_layout(), context.scene.geomcover.placement
        is_array = rules.layout == "ARRAY"
        fields(layout, rules, "layout", *(["module"] if is_array else ["mounts", "headings"]))
        if rules.layout == "SURFACES":
            fields(layout.column(heading="Mount On", align=True), rules, "walls", "ceilings")
        own = {
            "CURVE": ["curve"],
            "AIR": ["flight_height"],
            "SPHERE": ["radius"],
            "DOME": ["radius"],
        }
        fields(
            layout.column(align=True),
            rules,
            *own.get(rules.layout, ["height_min", "height_max"]),
            "standoff",
        )
        if not is_array:
            fields(layout.column(align=True), rules, "tilt_min", "tilt_max")
        row = layout.row(align=True)
        row.prop(rules, "templates")
        row.operator("geomcover.use_templates", text="", icon="RESTRICT_SELECT_OFF")
        if context.scene.geomcover.mode in ("CAMERAS", "LAMPS"):
            row = layout.row(align=True)
            row.prop(rules, "products")
            generic = row.operator("wm.context_set_string", text="", icon="PRESET")
            generic.data_path, generic.value = "scene.geomcover.placement.products", "generic"
        layout.prop(rules, "seed")


class GEOMCOVER_PT_search(Tab, bpy.types.Panel):
    bl_label = "Search"
    bl_parent_id = "GEOMCOVER_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout, settings = self.split_layout(), context.scene.geomcover
        fields(layout, settings, "method", "max_sensors", "time_limit", "samples")
        if settings.mode == "LAMPS":
            layout.prop(settings, "maintenance_factor", text="Maintenance")
            fields(layout, settings, "dimming", "bounce", "reflectances")
        exhaustive = layout.column()
        exhaustive.active = settings.method == "EXHAUSTIVE"
        fields(exhaustive, settings, "alternatives", "rank", "max_cost", "min_spacing")
        fields(layout, settings, "engine", "device", "memory_limit")
        layout.prop(settings, "untagged_block", text="Untagged Block")
        fields(layout, settings, "glazing", *["see_through_glass"] * (settings.mode == "CAMERAS"))


FIRST = (GEOMCOVER_MT_presets, GEOMCOVER_PT_main)
CLASSES = (GEOMCOVER_PT_placement, GEOMCOVER_PT_search)
