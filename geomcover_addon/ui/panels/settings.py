"""The sub-panels of settings, which are drawn from their declarations."""

import bpy
from bpy.types import Context, UILayout

from ...common.fields import Switch
from ...settings.declaration import Panel, Setting, declared_in
from ...settings.placement import Placement
from ...settings.scene import Settings
from ...settings.values import settings_from
from .common import Tab
from .products import draw_product_list


def draw_settings(layout: UILayout, context: Context, panel: Panel) -> None:
    """Draws the settings that are declared for a panel, as far as they apply."""
    properties = context.scene.geomcover
    settings = settings_from(properties)
    blocks: dict[str, UILayout] = {}  # by the name of the settings' group
    for group, owner in ((Settings, properties), (Placement, properties.placement)):
        for name, setting in declared_in(group).items():
            if setting.panel is not panel or not setting.shown_if(settings):
                continue
            row = _block_for(setting, layout, blocks).row(align=True)
            row.active = setting.active_if(settings)
            row.prop(owner, name, text=setting.short_label or setting.field.label)
            if name in _BUTTONS:
                _BUTTONS[name](row)
            if name == "products":
                draw_product_list(layout, context, settings)


def _block_for(setting: Setting, layout: UILayout, blocks: dict[str, UILayout]) -> UILayout:
    """The column of the setting's group, which its first member opens."""
    if not setting.group:
        return layout
    if setting.group not in blocks:
        # A switch has its label on the right, which leaves the left free for a heading.
        heading = setting.group if isinstance(setting.field, Switch) else ""
        blocks[setting.group] = layout.column(heading=heading, align=True)
    return blocks[setting.group]


def _use_selected_button(row: UILayout) -> None:
    row.operator("geomcover.use_templates", text="", icon="RESTRICT_SELECT_OFF")


def _generic_products_button(row: UILayout) -> None:
    button = row.operator("wm.context_set_string", text="", icon="PRESET")
    button.data_path = "scene.geomcover.placement.products"
    button.value = "generic"


# The settings that have a button beside them.
_BUTTONS = {"templates": _use_selected_button, "products": _generic_products_button}


class GEOMCOVER_PT_placement(Tab, bpy.types.Panel):
    bl_label = "Placement"
    bl_parent_id = "GEOMCOVER_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        draw_settings(self.split_layout(), context, Panel.PLACEMENT)


class GEOMCOVER_PT_search(Tab, bpy.types.Panel):
    bl_label = "Search"
    bl_parent_id = "GEOMCOVER_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        draw_settings(self.split_layout(), context, Panel.SEARCH)


CLASSES = (GEOMCOVER_PT_placement, GEOMCOVER_PT_search)
