"""The list of the chosen sensors, and what can be done with one."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Context, Object, UILayout

from ...report.record import SensorRecord
from ...scene.members import role_of
from ...scene.write.stored import required_record, stored_record
from ...settings.tags import Role
from .. import status
from ..objects import chosen_object_at
from ..operators.results import Verb
from ..viewport import is_looking_through_a_sensor
from .common import ResultTab

_INSTALLED_ICON = "PLUGIN"


# A row for each chosen sensor, with the share of the area that only it covers.
class GEOMCOVER_UL_chosen(bpy.types.UIList):
    def filter_items(self, context: Context, _data: Any, _name: str) -> tuple[list[int], list[int]]:
        """For each of the schedule's sensors, a flag if it is listed, and its place in the list."""
        record = required_record(context.scene)
        searched_for = self.filter_name.lower()
        flags = [
            self.bitflag_filter_item if searched_for in _row_text(entry).lower() else 0
            for entry in record.schedule
        ]
        return flags, np.argsort(record.by_number).tolist()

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
        entry = required_record(context.scene).schedule[index]
        sensor = chosen_object_at(context.scene, index)
        split = layout.split(factor=0.76)
        split.active = sensor is not None
        split.label(text=_row_text(entry), icon=_icon_of(sensor, entry), translate=False)
        right = split.row()
        right.alignment = "RIGHT"
        right.label(text=f"{entry.alone:.1f}%")


def _row_text(entry: SensorRecord) -> str:
    return f"{entry.number}  {entry.label}"


def _icon_of(sensor: Object | None, entry: SensorRecord) -> str:
    if sensor is None:
        return "TRASH"
    if sensor.geomcover.banned:
        return "CANCEL"
    # The tags of its collection count while it has none of its own.
    tags = entry if role_of(sensor) is Role.NONE else sensor.geomcover
    if tags.existing:
        return _INSTALLED_ICON
    if tags.fixed:
        return "PINNED"
    return "BLANK1"


def _verb_button(layout: UILayout, verb: Verb, icon: str, is_on: bool) -> None:
    button = layout.operator("geomcover.chosen", text=verb.item.label, icon=icon, depress=is_on)
    button.verb = verb


class GEOMCOVER_PT_chosen(ResultTab, bpy.types.Panel):
    bl_label = "Chosen, and What Only Each Covers"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return stored_record(context.scene) is not None

    def draw(self, context: Context) -> None:
        layout = self.layout
        stored = context.scene.geomcover
        display = stored.display
        layout.template_list(
            "GEOMCOVER_UL_chosen", "", stored, "chosen", display, "sensor_index", rows=5, maxrows=5
        )
        sensor = chosen_object_at(context.scene, stored.chosen_index)
        tags = None if sensor is None else sensor.geomcover
        grid = layout.grid_flow(columns=2, row_major=True, even_columns=True, align=True)
        grid.enabled = sensor is not None
        _verb_button(grid, Verb.LOOK, "VIEW_CAMERA", is_looking_through_a_sensor(context))
        _verb_button(grid, Verb.PIN, "PINNED", tags is not None and tags.fixed)
        _verb_button(grid, Verb.BAN, "CANCEL", tags is not None and tags.banned)
        _verb_button(grid, Verb.INSTALLED, _INSTALLED_ICON, tags is not None and tags.existing)
        products = layout.row()
        products.enabled = sensor is not None and sensor.select_get()
        products.menu("GEOMCOVER_MT_products", icon="ASSET_MANAGER")
        banned_count = status.survey_of(context.scene).banned_count
        if banned_count:
            layout.operator("geomcover.clear_bans", text=f"Allow {banned_count} Banned Again")


CLASSES = (GEOMCOVER_UL_chosen, GEOMCOVER_PT_chosen)
