"""The answer: its summary, the heat map, the chosen sensors, other layouts and export."""

from typing import Any

import bpy
from bpy.types import Context, UILayout

from ...report.record import upgraded
from ...report.summary import failure_line, is_met_by_default, lux_line, percent, summary
from ...scene.write.stored import result_notes, stored_record
from ...settings.declaration import Panel
from .. import status
from .common import Tab, paragraph
from .settings import draw_settings

_MOST_LINES = 8


def _record(context: Context) -> dict[str, Any]:
    record = stored_record(context.scene)
    return upgraded(record) if record else {}


def _browse_button(
    layout: UILayout, record: dict[str, Any], which: str, index: int, text: str
) -> None:
    button = layout.operator(
        "geomcover.browse", text=text, depress=record["showing"] == [which, index]
    )
    button.which, button.index = which, index


class _ResultTab(Tab):
    bl_parent_id = "GEOMCOVER_PT_result"


class GEOMCOVER_PT_result(Tab, bpy.types.Panel):
    bl_label = "Result"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(context.scene.geomcover.result)

    def draw(self, context: Context) -> None:
        layout, record = self.layout, _record(context)
        if not record:
            paragraph(
                layout,
                context,
                "This result is from a newer GeomCover. Update the add-on.",
                "ERROR",
            )
            return
        if status.is_outdated(context.scene):
            box = layout.box()
            box.alert = True
            box.label(text="Outdated by later changes", icon="FILE_REFRESH")
        paragraph(
            layout,
            context,
            "; ".join(summary(record)) + ".",
            "CHECKMARK" if record["goal_met"] and not is_met_by_default(record) else "ERROR",
        )
        # Rooms have a list of their own.
        targets = [target for target in record["targets"] if not target["storey"]][:_MOST_LINES]
        for target in targets if len(record["targets"]) > 1 else ():
            if not target["passes"]:
                paragraph(layout, context, f"{failure_line(target)}.", "ERROR")
        for target in targets if record["mode"] == "LAMPS" else ():
            paragraph(layout, context, lux_line(target), "LIGHT")
        if any(entry.get("level", 1) < 1 for entry in record["schedule"]) and not record.get(
            "dimming_applied"
        ):
            layout.operator("geomcover.apply_dimming", icon="LIGHT_SUN")

        shown = context.scene.geomcover.display
        row = layout.row(align=True)
        row.prop(shown, "show", text="", icon="HIDE_OFF" if shown.show else "HIDE_ON")
        row = row.row(align=True)
        row.active = shown.show
        row.prop(shown, "view", expand=True)
        row = layout.row(align=True)
        row.operator("geomcover.export", text="Export Report", icon="FILE_TEXT").what = "REPORT"
        row.operator_menu_enum("geomcover.export", "what", text="", icon="DOWNARROW_HLT")
        if record["mode"] == "LAMPS":
            layout.operator("geomcover.light_scene", icon="SHADING_RENDERED")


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
        entry = _record(context)["schedule"][index]
        obj = context.scene.objects.get(entry["object"])
        tags = obj and obj.geomcover
        icon = "CANCEL" if tags and tags.banned else "PINNED" if tags and tags.fixed else "NONE"
        split = layout.split(factor=0.72)
        split.label(text=f"{index + 1}   {item.name}", icon=icon, translate=False)
        right = split.row()
        right.alignment = "RIGHT"
        right.label(text=f"{entry['alone']:.1f}%")


class GEOMCOVER_PT_chosen(_ResultTab, bpy.types.Panel):
    bl_label = "Chosen, and What Only Each Covers"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(_record(context))

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, context.scene.geomcover
        layout.template_list(
            "GEOMCOVER_UL_chosen",
            "",
            settings,
            "chosen",
            settings,
            "chosen_index",
            rows=5,
            maxrows=5,
        )
        row = layout.row(align=True)
        for verb, icon in (("LOOK", "VIEW_CAMERA"), ("PIN", "PINNED"), ("BAN", "CANCEL")):
            row.operator("geomcover.chosen", text=verb.title(), icon=icon).verb = verb
        if banned := status.survey_of(context.scene).banned:
            layout.operator("geomcover.clear_bans", text=f"Allow {banned} Banned Again")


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
        record = _record(context)
        point, split = record["curve"][index], layout.split(factor=0.22, align=True)
        _browse_button(split, record, "CURVE", index, str(point["count"]))
        split.progress(text=percent(point["covered"]), factor=point["covered"] / 100)


class GEOMCOVER_PT_layouts(_ResultTab, bpy.types.Panel):
    bl_label = "Coverage by Count"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(_record(context).get("curve"))

    def draw(self, context: Context) -> None:
        layout, settings, record = self.layout, context.scene.geomcover, _record(context)
        layout.template_list(
            "GEOMCOVER_UL_curve", "", settings, "steps", settings, "step_index", rows=6, maxrows=6
        )
        column = layout.column(align=True)
        for index, other in enumerate(record["alternatives"]):
            text = f"Alternative {index + 1}: {other['covered']:.2f}%, cost {other['cost']:g}"
            _browse_button(column, record, "ALTERNATIVE", index, text)
        _browse_button(layout, record, "ANSWER", 0, "Show the Answer")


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
        return bool(_record(context).get("notes"))

    def draw(self, context: Context) -> None:
        for number, note in enumerate(result_notes(context.scene)[:_MOST_LINES]):
            paragraph(self.layout, context, note.text, "INFO")
            if any(name.partition("/")[0] in context.scene.objects for name in note.objects):
                button = self.layout.operator("geomcover.select", icon="RESTRICT_SELECT_OFF")
                button.key = f"note {number}"


FIRST = (GEOMCOVER_PT_result,)
CLASSES = (
    *(GEOMCOVER_UL_chosen, GEOMCOVER_UL_curve, GEOMCOVER_PT_chosen),
    *(GEOMCOVER_PT_layouts, GEOMCOVER_PT_display, GEOMCOVER_PT_notes),
)
