"""Operators that bring in a building, find its rooms and show its storeys."""

import math
from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context

from ...building.model_files import MODEL_SUFFIXES
from ...common import jobs
from ...common.errors import GeomCoverError
from ...kinds.presets import BY_NAME
from ...scene.names import ROOMS_COLLECTION
from ...scene.notes import kept_notes
from ...scene.outputs import find_output
from ...scene.settings import kind_in, offer_layout
from ...scene.units import metres_per_unit
from ...scene.write.presets import apply_preset, has_own_lighting
from .. import cutaway, status
from .common import Action
from .runs import FileAction, LongAction


class GEOMCOVER_OT_import_model(FileAction):
    """Add a building from an IFC file, or from glTF, OBJ, FBX, USD or STL"""

    bl_idname = "geomcover.import_model"
    bl_label = "Import Model"

    filepath: StringProperty(name="File", description="The model", subtype="FILE_PATH")
    filter_glob: StringProperty(
        default=";".join(f"*{suffix}" for suffix in MODEL_SUFFIXES), options={"HIDDEN"}
    )

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.building import import_into

        return import_into(context.scene, Path(bpy.path.abspath(self.filepath)))

    def announce(self, context: Context, result: Any) -> None:
        for note in kept_notes(result):
            self.report({"WARNING"}, note.text)
        self.report({"INFO"}, f"Imported {len(result.all_objects):,} objects")
        _frame_all(context)


def _frame_all(context: Context) -> None:
    if context.area is not None and context.area.type == "VIEW_3D":
        region = next(region for region in context.area.regions if region.type == "WINDOW")
        with context.temp_override(region=region):
            bpy.ops.view3d.view_all()


class GEOMCOVER_OT_find_rooms(LongAction):
    """Make a target of each room, from IFC spaces or from the walls. Your edits to rooms stay"""

    bl_idname = "geomcover.find_rooms"
    bl_label = "Find Rooms"

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.building import find_rooms_in

        return find_rooms_in(context.scene)

    def announce(self, context: Context, result: Any) -> None:
        for note in kept_notes(find_output(context.scene, ROOMS_COLLECTION)):
            self.report({"WARNING"}, note.text)
        if hasattr(self, "_run"):  # only a click comes this way
            self._offer_lighting(context, result)
        self.report({"INFO"}, f"{len(result)} room{'s' * (len(result) != 1)}")

    def _offer_lighting(self, context: Context, names: list[str]) -> None:
        scene = context.scene
        offer_layout(scene)
        if not kind_in(scene).is_light:
            return
        rooms = (scene.objects[name] for name in names)
        if fresh := {room: room for room in rooms if not has_own_lighting(room)}:
            for note in apply_preset(scene, BY_NAME, fresh, whole=True):
                self.report({"WARNING"}, note.text)
            status.refresh(scene)


class GEOMCOVER_OT_show_storey(Action):
    """Cut away all that is above this storey. Press again to show the whole building"""

    bl_idname = "geomcover.show_storey"
    bl_label = "Show Storey"
    bl_options = {"INTERNAL"}

    storey: StringProperty(name="Storey", description="Its name, or nothing for the whole building")

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Use it in a 3D viewport")
        return context.space_data is not None and context.space_data.type == "VIEW_3D"

    def act(self, context: Context) -> None:
        storeys, height = status.survey_of(context.scene).storeys, math.inf
        if self.storey:
            if self.storey not in storeys:
                raise GeomCoverError(f'No target is on storey "{self.storey}". Find rooms first.')
            height = storeys[self.storey].floor + cutaway.CUT_HEIGHT / metres_per_unit(
                context.scene
            )
        cutaway.cut_at(context, height)


CLASSES = (GEOMCOVER_OT_import_model, GEOMCOVER_OT_find_rooms, GEOMCOVER_OT_show_storey)
