"""Operators on the layout as the user has it."""

from typing import Any

from bpy.types import Context

from ...common import jobs
from .long_actions import LongAction


class GEOMCOVER_OT_update(LongAction):
    """Score the layout as it now stands, with all that you moved, copied, added or deleted"""

    bl_idname = "geomcover.update"
    bl_label = "Update"

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.editing.updating import update_scene

        return update_scene(context.scene)


CLASSES = (GEOMCOVER_OT_update,)
