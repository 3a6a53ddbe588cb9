"""The rooms by storey, each with its verdict."""

import math
from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ...kinds import all_presets
from ...report.summary import failure_line, lux_line, percent, verdict_word
from ...scene.units import metres_per_unit
from ...scene.write.stored import stored_record
from .. import cutaway, status
from .common import Tab, paragraph

_ICONS = {"Pass": "CHECKMARK", "Fail": "ERROR", "Built over": "REMOVE"}


def _verdicts(context: Context) -> dict[str, dict[str, Any]]:
    """By name. None is shown once the result is outdated."""
    record = stored_record(context.scene)
    if record is None or "achieved" not in record or status.is_outdated(context.scene):
        return {}
    return {target["name"]: target for target in record["targets"]}


def _shown_storey(context: Context) -> str:
    height = cutaway.cut_height(context.space_data.region_3d)
    floor = height - cutaway.CUT_HEIGHT / metres_per_unit(context.scene)
    storeys = status.survey_of(context.scene).storeys.items()
    return next(
        (n for n, s in storeys if math.isclose(s.floor, floor, rel_tol=1e-5, abs_tol=0.01)), ""
    )


class GEOMCOVER_UL_rooms(bpy.types.UIList):
    def filter_items(self, context: Context, scene: Any, _name: str) -> tuple[list[int], list[int]]:
        storeys, shown = status.survey_of(context.scene).storeys, _shown_storey(context)
        rooms = [room for n, storey in storeys.items() if shown in ("", n) for room in storey.rooms]
        wanted = self.filter_name.lower()
        ranks = {name: rank for rank, name in enumerate(rooms) if wanted in name.lower()}
        names = scene.objects.keys()
        order = sorted(range(len(names)), key=lambda index: ranks.get(names[index], len(rooms)))
        places = sorted(range(len(names)), key=order.__getitem__)
        return [self.bitflag_filter_item * (name in ranks) for name in names], places

    def draw_item(
        self,
        context: Context,
        layout: UILayout,
        _data: Any,
        room: Object,
        _icon: int,
        _active: Any,
        _name: str,
    ) -> None:
        verdict = _verdicts(context).get(room.name)
        word, split = verdict and verdict_word(verdict), layout.split(factor=0.68)
        split.prop(room, "name", text="", emboss=False, icon=_ICONS.get(word or "", "MESH_PLANE"))
        right = split.row()
        right.alignment, right.alert = "RIGHT", word == "Fail"
        preset = status.survey_of(context.scene).presets.get(room.name)
        if verdict and verdict.get("lux"):
            right.label(text=f"{verdict['lux']['average']:.0f} lx")
        elif verdict:
            right.label(text=percent(verdict["achieved"]) if verdict["open_area"] else word)
        elif preset:
            right.label(text=all_presets()[preset].label.partition(" ")[0])


class _Rooms(Tab):
    bl_label = "Rooms"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(status.survey_of(context.scene).storeys)

    def draw(self, context: Context) -> None:
        layout, scene, verdicts = self.layout, context.scene, _verdicts(context)
        shown, column = _shown_storey(context), layout.column(align=True)
        for name, storey in reversed(status.survey_of(scene).storeys.items()):
            failing = sum(not verdicts[room]["passes"] for room in storey.rooms if room in verdicts)
            count = len(storey.rooms)
            tally = (
                f"{count - failing} of {count} pass"
                if verdicts
                else f"{count} room{'s' * (count > 1)}"
            )
            icon = ("ERROR" if failing else "CHECKMARK") if verdicts else "NONE"
            column.operator(
                "geomcover.show_storey",
                text=f"{name}:  {tally}",
                icon=icon,
                depress=name == shown,
                translate=False,
            ).storey = "" if name == shown else name
        display = scene.geomcover.display
        layout.template_list(
            "GEOMCOVER_UL_rooms", "", scene, "objects", display, "room_index", rows=5, maxrows=5
        )
        active = context.active_object
        if active and (verdict := verdicts.get(active.name)):
            if "lux" in verdict:
                paragraph(layout, context, lux_line(verdict), "LIGHT")
            if not verdict["passes"]:
                paragraph(layout, context, f"{failure_line(verdict)}.", "ERROR")


class GEOMCOVER_PT_rooms(_Rooms, bpy.types.Panel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and not context.scene.geomcover.result


class GEOMCOVER_PT_result_rooms(_Rooms, bpy.types.Panel):
    """Once there is a result, the rooms come right after its summary."""

    bl_parent_id = "GEOMCOVER_PT_result"


CLASSES = (GEOMCOVER_UL_rooms, GEOMCOVER_PT_rooms, GEOMCOVER_PT_result_rooms)
