"""Keeps the list of chosen sensors and the viewport's selection in step."""

from dataclasses import dataclass

from bpy.types import Context, Scene, ViewLayer

from ...report.record import Record
from ...scene.write.stored import required_record, stored_record
from ..objects import chosen_object_at, chosen_objects, select_only
from ..viewport import viewport_of
from . import presenting


@dataclass
class _Followed:
    """What the list last followed. Until that changes, a script may set the list as it likes."""

    sensor: str = ""
    record: Record | None = None


_followed = _Followed()


def forget() -> None:
    _followed.sensor = ""


def pick_row(context: Context, row: int) -> None:
    """Selects one of the schedule's sensors. A view that is cut goes to its storey."""
    scene = context.scene
    scene.geomcover.chosen_index = row
    sensor = chosen_object_at(scene, row)
    if sensor is None or context.mode != "OBJECT" or sensor.name not in context.view_layer.objects:
        return
    select_only(context, sensor)
    storey = required_record(scene).schedule[row].storey
    if storey and viewport_of(context) is not None and presenting.shown_storey(context):
        presenting.show_storey(context, storey)


def follow_selection(scene: Scene, view_layer: ViewLayer) -> None:
    """Makes the row of a newly selected sensor the active one."""
    active = view_layer.objects.active
    if active is None or not active.select_get(view_layer=view_layer):
        forget()
        return
    record = stored_record(scene)
    if active.name == _followed.sensor and record is _followed.record:
        return
    _followed.sensor = active.name
    _followed.record = record
    rows = chosen_objects(scene).get(active)
    if rows and scene.geomcover.chosen_index not in rows:
        scene.geomcover.chosen_index = rows[0]
