"""What the panels share."""

import blf
from bpy.types import Context, UILayout

_MARGIN_PIXELS = 78


class Tab:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "GeomCover"
    layout: UILayout

    def split_layout(self) -> UILayout:
        self.layout.use_property_split = True
        self.layout.use_property_decorate = False
        return self.layout


def fields(layout: UILayout, owner: object, *names: str) -> None:
    for name in names:
        layout.prop(owner, name)


def paragraph(
    layout: UILayout,
    context: Context,
    text: str,
    icon: str = "NONE",
    inset: int = 0,
    lines: int = 1,
) -> None:
    """Labels do not wrap by themselves. At least `lines` are drawn, so that nothing jumps."""
    scale = context.preferences.system.ui_scale
    blf.size(0, context.preferences.ui_styles[0].widget.points * scale)
    width = context.region.width - (_MARGIN_PIXELS + inset - 22 * (icon == "NONE")) * scale
    rows = [""]
    for word in text.split():
        if rows[-1] and blf.dimensions(0, f"{rows[-1]} {word}")[0] > width:
            rows.append(word)
        else:
            rows[-1] = f"{rows[-1]} {word}".strip()
    column = layout.column(align=True)
    column.scale_y = 0.8
    for row in rows + [""] * (lines - len(rows)):
        column.label(text=row, icon=icon, translate=False)
        icon = "NONE" if icon == "NONE" else "BLANK1"
