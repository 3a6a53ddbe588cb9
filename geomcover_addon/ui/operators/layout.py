"""Operators on the layout as the user has it."""

from typing import Any

import bpy
from bpy.props import StringProperty
from bpy.types import Context

from ...common import jobs
from ...common.errors import GeomCoverError, needing_libraries
from ...scene.names import PRODUCT_PREFIX, TEMPLATE_KEY
from ...scene.settings import read_settings
from .common import Action
from .long_actions import LongAction


class GEOMCOVER_OT_update(LongAction):
    """Score the layout as it now stands, with all that you moved, copied, added or deleted"""

    bl_idname = "geomcover.update"
    bl_label = "Update"

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.editing.updating import update_scene

        return update_scene(context.scene)


class GEOMCOVER_OT_set_product(Action):
    """Make the selected sensors this product, where they stand and as they are aimed"""

    bl_idname = "geomcover.set_product"
    bl_label = "Set Product"
    bl_options = {"UNDO"}

    product: StringProperty(name="Product", description="Its name in Products or in Templates")

    def act(self, context: Context) -> None:
        with needing_libraries():
            from ...pipeline.editing.products import give_product

            give_product(context.scene, context.selected_objects, self.product)


class GEOMCOVER_MT_products(bpy.types.Menu):
    bl_label = "Product"
    bl_description = "Give the selected sensors another product"

    def draw(self, context: Context) -> None:
        try:
            with needing_libraries():
                from ...scene.write.templates import offered_products

                prices = offered_products(context.scene, read_settings(context.scene))
        except GeomCoverError as error:
            self.layout.label(text=str(error), icon="ERROR", translate=False)
            return
        if not prices:
            self.layout.label(text="Choose Products or Templates under Placement first")
        selected = {obj.get(TEMPLATE_KEY, "") for obj in context.selected_objects}
        present = {name.removeprefix(PRODUCT_PREFIX) for name in selected}
        for name, price in prices.items():
            icon = "CHECKMARK" if name in present else "BLANK1"
            button = self.layout.operator(
                "geomcover.set_product", text=f"{name}:  {price}", icon=icon, translate=False
            )
            button.product = name


CLASSES = (GEOMCOVER_OT_update, GEOMCOVER_OT_set_product, GEOMCOVER_MT_products)
