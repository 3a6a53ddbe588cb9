"""Operators for lighting."""

from bpy.types import Context

from ...common.errors import GeomCoverError
from .common import Action, chosen_targets


class GEOMCOVER_OT_capture(Action):
    """Require of the selected targets, or of all, the light that the selected lamps give them"""

    bl_idname = "geomcover.capture"
    bl_label = "Capture Lighting"

    def act(self, context: Context) -> None:
        from ...scene.read.reference import capture

        lamps = [obj for obj in context.selected_objects if obj.type == "LIGHT"]
        if not lamps:
            raise GeomCoverError("No lamp is selected. Select those whose light is to be matched.")
        context.view_layer.update()
        capture(context.scene, lamps, chosen_targets(context))


class GEOMCOVER_OT_apply_dimming(Action):
    """Set each chosen lamp's power and lumens to the level that was found for it"""

    bl_idname = "geomcover.apply_dimming"
    bl_label = "Apply Levels"

    def act(self, context: Context) -> None:
        from ...scene.write.dimming import apply_dimming

        apply_dimming(context.scene)


class GEOMCOVER_OT_light_scene(Action):
    """Make the chosen lamps light renders in Cycles, and put the other candidates away"""

    bl_idname = "geomcover.light_scene"
    bl_label = "Light the Scene"

    def act(self, context: Context) -> None:
        from ...pipeline.handover import handover_of
        from ...scene.write.render_lights import light_scene

        count = light_scene(context.scene, handover_of(context.scene))
        self.report({"INFO"}, f"Lamps that light the scene in Cycles: {count}")


CLASSES = (GEOMCOVER_OT_capture, GEOMCOVER_OT_apply_dimming, GEOMCOVER_OT_light_scene)
