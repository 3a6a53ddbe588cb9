"""How a result is shown."""

import bpy
from bpy.props import BoolProperty, EnumProperty


class GeomCoverDisplay(bpy.types.PropertyGroup):
    show: BoolProperty(name="Heat Map", description="Draw the result in the viewport", default=True)
    view: EnumProperty(
        name="View",
        description="What the colours stand for",
        items=(
            ("LEVEL", "Level", "The views, lux or mm/h that each point gets", 0),
            ("SHARE", "Share", "How much of its requirement each point gets", 1),
            ("GAPS", "Gaps", "Where the requirement is not met", 2),
            ("SENSOR", "Sensor", "The share that the sensor active in the list gives", 3),
        ),
    )
    palette: EnumProperty(
        name="Colours",
        description="For the heat map, the result mesh and the report",
        items=(
            ("PAPER", "Classic", "From red through yellow to green", 0),
            ("SAFE", "Colour-blind Safe", "From orange through yellow to blue", 1),
        ),
    )


class GeomCoverRow(bpy.types.PropertyGroup):
    """Gives a list in the sidebar its length. What a row shows is in the stored result."""
