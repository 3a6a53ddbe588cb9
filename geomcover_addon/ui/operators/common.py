"""What the operators share."""

from collections.abc import Iterable

import bpy
from bpy.types import ID, Context

from ...common.errors import GeomCoverError
from ...common.notes import Note
from ...scene.members import target_holders
from .. import status, updating


class Action(bpy.types.Operator):
    """An operator whose bad input becomes a message instead of a traceback."""

    bl_options = {"REGISTER", "UNDO"}

    def act(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> set[str]:
        try:
            self.act(context)
        except GeomCoverError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        # Blender sends no update for a tag that Python sets.
        status.on_change(context.scene)
        updating.on_change(context.scene)
        return {"FINISHED"}


def report_notes(operator: bpy.types.Operator, notes: Iterable[Note]) -> None:
    for note in notes:
        operator.report({"WARNING"}, note.text)


def chosen_targets(context: Context) -> list[ID]:
    """What carries the tags of the selected targets, or of all if none is selected."""
    holders = target_holders(context.scene)
    if not holders:
        raise GeomCoverError("Nothing is a target yet. Select the surfaces to cover and tag them.")
    of_selected = [holders[obj] for obj in context.selected_objects if obj in holders]
    return list(dict.fromkeys(of_selected or holders.values()))  # a collection may hold several
