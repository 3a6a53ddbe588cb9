"""What the panels share."""

import blf
from bpy.types import Context, UILayout

from ...common.text_width import wrapped

_FONT = 0  # Blender's default one
# At an interface scale of 1, these parts of the sidebar's width are not free for a label's text.
_MARGIN_PIXELS = 56
_ICON_PIXELS = 22
_LINE_SPACING = 0.8  # of a button's height


class Tab:
    """Puts a panel in the GeomCover tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "GeomCover"
    layout: UILayout

    def split_layout(self) -> UILayout:
        """The panel's layout, set to show labels on the left and values on the right."""
        self.layout.use_property_split = True
        self.layout.use_property_decorate = False
        return self.layout


class ResultTab(Tab):
    """Makes a panel a part of the Result panel."""

    bl_parent_id = "GEOMCOVER_PT_result"


def draw_properties(layout: UILayout, owner: object, *names: str) -> None:
    for name in names:
        layout.prop(owner, name)


def paragraph(
    layout: UILayout,
    context: Context,
    text: str,
    icon: str = "NONE",
    inset: int = 0,
    least_lines: int = 1,
) -> None:
    """Draws a text wrapped to the sidebar's width, which a label cannot do by itself.

    `inset` is the pixels that a box around it takes. With `least_lines`, what is under it does not
    jump when the text changes.
    """
    has_icon = icon != "NONE"
    taken_pixels = _MARGIN_PIXELS + inset
    if has_icon:
        taken_pixels += _ICON_PIXELS
    scale = context.preferences.system.ui_scale
    blf.size(_FONT, context.preferences.ui_styles[0].widget.points * scale)
    free_pixels = context.region.width - taken_pixels * scale
    lines = wrapped(text, free_pixels, _pixel_width) or [""]
    while len(lines) < least_lines:
        lines.append("")

    column = layout.column(align=True)
    column.scale_y = _LINE_SPACING
    column.label(text=lines[0], icon=icon, translate=False)
    for line in lines[1:]:
        column.label(text=line, icon="BLANK1" if has_icon else "NONE", translate=False)


def _pixel_width(text: str) -> float:
    width, _height = blf.dimensions(_FONT, text)
    return width
