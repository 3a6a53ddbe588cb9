"""The answer: its summary, the heat map, the chosen sensors, other layouts and export."""

from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ...report.outputs import Output
from ...report.record import LayoutSource, Record, Showing
from ...report.summary import failure_line, lux_line, percent, summary
from ...scene.write.stored import required_record, stored_record
from ...settings.declaration import Panel
from .. import status
from ..objects import with_instancers
from ..operators.results import Verb
from ..operators.selecting import note_key
from .common import Tab, paragraph
from .settings import draw_settings

_MOST_PARAGRAPHS = 8  # of targets, or of notes. More would push all else out of sight


def _browse_button(layout: UILayout, record: Record, showing: Showing, text: str) -> None:
    """Draws a button that shows a layout, and is pressed in while that one is shown."""
    button = layout.operator("geomcover.browse", text=text, depress=record.showing == showing)
    button.which = showing.source
    button.index = showing.index


class _ResultTab(Tab):
    """Makes a panel a part of the Result panel."""

    bl_parent_id = "GEOMCOVER_PT_result"


class GEOMCOVER_PT_result(Tab, bpy.types.Panel):
    bl_label = "Result"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.scene.geomcover.result)

    def draw(self, context: Context) -> None:
        layout = self.layout
        record = stored_record(context.scene)
        if record is None:
            text = "This result is from a newer GeomCover. Update the add-on."
            paragraph(layout, context, text, "ERROR")
            return
        if status.is_outdated(context.scene):
            box = layout.box()
            box.alert = True
            box.label(text="Outdated by later changes", icon="FILE_REFRESH")
        is_good = record.goal_met and not record.is_met_only_within_reach
        is_good &= not record.is_of_part_of_the_building
        paragraph(layout, context, summary(record), "CHECKMARK" if is_good else "ERROR")
        _draw_targets(layout, context, record)
        if record.has_levels_to_apply:
            layout.operator("geomcover.apply_dimming", icon="LIGHT_SUN")
        _draw_view_switches(layout, context)
        _draw_export_buttons(layout)
        if record.lighting is not None:
            layout.operator("geomcover.light_scene", icon="SHADING_RENDERED")


def _draw_targets(layout: UILayout, context: Context, record: Record) -> None:
    """Tells which targets fail, and their light. Rooms are left out: they have their own list."""
    targets = [target for target in record.targets if not target.storey][:_MOST_PARAGRAPHS]
    if len(record.targets) > 1:  # of a single one, the summary has said it all
        for target in targets:
            if not target.passes:
                paragraph(layout, context, f"{failure_line(target)}.", "ERROR")
    if record.lighting is not None:
        for target in targets:
            paragraph(layout, context, lux_line(target), "LIGHT")


def _draw_export_buttons(layout: UILayout) -> None:
    row = layout.row(align=True)
    report = row.operator("geomcover.export", text="Export Report", icon="FILE_TEXT")
    report.what = Output.REPORT
    row.operator_menu_enum("geomcover.export", "what", text="", icon="DOWNARROW_HLT")


def _draw_view_switches(layout: UILayout, context: Context) -> None:
    display = context.scene.geomcover.display
    row = layout.row(align=True)
    row.prop(display, "show", text="", icon="HIDE_OFF" if display.show else "HIDE_ON")
    views = row.row(align=True)
    views.active = display.show
    views.prop(display, "view", expand=True)


# A row for each chosen sensor, with the share of the area that only it covers.
class GEOMCOVER_UL_chosen(bpy.types.UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        _data: Any,
        item: Any,
        _icon: int,
        _active: Any,
        _name: str,
        index: int,
    ) -> None:
        entry = required_record(context.scene).schedule[index]
        icon = _icon_of(context.scene.objects.get(entry.object))
        split = layout.split(factor=0.72)
        split.label(text=f"{index + 1}   {item.name}", icon=icon, translate=False)
        right = split.row()
        right.alignment = "RIGHT"
        right.label(text=f"{entry.alone:.1f}%")


def _icon_of(sensor: Object | None) -> str:
    if sensor is not None and sensor.geomcover.banned:
        return "CANCEL"
    if sensor is not None and sensor.geomcover.fixed:
        return "PINNED"
    return "NONE"


class GEOMCOVER_PT_chosen(_ResultTab, bpy.types.Panel):
    bl_label = "Chosen, and What Only Each Covers"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return stored_record(context.scene) is not None

    def draw(self, context: Context) -> None:
        layout = self.layout
        stored = context.scene.geomcover
        layout.template_list(
            "GEOMCOVER_UL_chosen", "", stored, "chosen", stored, "chosen_index", rows=5, maxrows=5
        )
        row = layout.row(align=True)
        row.operator("geomcover.chosen", text="Look", icon="VIEW_CAMERA").verb = Verb.LOOK
        row.operator("geomcover.chosen", text="Pin", icon="PINNED").verb = Verb.PIN
        row.operator("geomcover.chosen", text="Ban", icon="CANCEL").verb = Verb.BAN
        banned_count = status.survey_of(context.scene).banned_count
        if banned_count:
            layout.operator("geomcover.clear_bans", text=f"Allow {banned_count} Banned Again")


# A row for each step of the greedy search, with its count of sensors and what they cover.
class GEOMCOVER_UL_curve(bpy.types.UIList):
    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        _data: Any,
        _item: Any,
        _icon: int,
        _active: Any,
        _name: str,
        index: int,
    ) -> None:
        record = required_record(context.scene)
        step = record.curve[index]
        split = layout.split(factor=0.22, align=True)
        _browse_button(split, record, Showing(LayoutSource.CURVE, index), str(step.count))
        split.progress(text=percent(step.covered), factor=step.covered / 100)


class GEOMCOVER_PT_layouts(_ResultTab, bpy.types.Panel):
    bl_label = "Coverage by Count"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        record = stored_record(context.scene)
        return record is not None and bool(record.curve)

    def draw(self, context: Context) -> None:
        layout = self.layout
        stored = context.scene.geomcover
        record = required_record(context.scene)
        layout.template_list(
            "GEOMCOVER_UL_curve", "", stored, "steps", stored, "step_index", rows=6, maxrows=6
        )
        column = layout.column(align=True)
        for index, alternative in enumerate(record.alternatives):
            text = f"Alternative {index + 1}: {alternative.covered:.2f}%, cost {alternative.cost:g}"
            _browse_button(column, record, Showing(LayoutSource.ALTERNATIVE, index), text)
        _browse_button(layout, record, Showing(LayoutSource.ANSWER), "Show the Answer")


class GEOMCOVER_PT_display(_ResultTab, bpy.types.Panel):
    bl_label = "Report and Display"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = self.split_layout()
        draw_settings(layout, context, Panel.REPORT)
        layout.prop(context.scene.geomcover.display, "palette")
        layout.operator("geomcover.result_mesh", icon="MESH_GRID")
        layout.operator("geomcover.show_coverage", icon="GROUP_VCOL")


class GEOMCOVER_PT_notes(_ResultTab, bpy.types.Panel):
    bl_label = "Notes"

    @classmethod
    def poll(cls, context: Context) -> bool:
        record = stored_record(context.scene)
        return record is not None and bool(record.notes)

    def draw(self, context: Context) -> None:
        for number, note in enumerate(required_record(context.scene).notes[:_MOST_PARAGRAPHS]):
            paragraph(self.layout, context, note.text, "INFO")
            if any(name in context.scene.objects for name in with_instancers(note.objects)):
                button = self.layout.operator("geomcover.select", icon="RESTRICT_SELECT_OFF")
                button.key = note_key(number)


# All but the Result panel itself, as the rooms come between it and these.
DETAIL_CLASSES = (
    GEOMCOVER_UL_chosen,
    GEOMCOVER_UL_curve,
    GEOMCOVER_PT_chosen,
    GEOMCOVER_PT_layouts,
    GEOMCOVER_PT_display,
    GEOMCOVER_PT_notes,
)
