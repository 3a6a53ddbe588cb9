"""The way through: mode, targets, candidates, solve."""

import bpy
from bpy.types import Context, UILayout

from ...kinds.presets import BY_NAME
from ...scene.outputs import outdated_candidates
from ...scene.settings import kind_in
from ...scene.write.stored import stored_record
from ...settings.tags import Role
from .. import running, status
from .common import Tab, paragraph


def _next_step(context: Context, survey: status.Survey) -> str:
    if running.current:
        return "Working. You can look around; Esc cancels."
    if not survey.count(Role.TARGET):
        if context.selected_objects:
            return "Find Rooms, or tag the selection: Floors, or Whole."
        if survey.count(Role.OCCLUDER) > 1:
            return "Press Find Rooms, or select the floors or objects to cover."
        return "Import a building, select what to cover, or open a sample."
    if kind_in(context.scene).is_light and survey.lacks_lighting:
        return "Give the rooms a Preset, such as By Room Name."
    if not survey.count(Role.SENSOR):
        return f"Generate candidates, or tag your own {kind_in(context.scene).plural}."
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
        kind = kind_in(context.scene)
        if kind.is_light:
            self.layout.operator("geomcover.preset", text="By Room Name").preset = BY_NAME
            self.layout.separator()
        self.layout.operator_context = "INVOKE_DEFAULT"
        for key, preset in kind.presets.items():
            text = f"{preset.label}:  {preset.figures}"
            self.layout.operator("geomcover.preset", text=text).preset = key


def _preset_label(context: Context, survey: status.Survey) -> str:
    """What the selected targets have, or else all."""
    selected = [obj.name for obj in context.selected_objects if obj.name in survey.presets]
    keys = {survey.presets[name] for name in selected or survey.presets}
    if len(keys) > 1:
        return "Mixed"
    preset = kind_in(context.scene).presets.get(next(iter(keys), None) or "")
    return "Preset" if preset is None else preset.label


def _sample_button(layout: UILayout, context: Context) -> None:
    row = layout.row(align=True)
    row.operator("geomcover.sample", icon="FILE_BLEND").name = kind_in(context.scene).sample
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

        self._tally(layout, survey, Role.TARGET, "target")
        column = layout.column(align=True)
        row = column.row(align=True)
        row.operator("geomcover.import_model", text="Import", icon="IMPORT")
        row.operator("geomcover.find_rooms", icon="HOME")
        row = column.row(align=True)
        floors = row.operator("geomcover.tag", text="Floors", icon="MESH_GRID")
        floors.role, floors.floors = Role.TARGET, True
        row.operator("geomcover.tag", text="Whole", icon="MESH_CUBE").role = Role.TARGET
        presets = row.row(align=True)
        presets.enabled = bool(kind_in(context.scene).presets)
        presets.menu("GEOMCOVER_MT_presets", text=_preset_label(context, survey))

        self._tally(layout, survey, Role.SENSOR, "candidate")
        row = layout.row(align=True)
        row.operator("geomcover.generate", text="Generate", icon="PARTICLES")
        row.operator("geomcover.tag", text="Tag Own", icon="RESTRICT_SELECT_OFF").role = Role.SENSOR

        if kind_in(context.scene).is_light:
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
        if not survey.count(Role.TARGET):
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


CLASSES = (GEOMCOVER_MT_presets, GEOMCOVER_PT_main)
