"""What the operators share."""

from collections.abc import Iterable
from typing import Any

import bpy
from bpy.types import ID, Context

from ...common.errors import GeomCoverError
from ...scene.members import target_holders
from .. import status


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
        status.on_change(context.scene)  # Blender sends no update for a tag that Python sets
        return {"FINISHED"}


def meaning_of(items: Iterable[tuple[Any, ...]], key: str) -> str:
    """The description of an enum's item, for a button's tooltip."""
    return next(item[2] for item in items if item[0] == key)


def chosen_targets(context: Context) -> list[ID]:
    """What carries the tags of the selected targets, or of all if none is selected."""
    targets = target_holders(context.scene)
    if not targets:
        raise GeomCoverError("Nothing is a target yet. Select the surfaces to cover and tag them.")
    selected = [targets[obj] for obj in context.selected_objects if obj in targets]
    return list(dict.fromkeys(selected or targets.values()))
