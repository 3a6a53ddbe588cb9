"""The rooms by storey, each with its verdict."""

import math
from typing import Any

import bpy
from bpy.types import Context, Object, UILayout

from ...kinds import all_presets
from ...report.record import Outcome, TargetRecord
from ...report.summary import failure_line, lux_line, percent
from ...scene.units import metres_per_unit
from ...scene.write.stored import stored_record
from .. import cutaway, status
from .common import Tab, paragraph

_ICONS = {Outcome.PASS: "CHECKMARK", Outcome.FAIL: "ERROR", Outcome.BUILT_OVER: "REMOVE"}


def _verdicts(context: Context) -> dict[str, TargetRecord]:
    """By name. None is shown once the result is outdated."""
    record = stored_record(context.scene)
    if record is None or status.is_outdated(context.scene):
        return {}
    return {target.name: target for target in record.targets}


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
        split = layout.split(factor=0.68)
        icon = "MESH_PLANE" if verdict is None else _ICONS[verdict.outcome]
        split.prop(room, "name", text="", emboss=False, icon=icon)
        right = split.row()
        right.alignment = "RIGHT"
        if verdict is not None:
            right.alert = verdict.outcome is Outcome.FAIL
            right.label(text=_main_figure(verdict))
        elif preset := status.survey_of(context.scene).presets.get(room.name):
            first_word = all_presets()[preset].label.partition(" ")[0]
            right.label(text=first_word)


def _main_figure(room: TargetRecord) -> str:
    if room.light is not None and room.light.lux is not None:
        return f"{room.light.lux.average:.0f} lx"
    return percent(room.achieved) if room.open_area else room.outcome.value


class _Rooms(Tab):
    bl_label = "Rooms"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(status.survey_of(context.scene).storeys)

    def draw(self, context: Context) -> None:
        layout, scene, verdicts = self.layout, context.scene, _verdicts(context)
        shown, column = _shown_storey(context), layout.column(align=True)
        for name, storey in reversed(status.survey_of(scene).storeys.items()):
            failing = sum(not verdicts[room].passes for room in storey.rooms if room in verdicts)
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
            if verdict.light is not None:
                paragraph(layout, context, lux_line(verdict), "LIGHT")
            if not verdict.passes:
                paragraph(layout, context, f"{failure_line(verdict)}.", "ERROR")


class GEOMCOVER_PT_rooms(_Rooms, bpy.types.Panel):
    @classmethod
    def poll(cls, context: Context) -> bool:
        return super().poll(context) and not context.scene.geomcover.result


class GEOMCOVER_PT_result_rooms(_Rooms, bpy.types.Panel):
    """Once there is a result, the rooms come right after its summary."""

    bl_parent_id = "GEOMCOVER_PT_result"


CLASSES = (GEOMCOVER_UL_rooms, GEOMCOVER_PT_rooms, GEOMCOVER_PT_result_rooms)
