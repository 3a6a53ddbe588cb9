"""Operators for where cameras must see people: doors, walking directions and the perimeter."""

from typing import Any

from bpy.props import BoolProperty, FloatProperty
from bpy.types import Context

from ...common import jobs
from ...common.errors import GeomCoverError
from ...common.words import counted
from ...scene.evaluation import object_mode
from ...scene.members import target_holders
from ...scene.tagging.presets import apply_preset
from .. import status
from .common import Action, report_notes
from .long_actions import LongAction

_DOOR_PRESET = "IDENTIFY"


class GEOMCOVER_OT_find_doors(LongAction):
    """Make a target for the face of whoever comes in at each outside door"""

    bl_idname = "geomcover.find_doors"
    bl_label = "Find Doors"

    selected: BoolProperty(
        name="Selected",
        description="Take the selected objects for the doors, wherever they lead",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, _context: Context, properties: Any) -> str:
        doors = "each selected door" if properties.selected else "each outside door"
        return f"Make a target for the face of whoever comes in at {doors}"

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.areas import find_doors_in

        if not self.selected:
            return find_doors_in(context.scene)
        if not context.selected_objects:
            raise GeomCoverError("Select the doors first.")
        return find_doors_in(context.scene, [obj.name for obj in context.selected_objects])

    def announce(self, context: Context, result: Any) -> None:
        report_notes(self, result.notes)
        scene = context.scene
        doors = [scene.objects[name] for name in result.names]
        if self.runs_from_timer:  # a script says itself what it asks
            new = {door: door for door in doors if not door.geomcover.preset}
            apply_preset(scene, _DOOR_PRESET, new, with_working_plane=False)
            status.refresh(scene)
        self.report({"INFO"}, counted(len(doors), "door"))


class GEOMCOVER_OT_find_perimeter(LongAction):
    """Make a target of the ground around the building, to be watched from its outside walls"""

    bl_idname = "geomcover.find_perimeter"
    bl_label = "Find Perimeter"

    width: FloatProperty(
        name="Width (m)",
        description="How far it reaches from the walls",
        default=4,
        min=0.5,
        max=100,
    )

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.areas import find_perimeter_in

        return find_perimeter_in(context.scene, self.width)

    def announce(self, _context: Context, _result: Any) -> None:
        self.report({"INFO"}, f"A perimeter of {self.width:g} m")


class GEOMCOVER_OT_turn_round(Action):
    """Have people walk along the selected rooms. Press again to turn them, or a door, round"""

    bl_idname = "geomcover.turn_round"
    bl_label = "Set or Turn Direction"

    def act(self, context: Context) -> None:
        from ...scene.write.areas import check_can_turn, turn_round

        holders = target_holders(context.scene)
        targets = [obj for obj in context.selected_objects if holders.get(obj) == obj]
        if not targets:
            raise GeomCoverError("Select a room or a door's target first.")
        with object_mode():
            for obj in targets:
                check_can_turn(obj)
            for obj in targets:
                turn_round(obj)


CLASSES = (GEOMCOVER_OT_find_doors, GEOMCOVER_OT_find_perimeter, GEOMCOVER_OT_turn_round)
