"""The answer: its verdict and proof, the heat map, other layouts and export."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ...model.engine import Engine
from ...report.outputs import Output
from ...report.proof import proof
from ...report.record import LayoutSource, Record, Showing
from ...report.summary import (
    failure_line,
    is_all_well,
    lux_line,
    particulars,
    percent,
    remedy,
    verdict,
    worst_failures,
)
from ...scene.write.renders.putting_away import is_lit
from ...scene.write.stored import required_record, stored_record
from ...settings.declaration import Panel
from ..figures import current_record, main_figure
from ..following import shown_record
from ..objects import with_instancers
from ..operators.selecting import note_key
from .common import ResultTab, Tab, paragraph
from .settings import draw_settings

_MOST_FAILURES = 3  # under the verdict, which must all show without scrolling
_MOST_PARAGRAPHS = 8  # of targets, or of notes. More would push all else out of sight


def _browse_button(layout: UILayout, record: Record, showing: Showing, text: str) -> None:
    """Draws a button that shows a layout, and is pressed in while that one is shown."""
    button = layout.operator("geomcover.browse", text=text, depress=record.showing == showing)
    button.which = showing.source
    button.index = showing.index


class GEOMCOVER_PT_result(Tab, bpy.types.Panel):
    bl_label = "Result"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.scene.geomcover.result)

    def draw(self, context: Context) -> None:
        layout = self.layout
        record = shown_record(context.scene)
        if record is None:
            text = "This result is from a newer GeomCover. Update the add-on."
            paragraph(layout, context, text, "ERROR")
            return
        is_current = current_record(context.scene) is not None
        if not is_current:
            box = layout.box()
            box.alert = True
            box.label(text="Outdated by later changes", icon="FILE_REFRESH")
        _draw_verdict(layout.column(), context, record, is_current=is_current)
        if record.has_levels_to_apply:
            layout.operator("geomcover.apply_dimming", icon="LIGHT_SUN")
        _draw_view_switches(layout, context)
        _draw_export_buttons(layout)
        if is_lit(context.scene):
            layout.operator("geomcover.restore_lights", icon="SHADING_RENDERED", depress=True)
        elif record.lighting is not None:
            layout.operator("geomcover.light_scene", icon="SHADING_RENDERED")


def _draw_verdict(layout: UILayout, context: Context, record: Record, *, is_current: bool) -> None:
    layout.active = is_current
    icon = "CHECKMARK" if is_all_well(record) else "ERROR"
    paragraph(layout, context, verdict(record), icon if is_current else "BLANK1")
    if record.best is not None:
        paragraph(layout, context, proof(record), "BLANK1")
    _draw_worst_failures(layout, record)
    if remedy(record):
        paragraph(layout, context, remedy(record), "FORWARD")


def _draw_worst_failures(layout: UILayout, record: Record) -> None:
    """Draws a button for each that goes there, with the figure that fails."""
    failures = worst_failures(record)
    column = layout.column(align=True)
    for target in failures[:_MOST_FAILURES]:
        split = column.split(factor=0.68, align=True)
        button = split.operator("geomcover.show_target", text=target.name, translate=False)
        button.target = target.name
        figure = split.row()
        figure.alignment = "RIGHT"
        figure.alert = True
        figure.label(text=main_figure(target))
    if len(failures) > _MOST_FAILURES:
        column.label(text=f"and {len(failures) - _MOST_FAILURES} more")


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


class GEOMCOVER_PT_details(ResultTab, bpy.types.Panel):
    bl_label = "Details and Proof"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return stored_record(context.scene) is not None

    def draw(self, context: Context) -> None:
        layout = self.layout
        record = shown_record(context.scene)
        assert record is not None
        paragraph(layout, context, " ".join(particulars(record)), "INFO")
        _draw_targets(layout, context, record)
        if record.best is None and proof(record):
            paragraph(layout, context, proof(record), "CHECKMARK" if record.proven else "QUESTION")
        paragraph(layout, context, _solver_line(record), "SETTINGS")


def _draw_targets(layout: UILayout, context: Context, record: Record) -> None:
    """Tells why targets fail, and their light. Rooms are left out: they have their own list."""
    failures = [target for target in worst_failures(record) if not target.storey]
    for target in failures[:_MOST_PARAGRAPHS]:
        paragraph(layout, context, f"{failure_line(target)}.", "ERROR")
    if record.lighting is not None:
        targets = [target for target in record.targets if not target.storey]
        for target in targets[:_MOST_PARAGRAPHS]:
            paragraph(layout, context, lux_line(target), "LIGHT")


def _solver_line(record: Record) -> str:
    engine = "the GPU" if record.engine is Engine.GPU else "exact rays"
    samples = f"{record.samples:,} samples with {engine}"
    if record.given:
        return f"Scored on {samples}."
    search = f"{record.method.item.label} search of {record.candidates:,} candidates"
    return f"{search} on {samples}, in {sum(record.seconds.values()):.1f} s."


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


class GEOMCOVER_PT_layouts(ResultTab, bpy.types.Panel):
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


class GEOMCOVER_PT_display(ResultTab, bpy.types.Panel):
    bl_label = "Report and Display"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        layout = self.split_layout()
        draw_settings(layout, context, Panel.REPORT)
        layout.prop(context.scene.geomcover.display, "palette")
        layout.prop(context.space_data.overlay, "show_extras", text="Blender's Outlines")
        layout.operator("geomcover.result_mesh", icon="MESH_GRID")
        layout.operator("geomcover.show_coverage", icon="GROUP_VCOL")


class GEOMCOVER_PT_notes(ResultTab, bpy.types.Panel):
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


# All but the Result panel itself, as the rooms and the sensors come between it and these.
DETAIL_CLASSES = (
    GEOMCOVER_UL_curve,
    GEOMCOVER_PT_details,
    GEOMCOVER_PT_layouts,
    GEOMCOVER_PT_display,
    GEOMCOVER_PT_notes,
)
